import os
import re
from pathlib import Path

import numpy as np
import pytest
from lab_browser import (
    PHONE,
    assert_accessible,
    forgive,
    in_firefox_too,
    line_box,
    plotted,
    type_cut,
    upload,
    wait_for_plots,
)
from playwright.sync_api import expect

import warmuplab as wl


@pytest.fixture
def explore(page, server, ward_csv):
    upload(page, server.url, ward_csv)
    return page


def set_slider(page, slider, value):
    box = page.locator(f"#{slider} input")
    box.fill(str(value))
    box.press("Enter")


def wait_for_points(page, graph, count, trace=-1):
    page.wait_for_function(
        """([id, trace, count]) => document.querySelector(`#${id} .js-plotly-plot`)
            ._fullData.at(trace).y.length === count""",
        arg=[graph, trace, count],
    )


def x_ranges(page):
    return page.evaluate(
        """() => [...document.querySelectorAll('.js-plotly-plot')]
            .map(g => g._fullLayout.xaxis).filter(x => x.type === 'linear').map(x => x.range)"""
    )


def wait_for_zoom(page, condition):
    page.wait_for_function(
        f"""() => [...document.querySelectorAll('.js-plotly-plot')].map(g => g._fullLayout.xaxis)
            .every(axis => {{ const end = axis.l2d(axis.range[1]); return {condition}; }})"""
    )


def test_the_answer_and_the_first_plots_show_without_scrolling(explore, ward):
    expect(explore.locator("#shape")).to_contain_text("5 replications × 400")
    expect(explore.locator("#recommended")).to_contain_text(str(wl.check(ward).warmup))
    expect(explore.locator("#verdict")).to_have_text("Enough")
    expect(explore.locator("#mser-5")).to_have_text("25 observations")
    expect(explore.get_by_role("button", name="MSER-5 25")).to_be_visible()
    box = explore.locator("#welch-graph").bounding_box()
    assert box["y"] + box["height"] < 768
    assert plotted(explore, "series-graph", 1)[1] == pytest.approx(ward.mean(axis=0))


@in_firefox_too
def test_the_welch_slider_redraws_the_moving_average(explore, ward):
    mean = ward.mean(axis=0)
    explore.locator("#welch-window [role=slider]").press("ArrowRight")
    wait_for_points(explore, "welch-graph", 400 - 11)
    assert plotted(explore, "welch-graph")[1][99] == pytest.approx(mean[88:111].mean())

    explore.set_viewport_size({"width": 1200, "height": 700})
    explore.wait_for_function(
        "document.querySelector('#welch-graph svg').width.baseVal.value < 600"
    )
    explore.wait_for_timeout(300)
    assert len(plotted(explore, "welch-graph")[1]) == 400 - 11, "a resize brought the old plot back"

    explore.fill("#other-windows input", "3, 40")
    wait_for_points(explore, "welch-graph", 400 - 3, trace=0)
    expect(explore.locator("#welch-panel .legend-row")).to_contain_text("Window 40")

    explore.get_by_role("button", name="Reset: Welch").click()
    wait_for_points(explore, "welch-graph", 400 - 10, trace=0)
    expect(explore.locator("#welch-window input")).to_have_value("10")


def test_a_typed_value_beyond_a_sliders_range_applies_as_the_box_shows_it(explore):
    box = explore.locator("#welch-window input")
    box.clear()
    box.press_sequentially("200")
    box.press("Tab")
    expect(box).to_have_value("100")
    wait_for_points(explore, "welch-graph", 400 - 100)
    box.fill("7.4")
    box.press("Enter")
    expect(box).to_have_value("7")
    wait_for_points(explore, "welch-graph", 400 - 7)
    box.clear()
    box.press("Tab")
    expect(box).to_have_value("7")
    expect(explore.locator("#welch-window [role=slider]")).to_have_attribute("aria-valuenow", "7")


def test_a_dragged_slider_ends_on_its_last_value(explore):
    explore.locator("#welch-window [role=slider]").hover()
    box = explore.locator("#welch-window .dash-slider-root").bounding_box()
    explore.mouse.down()
    explore.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 10, steps=40)
    explore.mouse.up()
    window = int(explore.input_value("#welch-window input"))
    assert window > 40
    wait_for_points(explore, "welch-graph", 400 - window)


def test_the_batch_size_slider_redraws_the_control_chart(explore, ward, golden):
    expected = golden["spc_2007"]["fixed_batch_size"][1]
    set_slider(explore, "spc-batch", 20)
    wait_for_points(explore, "spc-graph", 20, trace=0)
    assert plotted(explore, "spc-graph", 0)[1] == pytest.approx(
        ward.mean(axis=0).reshape(20, 20).mean(axis=1)
    )
    assert plotted(explore, "spc-graph")[0] == [20 * b for b in expected["flagged_batches"]]
    layout = "document.querySelector('#spc-graph .js-plotly-plot').layout"
    limits = explore.evaluate(f"{layout}.shapes.filter(s => 'xref' in s).map(s => s.y0)")
    assert [min(limits), max(limits)] == pytest.approx(expected["limits"]["3"])
    expect(explore.locator("#spc-caption")).to_contain_text(": 60 observations")

    explore.locator("#spc-version").get_by_label("2002").check()
    expect(explore.locator("#spc-caption")).to_contain_text("2002): 20 observations")


