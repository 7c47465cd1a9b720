"""The programs as Python functions. They write no file and print nothing.

`data` is a path, "example:NAME", a 2-D array with NaN for gaps, or a data frame. Keyword arguments are
named as the command line's options; a repeatable option takes one value or a list of them.
"""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, cast

from .app import programs
from .app.core.options import Option, Settings
from .app.session import run
from .data.table.errors import GsrunError, OptionError
from .data.table.notes import Remedy, worded

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .app.core.result import Suspect
    from .app.programs.common.two_stage_analysis import CyResult
    from .app.programs.compare import CompareResult
    from .app.programs.curve import CurveResult
    from .app.programs.glgc.result import GlgcResult
    from .app.programs.groups.result import GroupsResult
    from .app.programs.missing import MissingResult
    from .app.programs.mixed import MixedResult
    from .app.programs.rao import RaoResult
    from .app.programs.two_stage import TwoStageResult

    _Data = str | PathLike[str] | ArrayLike | Mapping[str, ArrayLike]
    _Column = str | int


class _Reading(TypedDict, total=False):
    missing: float | str | Sequence[float | str]
    times: ArrayLike
    start: float
    step: float
    id: _Column | Sequence[_Column]
    columns: Sequence[_Column]
    header: bool
    layout: Literal["wide", "long", "transposed"]
    time: _Column
    value: _Column
    origin: _Column
    time_unit: Literal["hours", "days", "weeks", "months", "years"]
    date_order: Literal["dmy", "mdy", "ymd"]
    where: str | Sequence[str] | Mapping[str, object]
    exclude: str | int | Sequence[str | int | Suspect]
    transform: Literal["log", "log1p", "sqrt"]
    sheet: str | int
    encoding: str
    decimal: Literal["point", "comma", ".", ","]
    keep_summaries: bool


class _Degree(_Reading, total=False):
    degree: int
    fd: int
    rd: int
    alpha: float
    level: float


class _Curve(_Degree, total=False):
    center: bool
    basis: Literal["raw", "orthogonal", "orthonormal"]
    at: ArrayLike
    velocity: bool


class _OneSample(_Curve, total=False):
    as_published: bool
    seed: int


class _Imputing(_OneSample, total=False):
    noise: Literal["donor", "none"]
    imputations: int


class _Missing(_Imputing, total=False):
    group: _Column


class _Mixed(_Curve, total=False):
    formula: str
    group: _Column
    covariates: str
    visit_means: bool
    random_degree: int | Literal["none"]
    varying: str | Sequence[str]
    uncorrelated: bool
    correlation: Literal["ar1", "car1", "unstructured"]
    variance_by: _Column
    covariance_by: _Column
    cluster: _Column
    errors: Literal["model", "robust"]
    information: Literal["observed", "expected"]
    pairs: bool
    reference: str | float
    method: Literal["reml", "ml"]
    algorithm: Literal["newton", "em"]
    df: Literal["satterthwaite", "kenward-roger"]
    predict: _Data
    contrast: ArrayLike
    versus: str


class _Function(_Reading, total=False):
    shape: Literal[
        "auto",
        "logistic",
        "gompertz",
        "richards",
        "bertalanffy",
        "exponential",
        "jenss",
        "preece-baines",
        "sitar",
    ]
    random: str | Sequence[str]
    spread: Literal["constant", "proportional", "power"]
    spline_df: int
    group: _Column
    reference: str | int
    level: float
    at: ArrayLike
    velocity: bool
    predict: _Data


class _Glgc(_Degree, total=False):
    characteristic: str | Sequence[float] | Sequence[str | Sequence[float]]
    covariates: str
    group: _Column
    method: Literal["moments", "simple-moments", "second-stage", "ml"]
    versus_standard: bool


def _as_argument(remedy: Remedy, options: Mapping[str, Option[Any]]) -> str:
    """`header="yes"`, where batch mode says `--header yes`."""
    if remedy.option == "program":
        return f"gsrun.{programs.MENU[remedy.value].module}"
    if remedy.option in options and options[remedy.option].is_switch:
        return f"{remedy.option}={remedy.value != 'no'}"
    if not remedy.value:
        return f"{remedy.option}=..."
    is_count = re.fullmatch(r"0|[1-9][0-9]*", remedy.value)
    return f"{remedy.option}={remedy.value if is_count else json.dumps(remedy.value, ensure_ascii=False)}"


