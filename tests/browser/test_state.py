"""The tab's one copy of the choices: no page disagrees with it, and no failure goes unmarked."""

import pytest
from lab_browser import (
    forgive,
    go_to,
    in_firefox_too,
    line_box,
    plotted,
    settle,
    type_cut,
    upload,
    wait_for_plots,
)
from playwright.sync_api import expect

import warmuplab as wl


def test_settings_from_methods_show_alike_on_explore(page, server, ward_csv, ward):
    upload(page, server.url, ward_csv, to="methods")
    for method, size in ("schriber", 10), ("spc_2007", 20):
        page.click(f"#methods-{method} h3 button")
        page.locator(f"#methods-{method}").get_by_label("Batch size").fill(str(size))
    go_to(page, "Explore")
    wait_for_plots(page)
    for part, name, verdict in [
        ("ensemble", "Schriber", wl.schriber(ward, batch_size=10)),
        ("spc", "SPC 2007", wl.spc_2007(ward, batch_size=20)),
    ]:
        size = verdict.settings["batch_size"]
        expect(page.locator(f"#{part}-batch input")).to_have_value(str(size))
        assert plotted(page, f"{part}-graph", -1 if part == "ensemble" else 0)[1] == pytest.approx(
            verdict.curve.y
        )
        expect(page.locator(f"#{part}-caption")).to_contain_text(f": {verdict.warmup} obs")
        expect(page.get_by_role("button", name=f"{name} {verdict.warmup}")).to_be_visible()
    expect(page.locator("#ensemble-caption")).to_contain_text("which are not drawn")
    page.locator("#spc-version").get_by_label("2002").check()
    size = wl.spc_2002(ward).settings["batch_size"]
    expect(page.locator("#spc-batch input")).to_have_value(str(size))
    assert len(plotted(page, "spc-graph", 0)[1]) == 400 // size

    for cut in 0, 15:
        type_cut(page, cut)
        band, foot = page.locator("#schruben"), page.locator("#schruben_test-outcome")
        expect(band).to_have_text(foot.inner_text())
        expect(band).to_have_class(foot.get_attribute("class"))
    expect(page.locator("#reason")).to_contain_text("The recommended warm-up covers")


@in_firefox_too
def test_what_was_entered_just_before_leaving_is_kept(page, server, ward_csv):
    analysis_id = upload(page, server.url, ward_csv, to="plan")
    page.route("**/api/typed/*", lambda route: None)  # a slow server: no answer comes in time
    line_box(page).fill("77")
    page.get_by_label("Precision").fill("2,5")
    go_to(page, "Methods")
    expect(line_box(page)).to_have_value("77")
    page.click("#methods-welch h3 button")
    page.get_by_role("button", name="as your warm-up").click()
    go_to(page, "Explore")
    expect(line_box(page)).to_have_value("31")
    wait_for_plots(page)
    page.locator("#welch-window input").clear()
    page.keyboard.type("25")
    go_to(page, "Plan")
    expect(page.get_by_label("Precision")).to_have_value("2.5")
    page.get_by_label("Precision").fill("lots")
    page.goto(f"{server.url}explore/{analysis_id}")
    expect(page.locator("#welch-window input")).to_have_value("25")
    expect(page.locator("#message")).to_contain_text("“lots” is not a number")
    forgive(page, "api/typed")


def test_a_failed_redraw_is_marked_until_it_works(page, server, ward_csv):
    upload(page, server.url, ward_csv)
    page.route("**/api/explore/**", lambda route: route.fulfill(status=500, body="broken"))
    page.locator("#welch-window [role=slider]").press("ArrowRight")
    expect(page.locator("#welch-panel")).to_have_attribute("data-state", "failed")
    expect(page.locator("#message")).to_contain_text("Something went wrong")
    mark = "panel => getComputedStyle(panel, '::after').content"
    assert page.locator("#welch-panel").evaluate(mark) == '"Out of date"'
    settle(page)
    page.unroute("**/api/explore/**")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("[data-state]")).to_have_count(0)
    expect(page.locator("#outdated")).to_be_hidden()
    assert len(plotted(page, "welch-graph")[1]) == 400 - 11
    forgive(page, "500")


def test_a_change_to_an_analysis_that_was_deleted_elsewhere_says_so(page, server, ward_csv):
    upload(page, server.url, ward_csv, to="plan")
    other = page.context.new_page()
    other.goto(server.url)
    other.get_by_role("button", name="Delete").first.click()
    other.get_by_role("button", name="Yes, delete").click()
    expect(other.get_by_role("button", name="Yes, delete")).to_have_count(0)
    page.get_by_label("Precision").fill("2")
    expect(page.locator("#message")).to_contain_text("This analysis is not here")
    expect(page.locator("#plan-result")).to_have_attribute("data-state", "failed")
    forgive(page, "400")


def test_a_button_works_again_after_its_request_failed(page, server, ward_csv):
    upload(page, server.url, ward_csv, to="signoff")
    page.route("**/_dash-update-component*", lambda route: route.abort())
    page.get_by_label("Your name").fill("Test analyst")
    page.click("#signoff-sign")
    expect(page.locator("#message")).to_contain_text("The server does not answer")
    expect(page.locator("#signoff-sign")).to_be_enabled()
    forgive(page, "ERR_FAILED")
