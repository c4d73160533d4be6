"""Plots that can be read: their vertical axis, their size, and on a phone."""

import numpy as np
import pytest
from lab_browser import PHONE, settle, type_cut, upload, wait_for_plots
from lab_studies import write_study
from playwright.sync_api import expect


def y_range(page, part):
    axis = f"document.querySelector('#{part}-graph .js-plotly-plot')._fullLayout.yaxis"
    return page.evaluate(f"{axis}.range.map(end => {axis}.l2d(end))")


def test_a_spike_is_marked_and_does_not_flatten_the_plot(page, server, ward, tmp_path):
    spiked = ward.copy()
    spiked[2, 300] = 20_000
    header = ",".join(f"run {number}" for number in range(1, 6))
    np.savetxt(tmp_path / "spike.csv", spiked.T, delimiter=",", header=header, comments="")
    upload(page, server.url, tmp_path / "spike.csv")
    low, high = y_range(page, "series")
    assert low < ward.min() < ward.max() < high < 2 * ward.max()
    legend = page.locator("#series-panel .legend-row")
    expect(legend).to_contain_text("Off the scale, up to 20,000")

    def choose(axis):
        page.locator("#y-axis").get_by_label(axis, exact=True).check()
        settle(page)
        return y_range(page, "series")

    assert choose("All")[1] >= 20_000
    expect(legend).not_to_contain_text("Off the scale")
    low, high = choose("Log")
    assert 0 < low < 10 < 20_000 < high
    type_cut(page, 0)
    assert choose("Kept data")[0] < ward.min()
    type_cut(page, 100)
    assert ward.min() < y_range(page, "series")[0] < ward[:, 100:].min()
    expect(legend).to_contain_text("Off the scale, down to")

    graph = page.locator("#series-graph .nsewdrag")
    small = graph.bounding_box()
    page.get_by_role("button", name="Enlarge: Time series").click()
    wider = "([graph, width]) => graph.querySelector('.nsewdrag').getBBox().width > 2 * width"
    page.wait_for_function(wider, arg=[page.query_selector("#series-graph"), small["width"]])
    large, line = graph.bounding_box(), page.locator("#series-panel .handle").bounding_box()
    assert large["height"] > 2 * small["height"]
    assert line["x"] + line["width"] / 2 == pytest.approx(large["x"] + large["width"] / 4, abs=2)
    page.keyboard.press("Escape")
    expect(page.locator(".enlarged")).to_have_count(0)

    names = page.eval_on_selector_all(".controls [role=slider]", "all => all.map(s => s.ariaLabel)")
    assert len(set(names)) == len(names) == 6
    assert {"SPC batch size", "MSER batch size"} < set(names)


def test_on_a_phone_a_swipe_scrolls_and_long_names_fit(new_page, server, tmp_path):
    long = "Bed_occupancy_" * 20
    path = tmp_path / f"{long[:150]}.csv"
    write_study(path, {long: 10, "wait": 3}, ["base", "x" * 150], replications=3, length=200)
    page = new_page(PHONE, has_touch=True, is_mobile=True)
    analysis_id = upload(page, server.url, path, to="overview")
    for name in "plan", "methods", "overview", "explore":
        page.goto(f"{server.url}{name}/{analysis_id}")
        type_cut(page, 3)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], name
    wait_for_plots(page)
    page.locator("#series-graph").scroll_into_view_if_needed()
    box, top = page.locator("#series-graph .nsewdrag").bounding_box(), page.evaluate("scrollY")
    touch = page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] * 0.6, box["y"] + box["height"] - 10
    for step in range(12):
        kind = "touchMove" if step else "touchStart"
        points = [{"x": x + 3 * step, "y": y - 15 * step}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function(f"scrollY > {top} + 80")
    expect(page.locator("#zoom-out")).to_have_attribute("aria-disabled", "true")
