"""The sentences that every page, report and command share."""

import re

import numpy as np
import pandas as pd
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.results.answer import answer
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.words.quantities import Quantity

DAYS = np.arange(1, 401)


def study(name="wait", noise=1, **levels):
    rng = np.random.default_rng(3)
    rows = pd.MultiIndex.from_product([levels, range(1, 9), DAYS], names=["scenario", "run", "day"])
    means = np.concatenate([np.tile(each * (1 - 0.95**DAYS), 8) for each in levels.values()])
    return wl.read(pd.DataFrame({name: rng.normal(means, noise)}, rows).reset_index())


def test_a_short_warmup_is_told_its_cost_in_the_users_units():
    data = study(base=50, more=40)
    found, better = answer(data, parse_choices(data, {"warmup": 7})), wl.analyze(data).warmup
    assert found.headline == f"7 days is too short. Use {better} days."
    first, second = map(
        float, re.search(r"reads ([\d.]+); with \d+ days, ([\d.]+)\. ", found.cost).groups()
    )
    kept = data.outputs[found.check.governing]
    assert (first, second) == pytest.approx((kept[:, 7:].mean(), kept[:, better:].mean()), abs=0.06)
    assert found.cost.endswith("Nearly all of that gap is due to the start.")


def test_chance_is_told_apart_from_the_start():
    data = wl.simulate("mm1").dataset()
    runs, better = data.outputs["waiting time"], wl.analyze(data).warmup
    assert runs.mean() > runs[:, better:].mean(), "by chance, the early waits were long"
    assert (
        "too low, though chance hides that" in answer(data, parse_choices(data, {"warmup": 0})).cost
    )


def test_without_a_warmup_there_is_no_verdict():
    data = wl.simulate("overloaded").dataset()
    found = answer(data, parse_choices(data))
    assert (found.verdict, "does not seem to settle" in found.headline) == (None, True)


@pytest.mark.parametrize(
    ("measure", "said"), [("wait", "“less” cuts wait most: by 5"), ("throughput", "“more” raises")]
)
def test_the_best_scenario_depends_on_what_the_measure_is(measure, said):
    data = study(measure, base=50, less=45, more=60)
    assert said in ranking(data, wl.compare(data, measure))


def test_scenarios_that_cannot_be_told_apart_are_not_ranked():
    data = study(base=50, one=45, other=45)
    assert "cannot tell it apart" in ranking(data, wl.compare(data, "wait"))
    data = study(base=50, same=50)
    assert "does not differ clearly" in ranking(data, wl.compare(data, "wait"))


def test_amounts_are_said_in_a_handy_unit():
    assert Quantity.of_duration(4600, "minutes").value(4320) == "3 days"
    assert Quantity.of_duration(4600, "minutes").amount(30) == "30 minutes"
    assert Quantity.of_rate(0.02, "minutes").value(0.02) == "1.2 per hour"


def test_a_small_study_fits_one_screen(capsys, tmp_path):
    from lab_studies import write_study

    from warmuplab.cli import main

    write_study(tmp_path / "a.csv", {"wait": 10, "beds": 20}, ["base", "more", "most"])
    assert main(["analyze", str(tmp_path / "a.csv"), "--precision", "wait=0.01"]) == 0
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) <= 24
    assert all(words in printed for words in ("MSER-5", "Schruben", "for each scenario"))
