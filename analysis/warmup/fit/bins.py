"""The mean in about a hundred bins that widen with time, and the errors that it may hold."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.noise import Noise
from warmuplab.analysis.warmup.fit.prepared import Prepared

BLOCK = 1000  # curves whitened at once: so few stay in the processor's cache


class Whitened(NamedTuple):
    """The bins turned into independent innovations of variance 1, with the steady level removed."""

    mean: Floats
    triangle: Floats  # whitens a curve in units of the noise's standard deviation
    constant: Floats  # the direction of a whitened level, of length 1
    bias: Floats  # the size of the offsets that stand out from the noise
    base: float  # the log-likelihood of innovations that are all 0
    level_weights: Floats  # the best estimate of a level is this mix of the bins...
    level_error: float  # ...with this standard error

    def of(self, curves: NDArray[np.floating]) -> Floats:
        white = curves @ self.triangle.T
        return white - np.multiply.outer(white @ self.constant, self.constant)

    def products(self, curves: NDArray[np.floating]) -> tuple[Floats, Floats]:
        """Of each row of `of(curves)` with itself and with `mean`. Most of the time goes here."""
        from scipy.linalg.blas import strmm

        triangle = np.asfortranarray(self.triangle, np.float32)
        probes = np.array([self.constant, self.mean], np.float32)
        squares, products = np.empty(len(curves)), np.empty((2, len(curves)))
        for first in range(0, len(curves), BLOCK):
            rows = slice(first, first + BLOCK)
            white = strmm(1, triangle, curves[rows].T, lower=1)
            squares[rows], products[:, rows] = np.einsum("ij,ij->j", white, white), probes @ white
        # Of a curve that is nearly level, single precision leaves only rounding error.
        return np.maximum(squares - products[0] ** 2, 1e-5 * squares + 1e-12), products[1]


class Bins:
    """`offset` is the mean in each bin less `level`, the mean of the second half of the run."""

    def __init__(self, data: Prepared) -> None:
        n = len(data.mean)
        self.edges = shapes.bin_edges(n)
        self.centres = (self.edges[:-1] + self.edges[1:]) / 2
        self.replications = len(data.deviations)
        self.level = data.mean[n // 2 :].mean()
        self.offset = shapes.bin_means(data.mean, self.edges) - self.level
        deviations = shapes.bin_means(data.deviations, self.edges)
        self.scatter = deviations.T @ deviations
        self.drifts = shapes.drifts(self.edges)
        self.late_movements = shapes.late_movements(self.edges)
        log_time = np.log(self.edges[1:] + 1.0)
        self.closeness = np.exp(-np.abs(log_time[:, None] - log_time) / constants.ERROR_REACH)
        self._covariances: dict[Noise, Floats] = {}
        self.cycle_error: Floats | float = 0.0
        if data.cycle:  # its height and its period may both be a little off
            pattern = data.cycle.pattern
            shifted = np.gradient(pattern) * np.linspace(2, -1, n)
            shifted *= pattern.std() / max(shifted.std(), 1e-9)
            errors = constants.CYCLE_ERROR * shapes.bin_means(
                np.array([pattern, shifted]), self.edges
            )
            self.cycle_error = errors.T @ errors

    def whitened(self, noise: Noise, slack: float = 1.0) -> Whitened:
        """`slack` scales the allowance for inexact shapes."""
        if noise not in self._covariances:
            self._covariances[noise] = self._covariance_of_mean(noise)
        covariance = self._covariances[noise].copy()
        bias = np.sqrt(np.maximum(self.offset**2 - 4 * np.diag(covariance), 0))
        covariance += slack**2 * self._shape_error(bias) + self.cycle_error
        whiten, log_determinant = _whitener(covariance)
        whiten[np.abs(whiten) < 1e-12 * np.abs(whiten).max()] = 0  # subnormals are slow
        constant = whiten.sum(axis=1)
        size = np.linalg.norm(constant)
        constant, mean = constant / size, whiten @ self.offset
        return Whitened(
            mean=mean - constant * (constant @ mean),
            triangle=whiten * np.sqrt(noise.variance),
            constant=constant,
            bias=bias,
            base=-log_determinant / 2 - np.log(size),
            level_weights=constant @ whiten / size,
            level_error=float(1 / size),
        )

    def _covariance_of_mean(self, noise: Noise) -> Floats:
        """The model, widened where replications differ more than it expects, blended with them."""
        model, freedom = noise.covariance(self.edges), self.replications - 1
        model += np.diag(1e-7 * np.diag(model))
        whiten = _whitener(model)[0]
        innovations = (whiten @ self.scatter * whiten).sum(axis=1)
        ratio = (self.closeness @ innovations + 4) / (freedom * self.closeness.sum(axis=1) + 4)
        scale = np.sqrt(np.maximum(ratio, 1))
        blend = constants.MODEL_WORTH * model * np.outer(scale, scale) + self.scatter
        negligible = constants.NEGLIGIBLE**2 * noise.variance * self.closeness
        return blend / (constants.MODEL_WORTH + freedom) / self.replications + negligible

    def _shape_error(self, bias: Floats) -> Floats:
        """No shape is exact. This allowance lets the tail count, and not only the tall start."""
        bias = np.maximum(bias, np.convolve(bias, np.ones(5) / 5, "same"))
        rough = (constants.ROUGH_ERROR * bias) ** 2
        return constants.SHAPE_ERROR**2 * np.outer(bias, bias) * self.closeness + np.diag(rough)


def _whitener(covariance: Floats) -> tuple[Floats, float]:
    """The matrix that turns bins into independent innovations, and the log determinant."""
    from scipy.linalg.lapack import dtrtri

    lower = np.linalg.cholesky(covariance)
    return dtrtri(lower, lower=1)[0], 2 * np.log(np.diag(lower)).sum()
