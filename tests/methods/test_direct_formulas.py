"""Each fast form against its formula in docs/reference/methods.md, written out the slow way."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import linalg, signal, stats

import warmuplab as wl
from warmuplab.analysis.methods.heuristic.crossing import crossing_counts
from warmuplab.analysis.methods.heuristic.goodness_of_fit import balance_p_values
from warmuplab.analysis.methods.shared import counting
from warmuplab.analysis.methods.shared.long_run import long_run
from warmuplab.analysis.methods.statistical.randomisation import shuffle_p_values


@st.composite
def outputs(draw, replications=1, shortest=130, longest=330):
    """Correlated noise on a transient or a drift; sometimes whole numbers, which tie."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    t = np.arange(draw(st.integers(shortest, longest)))
    shocks = rng.standard_normal((replications, len(t)))
    noise = signal.lfilter([1], [1, -rng.choice([-0.5, 0, 0.6, 0.95])], shocks)
    values = noise + rng.choice([0, 4, 40]) * np.exp(-t / rng.choice([5, 30, 1000]))
    values = values.round() if draw(st.booleans()) else values
    return values[0] if replications == 1 else values


def batched(x, size):
    return np.array([x[start : start + size].mean() for start in range(0, len(x) - size + 1, size)])


def late(z):
    return z[len(z) - len(z) // 2 :]


def covariances(z):
    return np.correlate(z - z.mean(), z - z.mean(), "full")[len(z) - 1 :] / len(z)


def first(cuts, length):
    cut = next(iter(cuts), None)
    return cut if cut is not None and cut <= length / 2 else None


@given(outputs(), st.integers(1, 10))
def test_mser(x, size):
    z = batched(x, size)
    direct = [((z[j:] - z[j:].mean()) ** 2).sum() / (len(z) - j) ** 2 for j in range(len(z) - 5)]
    assert wl.mser(x, batch_size=size).curve.y == pytest.approx(direct)


def test_averaging_and_batching_in_pieces():
    runs = np.random.default_rng(0).standard_normal((3, 150_001))
    z = runs.mean(axis=0)[: 7 * 21_428].reshape(-1, 7).mean(axis=1)
    curve = wl.mser(runs, batch_size=7).curve.y
    assert len(curve) == len(z) - 5
    assert curve[[0, 15_000]] == pytest.approx([z[j:].var() / len(z[j:]) for j in (0, 15_000)])


@given(outputs(), st.integers(1, 32))
def test_welch(x, window):
    halves = (min(window, i) for i in range(len(x) - window))
    direct = [x[i - half : i + half + 1].mean() for i, half in enumerate(halves)]
    assert wl.welch(x, window=window).curve.y == pytest.approx(direct)


@given(outputs(), st.integers(2, 20), st.floats(0.5, 8))
def test_schriber(x, k, delta):
    z = batched(x, 2)
    direct = (2 * j for j in range(k, len(z) + 1) if np.ptp(z[j - k : j]) <= delta)
    assert wl.schriber(x, batch_size=2, k=k, delta=delta).warmup == first(direct, len(x))


@given(outputs(), st.integers(1, 6), st.floats(0.1, 3))
def test_deleting_cumulative_mean(x, size, c):
    z = batched(x, size)

    def stays(rest):
        means = np.cumsum(rest) / np.arange(1, len(rest) + 1)
        return (np.abs(means - late(z).mean()) <= c * late(z).std(ddof=1)).all()

    direct = (j * size for j in range(len(z) // 2 + 1) if stays(z[j:]))
    assert wl.deleting_cumulative_mean(x, batch_size=size, c=c).warmup == first(direct, len(x))


@given(outputs(4))
def test_variance_plot(runs):
    runs[:, 0] = 1  # a point without spread, which the slope must skip
    i = np.arange(1, runs.shape[1] + 1)
    spread = (np.cumsum(runs, axis=1) / i).std(axis=0, ddof=1)

    def slope(cut):
        used = (i > cut) & (spread > 0)
        return np.polyfit(np.log(i[used]), np.log(spread[used]), 1)[0]

    direct = (cut for cut in range(0, len(i), len(i) // 50) if abs(slope(cut) + 0.5) <= 0.1)
    result = wl.variance_plot(runs)
    assert result.curve.y == pytest.approx(spread)
    assert result.warmup == first(direct, len(i))


@given(outputs(4), st.integers(1, 9))
def test_control_charts(runs, size):
    runs = runs + np.random.default_rng(0).uniform(0, 0.01, runs.shape)  # none on the centre line
    each = np.array([batched(run, size) for run in runs])
    z, se = each.mean(axis=0), math.sqrt(late(each.var(axis=0, ddof=1)).mean() / 4)
    u = (z - late(z).mean()) / se
    result = wl.spc_2007(runs, batch_size=size)
    masks = np.zeros(len(z), int)
    for bit, (limit, need, window) in enumerate([(3, 1, 1), (2, 2, 3), (1, 4, 5), (0, 8, 8)]):
        for start in range(len(z) - window + 1):
            for side in (u, -u):
                beyond = start + np.flatnonzero(side[start : start + window] > limit)
                if len(beyond) >= need:
                    masks[beyond] |= 1 << bit
    opening = slice(np.flatnonzero(u * u[0] <= 0)[0])
    masks[opening] |= 16 * masks[opening].any()
    assert result.details["flagged"].tolist() == (np.flatnonzero(masks) + 1).tolist()
    assert result.details["broken_rules"].tolist() == masks[masks > 0].tolist()
    calm = (j * size for j in range(len(z) - 7) if not masks[j : j + 8].any())
    assert result.warmup == first(calm, runs.shape[1])

    smooth = [late(z).mean()]
    for value in z:
        smooth.append(0.2 * value + 0.8 * smooth[-1])
    assert wl.ewma(runs, batch_size=size).curve.y == pytest.approx(smooth[1:])


@given(outputs(), st.sampled_from([0, 1500]))
def test_conway_rules(x, climb):
    x = np.concatenate([x.min() - np.arange(climb, 0, -1), x, np.resize(x, climb)])
    ahead = (t for t in range(len(x)) if x[t:].min() < x[t] < x[t:].max())
    behind = (t for t in range(len(x)) if x[: t + 1].min() < x[t] < x[: t + 1].max())
    assert wl.conway(x).warmup == first(ahead, len(x))
    assert wl.modified_conway(x).warmup == first(behind, len(x))


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(-1, 10)), min_size=9), st.integers(1, 8))
def test_counting_in_pieces(pairs, window):
    values, levels = np.array(pairs, float).T
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(counting, "PIECE", 5)
        so_far = counting.below_so_far(values[:-1], levels)
        in_window = counting.below_in_window(values, window, levels[:-window])
    assert so_far.tolist() == [sum(values[:i] < level) for i, level in enumerate(levels)]
    assert in_window.tolist() == [
        sum(values[i : i + window] < level) for i, level in enumerate(levels[:-window])
    ]


@settings(max_examples=10)
@given(outputs(longest=3000), st.integers(1, 100))
def test_crossing(x, crossings):
    gaps = (x[:length] - x[:length].mean() for length in range(1, len(x) + 1))
    direct = np.array([(gap[:-1] * gap[1:] < 0).sum() for gap in gaps])
    assert crossing_counts(x).tolist() == direct.tolist()
    expected = first(np.flatnonzero(direct >= crossings) + 1, len(x))
    assert wl.crossing(x, crossings=crossings).warmup == expected


@settings(max_examples=10)
@given(outputs(longest=3000), st.integers(31, 65))
def test_goodness_of_fit(x, window):
    signs = np.array(
        [np.sign(x[i : i + window] - x[:i].mean()) for i in range(1, len(x) - window + 1)]
    )
    direct = stats.chi2.sf(signs.sum(axis=1) ** 2 / np.maximum(np.abs(signs).sum(axis=1), 1), 1)
    assert balance_p_values(x, window) == pytest.approx(direct)
    expected = first(np.flatnonzero(direct >= 0.05) + 1, len(x))
    assert wl.goodness_of_fit(x, window=window).warmup == expected


@settings(max_examples=8)
@given(outputs(shortest=50, longest=2600))
def test_rules_on_autocovariances(x):
    sizes, variances = [], []
    for cut in range(0, int(0.9 * len(x)) + 1, max(1, len(x) // 500)):
        g, count = covariances(x[cut:]), len(x) - cut
        end = next((k for k in range(4, count) if g[k] <= 1e-12 * g[0]), count - 1)
        if g[0] > 0:
            sizes.append(count / max(1, 1 + 2 * g[1:end].sum() / g[0]))
        w = round(math.sqrt(count))
        variances.append(
            max(g[0], g[0] + 2 * sum((1 - k / w) * g[k] for k in range(1, w + 1))) / count
        )
    assert wl.max_ess(x).curve.y == pytest.approx(sizes)
    assert wl.mser_correlated(x).curve.y == pytest.approx(variances)


@given(outputs())
def test_long_run_variance(x):
    g, fits = covariances(x), []
    for order in range(1, 11):
        phi = linalg.solve_toeplitz(g[:order], g[1 : order + 1])
        v = g[0] - phi @ g[1 : order + 1]
        sigma2 = v * len(x) / (len(x) - order - 1) / (1 - phi.sum()) ** 2
        fits.append((len(x) * math.log(v) + 2 * order, sigma2))
    assert long_run(x).sigma2 == pytest.approx(min(fits)[1])


@settings(max_examples=8)
@given(outputs(32, 20, 90))
def test_asd(runs):
    length = runs.shape[1]

    def gap(a, b):
        points = np.concatenate([a, b])[:, None]
        return np.abs((a <= points).mean(axis=1) - (b <= points).mean(axis=1)).max()

    def share(i):
        later = i + 1 + np.rint(np.linspace(0, length - i - 2, min(50, length - i - 1))).astype(int)
        return np.mean([gap(runs[:, i], runs[:, j]) > 1.358 * math.sqrt(2 / 32) for j in later])

    shares, result = np.array([share(i) for i in range(length // 2 + 1)]), wl.asd(runs)
    assert result.curve.y == pytest.approx(shares)
    assert result.warmup == first(np.flatnonzero(shares <= 0.05), length)


def test_randomisation_approaches_the_exact_permutation_test():
    z = np.array([0.0, 1, 3, 2, 5, 5, 4, 7])

    def gap(a, b, axis):
        return np.abs(a.mean(axis) - b.mean(axis))

    exact = [
        stats.permutation_test((z[:j], z[j:]), gap, alternative="greater").pvalue
        for j in range(2, 7)
    ]
    assert shuffle_p_values(z, 9999)[1:6] == pytest.approx(exact, abs=0.015)  # 3 standard errors


@given(outputs(4), st.integers(0, 20), st.integers(1, 5))
def test_contrast(runs, cut, size):
    z = np.array([batched(run[cut:], size) for run in runs])
    u = (np.arange(z.shape[1]) + 0.5) / z.shape[1]
    direct = stats.ttest_1samp(z @ (np.exp(-u / 0.1) - np.exp(-(1 - u) / 0.1)), 0)
    result = wl.contrast_test(runs, cut, batch_size=size)
    assert [result.statistic, result.p_value] == pytest.approx([direct.statistic, direct.pvalue])


@given(outputs())
def test_rank(x):
    ranks = stats.rankdata(batched(x, len(x) // 40)[:40])
    assert wl.rank_test(x).curve.y == pytest.approx(np.arange(1, 41) * 41 - 2 * np.cumsum(ranks))
