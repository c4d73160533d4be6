"""A quantile of all kept values, with an interval from each replication's share beyond it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.results.kept_mean import NO_ENTITY, Kept, kept_ratio, natural_limits
from warmuplab.analysis.results.uncertainty import Uncertainty
from warmuplab.analysis.warmup.calendar import start_of_whole_cycles
from warmuplab.analysis.warmup.rule import cycles_of

FEWEST_BEYOND = 10  # values, for the tail to be known at all
THIN_TAIL = (
    "The interval cannot be trusted: too few values lie beyond this quantile. Run longer or add "
    "replications."
)


class Ranked(NamedTuple):
    """A quantile's sample in rising order, with the observation that each value belongs to."""

    values: Floats
    replications: NDArray[np.int32]
    observations: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Tail:
    """The kept values in rising order. For a quantile below the median, they are negated."""

    values: Floats
    share: float  # of them, beyond the quantile that is wanted
    sign: int
    beyond: Kept  # the share above that quantile...
    reaching: Kept  # ...and with the values equal to it

    def quantile(self, share: float) -> float:
        return _quantile(self.values, share)

    def margins(self, confidence: float) -> tuple[float, float] | None:
        """Woodruff's interval, and further out where the sample may lack the tail's far end."""
        if self.beyond.uncertainty is None:
            return None
        value, error = self.quantile(self.share), self.beyond.uncertainty
        with_ties = self.reaching.uncertainty or error
        near = value - self.quantile(self.share + with_ties.t_margin(confidence))
        far = self.quantile(self.share - error.t_margin(confidence)) - value
        most = self.beyond.value + error.margins(confidence)[1]
        if error.lean > 0 and most > self.share:
            # As if the tail were exponential, with a mean excess as uncertain as its share.
            excess = (
                float(self.values[np.searchsorted(self.values, value, "right") :].mean()) - value
            )
            excess *= 1 + error.lean * error.normal_margin(confidence) / self.beyond.value
            far = max(far, excess * math.log(most / self.share))
        return (near, far) if self.sign > 0 else (far, near)


@dataclass(frozen=True, eq=False, kw_only=True)
class KeptQuantile(Kept):
    """`deviations` and `uncertainty` are those of the share beyond it, in the output's units."""

    tail: Tail

    def reach(self, confidence: float) -> tuple[float, float] | None:
        return self.tail.margins(confidence)


def kept_quantile(runs: Runs, warmup: int, level: float) -> Kept:
    tail = _tail(runs, start_of_whole_cycles(runs.length, warmup, cycles_of(runs)), level)
    value, beyond = tail.sign * tail.quantile(tail.share), tail.beyond
    if beyond.deviations is None or beyond.uncertainty is None:
        return Kept(value, notes=beyond.notes)
    slope = (tail.quantile(tail.share / 2) - tail.quantile(1.5 * tail.share)) / tail.share
    if not slope and beyond.uncertainty.error:  # on a value that many share, such as a wait of 0
        slope = sum(tail.margins(0.95) or ()) / sum(beyond.uncertainty.margins(0.95))
    least, most = sorted([tail.sign * float(tail.values[0]), tail.sign * float(tail.values[-1])])
    thin = tail.share * len(tail.values) < FEWEST_BEYOND
    # A quantile on a value that many share is sure, however rare the values beyond it.
    moves = any(tail.margins(0.95) or ())
    return KeptQuantile(
        value=value,
        deviations=tail.sign * slope * beyond.deviations,
        uncertainty=beyond.uncertainty.scaled(tail.sign * slope) if slope else Uncertainty(0, 1),
        limits=natural_limits(least, most),
        notes=beyond.notes if beyond.value or least == most else (),
        doubt=THIN_TAIL if thin else beyond.doubt if moves and beyond.value else "",
        tail=tail,
    )


def _tail(runs: Runs, warmup: int, level: float) -> Tail:
    ranked, sign = runs.remember(_ranked), 1 if level >= 0.5 else -1
    places = np.flatnonzero(ranked.observations >= warmup)[::sign]
    if not len(places):
        raise InputError(NO_ENTITY)
    values, share = sign * ranked.values[places], min(level, 1 - level)
    weights, value = _weights(runs)[:, warmup:], _quantile(values, share)

    def share_from(first: int) -> Kept:
        chosen = places[first:]
        cells = ranked.replications[chosen] * np.intp(weights.shape[1])
        cells += ranked.observations[chosen] - warmup
        counts = np.bincount(cells, minlength=weights.size).reshape(weights.shape)
        return kept_ratio(counts.astype(np.float64), weights)

    equal, above = np.searchsorted(values, value), np.searchsorted(values, value, "right")
    beyond = share_from(int(above))
    return Tail(
        values, share, sign, beyond, share_from(int(equal)) if above > equal + 1 else beyond
    )


def _quantile(rising: Floats, share: float) -> float:
    """The value with `share` of all beyond it, interpolated as NumPy and pandas do."""
    place = min(max(1 - share, 0), 1) * (len(rising) - 1)
    low, high = rising[math.floor(place)], rising[math.ceil(place)]
    return float(low + (high - low) * (place % 1))


def _weights(runs: Runs) -> Floats:
    return np.ones(runs.values.shape) if runs.weights is None else runs.weights


def _ranked(runs: Runs) -> Ranked:
    assert runs.quantile is not None
    counts, order = _weights(runs).astype(np.intp).ravel(), np.argsort(runs.quantile.values)
    cells = np.repeat(np.arange(counts.size, dtype=np.int32), counts)[order]
    return Ranked(runs.quantile.values[order], *np.divmod(cells, np.int32(runs.length)))
