"""The whole study on one screen, and the pages that must agree with it."""

import re

import numpy as np
import pytest
from lab_browser import (
    PHONE,
    assert_accessible,
    drag,
    go_to,
    in_firefox_too,
    line_box,
    plotted,
    settle,
    type_cut,
    upload,
    wait_for_plots,
)
from lab_studies import write_study
from playwright.sync_api import expect

import warmuplab as wl
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.components.words.wording import VERDICT_WORDS, mean_and_margin


@pytest.fixture
def overview(page, server, study_csv):
    upload(page, server.url, study_csv, to=None)
    page.wait_for_selector(".page-overview #verdict")
    wait_for_plots(page)
    return page


@pytest.fixture(scope="module")
def data(study_csv):
    return wl.read(study_csv)


def cell(page, output):
    return page.locator(".output", has=page.locator(f'[data-output="{output}"]'))


def tick(page, name):
    return page.get_by_role("checkbox", name=f"{name} counts", exact=True)


@in_firefox_too
def test_every_cell_follows_the_one_line_and_opens_its_output(overview, data):
    analysis = wl.analyze(data)
    expect(overview.locator("#recommended")).to_have_text(f"{analysis.warmup} days")
    expect(overview.locator(".measure h3").first).to_have_text("beds")
    expect(overview.locator(".governs:visible")).to_have_count(1)
    expect(cell(overview, analysis.governing).locator(".governs")).to_be_visible()

    type_cut(overview, "2 weeks")
    expect(line_box(overview)).to_have_value("14")
    drag(overview, overview.locator(".measure .handle").last, -8)
    settle(overview)
    cut = int(line_box(overview).input_value())
    assert 0 < cut < 14
    assert set(overview.eval_on_selector_all(".handle", "h => h.map(e => +e.ariaValueNow)")) == {
        cut
    }
    found = wl.check(data, cut)
    expect(overview.locator("#verdict")).to_have_text("Too short")
    expect(overview.locator("#verdict-reason")).to_have_text(found.reason)
    for name, runs in data.runs.items():
        expect(cell(overview, name)).to_contain_text(mean_and_margin(wl.estimate(runs, cut)))
        expect(cell(overview, name).locator(".badge")).to_have_text(
            VERDICT_WORDS[found.verdicts[name]]
        )

    go_to(overview, "Explore")
    expect(overview.locator("#output-picker")).to_have_value(analysis.governing)
    go_to(overview, "Overview")
    cell(overview, "staff [scenario=base]").click()
    expect(overview.locator("#output-picker")).to_have_value("staff [scenario=base]")
    expect(overview.locator("#recommended")).to_have_text(f"{analysis.warmup} days")
    expect(overview.locator("#verdict")).to_have_text("Too short")
    expect(overview.locator("#others")).to_contain_text(f"{found.counts['too-short']} too short")


def test_what_counts_is_chosen_by_measure_by_scenario_or_from_none(overview, data):
    def expect_counted(*words):
        names = [name for name in data.outputs if all(word in name for word in words)]
        expect(overview.locator("#tally")).to_contain_text(f"{len(data.outputs) - len(names)} left")
        settle(overview)
        expect(overview.locator(".output .badge", has_text="Left out")).to_have_count(
            9 - len(names)
        )
        expected = wl.analyze(data, {"counted": names})
        expect(line_box(overview)).to_have_value(str(expected.warmup))
        expect(cell(overview, expected.governing).locator(".governs")).to_be_visible()

    overview.get_by_role("button", name="None", exact=True).click()
    expect(overview.locator("#none-counts")).to_be_visible()
    expect(overview.locator("#verdict")).to_be_hidden()
    tick(overview, "wait").click()
    expect_counted("wait")
    expect(tick(overview, "Scenario base")).to_have_attribute("aria-checked", "mixed")
    overview.get_by_role("button", name="All", exact=True).click()
    tick(overview, "Scenario base").click()
    tick(overview, "Scenario fast track").click()
    expect_counted("more beds")
    expect(overview.locator("#conclusion")).to_contain_text("at least two scenarios")
    go_to(overview, "Plan")
    expect(overview.locator("#counted-note")).to_contain_text("3 of the 9 outputs count")


