"""What holds for every method and test."""

import inspect
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import arrays

import warmuplab as wl
from warmuplab.analysis.core.memory import MOST_REMEMBERED
from warmuplab.analysis.core.runs import as_runs

EVERY = pytest.mark.parametrize("entry", wl.METHODS.values(), ids=wl.METHODS)
TESTS = [entry for entry in wl.METHODS.values() if entry.kind == "test"]
EVERY_TEST = pytest.mark.parametrize("entry", TESTS, ids=lambda entry: entry.name)
DATA_FREE = ("relaxation", "tocher")


def transient(seed, replications=5, length=600):
    shocks = np.random.default_rng(seed).standard_normal((replications, length + 1))
    return shocks[:, 1:] + 0.6 * shocks[:, :-1] - 5 * np.exp(-np.arange(length) / 15)


def sample_for(entry, seed):
    return transient(seed, 30 if entry.name == "asd" else 5)


def answer(result):
    return result.warmup if isinstance(result, wl.Verdict) else result.p_value


def assert_same(first, second, tolerance=1e-6):
    wanted = answer(second)
    assert answer(first) == (None if wanted is None else pytest.approx(wanted, rel=tolerance))


def assert_plain(value):
    if type(value) is tuple:
        for item in value:
            assert_plain(item)
    elif isinstance(value, float | np.ndarray):
        assert type(value) in (float, np.ndarray) and np.isfinite(value).all()
    else:
        assert type(value) in (int, bool, str, type(None))


def assert_sound(result, length):
    assert result.reason.endswith((".", "?")) and "nan" not in result.reason
    assert_plain((result.warmup, *result.settings.values(), *result.details.values()))
    assert_plain(tuple(guide.y for guide in result.guides))
    for curve in filter(None, (result.curve, *result.overlays)):
        assert_plain((curve.x, curve.y))
        assert len(curve.x) == len(curve.y) > 0
        assert 0 <= curve.x[0] <= curve.x[-1] <= length and (np.diff(curve.x) >= 0).all()
    if isinstance(result, wl.Verdict):
        assert result.warmup is None or 0 <= result.warmup <= length / 2
    else:
        assert_plain((result.statistic, result.p_value))
        assert (result.p_value is None) == (result.outcome == "undefined")
        assert result.p_value is None or 0 <= result.p_value <= 1


def awkward_inputs():
    usual, t = transient(0, 30, 250), np.arange(250.0)
    yield from (usual[:count, :length] for count in (1, 30) for length in (1, 2, 3, 4, 11, 21, 55))
    yield from (usual * 1e300, usual * 1e-300, usual * 1e-322, usual + 1e15, usual[0] * 1e307)
    yield from (np.sign(usual) * 1.79e308, np.stack([usual[0], -usual[0]] * 2) * 1e300)
    yield from (np.full((30, 250), 0.1), np.zeros(250), np.tile(usual[0], (30, 1)))
    yield from (t, t % 2, t % 5, np.minimum(t, 40), t // 240, 0.9**t, 10**t, 0.1**t)
    yield np.where(t == 0, 1e300, usual)
    yield np.where(t == 249, 1e300, usual)
    yield np.where(t < 100, 1e-200 * usual, 0) + (t == 3)


def test_the_registry_is_the_public_interface():
    assert (len(wl.METHODS), len(TESTS)) == (37, 9)
    for name, entry in wl.METHODS.items():
        assert getattr(wl, name) is entry.function and entry.function.__doc__
        parameters = inspect.signature(entry.function).parameters.values()
        positional = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]
        assert positional == ["runs", "warmup"][: 1 + (entry.kind == "test")]
        assert {p.name for p in parameters} - {*positional} == set(entry.checked({}))


@EVERY
def test_awkward_input_gives_a_sound_result(entry):
    for values in awkward_inputs():
        values.flags.writeable = False
        assert_sound(entry.run(values), values.shape[-1])


@given(
    arrays(
        float,
        st.tuples(st.sampled_from([1, 2, 3]), st.sampled_from([7, 40, 120, 260])),
        elements=st.floats(allow_nan=False, allow_infinity=False) | st.integers(-2, 2),
    )
)
def test_any_finite_table_gives_sound_results(values):
    runs = as_runs(values)
    for entry in wl.METHODS.values():
        assert_sound(entry.run(runs), runs.length)
    result = wl.estimate(runs, 2)
    assert_plain((result.mean, result.low, result.high))


