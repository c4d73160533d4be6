"""Built-in simulation models that know their own truth."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from warmuplab.analysis.models.department import DEPARTMENT
from warmuplab.analysis.models.hoad import HOAD
from warmuplab.analysis.models.job_shop import JOB_SHOPS
from warmuplab.analysis.models.machining_line import MACHINING_LINE
from warmuplab.analysis.models.model import Model, one_of
from warmuplab.analysis.models.queues import MM1, MMC, OVERLOADED
from warmuplab.analysis.models.schruben import EXCHANGE, NETWORK, TIME_SHARED, WAREHOUSE
from warmuplab.analysis.models.simulation import DEFAULT_SEED, Progress, Request, Simulation
from warmuplab.analysis.models.ward import WARD, WEEKLY_WARD

_TEXTBOOK = WARD, WEEKLY_WARD, MM1, MMC, OVERLOADED
_FROM_PAPERS = EXCHANGE, WAREHOUSE, TIME_SHARED, NETWORK, MACHINING_LINE, *JOB_SHOPS, HOAD
MODELS: Mapping[str, Model] = MappingProxyType(
    {model.name: model for model in (*_TEXTBOOK, *_FROM_PAPERS, DEPARTMENT)}
)


def model_named(name: Any) -> Model:
    return MODELS[one_of(name, "model", MODELS)]


def simulate(
    model: str,
    *,
    replications: int | None = None,
    length: int | None = None,
    seed: int = DEFAULT_SEED,
    start: str | None = None,
    progress: Progress | None = None,
    **parameters: Any,
) -> Simulation:
    """Run a built-in model, whose true mean is known.

    Parameters
    ----------
    model : str
        A key of `MODELS`. Print `MODELS[model]` to see its parameters, starts and defaults.
    replications : int, optional
        The number of independent runs; by default the model's own.
    length : int, optional
        The observations in each run; by default the model's own.
    seed : int, default 1
        The same seed gives the same runs, and more replications leave the first ones unchanged.
    start : str, optional
        The starting state, such as "empty", "steady" or "crowded"; by default the model's first.
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception from it stops the run.
    **parameters
        The model's own, such as ``load=0.8``.

    Returns
    -------
    Simulation
        `.runs` is replications x observations, and `.dataset()` gives them as `read` would.
        `.truth` has the true `.curve`, `.steady_state` and `.warmup`; it is None where the truth
        is not known for these parameters. For "department", `.study()` gives every measure in
        every scenario.

    Raises
    ------
    InputError
        For an unknown name, a value out of range, or a run beyond the size limit.

    Examples
    --------
    Five admissions a day who stay eight days fill 40 beds. From empty, that takes 24 days:

    >>> import warmuplab as wl
    >>> run = wl.simulate("ward", admissions=5, stay=8, replications=3, length=200)
    >>> run.runs.shape
    (3, 200)
    >>> run.truth.steady_state, run.truth.warmup
    (40.0, 24)
    """
    return Request.checked(
        model_named(model),
        parameters,
        replications=replications,
        length=length,
        seed=seed,
        start=start,
    ).run(progress)
