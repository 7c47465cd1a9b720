"""Fits random designs here and in R. Fails if a fit fails here, or falls short of the peer's likelihood.

python -m tests.peers.crosscheck [first seed]
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from gsrun.stats.failures import FitError
from gsrun.stats.mixed.fit import fit_mixed
from tests.peers import designs

TOLERANCE = 1e-4
MISSING_PAGE = Path(__file__).parents[2] / "docs/missing.md"
PEERS = {
    "lme4": (designs.for_lme4, 300),
    "lme4, nested": (designs.nested_for_lme4, 200),
    "nlme": (designs.for_nlme, 100),
}


def peer_logliks(cases):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "calls.txt").write_text("".join(f"{case.call}\n" for case in cases))
        for number, case in enumerate(cases, 1):
            table, header = np.transpose(list(case.columns.values())), ",".join(case.columns)
            np.savetxt(Path(folder, f"{number}.csv"), table, "%.17g", ",", header=header, comments="")
        command = ["Rscript", Path(__file__).with_suffix(".R"), folder]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split()
    return np.array([np.nan if line == "NA" else float(line) for line in lines])


def own_loglik(case):
    """NaN for a fit that is refused or does not converge."""
    try:
        fit = fit_mixed(case.problem, restricted=case.restricted)
    except FitError as error:
        print(f"  {case.name}: {error!r}")
        return np.nan
    if not fit.optimum.converged:
        print(f"  {case.name}: did not converge")
        return np.nan
    return fit.loglik


def compare(peer, cases):
    theirs, ours = peer_logliks(cases), np.array([own_loglik(case) for case in cases])
    lead = ours - theirs
    for index in np.flatnonzero(lead < -TOLERANCE):
        print(f"  {cases[index].name}: {-lead[index]:.3g} below")
    failed, below = np.isnan(ours).sum(), (lead < -TOLERANCE).sum()
    print(
        f"{peer}: {len(cases)} designs; {failed} failed here, {np.isnan(theirs).sum()} there; "
        f"{below} below, {(abs(lead) <= TOLERANCE).sum()} within {TOLERANCE:g}, "
        f"{(lead > TOLERANCE).sum()} above; largest shortfall {max(-np.nanmin(lead), 0):.1e}"
    )
    return failed + below == 0


def imputations_open_in_mice():
    """By the line of R that the manual shows."""
    (shown,) = re.findall(r"```r\n(.*?)```", MISSING_PAGE.read_text(), re.DOTALL)
    with tempfile.TemporaryDirectory() as folder:
        words = "-m gsrun missing example:monkeys-missing --imputations 5 --save imputations.csv --batch"
        subprocess.run([sys.executable, *words.split()], cwd=folder, stdout=subprocess.DEVNULL, check=True)
        script = shown + "stopifnot(imputed$m == 5, anyNA(imputed$data), !anyNA(mice::complete(imputed, 5)))"
        opened = subprocess.run(["Rscript", "-e", script.replace("\n", "; ")], cwd=folder).returncode == 0
    print(f"mice: the saved imputations {'open' if opened else 'do not open'}")
    return opened


def main(first=0):
    if not shutil.which("Rscript"):
        return "The crosscheck needs R: apt-get install r-cran-lme4 r-cran-nlme r-cran-mice"
    held = [compare(peer, [make(first + i) for i in range(count)]) for peer, (make, count) in PEERS.items()]
    return 0 if all([*held, imputations_open_in_mice()]) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
