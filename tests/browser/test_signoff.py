"""From upload to a signed report, back again after a restart, and on to a successor."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from lab_browser import (
    PHONE,
    assert_accessible,
    choose_files,
    download,
    forgive,
    line_box,
    plotted,
    settle,
    type_cut,
    upload,
    wait_for_plots,
)
from playwright.sync_api import expect
from pypdf import PdfReader

import warmuplab as wl

OLD_STUDY = Path(__file__).parent.parent / "data" / "studies" / "ward-v1.warmup"


def go_to(page, tab):
    page.get_by_role("link", name=tab, exact=True).click()
    if tab == "Sign off":
        page.wait_for_selector("#signoff-sign")
    else:
        wait_for_plots(page)


def sign(page, expected, reason=None):
    page.get_by_label("Your name").fill("Test analyst")
    if reason:
        page.get_by_label("Why sign despite the warnings?").fill(reason)
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator("#signoff-result")).to_contain_text(expected)


def shown(page):
    """The numbers on Explore and on Sign off."""
    go_to(page, "Explore")
    explored = line_box(page).input_value(), plotted(page, "welch-graph")
    go_to(page, "Sign off")
    expect(page.locator("#signoff-verified")).to_contain_text("every verdict is reproduced")
    parts = "signed", "summary", "outputs"
    return explored, [page.inner_text(f"#signoff-{part}") for part in parts]


def rising(path, scale, name="beds"):
    """Five runs of 600 days in minutes, which rise to 50 with a time constant of `scale` days."""
    rng, days = np.random.default_rng(scale), np.arange(1, 601)
    runs = 50 - 50 * np.exp(-days / scale) + rng.normal(0, 1, (5, 600))
    lines = [f"{r + 1},{day * 1440},{runs[r, day - 1]:.3f}" for r in range(5) for day in days]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([f"run,time (minutes),{name}", *lines]), encoding="utf-8")
    return path


def test_from_upload_to_signed_pdf_and_back_after_a_restart(
    start_server, new_page, ward_csv, tmp_path
):
    server, page = start_server(), new_page()
    upload(page, server.url, ward_csv)
    default_curve = plotted(page, "welch-graph")
    page.locator("#welch-window [role=slider]").press("ArrowRight")
    expect(page.locator("#welch-panel")).to_contain_text("Window 11")
    type_cut(page, 60)
    go_to(page, "Sign off")
    page.get_by_label("Model's name").fill("Ward <b>&amp;")
    sign(page, "write down your reason")
    sign(page, "Signed revision 1", "A first estimate.")
    assert_accessible(page)
    pdf = download(page, page.get_by_label("PDF report of revision 1"), tmp_path)
    study = download(
        page, page.get_by_role("link", name="Download the study", exact=True), tmp_path
    )
    first_page = PdfReader(pdf).pages[0].extract_text()
    fingerprint = wl.open_study(study).fingerprint
    for expected in "Ward <b>&amp;", "Warm-up of 60", "48.8 ± 2.9", fingerprint:
        assert expected in first_page
    before = shown(page)
    assert before[0][0] == "60"
    assert before[0][1] != default_curve
    page.close()

    server.restart()
    page = new_page()
    page.goto(server.url)
    expect(page.locator("#recent")).to_contain_text("revision 1 signed by Test analyst")
    page.get_by_role("link", name="ward.csv").first.click()
    assert shown(page) == before
    upload(page, server.url, study, to=None)
    expect(page.locator("#signoff-signed")).to_be_in_viewport()
    assert shown(page) == before


def test_what_is_typed_is_what_is_signed(server, new_page, tmp_path):
    page = new_page(viewport=PHONE, color_scheme="dark")
    upload(page, server.url, rising(tmp_path / "a.csv", 20), to="signoff")
    type_cut(page, "1 week")
    expect(page.locator("#signoff-summary")).to_contain_text("Too short. 7 days leaves")
    expect(page.locator("main")).not_to_contain_text("safety margin")
    rationale = "A long argument. " * 400 + "The end."
    page.get_by_label("Rationale").fill(rationale * 3)
    sign(page, "Shorten it to 20,000", "Only a draft.")
    page.get_by_label("Rationale").fill(rationale)
    page.get_by_label("Bias that you allow").fill("0.5")  # and sign before the page has caught up
    sign(page, "Signed revision 1: 7 days")
    expect(page.get_by_label("Rationale")).to_have_value("")
    sign(page, "already signed this, as revision 1")

    page.reload()
    type_cut(page, "20w")
    expect(page.get_by_label("Rationale")).to_have_value("")
    expect(page.locator("#signoff-unsigned")).to_contain_text("differ from revision 1")
    expect(page.locator("#signoff-reason")).to_be_hidden()
    sign(page, "Signed revision 2: 140 days")
    expect(page.locator("#signoff-signed")).to_contain_text("All checks passed")
    assert_accessible(page)
    study = download(
        page, page.get_by_role("link", name="Download the study", exact=True), tmp_path
    )
    first, second = wl.open_study(study).revisions
    assert (first.signature.rationale, second.signature.rationale) == (rationale, "")
    assert (first.assessment.choices["tolerance"], first.assessment.adequacy.verdict) == (
        0.005,
        "too-short",
    )
    line_box(page).fill("590d")
    kept = download(page, page.locator("#signoff-data-csv"), tmp_path)
    assert len(kept.read_bytes().splitlines()) == 11


def test_sign_works_again_after_a_failed_request(server, page, ward_csv):
    upload(page, server.url, ward_csv, to="signoff")
    page.get_by_label("Your name").fill("Test analyst")
    page.get_by_label("Why sign despite the warnings?").fill("A first estimate.")
    page.route("**/_dash-update-component*", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator("#message")).to_contain_text("does not answer")
    sign(page, "Signed revision 1")
    forgive(page, "ERR_FAILED")


def test_an_output_without_a_warmup_can_be_left_out(server, page, ward, tmp_path):
    name = "<i>up" + "_and_up" * 40
    lines = [
        f"{r},{i + 1},{ward[r, i]},{i / 10 + ward[r, i]}" for r in range(5) for i in range(400)
    ]
    (tmp_path / "two.csv").write_text("\n".join([f"run,day,beds,{name}", *lines]), encoding="utf-8")
    upload(page, server.url, tmp_path / "two.csv", to="signoff")
    expect(page.locator("#signoff-data-csv")).to_be_disabled()
    sign(page, "no warm-up to sign", "This reason is hidden by the time of signing.")
    assert_accessible(page)
    page.get_by_role("link", name="Choose on Overview").click()
    page.get_by_role("checkbox", name="<i>up").first.click()
    settle(page)
    go_to(page, "Sign off")
    expect(page.locator("#signoff-outputs tbody tr")).to_have_count(1)
    page.get_by_label("Precision (%)").fill("10")
    page.keyboard.press("Enter")
    expect(page.locator("#signoff-reason")).to_be_hidden()
    sign(page, "Signed revision 1")
    expect(page.locator("#signoff-signed")).not_to_contain_text("hidden")


def test_a_reviewer_sees_first_who_signed_an_old_study(server, page):
    upload(page, server.url, OLD_STUDY, to=None)
    card = page.locator("#signoff-signed")
    expect(card).to_be_in_viewport()
    for expected in "Warm-up of 60 days", "Signed by Test analyst", "Verified", "None was signed":
        expect(card).to_contain_text(expected)
    expect(page.locator("#signoff-revisions tbody tr")).to_have_count(1)
    sign(page, "Signed revision 3")


def test_a_changed_model_is_rechecked_and_signed_as_a_successor(server, page, tmp_path):
    upload(page, server.url, rising(tmp_path / "old.csv", 10), to="signoff")
    type_cut(page, "63d")
    sign(page, "Signed revision 1")
    fingerprint = page.locator("#signoff-signed code").inner_text()
    page.get_by_role("link", name="Re-check on new output").click()
    page.wait_for_selector(".drop-zone")
    choose_files(page, rising(tmp_path / "other.csv", 10, "queue"))
    expect(page.locator("#message")).to_contain_text("They lack the output 'beds'")
    forgive(page, "400")
    choose_files(page, rising(tmp_path / "new.csv", 60))
    expect(page.locator("#recheck-answer")).to_have_text(
        "The signed warm-up does not hold: it is too short"
    )
    expect(page.locator("#recheck-outputs tbody")).to_contain_text(re.compile("Enough.*Too short"))
    wait_for_plots(page)
    assert plotted(page, "recheck-0", 0)[1][40] > plotted(page, "recheck-0", 1)[1][40] + 5
    assert_accessible(page)
    page.get_by_role("link", name="Sign as its successor").click()
    expect(line_box(page)).to_have_value("63")
    page.click("#use-recommended")
    settle(page)
    if page.locator("#signoff-reason").is_visible():
        page.get_by_label("Why sign despite the warnings?").fill("A longer run will follow.")
    sign(page, "Signed revision 1")
    expect(page.locator("#signoff-signed")).to_contain_text(f"too short. {fingerprint}")


@pytest.mark.parametrize("source", ["pasted", "folder"])
def test_the_script_runs_on_pasted_and_folder_data(server, page, tmp_path, source):
    for scenario, scale in ("ήσυχο", 5), ("高峰", 10):
        path = rising(tmp_path / "runs" / scenario / "out.csv", scale, "койки")
    page.goto(server.url)
    if source == "pasted":
        cells = path.read_text(encoding="utf-8")  # typing thousands of lines takes Chromium long
        page.get_by_label("Pasted cells").evaluate("(box, cells) => (box.value = cells)", cells)
        page.get_by_role("button", name="Use these cells").click()
    else:
        page.wait_for_selector("main")
        page.set_input_files("#folder-picker", tmp_path / "runs")
    page.wait_for_url(re.compile("/[0-9a-f]{32}$"))
    go_to(page, "Sign off")
    name = page.locator("#signoff-outputs tbody th").first.inner_text()
    reason = page.inner_text("#verdict-reason")
    script = download(page, page.locator("#signoff-script-py"), tmp_path)
    legacy = {**os.environ, "PYTHONIOENCODING": "cp1252"}  # as a pipe is on Windows
    ran = subprocess.run([sys.executable, script], cwd=tmp_path, env=legacy, capture_output=True)
    assert not ran.stderr
    assert "койки" in name
    assert f"Output: {name}" in ran.stdout.decode()
    assert reason in ran.stdout.decode()


def test_only_a_guest_is_told_to_download(start_server, new_page, ward_csv):
    server = start_server(shared=True)
    for address, notices in (server.url, 1), (server.owner_url, 0):
        page = new_page()
        upload(page, address, ward_csv, to=None)
        go_to(page, "Sign off")
        expect(page.get_by_text("Download each study that you want to keep")).to_have_count(notices)
