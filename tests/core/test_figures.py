import numpy as np
import pytest
from hypothesis import given, strategies as st
from lab_studies import write_study

import warmuplab as wl
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo
from warmuplab.analysis.core.runs import QuantileSample
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.figures.methods import chart_of
from warmuplab.components.figures.series import overlay_chart
from warmuplab.components.figures.vertical import fitted


@pytest.mark.parametrize("name", list(wl.METHODS))
def test_every_result_has_a_figure_and_shows_in_a_notebook(name, ward):
    result = getattr(wl, name)(ward)
    figure = wl.figure(result)
    assert wl.METHODS[name].title in figure.layout.title.text
    if result.curve is not None:
        assert any(np.array_equal(trace.y, result.curve.y, True) for trace in figure.data)
    assert "<table>" in result._repr_html_()
    assert wl.figure(getattr(wl, name)([[1.0, 2.0]])).layout.title.text


def test_every_other_result_has_a_figure_too(ward, ward_csv):
    data = wl.read(ward_csv)
    results = [wl.recommend(ward), wl.scan(wl.optimal_test, ward), wl.estimate(ward, 30)]
    assert len(wl.figure(wl.per_replication(wl.mser, ward)).data) == 5
    for result in [*results, wl.plan(ward, 30), data, wl.analyze(data), wl.simulate("ward")]:
        assert wl.figure(result).data
        assert "<table>" in result._repr_html_()
    with pytest.raises(wl.InputError, match="no chart"):
        wl.figure(3)


@given(length=st.integers(1001, 200_000), where=st.floats(0, 1), height=st.sampled_from([-9, 9]))
def test_thinning_keeps_a_spike_and_zoom_shows_every_point(length, where, height):
    x, y = np.arange(1.0, length + 1), np.sin(np.arange(length))
    spike = int(where * (length - 1))
    y[::7] = np.nan  # gaps, as where an interval had nobody
    y[spike] = height
    chart = Chart("", "", (Layer("line", "", x, y), Layer("band", "", x, y, upper=y)))
    line, band = chart.placed().layers
    assert len(line.x) <= 1002
    assert line.y[line.x == spike + 1] == [height]
    assert height in (np.nanmin(band.y), np.nanmax(band.upper))
    zoomed = chart.placed(zoom=(100, 900)).layers[0]
    assert set(range(100, 901)) <= set(zoomed.x)


def test_a_chart_is_placed_in_model_time_but_a_log_plot_is_not(ward):
    timeline = Timeline(Clock(38880, 120), "minutes")
    welch = chart_of(wl.welch(ward)).placed(timeline)
    assert (welch.layers[0].x[0], welch.marks[0].at) == (39000, 38880 + 31 * 120)
    assert chart_of(wl.variance_plot(ward)).placed(timeline).marks[0].at == 168


def test_each_flag_names_its_rule(ward):
    flags = chart_of(wl.spc_2002(ward, batch_size=5)).placed(zoom=(60, 70)).layers[-1]
    labels = dict(zip(flags.x, flags.labels, strict=True))
    assert labels[65].startswith("Batch 13: 7 ")


def test_the_legend_says_when_only_some_flags_are_drawn():
    verdict = wl.spc_2007(np.random.default_rng(0).normal(size=3000).cumsum(), batch_size=1)
    flags = chart_of(verdict).placed().layers[-1]
    assert flags.name.endswith(f"({len(flags.x)} of {len(verdict.details['flagged']):,} drawn)")
    assert chart_of(verdict).placed(zoom=(0, 50)).layers[-1].name == "Out of control"


def test_bias_checks_and_comparisons_are_drawn_against_the_cut(tmp_path):
    write_study(tmp_path / "study.csv", {"wait": 9}, ["base", "fast"])
    data = wl.read(tmp_path / "study.csv")
    left = wl.bias_left(data.outputs["wait [scenario=base]"], 12)
    checked, compared = wl.check(data, 12, tolerance=0.02), wl.compare(data, "wait", time=12)
    worst = checked.outputs[checked.governing].left
    for result, expected in [
        (left, left.curve.y),
        (checked, 100 * worst.curve.y / worst.scale),
        (compared, compared.curves["fast"].y),
    ]:
        figure = wl.figure(result)
        assert figure.data[-1].y == pytest.approx(expected)
        assert figure.layout.shapes[-1].x0 == 12
    assert {round(shape.y0, 9) for shape in wl.figure(checked).layout.shapes[:-1]} == {0, -2, 2}
    rising = wl.bias_left(np.arange(400.0) + np.sin(np.arange(400)), 0)
    assert "No steady value" in wl.figure(rising).layout.annotations[0].text


def line_chart(y):
    return Chart("", "", (Layer("line", "", np.arange(1.0, len(y) + 1), y),)).placed()


@given(level=st.sampled_from([-1e5, 0, 50]), height=st.sampled_from([-1e3, 300, 1e9]))
@pytest.mark.parametrize("shape", ["spike", "first value", "decay"])
def test_far_values_are_marked_and_leave_room_for_the_rest(shape, level, height):
    y = level + np.random.default_rng(0).normal(size=3000)
    if shape == "decay":
        y += np.sign(height) * 1e9 * 0.8 ** np.arange(3000)
    else:
        y[0 if shape == "first value" else 2000] += height
    chart = fitted(line_chart(y))
    low, high = chart.y_range
    assert high - low < 50
    assert low < np.median(y) < high
    (marks,) = chart.layers[1:]
    assert marks.symbol == ("up" if height > 0 else "down")
    assert (2001 if shape == "spike" else 1) in marks.x
    assert fitted(line_chart(y), "all").y_range is None


@pytest.mark.parametrize("noise", [0, 0.01, 2])
def test_an_ordinary_transient_and_rare_events_are_shown_whole(noise):
    random = np.random.default_rng(0)
    rising = 50 * (1 - 0.9 ** np.arange(2000)) + random.normal(0, noise, 2000)
    for y in rising, (random.random(900) < 0.01) * 1.0:
        assert fitted(line_chart(y)).y_range is None


def test_a_log_axis_marks_zeros_and_gives_way_where_nothing_is_positive():
    chart = fitted(line_chart(np.array([0.0, 1, 10, 100, 1000])), "log")
    assert (chart.y_log, list(chart.layers[-1].x), chart.layers[-1].labels) == (True, [1], ["0"])
    negative = fitted(line_chart(-np.arange(1.0, 9)), "log")
    assert not negative.y_log
    assert "linear" in negative.y_label


def test_an_overlay_puts_outputs_on_one_clock_and_draws_real_quantiles():
    waits = np.arange(24.0)
    counts = np.full((2, 4), 3.0)
    info = {
        "hourly": OutputInfo("per-period", (), (), Clock(0, 60)),
        "median": OutputInfo(
            "per-entity", (), (), Clock(0, 120), weights=counts, quantile=QuantileSample(0.5, waits)
        ),
    }
    data = Dataset({"hourly": np.ones((2, 8)), "median": -counts}, info, "per-period")
    (layer,) = overlay_chart(data, ["median"], "hourly").layers
    assert list(layer.x) == [2, 4, 6, 8]
    assert list(layer.y) == [np.median(waits.reshape(2, 4, 3)[:, step]) for step in range(4)]