def test_a_chart_that_no_batch_size_suits_is_still_drawn(explore):
    explore.locator("#spc-version").get_by_label("2002").check()
    expect(explore.locator("#spc-caption")).to_contain_text("No batch size gives")
    expect(explore.locator("#spc-batch input")).to_have_value("4")
    wait_for_points(explore, "spc-graph", 100, trace=0)
    expect(explore.locator(".refusals")).to_contain_text("SPC 2002")


def test_the_delta_slider_moves_schribers_answer(explore, ward):
    set_slider(explore, "ensemble-batch", 10)
    set_slider(explore, "schriber-k", 2)
    set_slider(explore, "schriber-delta", 1)
    expect(explore.locator("#ensemble-caption")).to_contain_text("Schriber's rule: 130 ")
    expect(explore.get_by_role("button", name="Schriber 130")).to_be_visible()
    assert plotted(explore, "ensemble-graph")[1] == pytest.approx(
        ward.mean(axis=0).reshape(40, 10).mean(axis=1)
    )
    x, y = plotted(explore, "ensemble-graph", 0)
    assert (max(x), max(y) - min(y)) == pytest.approx((130, 1))


@in_firefox_too
def test_dragging_the_line_moves_it_everywhere_and_gives_new_verdicts(explore, ward_csv):
    data = wl.read(ward_csv)
    type_cut(explore, 50)
    expect(explore.locator("#mean")).to_have_text("48.8 ± 2.9")
    expect(explore.locator("#verdict-reason")).to_have_text(wl.check(data, 50).reason)
    expect(explore.locator("#schruben_test-reason")).to_contain_text("p = 0.47")

    explore.locator("#welch-panel .handle").hover()
    requests = []
    explore.on("request", lambda request: requests.append(request.url))
    explore.mouse.down()
    explore.mouse.move(600, 600, steps=8)
    values = explore.eval_on_selector_all(".handle", "all => all.map(h => h.ariaValueNow)")
    assert values == ["0"] * 9
    assert not [address for address in requests if "api/explore" in address]
    explore.mouse.up()

    expect(explore.locator("#mean")).to_have_text("47.7 ± 2.3")
    expect(explore.locator("#verdict")).to_have_text("Too short")
    expect(explore.locator("#verdict-reason")).to_have_text(wl.check(data, 0).reason)
    expect(explore.locator("#contrast_test-reason")).to_contain_text("p = 0.006")
    expect(explore.locator("#schruben-p")).to_have_text("p = 0.002")
    expect(explore.locator("#modified_schruben_test-outcome")).to_have_text("No bias found")

    explore.locator("#direction").get_by_label("Starts low").check()
    expect(explore.locator("#modified_schruben_test-outcome")).to_have_text("Bias remains")
    explore.locator("#alpha").get_by_label("1%", exact=True).check()
    expect(explore.locator("#modified_schruben_test-outcome")).to_have_text("No bias found")

    explore.get_by_label("Bias that you allow").fill("10")
    expect(explore.locator("#verdict")).to_have_text("Enough")
    expect(explore.locator("#bias-panel .legend-row")).to_contain_text("Allowed: ±10%")


def test_the_line_follows_keys_adopts_an_answer_and_warns_of_extremes(explore, ward):
    explore.get_by_role("button", name="Welch 31").click()
    expect(line_box(explore)).to_have_value("31")
    explore.locator("#series-panel .handle").press("Shift+ArrowRight")
    expect(explore.locator("#line-note")).to_contain_text("Deletes 10%")
    expect(line_box(explore)).to_have_value("41")
    in_order = """all => all.sort((a, b) => a.style.order - b.style.order).map(e => e.innerText)"""
    strip = explore.eval_on_selector_all(".answers > *", in_order)
    cuts = [41 if text == "Yours" else int(text.split()[-1]) for text in strip]
    assert "Yours" in strip
    assert cuts == sorted(cuts)

    type_cut(explore, 9999)
    expect(explore.locator(".problem")).to_contain_text("the run has 400 observations")
    expect(explore.locator("#line-note")).to_contain_text("Deletes 10%")
    type_cut(explore, 392)
    expect(explore.locator(".problem")).to_have_count(0)
    expect(explore.locator("#line-note")).to_contain_text("deletes 98% of the run and keeps only 8")
    explore.get_by_role("button", name="Use it").click()
    expect(line_box(explore)).to_have_value(str(wl.check(ward).warmup))


