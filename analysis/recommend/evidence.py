"""How well each transient in the dictionary explains the mean, under each noise model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.recommend import shapes
from warmuplab.analysis.recommend.noise import Noise
from warmuplab.analysis.runs import Floats

TYPICAL_HEIGHT = 2.0  # of a transient, in standard deviations of one observation
SHAPE_ERROR = 0.12  # a shape need match only to this share of the bias nearby
SHAPE_ERROR_REACH = 0.5  # in log time: how far such a mismatch persists
ROUGH_ERROR = 0.03  # the part of a mismatch that differs from bin to bin
NOISE_FREEDOM = 30  # degrees of freedom of the noise level
MODEL_WORTH = 10  # the noise model counts for this many replications


@dataclass(frozen=True, eq=False)
class Evidence:
    """Log-likelihoods under one noise model."""

    noise: Noise
    transients: NDArray[np.float32]  # lengths x shapes
    drift: float
    flat: float
    common_start: float  # log of the odds that the replications began in one state
    heights: NDArray[np.float32]  # of the best fits
    levels: NDArray[np.float32]


class Binned:
    """The mean and the deviations from it, averaged over bins that widen with time."""

    def __init__(self, mean: Floats, deviations: Floats) -> None:
        self.edges = shapes.bin_edges(len(mean))
        self.replications = len(deviations)
        self.mean = shapes.bin_means(mean, self.edges)
        binned = shapes.bin_means(deviations, self.edges)
        self.scatter = binned.T @ binned
        self.table = shapes.dictionary(len(mean))
        self.drifts = shapes.drifts(self.edges)
        self.offset = self.mean - mean[len(mean) // 2 :].mean()
        log_time = np.log(self.edges[1:] + 1.0)
        self.closeness = np.exp(-np.abs(log_time[:, None] - log_time) / SHAPE_ERROR_REACH)


def weigh(data: Binned, noise: Noise) -> Evidence:
    model = noise.covariance(data.edges)
    model += np.diag(1e-7 * np.diag(model))
    whiten = _whitener(model)[0]
    white_scatter = whiten @ data.scatter @ whiten.T
    common_start = _common_start(whiten @ noise.echo(data.edges), white_scatter, data.replications)
    covariance = _covariance_of_mean(data, model, np.diag(white_scatter))
    whiten, log_determinant = _whitener(covariance + _shape_error(data, np.diag(covariance)))

    # The steady level is unknown: project it out.
    constant = whiten.sum(axis=1)
    level_weights = constant @ whiten / (constant @ constant)
    whiten = whiten - np.outer(constant, level_weights)
    whiten[np.abs(whiten) < 1e-12 * np.abs(whiten).max()] = 0
    unit = np.sqrt(noise.variance)
    observed = whiten @ data.offset
    base = -(log_determinant + np.log(constant @ constant)) / 2

    table = data.table.reshape(-1, len(observed))
    fits, heights = _fit(table @ (unit * whiten.T).astype(np.float32), observed)
    drifts = _fit(data.drifts @ (unit * whiten.T), observed)[0]
    flat = _log_likelihood(observed @ observed, len(observed))
    heights = heights * unit
    levels = level_weights @ data.mean - heights * (table @ level_weights.astype(np.float32))
    layout = data.table.shape[:2]
    return Evidence(
        noise,
        base + fits.reshape(layout),
        base + np.logaddexp.reduce(drifts) - np.log(len(drifts)),
        base + flat,
        common_start,
        heights.reshape(layout),
        levels.reshape(layout),
    )


def _whitener(covariance: Floats) -> tuple[Floats, float]:
    """The matrix that turns bins into independent surprises, and the log determinant."""
    from scipy.linalg.lapack import dtrtri

    lower = np.linalg.cholesky(covariance)
    return dtrtri(lower, lower=1)[0], 2 * np.log(np.diag(lower)).sum()


def _common_start(echo: Floats, scatter: Floats, replications: int) -> float:
    """Replications that begin in one state lack the noise that a random start would leave."""
    size = echo @ echo
    if replications < 2 or size < 1e-6:
        return 0.0
    seen = echo @ scatter @ echo / size
    left = max(1 - size, 0.01) * np.array([0.5, 1, 2])
    left = np.minimum(left, max(1 - size / 2, 0.01))
    odds = -((replications - 1) * np.log(left) + seen * (1 / left - 1)) / 2
    return float(np.logaddexp.reduce(odds) - np.log(len(odds)))


def _covariance_of_mean(data: Binned, model: Floats, surprises: Floats) -> Floats:
    """The model, widened where replications differ more than it expects, and blended with them."""
    freedom = data.replications - 1
    if not freedom:
        return model
    ratio = (data.closeness @ surprises + 4) / (freedom * data.closeness.sum(axis=1) + 4)
    scale = np.sqrt(np.maximum(ratio, 1))
    blend = MODEL_WORTH * model * np.outer(scale, scale) + data.scatter
    return blend / (MODEL_WORTH + freedom) / data.replications


def _shape_error(data: Binned, variances: Floats) -> Floats:
    """No shape is exact. This allowance lets the tail count, and not only the tall start."""
    bias = np.sqrt(np.maximum(data.offset**2 - 4 * variances, 0))
    bias = np.maximum(bias, np.convolve(bias, np.ones(5) / 5, "same"))
    return SHAPE_ERROR**2 * np.outer(bias, bias) * data.closeness + np.diag(ROUGH_ERROR * bias) ** 2


def _fit(candidates: Floats, observed: Floats) -> tuple[Floats, Floats]:
    """Each candidate's log-likelihood, with its height integrated out, and that height."""
    size = np.einsum("ij,ij->i", candidates, candidates).astype(float) + 1e-12
    match = (candidates @ observed.astype(candidates.dtype)).astype(float)
    # A normal prior on the height, widened where the data ask for a taller one.
    prior = np.maximum(TYPICAL_HEIGHT**2, (match / size) ** 2 - 1 / size)
    heights = match / (size + 1 / prior)
    squares = np.maximum(observed @ observed - heights * match, 0)
    return _log_likelihood(squares, len(observed)) - np.log1p(prior * size) / 2, heights


def _log_likelihood(squares: Floats, count: int) -> Floats:
    return -(NOISE_FREEDOM + count - 1) / 2 * np.log1p(squares / NOISE_FREEDOM)
