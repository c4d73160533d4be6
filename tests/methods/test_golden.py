"""Every value of tests/data/golden/expected.json, and Robinson's table 3."""

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.methods.further.heidelberger_welch import cramer_von_mises_tail
from warmuplab.analysis.methods.shared import batch_checks
from warmuplab.analysis.methods.shared.bridge import cumulative_sum, peak_size
from warmuplab.analysis.methods.shared.long_run import long_run
from warmuplab.analysis.methods.shared.series import batch_means, late_sd, level, second_half

CUTS = pytest.mark.parametrize("cut", [0, 50])
SIDES = {"low": 1, "high": -1}


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-9)


def assert_points(result, expected):
    assert [result.curve.y[int(i) - 1] for i in expected["at"]] == close([*expected["at"].values()])


def test_ensemble_mean(ward, golden):
    expected, result = golden["ensemble_mean"], wl.inspection(ward)
    assert_points(result, expected)
    x = result.curve.y
    assert [x.mean(), level(x), late_sd(x)] == close(
        [expected["mean"], expected["second_half_mean"], expected["second_half_sd"]]
    )


@pytest.mark.parametrize(
    ("key", "size"), [("long_run_variance", 5), ("long_run_variance_unbatched", 1)]
)
def test_long_run_variance(ward, golden, key, size):
    fit, expected = long_run(second_half(batch_means(ward.mean(axis=0), size))), golden[key]
    assert len(fit.phi) == expected["order"]
    assert [*fit.phi, fit.sigma2, fit.nu] == close(
        [*expected["phi"], expected["sigma2"], expected["nu"]]
    )


def test_batch_checks(ward, golden):
    z, expected = second_half(batch_means(ward.mean(axis=0), 8)), golden["batch_checks"]
    assert batch_checks.lag_one(z) == close(expected["lag1"])
    assert batch_checks.von_neumann(z) == close(expected["von_neumann_z"])
    assert batch_checks.kolmogorov_smirnov(z) == close(expected["ks_scaled"])
    assert batch_checks.anderson_darling(z) == close(expected["anderson_darling_adjusted"])


DEFAULT_ANSWERS = """inspection ensemble_average cumulative_mean deleting_cumulative_mean cusum
    welch variance_plot conway modified_conway goodness_of_fit kelton_law scale_invariant
    spaced_batch_means heidelberger_welch max_ess"""


@pytest.mark.parametrize("name", DEFAULT_ANSWERS.split())
def test_answer_and_curve_with_the_defaults(ward, golden, name):
    result, expected = getattr(wl, name)(ward), golden[name]
    assert result.warmup == expected["warmup"]
    if "at" in expected:
        assert_points(result, expected)
    for setting in set(result.settings) & set(expected):
        assert result.settings[setting] == expected[setting]


def test_welch_window(ward, golden):
    result = wl.welch(ward)
    assert result.settings["window"] == golden["welch"]["w"]
    assert len(result.curve.y) == golden["welch"]["length"]


def test_schriber(ward, golden):
    for case in golden["schriber"]:
        delta = None if case.get("delta_is_default") else case["delta"]
        result = wl.schriber(ward, batch_size=case["batch_size"], k=case["k"], delta=delta)
        assert (result.warmup, result.settings["delta"]) == (case["warmup"], close(case["delta"]))
        first, last, low, high = result.details["band"]
        inside = result.curve.y[(first <= result.curve.x) & (result.curve.x <= last)]
        assert (len(inside), last, high - low) == (case["k"], result.warmup, close(case["delta"]))
        assert low <= inside.min() <= inside.max() <= high


def test_cusum_peak(ward, golden):
    expected = golden["cusum"]
    assert wl.cusum(ward).details["peak"] == close((expected["peak_position"], expected["peak"]))


@pytest.mark.parametrize("name", ["spc_2002", "spc_2007"])
def test_control_charts(ward, golden, name):
    chart = getattr(wl, name)
    for case in golden[name]["fixed_batch_size"]:
        result = chart(ward, batch_size=case["batch_size"])
        for figure in ("centre", "sd", "se"):
            assert result.details[figure] == close(case[figure])
        guides = {guide.name: guide.y for guide in result.guides}
        for width, limits in case["limits"].items():
            assert [guides[f"Lower limit ({width})"], guides[f"Upper limit ({width})"]] == close(
                limits
            )
        assert result.details["flagged"].tolist() == case["flagged_batches"]
        assert result.warmup == case["warmup_initial"]
        strict = chart(ward, batch_size=case["batch_size"], reading="strict")
        assert strict.warmup == case["warmup_strict"]
    result, expected = chart(ward), golden[name]["automatic"]
    assert result.details["automatic_batch_size"] == expected["batch_size"]
    assert result.warmup == expected["warmup_initial"]


