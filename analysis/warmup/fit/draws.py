"""Transients drawn from the posterior: all that is kept of it, and all that the bias needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.likelihood import NONPARAMETRIC, Likelihoods
from warmuplab.analysis.warmup.fit.posterior import Posterior
from warmuplab.analysis.warmup.fit.shapes import ShapeFits

COUNT = 151
# A lattice stands in for random numbers, so that the same data give the same answer.
LEVELS = (np.arange(COUNT) + 0.5) / COUNT
NORMALS = ndtri(LEVELS[np.outer([62, 40, 27], np.arange(COUNT)) % COUNT])


class Draws(NamedTuple):
    """Equally likely transients, the shortest first. One of height 0 is none."""

    shape: NDArray[np.intp]
    length: Floats
    height: Floats

    @property
    def chance(self) -> float:
        """That there is a transient at all."""
        return np.count_nonzero(self.height) / COUNT

    def up_to(self, longest: float) -> "Draws":
        """The draws, given that the transient is no longer."""
        rows = np.flatnonzero((self.length <= longest) | (self.height == 0))
        if not len(rows):
            return self._replace(height=np.zeros(COUNT))
        return self._take(rows[(LEVELS * len(rows)).astype(np.intp)])

    def thinned(self, factor: float) -> "Draws":
        """The draws, with the odds of any transient divided by `factor`."""
        weights = np.cumsum(np.where(self.height == 0, factor, 1))
        return self._take(np.searchsorted(weights, LEVELS * weights[-1]))

    def _take(self, rows: NDArray[np.intp]) -> "Draws":
        return Draws(self.shape[rows], self.length[rows], self.height[rows])

    def tail_areas(self, times: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The draws that have a height, and for each the sum of the bias after each time."""
        rows = np.flatnonzero(self.height)
        length = self.length[rows, None]
        tails = shapes.tail_areas(self.shape[rows], times / length)
        return rows, self.height[rows, None] * length * tails


def draw(fits: ShapeFits, chances: Floats, spread: float = 1.0, blur: float = 0.0) -> Draws:
    """`chances` of the rows of `fits` fall short of 1 by that of none. Heights are multiplied
    by `spread`, and `blur` is a further error of the log length."""
    likely = np.flatnonzero(chances >= 1e-6 * chances.max())
    likely = likely[np.argsort(fits.length[likely], kind="stable")]
    below = np.cumsum(chances[likely])
    levels = LEVELS - (1 - below[-1])
    rows = likely[np.minimum(np.searchsorted(below, levels), len(likely) - 1)]
    heights = fits.height[rows] + np.sign(fits.height[rows]) * fits.error[rows] * NORMALS[0]
    heights *= spread * (1 + constants.DRAWN_HEIGHT_ERROR * NORMALS[2]) * (levels > 0)
    stretch = np.hypot(constants.DRAWN_LENGTH_ERROR, blur) * NORMALS[1]
    lengths = np.exp(fits.length[rows] * shapes.LOG_STEP + stretch)
    return Draws(fits.shape[rows], lengths, heights)


def draw_main(models: list[Likelihoods], posterior: Posterior, spread: float) -> Draws:
    parts, chances = [], []
    for model, cells in zip(models, posterior.cells, strict=True):
        candidates, deviation = model.candidates, np.sqrt(model.noise.variance)
        heights, errors = model.heights * deviation, model.height_errors * deviation
        if model.bins.replications > 1 and posterior.common > 0.9:
            heights, errors = _given_first_values(model, heights, errors)
        parts += [(candidates.shape, candidates.length, heights, errors), _observed(model)]
        chances += [model.divided(cells), cells[:, NONPARAMETRIC]]
    shape, length, heights, errors = (np.concatenate(column) for column in zip(*parts, strict=True))
    fits = ShapeFits(shape, length, np.zeros(0), heights, errors)
    return draw(fits, np.concatenate(chances), spread, posterior.tie_blur)


def _given_first_values(
    model: Likelihoods, heights: Floats, errors: Floats
) -> tuple[Floats, Floats]:
    """After a common start the first mean is far surer than steady noise allows for."""
    bins, first = model.bins, model.candidates.means[:, 0]
    variance = bins.scatter[0, 0] / (bins.replications - 1) ** 2 + 2 * model.view.level_error**2
    variance += (constants.SHAPE_ERROR * bins.offset[0]) ** 2
    gain = errors**2 * first / (errors**2 * first**2 + variance)
    return heights + gain * (bins.offset[0] - heights * first), errors * np.sqrt(1 - gain * first)


def _observed(model: Likelihoods) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats, Floats]:
    """For a transient of no known shape, a decay of each length with the area that is seen."""
    edges, offset = model.bins.edges, model.bins.offset
    lengths = shapes.lengths(edges[-1])
    net, gross = (
        np.interp(lengths, edges[1:], np.cumsum(bias * np.diff(edges)))
        for bias in (offset, model.view.bias)
    )
    decay = np.zeros(len(lengths), np.intp)
    area = lengths * shapes.tail_areas(decay[:1], np.zeros((1, 1)))[0, 0]
    return decay, np.arange(len(lengths)), net / area, 0.25 * gross / area
