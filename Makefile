PYTHON ?= python3
BIN := .venv/bin
# mmrm may be in another installation of R, such as conda-forge's.
export RSCRIPT_MMRM ?= Rscript
LINKED := build/linked/gsrun

.PHONY: run test test-lowest lint references crosscheck validity bench screenshot

run: .venv/installed
	@if [ -t 0 ] && [ -t 1 ]; then $(BIN)/gsrun; else $(BIN)/gsrun cy example:monkeys-cy --batch --no-out; fi

test: .venv/installed-test
	$(BIN)/pytest -q -n 2

# The same tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv build/lowest
	build/lowest/bin/pip install -q -e '.[test]' $$(sed -n 's/^    "\(.*\)>=\([0-9.]*\),<.*/\1==\2/p' pyproject.toml)
	build/lowest/bin/pytest -q -n 2

# radon lists each function whose cyclomatic complexity is above 20, and there must be none.
# mypy and import-linter need the four folders laid out as the one package that they install as.
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/radon cc --min D --show-complexity --output-file .venv/too-complex gsrun app data stats tests docs
	@! grep . .venv/too-complex
	rm -rf $(LINKED) && mkdir -p $(LINKED)
	ln -s "$(CURDIR)"/gsrun/*.py "$(CURDIR)/app" "$(CURDIR)/data" "$(CURDIR)/stats" $(LINKED)
	cd $(LINKED)/.. && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p gsrun
	cd $(LINKED)/.. && ../../$(BIN)/lint-imports --config ../../pyproject.toml --no-cache

references:
	Rscript tests/peers/references.R
	Rscript tests/peers/comparisons.R
	Rscript tests/peers/nested.R
	$(RSCRIPT_MMRM) tests/peers/unstructured.R
	Rscript tests/peers/curves.R

crosscheck: .venv/installed
	$(BIN)/python -m tests.peers.crosscheck

validity: .venv/installed
	$(BIN)/python -m tests.validity.simulate

bench: .venv/installed
	$(BIN)/python -m tests.benchmarks.races

screenshot: .venv/installed
	$(BIN)/python docs/screenshot.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	@echo "Installing gsrun into .venv (about a minute, the first time)" >&2
	@$(BIN)/pip install -q --disable-pip-version-check -e .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --disable-pip-version-check -e '.[$*]'
	@touch $@ .venv/installed
