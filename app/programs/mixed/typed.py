"""A model from a typed formula."""

from collections.abc import Callable, Sequence

from ....data.table.errors import OptionError
from ....stats.arrays import Floats, Ints
from ...core.options import Option, Settings
from ...core.shared_options import CLUSTER, ID, TRANSFORM
from ...formula.design import Design
from ...formula.parser import Formula, Parser, RandomPart, column_atom, columns_of, quoted
from ...formula.variables import Frame, Variables, response_of
from .groupings import clusters_of, strata_of, uncorrelated_blocks
from .model import Model, measurement
from .options import ALGORITHM, CORRELATION, FORMULA
from .residuals import residual_structure
from .study import Study

_Typed = Option[str | None]  # the option that holds the formula


def _cluster_columns(study: Study, formula: Formula, option: _Typed) -> tuple[str, ...]:
    """Finds the formula's grouping that is not the individual, if it has one."""
    others = [grouping for grouping in formula.groupings if not study.identifies(grouping)]
    if len(others) == 2:
        # Where the individuals are nested in litters, as is checked later, litter:id is the same as id.
        outer, inner = sorted(others, key=len)
        if set(outer) < set(inner) and study.identifies(tuple(set(inner) - set(outer))):
            others = [outer]
    if len(others) > 1 or (others and not set(others[0]) <= set(study.frame)):
        cause = f" groups the values by {':'.join(others[-1])}, which is not how the individuals were read. "
        way_out = "One grouping must be the individual: name the same columns as " + ID.remedy() + "."
        raise OptionError(option.remedy() + cause + way_out, option.name)
    return others[0] if others else ()


def _with_cluster_asked(study: Study, settings: Settings, text: str, ref: str) -> str:
    """Adds the terms of the cluster option to a formula, as they are added to a built model."""
    name, formula = study.name_of(ref, CLUSTER), Parser(text, study.names, FORMULA).formula()
    if written := _cluster_columns(study, formula, FORMULA):
        if written == (name,):
            return text
        cause = f" already has the cluster {':'.join(written)}, and only one is possible. Leave out "
        raise OptionError(FORMULA.remedy() + cause + CLUSTER.remedy() + ".", CLUSTER.name)
    varying = columns_of([term for part in formula.random for term in part.terms])
    has_slope = study.time_name in varying or settings[CORRELATION] == "unstructured"
    return f"{text.strip()} + ({f'1 + {quoted(study.time_name)}' if has_slope else 1} | {quoted(name)})"


def _response(
    study: Study, settings: Settings, formula: Formula, option: _Typed
) -> tuple[str, Callable[[Frame], Floats]]:
    if formula.response.columns[0] != study.value_name:
        cause = f" must start from the measurement, {study.value_name}."
        raise OptionError("The left side of " + option.remedy() + cause, option.name)
    label, respond = measurement(study, settings)
    if formula.response in (column_atom(study.value_name), Parser(label, study.names, option).atom()):
        return label, respond
    if settings[TRANSFORM]:
        both = TRANSFORM.remedy() + " and the left side of " + option.remedy()
        raise OptionError(both + " would both be applied. Give only one.", TRANSFORM.name)
    return formula.response.label, response_of(formula.response, study.frame)


def _blocks(
    parts: Sequence[RandomPart], variables: Variables, study: Study, owner: Ints
) -> tuple[Design, ...]:
    blocks: list[Design] = []
    for part in parts:
        terms = variables(part.terms)
        blocks += uncorrelated_blocks(terms, study, owner) if part.uncorrelated else [Design.of(terms)]
    return tuple(blocks)


def typed_model(study: Study, settings: Settings, option: _Typed = FORMULA) -> Model:
    text = settings[option] or ""
    if option is FORMULA and (ref := settings[CLUSTER]):
        text = _with_cluster_asked(study, settings, text, ref)
    parser = Parser(text, study.names, option)
    formula, variables = parser.formula(), Variables(study.frame)
    label, respond = _response(study, settings, formula, option)
    outer = _cluster_columns(study, formula, option)
    shared = [part for part in formula.random if set(part.grouping) == set(outer)]
    own = [part for part in formula.random if part not in shared]
    clusters = clusters_of(study, outer, option) if outer else None
    if clusters and option is FORMULA and settings[ALGORITHM] == "em":
        cause = f" is for one set of effects, and cannot fit those of {clusters.name} too. Leave it out."
        raise OptionError(ALGORITHM.remedy("em") + cause, ALGORITHM.name)
    residuals = residual_structure(study, settings)
    if residuals.visits and own:
        cause = " already holds all the variation between individuals. "
        way_out = (
            "Take the ( | ) part out of " + option.remedy() + ", and name the individual by " + ID.remedy()
        )
        raise OptionError(CORRELATION.remedy("unstructured") + cause + way_out + ".", option.name)
    if unread := set(formula.predictors) - set(study.frame):
        cause = f" can use {unread.pop()} only after a bar, as in (1 | id)."
        raise OptionError(option.remedy() + cause, option.name)
    model = Model(
        study,
        parser.text.strip(),
        label,
        respond,
        Design.of(variables(formula.fixed)),
        _blocks(own, variables, study, study.owner),
        residuals,
        response_columns=formula.response.columns,
        strata=strata_of(study, settings),
        clusters=clusters,
        cluster_blocks=_blocks(shared, variables, study, clusters.codes[study.owner]) if clusters else (),
    )
    return model.check_size(option)
