"""Studies of format version 1, which every later release must open. Never regenerate them.

Both hold values of the reference ward data. Later releases may compute other verdicts.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import Choices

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
    command("report", STUDIES / name, "-o", tmp_path / "a.html")
    assert FINGERPRINTS[name] in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_they_verify_unless_today_a_passed_check_fails(command):
    status, out, _ = command("verify", STUDIES / "ward-v1.warmup")
    assert (status, "signed verdict: none" in out, "today's verdict: enough" in out) == (
        0,
        True,
        True,
    )
    status, out, _ = command("verify", STUDIES / "waits-v1.warmup")
    assert (status, "“Warm-up long enough” was signed as passed" in out) == (1, True)


@pytest.mark.parametrize(
    "place",
    [
        ("assessment", "decision", "warmup"),
        ("assessment", "outputs", 0, "cut"),
        ("assessment", "outputs", 0, "estimate", "mean"),
        ("assessment", "outputs", 0, "uncut", "mean"),
    ],
)
def test_an_edit_still_fails_them_though_the_hashes_are_rebuilt(place, command, edit, tmp_path):
    path = shutil.copyfile(STUDIES / "ward-v1.warmup", tmp_path / "a.warmup")
    edited = edit(path).set("revision-2.json", *place, to=49)
    assert command("verify", edited.save())[0] == 1
    assert command("verify", edited.rehash().save())[0] == 1


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_they_gain_a_revision_and_keep_the_old_ones(name, command, edit, tmp_path):
    path = shutil.copyfile(STUDIES / name, tmp_path / name)
    old = edit(path).members
    words = "--warmup", 40, "--tolerance", "2%", "--by", "Test analyst", "--note", "Again."
    assert command("sign", path, *words, "-o", path)[0] == 0
    assert [n for n, content in edit(path).members.items() if old.get(n, content) != content] == [
        "study.json"
    ]
    *_, earlier, new = wl.open_study(path).revisions
    assert (earlier.fingerprint, earlier.assessment.adequacy) == (FINGERPRINTS[name], None)
    assert (
        new.assessment.adequacy.verdict
        == wl.check(
            wl.open_study(path).data, 40, of=new.assessment.decision.output, tolerance=0.02
        ).verdict
    )
    assert command("verify", path)[0] == 0
    assert command("report", path, "--brief", "-o", tmp_path / "a.html")[0] == 0
