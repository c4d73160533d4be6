"""Built-in simulation models that know their own truth. A new one is a file and a line here."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from warmuplab.analysis.models.artificial import HOAD
from warmuplab.analysis.models.exchange import EXCHANGE
from warmuplab.analysis.models.job_shop import JOB_SHOPS
from warmuplab.analysis.models.machining_line import MACHINING_LINE
from warmuplab.analysis.models.model import Model, one_of
from warmuplab.analysis.models.multi_server import MMC
from warmuplab.analysis.models.network import NETWORK
from warmuplab.analysis.models.simulation import DEFAULT_SEED, Progress, Request, Simulation
from warmuplab.analysis.models.single_server import MM1, OVERLOADED
from warmuplab.analysis.models.time_shared import TIME_SHARED
from warmuplab.analysis.models.ward import WARD, WEEKLY_WARD
from warmuplab.analysis.models.warehouse import WAREHOUSE

MODELS: Mapping[str, Model] = MappingProxyType(
    {
        model.name: model
        for model in (
            WARD,
            WEEKLY_WARD,
            MM1,
            MMC,
            OVERLOADED,
            EXCHANGE,
            WAREHOUSE,
            TIME_SHARED,
            NETWORK,
            MACHINING_LINE,
            *JOB_SHOPS,
            HOAD,
        )
    }
)


def model_named(name: Any) -> Model:
    return MODELS[one_of(name, "model", tuple(MODELS))]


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
    """Run a built-in model. `MODELS[model]` shows its parameters, starts and defaults.

    The result has `.runs`, `.truth` and `.dataset()`. The same seed gives the same runs.
    `progress` is called with the share done, from 0 to 1; an exception from it stops the run.

    >>> simulate("mm1", load=0.5, replications=3, length=100).truth.steady_state
    1.0
    """
    request = Request.checked(
        model_named(model),
        parameters,
        replications=replications,
        length=length,
        seed=seed,
        start=start,
    )
    return request.run(progress)