def test_scenarios_are_compared_at_the_line_with_any_baseline(overview, data):
    type_cut(overview, 60)
    overview.get_by_label("Measure", exact=True).select_option("wait")
    overview.get_by_label("Baseline", exact=True).select_option("more beds")
    settle(overview)
    expected = wl.compare(data, "wait", time=60, baseline="more beds")
    expect(overview.locator("#conclusion")).to_have_text(expected.conclusion)
    for scenario, difference in expected.differences.items():
        row = overview.locator("#differences tbody tr", has_text=short_name(scenario))
        expect(row).to_contain_text(mean_and_margin(difference))
    assert plotted(overview, "difference-graph")[1] == pytest.approx(
        expected.curves["fast track"].y
    )
    assert_accessible(overview)
    overview.click("#theme")
    overview.set_viewport_size(PHONE)
    overview.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    assert_accessible(overview)


def test_a_large_study_paints_at_once_and_then_shows_the_worst_first(page, server, tmp_path):
    paces = {f"station {number}": 14 if number == 37 else 2 for number in range(40)}
    path = tmp_path / "plant.csv"
    write_study(path, paces, [f"plan {name}" for name in "ABCDEFG"], replications=3, length=200)
    held = []
    page.route("**/api/progress/**", lambda route: held.append(route))
    upload(page, server.url, path, to=None)
    wait_for_plots(page)
    expect(page.locator("#fitted-note")).to_contain_text("of 280 outputs")
    expect(page.locator("#verdict")).to_have_count(0)
    page.unroute("**/api/progress/**")

    expect(page.locator("#tally")).to_contain_text("280 outputs")
    expect(page.locator(".measure")).to_have_count(12)
    expect(page.locator(".measure h3").first).to_have_text("station 37")
    first_page = page.locator(".output a").all_inner_texts()
    page.get_by_role("button", name="Next").click()
    expect(page.locator("#rows-shown")).not_to_contain_text("Outputs 1 to")
    assert not set(first_page) & set(page.locator(".output a").all_inner_texts())

    page.get_by_label("Find outputs").fill("station 37 plan G")
    expect(page.locator(".output")).to_have_count(1)
    for cut, verdict in (0, "Too short"), (90, "Enough"):
        type_cut(page, cut)
        expect(page.locator(".output .badge")).to_have_text(verdict)


def test_times_are_shown_and_typed_as_people_say_them(page, server, tmp_path):
    path = tmp_path / "minutes.csv"
    write_study(path, {"beds": 18, "wait": 4}, [""], clock=("time (minutes)", 720))
    upload(page, server.url, path, to="overview")
    expect(page.locator("#shape")).to_contain_text("× 200 days")
    expect(page.locator("#recommended")).to_have_text(re.compile(r"^[\d.]+ days$"))
    type_cut(page, "36h")
    expect(line_box(page)).to_have_value("1.5")
    type_cut(page, 49)
    go_to(page, "Explore")
    wait_for_plots(page)
    expect(page.locator("#series-graph .xtitle")).to_have_text("Model time (days)")
    assert plotted(page, "series-graph", 1)[0] == pytest.approx(np.arange(1, 401) / 2)
    go_to(page, "Plan")
    expect(page.locator("#planned-warmup")).to_have_text("49 days (70,560 minutes)")
    page.get_by_label("Run length").fill("100 weeks")
    expect(page.locator("#planned-run")).to_have_text("700 days (1,008,000 minutes)")
    page.get_by_label("Unit of model time").fill("seconds")
    page.keyboard.press("Enter")
    expect(page.locator("#planned-warmup")).to_have_text("19.6 hours (70,560 seconds)")
    expect(line_box(page)).to_have_value("19.6")
