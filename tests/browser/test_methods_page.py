"""The Methods page, in a real browser."""

from urllib.parse import urljoin

import numpy as np
import pytest
from lab_browser import PHONE, assert_accessible, line_box, type_cut, wait_for_plots
from playwright.sync_api import expect

import warmuplab as wl
from warmuplab.components.words.wording import VERDICT_WORDS, mean_and_margin, p_value


def open_methods(page, server, path):
    """Straight to the page, without drawing Explore first."""
    file = {"name": path.name, "mimeType": "text/csv", "buffer": path.read_bytes()}
    reply = page.request.post(urljoin(server.url, "api/upload"), multipart={"file": file})
    page.goto(urljoin(server.url, reply.json()["url"].replace("explore", "methods")))
    expect(page.locator(".methods-family > ul > li")).to_have_count(len(wl.METHODS))
    return page


@pytest.fixture
def methods(page, server, ward_csv):
    return open_methods(page, server, ward_csv)


def cells(page, name):
    return page.locator(f"#methods-{name} .methods-cells")


def opened(page, name):
    row = page.locator(f"#methods-{name}")
    row.locator("h3 button").click()
    expect(row.locator("h3 button")).to_have_attribute("aria-expanded", "true")
    wait_for_plots(page)
    return row


def curve(row, graph=0):
    plot = row.locator(".js-plotly-plot").nth(graph)
    return plot.evaluate("plot => Array.from(plot._fullData.at(-1).y)")


def test_each_row_has_its_answer_its_record_and_its_source(methods, ward):
    for text in (
        "25 observations",
        mean_and_margin(wl.estimate(ward, 25)),
        VERDICT_WORDS[wl.check(ward, 25).verdict],
        f"{wl.METHODS['mser'].hit_rate:.0%}",
        "Read from the source",
    ):
        expect(cells(methods, "mser")).to_contain_text(text)
    expect(cells(methods, "asd")).to_contain_text("needs at least 30 replications")
    expect(cells(methods, "asd")).to_contain_text("Rebuilt from an outline")
    rate = wl.METHODS["rank_test"].false_alarms["queue"]
    expect(cells(methods, "rank_test")).to_contain_text(f"{rate:.0%}")
    for name in ("spc_2007", "relaxation", "gss_test"):
        opened(methods, name)
    assert_accessible(methods)
    methods.set_viewport_size(PHONE)
    methods.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    assert_accessible(methods)


def test_a_setting_is_applied_checked_and_kept(methods, ward):
    row = opened(methods, "welch")
    expect(row).to_contain_text(wl.METHODS["welch"].misleads)
    wide = wl.welch(ward, window=60)
    row.get_by_label("Window", exact=True).fill("60")
    expect(cells(methods, "welch")).to_contain_text(f"{wide.warmup} observations")
    assert curve(row) == pytest.approx(wide.curve.y)

    row.get_by_label("Window", exact=True).fill("2.5")
    expect(row.get_by_role("alert")).to_contain_text("must be a whole number")
    methods.reload()
    expect(cells(methods, "welch")).to_contain_text(f"{wide.warmup} observations")

    row = opened(methods, "welch")
    row.get_by_role("button", name="as your warm-up").click()
    expect(line_box(methods)).to_have_value(str(wide.warmup))
    row.get_by_label("Window", exact=True).fill("")
    expect(cells(methods, "welch")).to_contain_text("31 observations")
    row.locator("h3 button").click()
    expect(row.locator(".methods-panel")).to_have_count(0)


def test_a_rule_that_needs_facts_answers_once_it_has_them(methods):
    row = opened(methods, "relaxation")
    row.get_by_label("Arrival rate").fill("0.9")
    row.get_by_label("Service rate").fill("1")
    expect(cells(methods, "relaxation")).to_contain_text("1,085 observations")
    expect(cells(methods, "relaxation")).to_contain_text("leaves nothing")


def test_the_tests_follow_the_line(methods, ward):
    row = opened(methods, "schruben_test")
    assert curve(row, 1) == pytest.approx(wl.scan(wl.schruben_test, ward).curve.y)
    type_cut(methods, 0)
    expect(cells(methods, "schruben_test")).to_contain_text("Bias remains")
    expect(cells(methods, "geweke_test")).to_contain_text(p_value(wl.geweke_test(ward).p_value))
    singles = [p_value(result.p_value) for result in wl.per_replication(wl.schruben_test, ward)]
    expect(row.locator(".methods-replications .hint")).to_have_text(singles)
    assert curve(row) == pytest.approx(wl.schruben_test(ward).curve.y)

    row = opened(methods, "gss_test")
    row.get_by_role("radio", name="area", exact=True).check()
    area = p_value(wl.gss_test(ward, variant="area").p_value)
    expect(cells(methods, "gss_test")).to_contain_text(area)
    row.get_by_label("Early batches").fill("7")
    expect(row.get_by_role("alert")).to_contain_text("from 2 to 6")
    methods.get_by_role("link", name="Explore", exact=True).click()
    expect(methods.locator("#verdicts #line-box input")).to_have_value("0")


def test_zooming_shows_full_detail(page, server, tmp_path):
    path = tmp_path / "long.csv"
    noise = np.random.default_rng(0).standard_normal((20_000, 2))
    np.savetxt(path, noise, delimiter=",", header="run 1,run 2", comments="")
    open_methods(page, server, path)
    plot = opened(page, "inspection").locator(".js-plotly-plot")
    steps = "Math.max(...plot._fullData.at(-1).x.map((x, i, all) => i && x - all[i - 1]))"
    assert plot.evaluate(f"plot => {steps}") > 1
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 320, box["y"] + 100, steps=3)
    page.mouse.up()
    page.wait_for_function(f"plot => {steps} === 1", arg=plot.element_handle())
    for _ in range(5):  # Plotly misses a double click when a busy machine spreads it over 300 ms
        page.wait_for_timeout(400)
        page.mouse.dblclick(box["x"] + 300, box["y"] + 100)
        if page.get_attribute("#zoom-out", "aria-disabled") == "true":
            break
    page.wait_for_function(
        "plot => plot._fullData.at(-1).x.at(-1) > 19900", arg=plot.element_handle()
    )
