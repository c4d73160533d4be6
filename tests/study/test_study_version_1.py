"""Studies of format version 1, which every later release must open. Never regenerate them.

Both hold values of the reference ward data. Later releases may compute other verdicts.
"""

from pathlib import Path

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.choices import Choices

STUDIES = Path(__file__).parent.parent / "data" / "studies"
FINGERPRINTS = {
    "ward-v1.warmup": "26ac77f596a31b8b64acaa139648ab11eab4919ba85373561942bb69b9f66023",
    "waits-v1.warmup": "9903c9e3d8e8f2228124fcd51ed1730b845cf4bb28d7b61fe3154cc44e3e9ee1",
}


def test_revisions_choices_and_verdicts_open_whole(ward):
    study = wl.open_study(STUDIES / "ward-v1.warmup")
    np.testing.assert_array_equal(study.data.outputs["output"], ward)
    assert [(source.name, source.size) for source in study.data.sources] == [("ward.csv", 17_517)]
    assert study.choices == Choices(
        *("output", ("output",), 60, "output"),
        alpha=0.1,
        direction="low",
        precision=0.1,
        half_widths={"output": 4},
        run_length=900,
        run_length_output="output",
        unit="days",
        settings={"output": {"welch": {"window": 25}}},
        view={"zoom": [0, 200]},
    )
    first, second = study.revisions
    assert (first.assessment.decision.warmup, first.signature.by) == (30, "Test analyst")
    assert first.signature.note == "A first look, before the longer runs."
    assert second.signature.rationale == "Level from day 50; δ was left at its default."
    signed = second.assessment.governing
    assert (len(signed.methods), len(signed.tests), len(signed.checks)) == (28, 9, 5)
    assert (signed.recommendation.warmup, signed.estimate.mean) == (48, 48.82520976470588)


def test_scenarios_and_clocks_of_dates_open_whole(ward):
    study = wl.open_study(STUDIES / "waits-v1.warmup")
    base, peak = "wait [scenario=base]", "wait [scenario=αιχμή]"
    np.testing.assert_allclose(study.data.outputs[peak], 2 * ward[:3, :120])
    info = study.data.info[base]
    assert (info.kind, info.scenario) == ("per-entity", "scenario=base")
    assert (info.clock.origin, info.clock.unit) == ("2025-01-06T00:00:45", "minutes")
    assert study.data.options == {"roles": {"scenario": "scenario"}}
    assert study.data.time_at(base, study.warmup) == pytest.approx(1148.483333)
    assert [each.cut for each in study.revisions[0].assessment.outputs] == [30, 37]


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_they_can_be_checked_and_reported(name, command, tmp_path):
    assert FINGERPRINTS[name] in command("verify", STUDIES / name)[1]  # not shown after a change
    assert command("report", STUDIES / name, "-o", tmp_path / "a.html")[0] == 0
    assert FINGERPRINTS[name] in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_verdicts_change_only_with_the_version(name, command):
    """Else `verify` tells users that their untouched study was edited. Raise __version__."""
    assert "NOT VERIFIED" not in command("verify", STUDIES / name)[1]