def test_zoom_is_shared(explore):
    explore.click("#zoom-in")
    wait_for_zoom(explore, "end < 300")
    explore.click("#zoom-out")
    wait_for_zoom(explore, "end > 399")
    box = explore.locator("#series-graph .nsewdrag").bounding_box()
    explore.mouse.move(box["x"] + box["width"] / 4, box["y"] + 60)
    explore.mouse.down()
    explore.mouse.move(box["x"] + box["width"] / 2, box["y"] + 60, steps=5)
    explore.mouse.up()
    wait_for_zoom(explore, "end < 210 && Math.abs(end - Math.round(end)) < 1e-6")
    assert np.array(x_ranges(explore)) == pytest.approx(np.tile([100, 200], (8, 1)), abs=3)


def test_cumulative_means_and_single_runs_are_one_click_away(explore, ward):
    explore.locator("#singles").get_by_label("Each").check()
    wait_for_points(explore, "series-graph", 400, trace=0)
    assert plotted(explore, "series-graph", 4)[1] == pytest.approx(ward[4])
    explore.locator("#series-plot").get_by_label("Cumulative mean").check()
    expect(explore.locator("#series-caption")).to_contain_text("Cumulative mean: 82")
    explore.locator("#series-plot").get_by_label("Deleting").check()
    expect(explore.locator("#series-caption")).to_contain_text("Deleting cumulative mean: 25")


def test_tabs_and_browsers_keep_their_own_settings(explore, new_page):
    tab, other = explore.context.new_page(), new_page()
    for each, window, cut in [(explore, 20, 60), (tab, 30, 70), (other, 40, 80)]:
        each.goto(explore.url)
        wait_for_plots(each)
        set_slider(each, "welch-window", window)
        type_cut(each, cut)
    for each, window, cut in [(explore, 20, 60), (tab, 30, 70), (other, 40, 80)]:
        wait_for_points(each, "welch-graph", 400 - window)
        each.reload()
        expect(each.locator("#welch-window input")).to_have_value(str(window))
        expect(line_box(each)).to_have_value(str(cut))


def test_a_restart_keeps_data_and_settings(start_server, new_page, ward_csv):
    server, page = start_server(), new_page()
    upload(page, server.url, ward_csv)
    set_slider(page, "spc-batch", 20)
    with page.expect_response(lambda r: "api/choices" in r.url and ":77" in r.request.post_data):
        type_cut(page, 77)
    server.kill()
    set_slider(page, "welch-window", 15)
    expect(page.locator("#message")).to_contain_text("The server does not answer")
    server.start()
    later = new_page()
    later.goto(page.url)
    expect(later.locator("#spc-batch input")).to_have_value("20")
    expect(line_box(later)).to_have_value("77")
    set_slider(page, "welch-window", 16)
    wait_for_points(page, "welch-graph", 400 - 16)
    expect(page.locator("#message")).to_be_hidden()
    forgive(page, "ERR_CONNECTION", "ERR_EMPTY_RESPONSE")


@pytest.mark.parametrize(
    "options", [{}, {"color_scheme": "dark"}, {"viewport": PHONE}], ids=["light", "dark", "phone"]
)
def test_pages_are_accessible(new_page, server, ward_csv, options):
    page = new_page(**options)
    analysis_id = upload(page, server.url, ward_csv)
    page.locator("#singles").get_by_label("Each").check()
    assert_accessible(page)
    for address, ready in [(f"plan/{analysis_id}", "#planned-run"), ("", "#recent li")]:
        page.goto(server.url + address)
        page.wait_for_selector(ready)
        assert_accessible(page)


def test_names_stay_text_and_model_time_follows_the_line(page, server, ward, tmp_path):
    name = "<b>wait</b> %{x} $a$"
    rows = [
        f"{run},{38880 + 120 * i},{value},{ward[4 - run, i] * 2}"
        for run, values in enumerate(ward)
        for i, value in enumerate(values)
    ]
    path = tmp_path / "long.csv"
    path.write_text("\n".join([f"run,time,{name},__proto__", *rows]), encoding="utf-8")
    upload(page, server.url, path)
    page.select_option("#output-picker", name)
    expect(page.locator("#series-graph .ytitle")).to_have_text(name)
    type_cut(page, 50)
    expect(page.locator("#time-box input")).to_have_value("44880")
    page.fill("#time-box input", "41280")
    page.press("#time-box input", "Enter")
    expect(line_box(page)).to_have_value("20")

    page.select_option("#output-picker", "__proto__")
    expect(page.locator("#series-graph .ytitle")).to_have_text("__proto__")
    expect(line_box(page)).to_have_value("20")
    set_slider(page, "welch-window", 30)
    wait_for_points(page, "welch-graph", 370)


@pytest.mark.skipif("WARMUPLAB_SAMPLES" not in os.environ, reason="WARMUPLAB_SAMPLES is not set")
@pytest.mark.parametrize(
    ("name", "shape"),
    [("jsl_welch_data.csv", "3 replications × 5,000"), ("simpy_interval_audit.csv", "31 rep")],
)
def test_real_files_open(page, server, name, shape):
    upload(page, server.url, Path(os.environ["WARMUPLAB_SAMPLES"], name))
    expect(page.locator("#shape")).to_contain_text(shape)
    expect(page.locator("#mean")).to_contain_text(re.compile(r"\d (± \d|\([\d.]+ to \d)"))