class _Groups(_Reading, total=False):
    group: _Column | Sequence[_Column]
    reference: str | float
    at: ArrayLike
    cluster: _Column | Sequence[_Column]
    baseline: bool
    covariates: str
    level: float


def _analyse(name: str, data: object, arguments: Mapping[str, object], **as_given: object) -> Any:
    program, settings = programs.load(name), Settings({k: v for k, v in as_given.items() if v is not None})
    options = {option.name: option for option in program.all_options if not option.writes}
    try:
        for key, value in arguments.items():
            if key not in options:
                near = "".join(
                    f" Did you mean {each}?" for each in difflib.get_close_matches(key, options, 1)
                )
                raise OptionError(f"{name} takes no argument '{key}'.{near}")
            settings = settings.set(options[key], value)
        measurements = run.read_data(program, run.open_table(data, settings), settings)
        return run.analyse(program, measurements, settings).result
    except GsrunError as error:
        if error.remedies:
            error.add_note(f"In Python: {worded(error.message, lambda each: _as_argument(each, options))}")
        raise


def _without_newcomers(options: Mapping[str, object]) -> tuple[dict[str, Any], object]:
    """Takes out an array or a frame to forecast, which is no option's text."""
    arguments = dict(options)
    return arguments, None if isinstance(options.get("predict"), str | PathLike) else arguments.pop(
        "predict", None
    )


def cy(data: _Data, **options: Unpack[_OneSample]) -> CyResult:
    """The two-stage polynomial model with missing values (Carter and Yang)."""
    return cast("CyResult", _analyse("cy", data, options))


def two_stage(data: _Data, **options: Unpack[_OneSample]) -> TwoStageResult:
    """The two-stage polynomial model on complete data: `gsrun 2stg`."""
    return cast("TwoStageResult", _analyse("2stg", data, options))


def rao(data: _Data, **options: Unpack[_OneSample]) -> RaoResult:
    """A polynomial mean with any covariance, on complete data."""
    return cast("RaoResult", _analyse("rao", data, options))


def missing(data: _Data, **options: Unpack[_Missing]) -> MissingResult:
    """Fills in the gaps by regression and, with `imputations`, pools over multiple imputations."""
    return cast("MissingResult", _analyse("missing", data, options))


def mixed(data: _Data, **options: Unpack[_Mixed]) -> MixedResult:
    """The Laird-Ware mixed model.

    `predict` takes whatever `data` does. `contrast` is one row of weights, or several.
    """
    arguments, new = _without_newcomers(options)
    if (weights := arguments.get("contrast")) is not None and all(isinstance(each, Real) for each in weights):
        arguments["contrast"] = [weights] if len(weights) else None
    return cast("MixedResult", _analyse("mixed", data, arguments, predict=new))


def curve(data: _Data, **options: Unpack[_Function]) -> CurveResult:
    """A growth function, such as the logistic or SITAR, as a nonlinear mixed model. It needs no starting values.

    `predict` takes whatever `data` does.
    """
    arguments, new = _without_newcomers(options)
    return cast("CurveResult", _analyse("curve", data, arguments, predict=new))


def glgc(
    data: _Data, *, z: ArrayLike | Mapping[Any, ArrayLike] | None = None, **options: Unpack[_Glgc]
) -> GlgcResult:
    """The general linear growth curve model (Demidenko and Stukel).

    `z`, in place of `covariates`, gives any Z_i: an array (individuals, characteristics, coefficients)
    in order of first appearance, or a mapping from id to that individual's matrix.
    """
    return cast("GlgcResult", _analyse("glgc", data, options, z=z))


def groups(data: _Data, **options: Unpack[_Groups]) -> GroupsResult:
    """Whether the groups differ, when, and by how much. Several `group` columns give their combinations."""
    return cast("GroupsResult", _analyse("groups", data, options))


def compare(data: _Data, **options: Unpack[_Imputing]) -> CompareResult:
    """Five ways of handling the gaps, side by side."""
    return cast("CompareResult", _analyse("compare", data, options))
