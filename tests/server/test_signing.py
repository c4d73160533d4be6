"""Sign off and Re-check, over HTTP."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from lab_studies import write_study

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.signing import parse_signature, sign


def sign_on(tab):
    tab.set(signoff_by="A. Analyst", signoff_note="A pilot.")
    return tab.press("signoff-sign")


def verified(tab):
    return tab.fire("signoff-to-verify").text("signoff-verified")


def export(tab, name, **fields):
    form = {"tab": json.dumps([tab.stores["tab"], []]), **fields}
    return tab.client.post(f"/api/signoff/{tab.id}/export/{name}", data=form)


@pytest.fixture
def signoff(tab, tmp_path):
    write_study(tmp_path / "ward.csv", {"beds": 12}, [""])
    return tab.upload(tmp_path / "ward.csv").go("signoff").type("warmup", "92")


def test_nothing_is_signed_while_a_box_differs_from_what_would_be_recorded(signoff):
    assert signoff.text("signoff-sign") == "Sign a warm-up of 92 days"
    for box, text in ("warmup", "15 weks"), ("warmup", "7.5"), ("precision", "lots"):
        assert text in signoff.type(box, text).text("signoff-sign")
        assert (
            sign_on(signoff).text("signoff-result").startswith(f"Not signed. A box says “{text}”")
        )
        signoff.type(box, "")
    assert export(signoff.type("warmup", "soon"), "data.csv").status_code == 400
    signoff.type("warmup", "92").control("warmup")["value"] = "105"  # not entered yet
    assert "Not signed" in sign_on(signoff).text("signoff-result")
    assert signoff.client.get(f"/api/signoff/{signoff.id}/study").status_code == 400
    assert (
        "Warm-up of 105 days Signed by A. Analyst" in sign_on(signoff.type("warmup", "15w")).text()
    )
    assert verified(signoff).startswith("Verified")
    assert "are not signed" in signoff.type("warmup", "60").text()
    assert "1 earlier revision" in sign_on(signoff).fire("signoff-to-verify").text()


def test_exports_follow_the_tabs_choices_and_names(signoff):
    signoff.type("name-0", "Beds in use")
    assert "Beds in use" in signoff.text("cost")
    brief, full = (export(signoff, f"report.html{how}").text for how in ("?brief", ""))
    assert "Beds in use" in brief
    assert "92 days" in brief
    assert len(brief) < len(full) / 2
    assert len(export(signoff, "data.csv").text.splitlines()) > 308
    assert export(signoff, "plot.svg", plot="welch").data.count(b"<svg")
    assert "no such plot" in export(signoff, "plot.svg", plot="welch", output="1").text
    assert b"Welch" in export(signoff, "verdicts.csv").data
    compile(export(signoff, "script.py").text, "script", "exec")


def test_a_study_changed_on_disk_is_not_shown_as_signed(signoff, tmp_path):
    sign_on(signoff)
    (study,) = (tmp_path / "data").rglob("*.warmup")
    study.write_bytes(study.read_bytes()[:-100])
    said = signoff.go("signoff").text()
    assert ("Not verified" in said, "Signed by" in said) == (True, False)


def test_a_recheck_says_what_it_needs_and_plots_no_bias_without_a_steady_value(signoff, tmp_path):
    assert "needs a signed study" in signoff.go("recheck").text()
    route = f"/api/recheck/{sign_on(signoff.go('signoff')).id}/upload"
    table = pd.read_csv(tmp_path / "ward.csv")
    table["beds"] += table["day"] / 20
    table.to_csv(tmp_path / "rising.csv", index=False)
    said = signoff.upload(tmp_path / "rising.csv", route=route).text()
    assert ("Before and after: beds" in said, "Bias left now" in said) == (True, False)
    table[table["day"] < 60].to_csv(tmp_path / "short.csv", index=False)
    assert "leaves none of it" in signoff.upload(tmp_path / "short.csv", route=route).text()
    assert "signed as a study of its own" in signoff.go("signoff").text()


def test_a_verdict_better_than_todays_is_not_verified(tab, ward_csv, tmp_path, monkeypatch):
    data = wl.read(ward_csv)
    honest = assess(data, parse_choices(data, {"warmup": 2}))

    def flattered(found):
        return replace(found.adequacy, verdict="enough", reason="It leaves no bias at all.")

    outputs = tuple(replace(each, adequacy=flattered(each)) for each in honest.outputs)
    with monkeypatch.context() as earlier:
        earlier.setattr("warmuplab.analysis.study.signing.__version__", "1.2.9")
        claimed = replace(honest, adequacy=flattered(honest), outputs=outputs)
        sign(tmp_path / "old.warmup", data, claimed, parse_signature("Someone", "", "", "My note."))
    said = verified(tab.upload(tmp_path / "old.warmup"))
    assert said.startswith("Not verified")
    assert "Signed as “enough” Today: too short" in said
    assert "My note." in tab.text()
    assert "no bias at all" not in json.dumps(tab.page)


def test_renamed_output_is_matched_by_hand_and_signed_as_a_successor(study, tmp_path):
    sign_on(study.go("signoff").type("warmup", "60"))
    table = pd.read_csv(tmp_path / "study.csv").rename(columns={"wait": "delay"})
    table.to_csv(tmp_path / "new.csv", index=False)
    study.upload(tmp_path / "new.csv", route=f"/api/recheck/{study.id}/upload")
    assert "The signed “wait” is now" in study.text()
    assert "Choose a different" in study.press("recheck-match").problem
    study.find({"recheck-match": 0})["value"] = "delay"
    assert study.press("recheck-match").text("recheck-answer") == "The signed warm-up still holds"
    assert "Succeeds" in sign_on(study.go("signoff")).text()
    said = study.go("recheck").text()
    assert said.index("Drop its new output") < said.index("the study before") < said.index("holds")