def test_robinsons_table_3():
    """Five replications of 1,000 hours whose batches of 8 have his centre and deviation."""
    offsets = np.arange(5.0) - 2
    runs = np.repeat(60.61 + 18.76 * offsets[:, None] / offsets.std(ddof=1), 1000, axis=1)
    guides = {guide.name: guide.y - 60.61 for guide in wl.spc_2002(runs, batch_size=8).guides}
    assert guides == pytest.approx(
        {
            "Centre": 0,
            "Upper limit (1.96)": 16.45,
            "Lower limit (1.96)": -16.45,
            "Upper limit (3.09)": 25.93,
            "Lower limit (3.09)": -25.93,
        },
        abs=0.01,
    )


def test_ewma(ward, golden):
    case = golden["ewma"]
    result = wl.ewma(ward, batch_size=case["batch_size"], weight=case["lambda"], limit=case["L"])
    assert result.warmup == case["warmup"]


@pytest.mark.parametrize("name", ["conway", "modified_conway"])
def test_conway_per_replication(ward, golden, name):
    cuts = getattr(wl, name)(ward).details["per_replication"]
    assert cuts.tolist() == golden[name]["per_replication"]


@pytest.mark.parametrize("name", ["crossing", "pawlikowski"])
def test_rules_that_count_crossings(ward, golden, name):
    for case in golden[name]:
        assert getattr(wl, name)(ward, crossings=case["crossings"]).warmup == case["warmup"]


def test_autocorrelation(ward, golden):
    result, expected = wl.autocorrelation(ward), golden["autocorrelation_estimator"]
    assert (result.warmup, result.details["ratio"]) == (
        expected["warmup"],
        close(expected["ratio"]),
    )


@pytest.mark.parametrize("size", [1, 5])
def test_mser(ward, golden, size):
    result, expected = wl.mser(ward, batch_size=size), golden[f"mser_{size}"]
    assert (result.warmup, len(result.curve.y)) == (expected["warmup"], expected["candidates"])
    assert result.curve.y[0] == close(expected["statistic_at_no_cut"])
    assert result.details["minimum"] == close(expected["minimum"])
    assert wl.estimate(ward, result.warmup).mean == close(expected["truncated_mean"])
    singles = wl.per_replication(wl.mser, ward, batch_size=size)
    assert [single.warmup for single in singles] == expected["per_replication"]


def test_kelton_law(ward, golden):
    p, expected = wl.kelton_law(ward).curve.y, golden["kelton_law"]
    assert [p[0], p[-1]] == close([expected["p_all_30"], expected["p_last_15"]])


def test_heidelberger_welch(ward, golden):
    result, expected = wl.heidelberger_welch(ward), golden["heidelberger_welch"]
    assert result.details["sigma2"] == close(expected["sigma2"])
    steps = zip(result.curve.x, result.details["statistics"], result.curve.y, strict=True)
    for step, wanted in zip(steps, expected["steps"], strict=True):
        assert step == close((wanted["d"], wanted["I"], wanted["p"]))
    assert cramer_von_mises_tail(0.461) == pytest.approx(0.0501, abs=5e-5)
    assert cramer_von_mises_tail(100) == 0


def test_methods_from_molecular_simulation(ward, golden):
    details = wl.max_ess(ward).details
    assert details["inefficiency"] == close(golden["max_ess"]["g"])
    assert details["effective_size"] == close(golden["max_ess"]["ess"])
    result, expected = wl.mser_correlated(ward), golden["mser_autocorrelation_aware"]
    assert result.warmup == expected["warmup"]
    assert result.details["minimum"] == close(expected["minimum"])


@CUTS
def test_schruben(ward, golden, cut):
    expected, result = (
        golden[f"tests_at_cut_{cut}"]["schruben_maximum"],
        wl.schruben_test(ward, cut),
    )
    assert result.p_value == close(expected["p"])
    assert [result.details["sigma2"], result.details["nu"]] == close(
        [expected["sigma2"], expected["nu"]]
    )
    for side, sign in SIDES.items():
        one_sided, wanted = wl.schruben_test(ward, cut, direction=side), expected[side]
        assert [one_sided.statistic, one_sided.p_value] == close([wanted["h"], wanted["p"]])
        if wanted["k"]:
            assert result.curve.x[(sign * result.curve.y).argmax()] == cut + 5 * wanted["k"]


