"""Journeys on which something goes wrong: a doubt, a bad file, a crash."""

import re

import numpy as np
import pandas as pd
from lab_browser import (
    assert_accessible,
    choose_files,
    enter,
    forgive,
    go_to,
    says,
    settle,
    upload,
    warmup_box,
)
from playwright.sync_api import expect

NO_SERVER = ("net::ERR_", "server did not respond", "Callback failed")


def test_a_question_is_answered_and_the_reading_corrected(page, server, tmp_path):
    days, random = np.arange(1, 301), np.random.default_rng(5)
    totals = {"day": days, "done": random.poisson(5, 300).cumsum()}
    pd.DataFrame(totals).to_csv(tmp_path / "cases.csv", index=False)
    upload(page, server.url, tmp_path / "cases.csv")
    expect(page.locator("#headline")).to_have_count(0)
    assert_accessible(page)
    page.locator(".question-answers button").first.click()
    page.wait_for_selector("#headline")
    page.goto(re.sub("/(explore|overview)/", "/reading/", page.url))
    settle(page)
    assert_accessible(page)
    page.get_by_label("Use the data until").fill("10 weeks")
    page.click("#reading-apply")
    says(page, "#shape", "of 70 days")


def test_a_bad_file_and_a_crash_lose_nothing(page, start_server, ward_csv, tmp_path):
    server = start_server(ward_csv, "--url-prefix", "/lab/")
    page.goto(server.owner_url)
    enter(page, "warmup", 77)
    (tmp_path / "words.csv").write_text("only,words\nin,here\n", encoding="utf-8")
    choose_files(page, tmp_path / "words.csv")
    says(page, "#message", "words.csv")
    warmup_box(page).fill("88")
    go_to(page, "Sign off")  # without Enter
    says(page, "#headline", "88")
    server.kill()
    warmup_box(page).fill("99")
    warmup_box(page).press("Enter")
    expect(page.locator("#outdated")).to_be_visible()
    page.click("#signoff-sign")
    expect(page.locator("#signoff-sign")).to_be_enabled()
    server.start()
    page.click("#outdated button")
    says(page, "#headline", "99")
    expect(page.locator("#outdated")).to_be_hidden()
    forgive(page, *NO_SERVER, "status of 400")
