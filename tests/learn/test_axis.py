"""A puzzle's box takes what its plot shows, and the reveal gives the bias that a cut leaves."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from warmuplab.analysis.classroom.puzzles import Solution, from_request, from_runs
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import as_runs
from warmuplab.analysis.models import simulate
from warmuplab.analysis.warmup.bias import bias_left
from warmuplab.components.figures.chart import Chart
from warmuplab.components.learn import debrief
from warmuplab.components.learn.axis import Axis

MINUTES = Axis(Clock(interval=0.5, unit="minutes"), 200)
LONG = Axis(Clock(interval=60, unit="minutes", origin="2024-01-01T00:00:00"), 2400)
LATE = Axis(Clock(start=1000, interval=10), 50)
ENTITIES = Axis(Clock(readings=90.0 * np.arange(101), unit="seconds"), 100)
COUNTED = Axis(None, 100)


@pytest.mark.parametrize(
    ("axis", "typed", "cut", "said"),
    [
        (MINUTES, "30", 60, "30 minutes"),
        (MINUTES, "1 h 10,2 min", 141, "70.5 minutes"),
        (LONG, "7", 168, "7 days"),
        (LONG, "2 weeks", 336, "14 days"),
        (LONG, "2024-01-02 12:00", 36, "1.5 days"),
        (Axis(Clock(unit="hours"), 1000), "3d", 72, "72 hours"),
        (LATE, "1,100", 10, "model time 1,100"),
        (LATE, "0", 0, "model time 1,000"),
        (ENTITIES, "30", 30, "30 observations"),
        (ENTITIES, "30 observations", 30, "30 observations"),
        (ENTITIES, "30 min", 20, "20 observations"),
        (COUNTED, " 99 ", 99, "99 observations"),
    ],
)
def test_a_typed_cut_counts_in_the_plots_unit(axis, typed, cut, said):
    assert (axis.parse(typed), axis.say(cut)) == (cut, said)


@pytest.mark.parametrize(
    ("axis", "typed", "cause"),
    [
        (MINUTES, "100", "from 0 to 99.5 minutes, not “100”"),
        (MINUTES, "-1", "from 0 to 99.5 minutes"),
        (MINUTES, "", "not a time"),
        (MINUTES, None, "not a time"),
        (LATE, "20", "from 1,000 to model time 1,490"),
        (LATE, "2 days", "no known unit"),
        (ENTITIES, "3 h", "from 0 to 99 observations"),
        (COUNTED, "2 days", "counts observations"),
    ],
)
def test_a_cut_off_the_plot_is_refused_not_clamped(axis, typed, cause):
    with pytest.raises(InputError, match=cause):
        axis.parse(typed)


@given(
    st.sampled_from([0, 1, -40, 1e6]),
    st.floats(1e-3, 1e4),
    st.sampled_from(["", "seconds", "minutes", "days", "ticks"]),
    st.integers(0, 4999),
)
def test_the_box_shows_where_the_plot_draws_a_cut_and_reads_it_back(start, interval, unit, cut):
    axis = Axis(Clock(start, interval, unit=unit), 5000)
    drawn = axis.place(Chart("", "").with_cut(cut))
    shown = float(axis.reading(cut).replace(",", ""))
    assert shown == pytest.approx(drawn.marks[0].at, abs=0.01 * axis.scale[1])
    assert axis.parse(axis.reading(cut)) == cut
    assert axis.unit in drawn.x_label.lower() + "s"


def test_the_reveal_of_a_model_gives_the_true_bias():
    solution = from_request(simulate("ward", length=200).request)
    card = str(debrief.result_card(solution, [10]))
    assert "1.8% too low" in card  # 50 e^-1.1 / (1 - e^-0.1) / 190 = 0.92, of 50
    assert "off by -0.92; you removed 63% of the bias" in card
    assert "cannot be told" in str(
        debrief.result_card(from_request(simulate("overloaded").request), [5])
    )


@pytest.mark.parametrize(
    ("options", "verdict"),
    [({"start": "steady"}, "needs no warm-up"), ({"stay": 60}, "no warm-up can save it")],
)
def test_the_reveal_says_when_no_warmup_is_needed_or_enough(options, verdict):
    solution = from_request(simulate("ward", length=60, **options).request)
    assert verdict in str(debrief.result_card(solution))


def test_too_short_a_run_makes_no_exercise(ward):
    with pytest.raises(InputError, match="needs 20 to 1,000,000 observations"):
        from_runs(as_runs(ward[:, :19]), "beds", None)


def test_a_bias_around_a_level_of_zero_is_not_given_as_a_share(ward):
    solution = from_runs(as_runs(ward - ward[:, 100:].mean()), "change", None)
    assert solution.bias.steady is None
    assert "% too" not in str([debrief.result_card(solution, [0]), debrief.methods_card(solution)])


def test_the_reveal_of_a_file_gives_the_librarys_estimate(ward):
    solution = from_runs(as_runs(ward), "beds", None)
    bias = Solution.unpacked(*solution.packed()).bias
    for cut in (0, 7, 23, 50):
        left = bias_left(ward, cut)
        assert bias.at(cut) == pytest.approx((left.bias, left.low, left.high))
    assert "an estimate" in str(debrief.result_card(solution, [7]))