@EVERY
def test_constant_output_needs_no_cut_and_cannot_be_tested(entry):
    result = entry.run(np.full((30, 400), 0.1))
    if entry.kind == "test":
        assert result.outcome == "undefined"
    elif entry.name not in DATA_FREE:
        assert result.warmup == 0 and "constant" in result.reason


@EVERY
@pytest.mark.parametrize("values", [[4.0], [4.0, 4.0], [1.0, 2.0]])
def test_a_tiny_run_is_refused(entry, values):
    assert answer(entry.run(values)) is None


@EVERY
@settings(max_examples=4)
@given(
    seed=st.integers(0, 10**6),
    factor=st.sampled_from([1e-290, 1e-7, 0.3, 60, 1e290]),
    sign=st.sampled_from([1, -1]),
    offset=st.floats(-1e6, 1e6),
)
def test_a_change_of_units_leaves_the_answer_alone(entry, seed, factor, sign, offset):
    runs = sample_for(entry, seed)
    assert_same(entry.run(sign * factor * (runs + offset)), entry.run(runs))


@EVERY
def test_the_order_of_replications_does_not_matter(entry):
    runs = sample_for(entry, 6)
    assert_same(entry.run(np.random.default_rng(6).permutation(runs)), entry.run(runs), 1e-9)


@EVERY
def test_a_result_has_a_curve_and_its_settings_reproduce_it(entry):
    runs = sample_for(entry, 1)
    result = entry.run(runs)
    assert result.method == entry.name and result.curve is not None
    assert_same(entry.run(runs, result.settings), result)


@EVERY
def test_settings_at_their_bounds_give_sound_results(entry):
    for runs in (sample_for(entry, 2), transient(2, 1, 3), np.ones((2, 300))):
        for setting in entry.settings:
            values = setting.choices or (*setting.bounds(runs), setting.high)
            if setting.name != "cycle":  # it may exceed the run
                for value in values:
                    extra = {"batches": 32} if setting.name == "first_group" else {}
                    assert_sound(entry.run(runs, {setting.name: value} | extra), runs.shape[1])


@EVERY
def test_a_meaningless_setting_is_an_error_that_names_the_range(entry, ward):
    for setting in (*entry.settings, *entry.shared):
        for value in (-1, 0, math.nan, math.inf, 10**400, "many", True, [5], 1j):
            with pytest.raises(wl.InputError) as error:
                entry.function(ward, **{setting.name: value})
            assert setting.name in str(error.value) and setting.valid in str(error.value)
    with pytest.raises(wl.InputError, match="no setting 'speed'"):
        entry.run(ward, {"speed": 1})


@EVERY
def test_missing_values_are_an_error(entry):
    with pytest.raises(wl.InputError, match=r"Replication 2 .* observation 3"):
        entry.run([[1, 2, 3], [1, 2, math.nan]])


@EVERY_TEST
def test_a_test_at_a_cut_is_the_test_of_what_remains(entry):
    runs = transient(3)
    at_cut, on_rest = entry.function(runs, 37), entry.function(runs[:, 37:])
    assert_same(at_cut, on_rest)
    assert at_cut.curve.x == pytest.approx(on_rest.curve.x + 37)
    assert entry.function(runs, 600).outcome == entry.function(runs, 10**9).outcome == "undefined"
    for cut in (-1, 2.5, None):
        with pytest.raises(wl.InputError, match="warmup must be a whole number"):
            entry.function(runs, cut)


@EVERY_TEST
def test_negating_the_data_swaps_the_directions(entry):
    runs = transient(4)
    assert_same(entry.run(-runs, direction="high"), entry.run(runs, direction="low"))
    assert entry.run(runs).details["side"] in ("low", None)


@EVERY_TEST
def test_no_test_passes_a_drift(entry):
    drifting = transient(5)[:, 100:] + np.linspace(0, 30, 500)
    assert entry.run(drifting).outcome in ("bias", "inconclusive")


@EVERY_TEST
def test_a_scan_of_awkward_input_gives_a_sound_result(entry):
    for values in list(awkward_inputs())[::3]:
        assert_sound(wl.scan(entry.function, values), values.shape[-1])


def test_threads_can_share_runs_and_their_memory_is_bounded(ward):
    runs = as_runs(ward)
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(lambda entry: answer(entry.run(runs)), wl.METHODS.values()))
    assert shared == [answer(entry.run(ward)) for entry in wl.METHODS.values()]
    calls = []

    def compute(_, key):
        calls.append(key)

    for key in (0, 0, *range(1, MOST_REMEMBERED + 1), 0):
        runs.remember(compute, key)
    assert calls.count(0) == 2
