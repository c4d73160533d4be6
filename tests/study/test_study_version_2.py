"""A study of format version 2, which every later release must open. Never regenerate it."""

from pathlib import Path

import pytest

import warmuplab as wl

STUDY = Path(__file__).parent.parent / "data" / "studies" / "department-v2.warmup"
FINGERPRINT = "4e55a7cbab73453fb8b673bd9d9bdb05180726705cec02f46d397744295e6d85"
PREDECESSOR = "c022c1229923cf59aa5ddb420f9a601716729f8d852ef6ff6e056bf31475fb9d"


def test_measures_questions_the_verdict_and_the_predecessor_open_whole():
    study = wl.open_study(STUDY)
    wait, p95 = (study.data.info[f"{name} [scenario=base]"] for name in ("wait", "p95"))
    assert (wait.definition, wait.unit) == ("duration(arrival, seen)", "minutes")
    assert wait.dropped == ("run 4 stopped at time 60",)
    assert (p95.quantile.level, p95.quantile.values.size) == (0.95, p95.weights.sum())
    assert study.data.questions[0].answers[1].options == {"roles": {"time": "ignore"}}
    assert (study.choices.tolerance, study.choices.baseline) == (0.02, "scenario=more beds")
    (revision,) = study.revisions
    assert (revision.fingerprint, revision.predecessor.fingerprint) == (FINGERPRINT, PREDECESSOR)
    signed = revision.assessment
    assert (signed.decision.time, signed.adequacy.verdict) == (2880, "cannot-tell")
    assert [check.name for check in signed.checks] == ["question"]
    kept = wait.totals[:, study.warmup :].sum() / wait.weights[:, study.warmup :].sum()
    assert signed.governing.estimate.mean == pytest.approx(kept)


def test_what_an_earlier_rule_passed_beside_an_open_question_is_named(command):
    status, out, _ = command("verify", STUDY)
    assert (status, FINGERPRINT in out) == (1, True)
    assert "p95 (more beds) was signed as “enough”. Today it is “cannot tell”" in out
