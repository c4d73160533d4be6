"""The closed forms behind the rule, against slow and direct twins."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from system_parts import red_noise

from warmuplab.analysis.warmup.fit import noise, shapes


@pytest.mark.parametrize("root", [0.95, -0.6, 0.9 * np.exp(0.4j)])
def test_the_covariance_of_bins_is_that_of_their_observations(root):
    edges, weights, roots = shapes.bin_edges(200), np.array([0.5, 0.3]), np.array([root, 0.2])
    model = noise.Noise(np.ones(1), 3.0, weights + 0j, roots + 0j, white=0.2)
    lags = np.arange(200)
    correlation = (weights * roots ** lags[:, None]).real.sum(axis=1) + 0.2 * (lags == 0)
    averaging = shapes.bin_means(np.eye(200), edges)
    expected = 3 * averaging.T @ toeplitz(correlation) @ averaging
    np.testing.assert_allclose(model.covariance(edges), expected, atol=1e-10)


@pytest.mark.parametrize("time", [3, 30])
def test_the_memory_of_ar1_noise_is_three_correlation_times(time):
    runs = red_noise(np.random.default_rng(0), np.exp(-1 / time), 10, 4000)
    mean = runs.mean(axis=0)
    models = noise.plausible_noises(noise.spectrum_of(mean, runs - mean), 4000)
    chances = sum(model.memories for model in models)
    assert chances.sum() == pytest.approx(1)
    assert np.exp(chances @ np.log(shapes.lengths(4000))) == pytest.approx(3 * time, rel=0.2)


def test_every_shape_has_the_length_that_it_is_filed_under():
    n = 60_000
    edges, lengths = shapes.bin_edges(n), shapes.lengths(n)
    index = np.searchsorted(lengths, 500)
    table = shapes.candidates(n, oscillating=False)
    areas = np.cumsum(np.abs(table.means[table.length == index]) * np.diff(edges), axis=1)
    ends = edges[1 + np.argmax(areas >= 0.95 * areas[:, -1:], axis=1)]
    np.testing.assert_allclose(ends, lengths[index], rtol=0.1)
