"""Files to a Dataset. docs/reference/reading.md describes the stages and the overrides."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, Literal, ParamSpec, TypeAlias

from numpy.typing import NDArray

from warmuplab.analysis.core.dataset import Dataset, Kind
from warmuplab.analysis.reading.options import KEYWORDS, check_keywords, parse_options

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["read"]

_Path: TypeAlias = str | os.PathLike[str]
_Arguments = ParamSpec("_Arguments")


def _refusing_unknown(function: Callable[_Arguments, Dataset]) -> Callable[_Arguments, Dataset]:
    """Keywords may come from a stored study or a browser, so an unknown one is a ReadError."""

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Dataset:
        check_keywords(keywords)
        return function(*arguments, **keywords)

    return checked


@_refusing_unknown
def read(
    source: "_Path | Iterable[_Path] | NDArray[Any] | pd.DataFrame | pd.Series",
    /,
    *,
    measures: Mapping[str, str] | None = None,
    roles: Mapping[str, str] | None = None,
    orientation: Literal["columns", "rows"] | None = None,
    kind: Kind | None = None,
    rows: Literal["in-time", "summaries"] | None = None,
    interval: float | None = None,
    difference: Sequence[str] | Sequence[Sequence[str]] | None = None,
    combine: Literal["replications", "scenarios"] | None = None,
    sheet: str | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
    encoding: str | None = None,
    unfinished: Literal["present", "left"] | None = None,
    unit: str | None = None,
    cycle: str | float | None = None,
    until: str | float | None = None,
    leave_out: Sequence[str] | None = None,
    missing: float | Literal["none"] | None = None,
) -> Dataset:
    """Read simulation output, and work out its layout.

    Each keyword overrides a guess. `Dataset.notes` says what was done to the data. Where the
    reading is in doubt, the best one is used and `Dataset.questions` is not empty: pass an
    answer's `options` as keywords to settle it.

    Parameters
    ----------
    source : path, list of paths, array or DataFrame
        A file, a folder, an archive or a pattern such as ``"run*.csv"``; several of them; a NumPy
        array; or a pandas DataFrame or Series.
    measures : dict of str to str, optional
        Exactly the outputs to derive, by name: ``"duration(arrival, start)"``,
        ``"share(wait > 240)"``, ``"quantile(wait, 0.95)"``, ``"count(arrival, start)"``,
        ``"rate(departure)"``, ``"beds / 60"`` or ``"mean(lead, weight=jobs)"``. An event log gets
        the usual ones unasked.
    roles : dict of str to str, optional
        The role of a column: "time", "run-id", "replication", "output", "group", "scenario",
        "entity", "event", "stamp", "running-mean", "running-total" or "ignore". An unnamed column
        is "column 1", "column 2", ...
    orientation : {"columns", "rows"}, optional
        Where the replications are.
    kind : {"per-period", "per-entity", "state-change"}, optional
        Whether a row is a period, a customer or job, or a value that holds until the next row.
    rows : {"in-time", "summaries"}, optional
        Whether rows with no clock follow each other in time, or each sum up a whole run.
        Summaries are refused, as they show no warm-up.
    interval : float, optional
        The model time to average over, in the clock's unit.
    difference : pair of str, or list of pairs, optional
        ``[later, earlier]`` adds one column minus another as an output.
    combine : {"replications", "scenarios"}, optional
        What several files or sheets are.
    sheet : str, optional
        The one sheet of a workbook to read.
    header : int, optional
        The number of the line with the column names, or 0 for none.
    separator : str, optional
        One character, or "comma", "semicolon", "tab", "space" or "pipe".
    decimal : {".", ","}, optional
        The decimal mark.
    dates : {"day-first", "month-first"}, optional
        The order in dates such as 01/02/2025.
    encoding : str, optional
        The text encoding, such as "cp1251".
    unfinished : {"present", "left"}, optional
        Whether entities whose log stops short of a leaving event are still there at the end.
    unit : str, optional
        The unit of the clock, such as "minutes". A clock of dates needs none.
    cycle : str or float, optional
        The length of the model's calendar: "1w", a number of clock units, or "none". A day, a week
        and a year are tried unasked.
    until : str or float, optional
        Leave out what follows this time: "400d", a clock reading or a date.
    leave_out : list of str, optional
        The replications to leave out, by their `replication_names`.
    missing : float or "none", optional
        The number that stands for a missing value. Plain codes such as -999 are found unasked.

    Returns
    -------
    Dataset
        `outputs` maps each name to an array, replications x observations, the main one first.

    Raises
    ------
    ReadError
        If the data cannot be read, or a keyword is unknown or wrong. It names the file, the place
        and the cure.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> beds = np.random.default_rng(1).poisson(30, (100, 3))
    >>> table = np.column_stack([np.arange(1, 101), beds])
    >>> np.savetxt("ward.csv", table, "%d", ",", header="day,Rep 1,Rep 2,Rep 3", comments="")
    >>> data = wl.read("ward.csv")
    >>> data.outputs["output"].shape, data.questions
    ((3, 100), ())
    >>> wl.read("ward.csv", roles={"Rep 3": "ignore"}).outputs["output"].shape
    (2, 100)
    """
    keywords = locals()
    from warmuplab.analysis.reading.pipeline import Reading  # with pandas, which is slow to import

    return Reading(parse_options({name: keywords[name] for name in KEYWORDS})).run(source)
