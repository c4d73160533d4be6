"""sign, verify and report, as a user runs them."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

import warmuplab as wl
from warmuplab.analysis.core.dataset import Answer, Question

FIRST, LATEST = "revision-1.json", "revision-2.json"
FINDINGS = ("assessment", "outputs", 0)
SIGN = ("--by", "Test analyst", "--note", "A first estimate.")


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def change_one_value(edited):
    values = np.load(io.BytesIO(edited.members["output-0.npy"]))
    values[2, 200] += 0.0001
    edited.members["output-0.npy"] = edited.members["output-0.npy"][:128] + values.tobytes()
    return edited


@pytest.fixture
def two_outputs(tmp_path, ward):
    """The first output has no transient, and the second a large one."""
    flat = np.random.default_rng(1).normal(50, 1, ward.shape)
    lines = [f"{r + 1},{i + 1},{flat[r, i]},{ward[r, i]}" for r in range(5) for i in range(400)]
    (tmp_path / "two.csv").write_text("\n".join(["run,day,flat,beds", *lines]), encoding="utf-8")
    return tmp_path / "two.csv"


def test_from_a_file_to_a_verified_report(command, tmp_path, ward_csv):
    study, pdf = tmp_path / "a.warmup", tmp_path / "a.pdf"
    for warmup in 50, 60:
        status, out, _ = command(
            "sign", ward_csv, "--warmup", warmup, *SIGN, "--model", "Ward", "-o", study
        )
        assert status == 0
    fingerprint = wl.open_study(study).fingerprint
    assert "revision 2" in out
    assert fingerprint in out
    status, out, _ = command("verify", study)
    assert status == 0
    assert fingerprint in out
    assert "does not prove who signed" in out
    assert command("report", study, "--brief", "-o", pdf)[0] == 0
    assert fingerprint in text_of(pdf)
    assert "warm-up of 60" in text_of(pdf)


def test_a_warning_without_a_note_is_shown_and_not_signed(command, tmp_path, ward_csv):
    study = tmp_path / "a.warmup"
    status, _, error = command("sign", ward_csv, "--warmup", 2, "--by", "Test analyst", "-o", study)
    assert status == 2
    assert "WARNING  After a warm-up of 2" in error
    assert "--note" in error
    assert not study.exists()


def test_a_clean_checklist_needs_no_note(command, tmp_path, ward_csv):
    words = "--warmup", 100, "--by", "Test analyst", "--precision", 0.1
    assert command("sign", ward_csv, *words, "-o", tmp_path / "a.warmup")[0] == 0


def test_the_warmup_counts_on_the_governing_output(command, tmp_path, two_outputs):
    study = tmp_path / "a.warmup"
    for options in (), ("--output", "flat"):
        assert command("sign", two_outputs, "--warmup", 70, *SIGN, *options, "-o", study)[0] == 0
    both, one = (each.assessment for each in wl.open_study(study).revisions)
    assert both.decision.output == wl.analyze(wl.read(two_outputs)).governing == "beds"
    assert [each.name for each in one.outputs] == [one.decision.output] == ["flat"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--warmup", -1), "warm-up"),
        (("--warmup", 400), "warm-up"),
        (("--warmup", 5, "--output", "none"), "no output named"),
        (("--warmup", 5, "--precision", 5), "precision"),
        (("--warmup", 5, "--precision", "nan"), "precision"),
    ],
)
def test_bad_options_are_named(command, tmp_path, ward_csv, options, cause):
    status, _, error = command("sign", ward_csv, *SIGN, *options, "-o", tmp_path / "a.warmup")
    assert status == 2
    assert cause in error
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["notes.warmup", "data.csv"])
def test_other_files_are_never_overwritten(command, tmp_path, ward_csv, name):
    (tmp_path / name).write_bytes(b"precious")
    assert command("sign", ward_csv, "--warmup", 50, *SIGN, "-o", tmp_path / name)[0] == 2
    assert command("report", ward_csv, "-o", tmp_path / name)[0] == 2
    assert (tmp_path / name).read_bytes() == b"precious"


CHANGES = {
    "a value": (change_one_value, "the data of 'beds'"),
    "a value, rehashed": (lambda e: change_one_value(e).rehash(), "the data of 'beds'"),
    "the decision": (
        lambda e: e.set(LATEST, "assessment", "decision", "warmup", to=61),
        "decision of revision 2",
    ),
    "the decision, rehashed": (
        lambda e: e.set(LATEST, "assessment", "decision", "warmup", to=61).rehash(),
        "in revision 2, the decision",
    ),
    "the model time, rehashed": (
        lambda e: e.set(LATEST, "assessment", "decision", "time", to=6).rehash(),
        "model time",
    ),
    "an earlier signer": (
        lambda e: e.set("revision-1.json", "signature", "by", to="Other analyst"),
        "decision of revision 1",
    ),
    "a source's name": (
        lambda e: e.set("dataset.json", "sources", 0, "name", to="other.csv"),
        "description of the data",
    ),
    "a revision removed": (lambda e: e.members.pop("revision-1.json"), "is missing"),
    "a revision hidden": (
        lambda e: e.set(
            "study.json", "revisions", to=json.loads(e.members["study.json"])["revisions"][:1]
        ),
        "not covered by any hash",
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_fails_verify_and_gets_no_report(command, edited, tmp_path, change):
    edit, cause = CHANGES[change]
    edit(edited)
    status, out, _ = command("verify", edited.save())
    assert status == 1
    assert "the data or decision changed" in out
    assert cause in out
    assert command("report", edited.path, "-o", tmp_path / "a.html")[0] == 1
    assert not (tmp_path / "a.html").exists()


def test_a_damaged_study_is_bad_input(command, study_path):
    study_path.write_bytes(study_path.read_bytes()[:-100])
    status, _, error = command("verify", study_path)
    assert status == 2
    assert "damaged" in error


def test_an_edited_verdict_is_found_by_recomputing(command, edited):
    edited.set(LATEST, *FINDINGS, "methods", 0, "warmup", to=123).rehash()
    status, out, _ = command("verify", edited.save())
    assert status == 1
    assert "was signed as 123" in out
    assert "someone edited" in out
    status, front = front_page(command, edited, "--brief")
    assert (status, "someone edited" in front, "sign a new revision" in front) == (1, True, False)


def test_another_version_is_told_apart_and_its_figures_are_reported(command, edited, tmp_path):
    edited.set(LATEST, "product_version", to="0.9.0")
    edited.set(LATEST, *FINDINGS, "recommendation", "warmup", to=321)
    edited.set(LATEST, *FINDINGS, "needs", "warmup", to=321)
    retired = {"method": "old", "title": "Old rule", "warmup": 7, "reason": "", "settings": {}}
    edited.set(LATEST, *FINDINGS, "methods", 0, to=retired)
    edited.set(LATEST, "assessment", "choices", "settings", "beds", "mser", to={"retired": 1})
    assert command("verify", "--strict", edited.rehash().save())[0] == 1
    status, out, _ = command("verify", edited.path)
    assert status == 0
    assert "computes some other figures differently" in out
    assert "the recommended warm-up was signed as 321" in out
    assert "by old was signed as 7, and is now no longer computed" in out
    assert "no setting 'retired'" in out
    assert command("report", edited.path, "-o", tmp_path / "a.html")[0] == 0
    report = (tmp_path / "a.html").read_text(encoding="utf-8")
    for signed in "was signed as 321", "by old was signed as 7", "Version 0.9.0 signed this":
        assert signed in report


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-11, 0), (1.001, 1)])
def test_only_last_digits_may_differ(command, edited, factor, status):
    p = wl.open_study(edited.path).revisions[-1].assessment.governing.bias_check.p_value
    edited.set(LATEST, *FINDINGS, "bias_check", "p_value", to=p * factor)
    edited.set(LATEST, *FINDINGS, "bias_check", "reason", to="Other words.")
    assert command("verify", edited.rehash().save())[0] == status


def test_plain_files_give_a_report_that_says_it_is_unsigned(command, tmp_path, ward_csv):
    assert command("report", ward_csv, "--tolerance", "3%", "-o", tmp_path / "a.HTML")[0] == 0
    report = (tmp_path / "a.HTML").read_text(encoding="utf-8")
    assert "This report is not signed" in report
    assert "Fingerprint" not in report
    assert "may shift a result by 3%" in report


def test_data_without_a_warmup_give_a_report_and_status_1(command, tmp_path):
    rising = np.arange(400.0)[:, None] + np.random.default_rng(1).normal(0, 3, (400, 5))
    np.savetxt(tmp_path / "a.csv", rising, delimiter=",", header="r1,r2,r3,r4,r5", comments="")
    assert command("report", tmp_path / "a.csv", "-o", tmp_path / "a.pdf")[0] == 1
    assert "No warm-up will do" in text_of(tmp_path / "a.pdf")


def test_a_study_is_reported_on_its_own(command, study_path, ward_csv, tmp_path):
    for more in (ward_csv,), ("--interval", 2), ("--tolerance", "2%"):
        status, _, error = command("report", study_path, *more, "-o", tmp_path / "a.pdf")
        assert status == 2
        assert "alone" in error


def test_a_study_gains_a_revision_though_its_files_now_give_more_outputs(
    command, two_outputs, tmp_path, sign_as
):
    data, path = wl.read(two_outputs), tmp_path / "a.warmup"
    sign_as(path, replace(data, outputs={"beds": data.outputs["beds"]}), warmup=60)
    status, out, error = command("sign", two_outputs, "--warmup", "10w", *SIGN, "-o", path)
    assert (status, error) == (0, "Not in a.warmup, so not signed: flat.\n")
    assert "Warm-up: 70 days" in out
    assert "Signed revision 2" in out


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-15, 0), (1 + 1e-9, 2)])
def test_only_rounding_may_differ_where_the_same_file_is_read_again(
    command, ward_csv, tmp_path, sign_as, factor, status
):
    data, path = wl.read(ward_csv), tmp_path / "a.warmup"
    sign_as(path, replace(data, outputs={"output": data.outputs["output"] * factor}), warmup=60)
    assert command("sign", ward_csv, "--warmup", 70, *SIGN, "-o", path)[0] == status
    assert command("verify", "--strict", path)[0] == 0


def test_a_revision_may_settle_a_question_of_the_one_before(command, ward_csv, tmp_path, sign_as):
    question, path = Question("Is day the clock?", (Answer("Yes", {}),)), tmp_path / "a.warmup"
    sign_as(path, replace(wl.read(ward_csv), questions=(question,)), warmup=60)
    assert command("sign", ward_csv, "--warmup", 70, *SIGN, "-o", path)[0] == 0
    assert [len(each.assessment.checks) for each in wl.open_study(path).revisions] == [1, 0]
    assert command("verify", "--strict", path)[0] == 0


def test_signing_twice_says_so_and_succeeds(command, tmp_path, ward_csv):
    words = "sign", ward_csv, "--warmup", 60, *SIGN, "-o", tmp_path / "a.warmup"
    command(*words)
    status, out, _ = command(*words)
    assert status == 0
    assert "already signed this, as revision 1" in out
    assert len(wl.open_study(tmp_path / "a.warmup").revisions) == 1


@pytest.fixture
def too_short(tmp_path, ward_data, sign_as, edit):
    sign_as(tmp_path / "a.warmup", ward_data, warmup=0)
    return edit(tmp_path / "a.warmup").set(FIRST, "product_version", to="1.2.9")


def front_page(command, edited, *flags):
    path = edited.rehash().save().with_suffix(".html")
    status = command("report", edited.path, "-o", path, *flags)[0]
    return status, path.read_text(encoding="utf-8").partition("</section>")[0]


FORGERIES = {
    "the verdict": lambda e: e.set(FIRST, "assessment", "adequacy", "verdict", to="enough"),
    "a milder one": lambda e: e.set(FIRST, *FINDINGS, "adequacy", "verdict", to="cannot-tell"),
    "its own words": lambda e: e.set(FIRST, "assessment", "adequacy", "verdict", to="fine, 0.1%"),
    "a check": lambda e: e.set(FIRST, *FINDINGS, "checks", 2, "passed", to=True),
    "no checks": lambda e: e.set(FIRST, *FINDINGS, "checks", to=[]),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_what_is_better_than_today_never_verifies_whichever_version_it_names(
    command, too_short, forgery
):
    assert command("verify", too_short.rehash().save())[0] == 0
    status, front = front_page(command, FORGERIES[forgery](too_short), "--brief")
    assert (status, "Not verified" in front, "all checks passed" in front) == (1, True, False)
    assert "fine, 0.1%" not in front
    status, out, _ = command("verify", too_short.path)
    assert (status, "NOT VERIFIED" in out, "today's verdict: too short" in out) == (1, True, True)


def test_a_study_that_no_longer_holds_keeps_what_was_signed_and_can_be_revised(command, too_short):
    path = FORGERIES["the verdict"](too_short).rehash().save()
    assert "signed as “enough”. Today it is “too short”" in command("verify", path)[1]
    assert command("sign", path, "--warmup", 80, *SIGN, "-o", path)[0] == 0
    assert wl.open_study(path).revisions[0].assessment.adequacy.verdict == "enough"
    assert [command("verify", path, *flag)[0] for flag in ((), ("--strict",))] == [0, 1]


def test_no_stored_sentence_is_printed_but_the_signers_own(command, too_short):
    def rewritten(node):
        if isinstance(node, dict):
            said = ("reason", "remedy", "detail", "title")
            return {key: "FORGED" if key in said else rewritten(each) for key, each in node.items()}
        return [rewritten(each) for each in node] if isinstance(node, list) else node

    too_short.members[FIRST] = json.dumps(rewritten(json.loads(too_short.members[FIRST]))).encode()
    front_page(command, too_short)
    report = too_short.path.with_suffix(".html").read_text(encoding="utf-8")
    assert "FORGED" not in report + command("verify", too_short.path)[1]
    assert "A first estimate." in report


def test_a_report_never_replaces_its_own_input(command, tmp_path, ward_csv):
    (path := tmp_path / "table.html").write_bytes(ward_csv.read_bytes())
    assert command("report", path, "-o", path)[0] == 2
    assert path.read_bytes() == ward_csv.read_bytes()
