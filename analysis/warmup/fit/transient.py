"""What is kept of an output's fit: enough to tell the bias at any cut, alone or in a study."""

import math
from dataclasses import dataclass, replace

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.draws import COUNT, NORMALS, Draws, draw, draw_main
from warmuplab.analysis.warmup.fit.fitting import Fit
from warmuplab.analysis.warmup.fit.outliers import Cleaned
from warmuplab.analysis.warmup.fit.posterior import posterior as posterior_of
from warmuplab.analysis.warmup.fit.shapes import ShapeFits
from warmuplab.analysis.warmup.stays import Filling


@dataclass(frozen=True, eq=False)
class Transient:
    """Heights and levels are in `unit`s, and lengths count the observations after `head`."""

    unit: float
    level: float  # the steady one
    deviation: float  # of one observation about it
    head: Floats  # the bias of the first observations, which were left out and are taken as seen
    parts: tuple[Draws, ...] = ()
    length: float = 0.0  # the main part's median, given that the output settles
    distance: float = 0.0  # of the start from the steady level, in deviations
    unsettled: float = 0.0  # the odds that it does not
    clear: bool = False  # it shows in the mean itself
    rare_spells: bool = False
    plain: ShapeFits | None = None  # what a faint output says to a time scale from others
    open_before: Floats | None = None  # for each cut, the observations not in closed hours
    wary_odds: float = 0.0  # that it has not settled, with no trust in the run's length
    error: float = 0.0  # the standard error of the level
    fill_length: float = 0.0  # the time that its log's stays take to fill the model
    filling: Filling | None = None  # of the entities that it counts, in observations

    @classmethod
    def of_constant(cls, clean: Cleaned) -> "Transient":
        level = float(clean.values[:, clean.skipped :].mean())
        return cls(clean.unit, level, 0.0, clean.values[:, : clean.skipped].mean(axis=0) - level)

    @classmethod
    def of(cls, found: Fit, clean: Cleaned) -> "Transient":
        data, summary, posterior = found.data, found.summary, found.posterior
        cut = found.decision.warmup or clean.values.shape[1] // 4
        level = data.level + data.spread * data.mean[cut - data.skipped :].mean()
        parts = [
            draw_main(found.models, posterior, data.spread),
            draw(summary.faint, posterior.faint, data.spread),
        ]
        plain = summary.plain.given_heights(summary.start.headroom + 1e-9)
        plain = plain._replace(height=plain.height * data.spread, error=plain.error * data.spread)
        if summary.onset and posterior.onset is not None:
            plain = summary.onset  # it knows the height: at first there are no spells
            parts.append(draw(summary.onset, posterior.onset))
            level = clean.with_spells()[:, cut:].mean()
        wary = posterior_of(summary, wary=True)
        settles = posterior.lengths <= constants.SETTLED_SHARE * summary.n
        main = posterior.cells.sum(axis=(0, 2))
        below = max(1 - main.sum(), 0) + np.cumsum(main[settles])
        return cls(
            unit=clean.unit,
            level=float(level),
            deviation=summary.start.deviation * data.spread,
            head=clean.values[:, : data.skipped].mean(axis=0) - level,
            parts=tuple(parts),
            length=posterior.lengths[np.searchsorted(below, below[-1] / 2)],
            unsettled=math.inf if found.climbs else posterior.odds_unsettled(summary.n),
            wary_odds=0 if summary.onset else wary.odds_unsettled(summary.n),  # spells are timed
            error=_standard_error(clean.values[:, cut:]),
            distance=abs(summary.start.distance),
            clear=summary.clear,
            rare_spells=summary.onset is not None,
            plain=None if summary.clear else plain,
        )

    @property
    def stretch(self) -> float:
        """The run's observations for each of those that were fitted."""
        counts = self.open_before
        return 1.0 if counts is None else (len(counts) - 1) / float(counts[-1])

    @property
    def lent_length(self) -> float:
        """The time scale that a clear transient, or a log's stays, lend to faint ones; else 0.

        What happens only near the steady level, such as waiting for a bed, begins its own
        transient once the level is within a standard deviation. A decay takes a third of its
        length to fall by a factor e.
        """
        distance = min(max(self.distance, 1), constants.FURTHEST_START)
        own = len(self.head) + self.length * (1 + math.log(distance) / 3)
        return max(own * self.clear * self.stretch, self.fill_length)

    @property
    def whole_length(self) -> float:
        """The longest median of any part; 0 if most draws of every part are none."""
        medians = (np.median(part.length * (part.height != 0)) for part in self.parts)
        fitted = len(self.head) + float(max(medians, default=0))
        return max(fitted * self.stretch, self.fill_length)

    @property
    def onset_timed(self) -> float:
        """The best chance that any one cut has of being a hit for the onset of rare spells."""
        if not self.parts:
            return 0.0
        onset = self.parts[-1]
        lengths = np.sort(onset.length[onset.height != 0])
        hits = np.searchsorted(lengths, constants.HIT_FACTOR * lengths) - np.arange(len(lengths))
        return float(hits.max(initial=0) / COUNT)

    def up_to(self, longest: float) -> "Transient":
        return replace(self, parts=tuple(part.up_to(longest / self.stretch) for part in self.parts))

    def sharing(self, length: float) -> "Transient":
        """A faint transient, given that the model's slowest clear one lends this length.

        It may be as slow as that, and its own far slower draws were only noise.
        """
        if self.plain is None:
            return self
        logs = np.arange(self.plain.length[-1] + 1) * shapes.LOG_STEP
        centre = min(math.log(length / self.stretch), logs[-1])
        odds = np.exp(-np.minimum(((logs - centre) / constants.SHARED_SPREAD) ** 2, 1000) / 2)
        # The height of an onset is fixed, so the spells must be free to show that there is none.
        none = constants.UNSHARED * odds.sum() * self.rare_spells
        shared = draw(self.plain, self.plain.chances(odds, none))
        longest = constants.SHARED_REACH * max(length, self.length * self.stretch)
        return replace(self, parts=(*self.up_to(longest).parts, shared))

    def among(self, count: int) -> "Transient":
        """As one of `count` outputs, any of which might have seemed to have a faint part."""
        if not self.parts:
            return self
        main, faint, *onset = self.parts
        return replace(self, parts=(main, faint.thinned(count), *onset))

    def tail_areas(self, cuts: Floats) -> Floats:
        """Draws x cuts: the sum of the bias over all observations after the cut."""
        whole = cuts
        if (counts := self.open_before) is not None:
            beyond = np.maximum(cuts - (len(counts) - 1), 0) / self.stretch
            cuts = np.interp(cuts, np.arange(len(counts)), counts) + beyond
        times = np.maximum(cuts - len(self.head), 0)
        areas = np.zeros((COUNT, len(cuts)))
        for part in self.parts:  # they may be views of one transient, so they are not added
            rows, own = part.tail_areas(times)
            areas[rows] = np.where(np.abs(own) > np.abs(areas[rows]), own, areas[rows])
        if len(self.head):
            later = np.append(np.cumsum(self.head[::-1])[::-1], 0)
            head = later[np.minimum(cuts, len(self.head)).astype(np.intp)]
            areas += np.outer(1 + constants.DRAWN_HEIGHT_ERROR * NORMALS[2], head)
        if self.filling:
            floor = -self.level * self.filling.tail_areas(whole)
            areas = np.where(np.abs(floor) > np.abs(areas), floor, areas)
        return areas


def _standard_error(kept: Floats) -> float:
    """From the replications' means, or from those of a few batches where there are too few."""
    batches = min(math.ceil(constants.FEWEST_MEANS / len(kept)), kept.shape[1])
    means = np.array([part.mean(axis=1) for part in np.array_split(kept, batches, axis=1)])
    return float(means.std(ddof=1) / math.sqrt(means.size)) if means.size > 1 else 0.0
