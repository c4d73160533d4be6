"""What cannot be used is refused in words that name the cause."""

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.limits import limit
from warmuplab.analysis.words.times import cut_at_time
from warmuplab.cli import main


@pytest.mark.parametrize(
    ("runs", "cause"),
    [
        ([], "shape"),
        (np.ones((2, 2, 2)), "shape"),
        (np.ones(50) * 1j, "complex"),
        (["a", "b"], "table of numbers"),
        (np.ma.masked_equal([1, 2, 3], 2), "observation 2"),
    ],
)
def test_arrays(runs, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.mser(runs)


def test_arguments_in_the_wrong_place(ward_csv, ward):
    with pytest.raises(wl.InputError, match="not a whole dataset"):
        wl.mser(wl.read(ward_csv))
    with pytest.raises(wl.InputError, match="a method or test first"):
        wl.per_replication(ward, wl.mser)


@pytest.mark.parametrize(
    ("time", "cause"),
    [("1e30", "far longer"), ("2025-13-45", "not a time")],
)
def test_times(time, cause):
    with pytest.raises(wl.InputError, match=cause):
        cut_at_time(time, Clock(unit="days", origin="2025-01-01T00:00:00"))


def test_a_precision_in_percent_needs_a_share(ward_csv):
    data = wl.read(ward_csv)
    with pytest.raises(wl.InputError, match="is no share"):
        parse_choices(data, {"half_widths": dict.fromkeys(data.outputs, "1%")})


@pytest.mark.parametrize("text", ["many", "0", "inf"])
def test_limits(text, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_FILES", text)
    with pytest.raises(wl.InputError, match="WARMUPLAB_MAX_FILES must be a positive number"):
        limit("files")


@pytest.mark.parametrize(
    "words",
    [
        "analyze a.csv --tolerance much",
        "inspect a.csv --role day",
        "inspect a.csv --measure duration(a=b)",
        "run model --vary beds",
        "run model --length 7d",
    ],
)
def test_a_miswritten_flag_is_told_its_form(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    *_, flag, value = words.split()
    error = capsys.readouterr().err
    assert f"{flag}: write " in error and f"not '{value}'" in error
