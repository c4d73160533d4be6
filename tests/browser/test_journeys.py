"""What people do from start to end. What each page says is tested over HTTP, in tests/server."""

import re

import pandas as pd
import pytest
from lab_browser import (
    PHONE,
    assert_accessible,
    choose,
    download,
    drag,
    enter,
    go_to,
    in_firefox_too,
    plotted,
    says,
    settle,
    upload,
    warmup_box,
)
from playwright.sync_api import expect

import warmuplab as wl


@in_firefox_too
def test_a_study_from_upload_to_a_signed_report(page, server, study_csv, tmp_path):
    upload(page, server.url, study_csv)
    says(page, "#headline", "Use a warm-up of")
    assert_accessible(page)
    enter(page, "warmup", "1 week")
    says(page, "#headline", "7 days is too short")
    choose(page, "#baseline button", "fast track")
    says(page, "#ranking", "Against “fast track”")
    page.click("#use-better")
    says(page, "#headline", "is enough")
    expect(warmup_box(page)).to_have_value(page.inner_text("#headline").split()[0])

    go_to(page, "Sign off")
    page.get_by_label("Your name").press_sequentially("A. Analyst")
    warmup_box(page).fill("15 weks")
    page.get_by_label("Why this warm-up?").press_sequentially("The beds have filled.")
    page.click("#signoff-sign")
    says(page, "#signoff-result", "Not signed")
    enter(page, "warmup", 92)
    warmup_box(page).fill("14 weeks")
    at_once = "(box) => { box.blur(); document.getElementById('signoff-sign').click(); }"
    warmup_box(page).evaluate(at_once)  # before the button could name it
    says(page, "#signoff-result", "changed as you pressed")
    expect(page.locator("#signoff-sign")).to_have_text("Sign a warm-up of 98 days")
    kept = pd.read_csv(download(page, page.locator("#signoff-data-csv"), tmp_path))
    assert len(kept) % (400 - 98) == 0
    page.click("#signoff-sign")
    says(page, "#signoff-verified", "Verified")
    says(page, ".signoff-signed", "Warm-up of 98 days")
    assert_accessible(page)
    report = download(page, page.get_by_label("Brief report (PDF)"), tmp_path)
    assert report.read_bytes().startswith(b"%PDF")
    study = download(page, page.get_by_role("link", name="Download the study"), tmp_path)
    assert wl.open_study(study).warmup == 98


@in_firefox_too
def test_the_sliders_the_line_and_the_zoom(page, server, ward_csv, ward):
    upload(page, server.url, ward_csv)
    assert_accessible(page)
    drag(page, page.locator("#welch-window [role=slider]"), 60)
    settle(page)
    window = int(page.locator("#welch-window [role=slider]").get_attribute("aria-valuenow"))
    assert window > 20
    expect(page.locator("#welch-window-box input")).to_have_value(str(window))
    assert plotted(page, "welch-graph")[1] == pytest.approx(wl.welch(ward, window=window).curve.y)
    enter(page, "schriber-delta-box", 200)
    expect(page.locator("#schriber-delta [role=slider]")).to_have_attribute("aria-valuenow", "200")
    page.get_by_label("Reset: Welch").click()
    expect(page.locator("#welch-window-box input")).to_have_value(
        str(wl.welch(ward).settings["window"])
    )

    enter(page, "warmup", 3)
    says(page, "#headline", "too short")
    drag(page, page.locator(".handle").first, 150)
    says(page, "#headline", "is enough")
    settle(page)
    cut = int(warmup_box(page).input_value())
    page.locator(".handle").first.press("Shift+ArrowRight")
    expect(warmup_box(page)).to_have_value(str(cut + 10))
    places = page.locator(".handle").evaluate_all("all => all.map((each) => each.ariaValueNow)")
    assert places == [str(cut + 10)] * 9
    page.get_by_role("button", name=re.compile("^MSER-5")).click()
    expect(page.locator(".handle").first).to_have_attribute(
        "aria-valuenow", str(wl.mser(ward).warmup)
    )

    drag(page, page.locator("#welch-graph .nsewdrag"), 120)
    says(page, "#zoom", "Show the whole run")
    settle(page)
    assert len(plotted(page, "cusum-graph")[0]) < 150
    page.locator("#series-panel .enlarge").click()
    assert page.locator("#series-panel").bounding_box()["width"] > 1200


def test_pasted_cells_get_a_unit_and_a_new_measure(page, server):
    rows = (
        f"{10 * step}\t{min(step, 20) + step % 3}\t{50 + step * 7919 % 13}"
        for step in range(1, 200)
    )
    page.goto(server.url)
    page.get_by_label("Pasted cells").fill("time\tqueue\tidle\n" + "\n".join(rows))
    assert_accessible(page)
    page.click("#use-pasted")
    choose(page, "#clock-unit", "minutes")
    says(page, "#shape", "hours")
    go_to(page, "Measures")
    choose(page, "#measures-of", "queue")
    page.get_by_label("This limit").fill("21")
    says(page, "#measures-preview", "%")
    page.fill("#measures-name", "short queue")
    assert_accessible(page)
    page.click("#measures-add")
    says(page, "#measures-list", "short queue")
    page.get_by_role("link", name="Back to the analysis").click()
    page.get_by_role("link", name=re.compile("^short queue")).click()
    says(page, "#result", "%")
    choose(page, "#output-picker", "idle")
    says(page, ".foot", "Idle")


def test_names_stay_text_on_a_phone_in_the_dark(new_page, server, study_csv, tmp_path):
    name = "<img src=x onerror=alert(1)> $x$ and a name that goes on for much too long"
    table = pd.read_csv(study_csv).drop(columns=["staff", "wait"]).rename(columns={"beds": name})
    table.to_csv(tmp_path / "names.csv", index=False)
    page = new_page(PHONE, has_touch=True, is_mobile=True, color_scheme="dark")
    upload(page, server.url, tmp_path / "names.csv")
    says(page, ".measure h3", "<img src=x")
    page.click("#options summary")
    page.click("#counted button")
    page.get_by_role("option", name="more beds").click()
    page.keyboard.press("Escape")
    says(page, "#options summary", "only 2 of 3")
    for tab in "Plan", "Explore":
        assert_accessible(page)
        go_to(page, tab)
    expect(page.locator("main img")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_department_opens_in_one_click(page, server):
    page.goto(server.url)
    page.click("#department")
    expect(page.locator("#ranking")).to_contain_text("“more beds” cuts wait", timeout=120_000)
    go_to(page, "Open data")
    page.get_by_label("Search").fill("emergency")
    expect(page.locator(".recent li")).to_have_count(1)
    page.get_by_label("Delete: Emergency department").click()
    page.get_by_label("Yes, delete").click()
    says(page, "#recent", "None matches")