@CUTS
def test_modified_schruben(ward, golden, cut):
    expected = golden[f"tests_at_cut_{cut}"]["schruben_modified"]
    assert wl.modified_schruben_test(ward, cut).p_value == close(expected["p"])
    halves = batch_means(ward.mean(axis=0)[cut:], 5).reshape(2, -1)
    for side, sign in SIDES.items():
        result, wanted = wl.modified_schruben_test(ward, cut, direction=side), expected[side]
        if wanted["p"] is None:
            assert (result.statistic, result.p_value, result.outcome) == (None, None, "undefined")
        else:
            assert [result.statistic, result.p_value] == close([wanted["F"], wanted["p"]])
        assert peak_size(cumulative_sum(sign * halves)) == close(
            [wanted["G_first"], wanted["G_last"]]
        )


@CUTS
def test_optimal_and_rank(ward, golden, cut):
    expected = golden[f"tests_at_cut_{cut}"]
    optimal, rank = wl.optimal_test(ward, cut), wl.rank_test(ward, cut)
    assert optimal.statistic == close(expected["optimal"]["T"])
    for result, wanted in ((optimal, expected["optimal"]), (rank, expected["rank"])):
        assert result.p_value == close(wanted["p"])
        for name in set(wanted) & {"p_low", "p_high", "sigma2", "nu"}:
            assert result.details[name] == close(wanted[name])
    assert rank.details["batch_size"] == expected["rank"]["batch_size"]
    for side in SIDES:
        assert wl.rank_test(ward, cut, direction=side).statistic == expected["rank"][f"K_{side}"]


@CUTS
@pytest.mark.parametrize("key", ["gss", "gss_16_12"])
def test_batch_means_family(ward, golden, cut, key):
    expected = golden[f"tests_at_cut_{cut}"][key]
    cases = {name: case for name, case in expected.items() if isinstance(case, dict)}
    assert len(cases) == 9
    for name, case in cases.items():
        variant, _, direction = (
            name.replace("bm", "batch-means").replace("max", "maximum").partition("_")
        )
        result = wl.gss_test(
            ward,
            cut,
            variant=variant,
            direction=direction or "both",
            batches=expected["batches"],
            first_group=expected["first_group"],
        )
        assert (result.p_value, result.details["batch_size"]) == (
            close(case["p"]),
            expected["batch_size"],
        )
        if "F" in case:
            assert result.statistic == close(case["F"])
            assert list(result.details["degrees_of_freedom"]) == case["df"]


@CUTS
def test_remaining_tests(ward, golden, cut):
    expected = golden[f"tests_at_cut_{cut}"]
    for test, wanted, statistic in (
        (wl.ockerman_goldsman_test, expected["ockerman_goldsman"]["t_test"], "t"),
        (wl.cusum_test, expected["cusum_test"], "K"),
        (wl.geweke_test, expected["geweke"], "z"),
        (wl.contrast_test, golden["contrast_test"][f"at_cut_{cut}"], "t"),
    ):
        result = test(ward, cut)
        assert [result.statistic, result.p_value] == close([wanted[statistic], wanted["p"]])
    compound = wl.ockerman_goldsman_test(ward, cut, variant="compound")
    assert compound.p_value == close(expected["ockerman_goldsman"]["compound"]["p"])
    assert compound.details["degrees_of_freedom"] == (
        expected["ockerman_goldsman"]["t_test"]["df"],
    )


def test_scans(ward, golden):
    expected = golden["scans"]
    assert wl.scan(wl.schruben_test, ward).warmup == expected["schruben_maximum"]
    result = wl.scan(wl.optimal_test, ward)
    assert result.warmup == expected["optimal"]
    assert result.curve.x.tolist() == list(range(0, 201, expected["step"]))
    assert result.curve.y[0] == close(golden["tests_at_cut_0"]["optimal"]["p"])


@CUTS
def test_estimate(ward, golden, cut):
    result, expected = wl.estimate(ward, cut), golden["estimate"][f"at_cut_{cut}"]
    assert [result.mean, result.half_width] == close([expected["mean"], expected["half_width"]])
    assert [result.low, result.high] == [
        result.mean - result.half_width,
        result.mean + result.half_width,
    ]
