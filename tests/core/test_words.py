import numpy as np
import pandas as pd
import pytest

import warmuplab as wl
from warmuplab.analysis.core.plain import plain, whole_number
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity


def found(mean, low, high):
    return Estimate(mean=mean, half_width=1, warmup=0, confidence=0.95, bounds=(low, high))


@pytest.mark.parametrize(
    ("quantity", "numbers", "said"),
    [
        (Quantity(), (88.04, 84.1, 91.9), "88 (84 to 92)"),
        (Quantity("minutes"), (43.2, 38.1, 49.4), "43 minutes (38 to 49)"),
        (Quantity("%", 100), (0.945, 0.931, 0.959), "94.5% (93.1 to 95.9)"),
        (Quantity.of_duration(4200, "minutes"), (4200, 3600, 4800), "2.9 days (2.5 to 3.3)"),
        (Quantity.of_duration(0.01, "days"), (0.01, 0.007, 0.013), "14 minutes (10 to 19)"),
    ],
)
def test_a_result_reads_in_the_unit_that_a_person_would_use(quantity, numbers, said):
    assert quantity.interval(found(*numbers)) == said


def test_a_change_in_a_share_is_in_points():
    assert Quantity("%", 100).amount(-0.001) == "0.1 points"


def test_only_a_share_is_shown_as_a_percentage():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "scenario": np.repeat(["base", "more beds"], 50),
            "day": np.tile(np.arange(1, 51), 2),
            "utilisation": rng.random(100),
            "wait": rng.random(100),
        }
    )
    data = wl.read(table)
    units = {spoken_name(data, name): Quantity.of(data, name).unit for name in data.outputs}
    assert (units["utilisation, with more beds"], units["wait, with base"]) == ("%", "")


def test_long_names_that_differ_at_the_end_stay_apart():
    first, second = (shorten("x" * 80 + end) for end in "12")
    assert first != second
    assert len(first) == 40


def test_plain_values_fit_json():
    assert plain({"a": np.array([1.5, np.inf]), "b": (np.int64(2),)}) == {
        "a": [1.5, None],
        "b": [2],
    }


@pytest.mark.parametrize("value", [1.5, "3", True, float("nan"), float("inf"), -1, None])
def test_what_is_no_whole_number_is_refused_by_name(value):
    with pytest.raises(ValueError, match="The seed must be a whole number from 0 up"):
        whole_number(value, "seed", 0)


def test_naming_the_measures_does_not_repeat_the_work_of_a_study(ward_csv):
    data = wl.read(ward_csv)
    measure = next(iter(data.outputs))
    first = one_warmup(data.labelled({measure: "Beds"}))
    assert spoken_name(data.labelled({measure: "Cots"}), measure) == "Cots"
    assert one_warmup(data.labelled({measure: "Beds"})) is first
    assert spoken_name(data, measure) == measure
