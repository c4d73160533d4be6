from lab_browser import assert_accessible, forgive
from learn_browser import SERVER_GONE
from learn_client import eventually
from playwright.sync_api import expect


def kept(server):
    return len(list(server.data_dir.glob("workspaces/*/*/entry.json")))


def start_long_run(page):
    page.get_by_label("Length").fill("1,000,000")
    page.get_by_label("Replications").fill("1")
    page.get_by_role("button", name="Run and explore").dblclick()
    expect(page.locator("#runner-message")).to_contain_text("Running")


def test_a_run_is_started_once_found_after_a_reload_and_known_dead_after_a_restart(server, page):
    message, before = page.locator("#runner-message"), kept(server)
    page.goto(server.url + "learn/models/job_shop_70")
    start_long_run(page)
    assert len(list(server.data_dir.glob("jobs/*/*.json"))) == 1
    page.reload()
    expect(message).to_have_text("Running: Job shop at 70% load, after Mahajan and Ingalls.")
    assert_accessible(page)
    page.click("#runner-cancel")
    expect(message).to_have_text("Cancelled. Nothing was kept.")

    start_long_run(page)
    server.restart()
    expect(message).to_contain_text("The server stopped during this run")
    page.get_by_label("Length").fill("300")
    page.get_by_role("button", name="Run and explore").dblclick()
    page.wait_for_url("**/explore/*")
    assert kept(server) == before + 1
    forgive(page, *SERVER_GONE)


def test_a_late_cancel_says_that_the_run_was_kept(server, page):
    def drop_polls(route):
        polling = "runner-tick.data" in route.request.post_data_json["changedPropIds"]
        route.fulfill(status=204) if polling else route.continue_()

    def is_cancel(response):
        return "runner-cancel" in str((response.request.post_data_json or {}).get("changedPropIds"))

    before = kept(server)
    page.route("**/_dash-update-component*", drop_polls)
    page.goto(server.url + "learn/models/job_shop_70")
    page.get_by_label("Length").fill("6000")
    page.click("text=Run and explore")
    expect(page.locator("#runner-cancel")).to_be_visible()
    eventually(lambda: kept(server) > before)
    with page.expect_response(lambda response: response.status == 200 and is_cancel(response)):
        page.click("#runner-cancel")
    page.unroute_all()  # the run may be stored a moment before its job has ended
    expect(page.locator("#runner-message")).to_contain_text("finished before you cancelled")
    page.click("#runner-message a")
    page.wait_for_url("**/explore/*")


def test_the_form_names_what_it_shows_and_keeps_it_on_the_way_back(server, page):
    load, title = page.get_by_label("Mean share of time busy"), "Job shop at 80% load"
    page.goto(server.url + "learn/models/job_shop_50")
    load.fill("80")
    page.click("text=Run and explore")
    error = "“Mean share of time busy” must be a number from 0.1 to 0.95, not “80”."
    expect(page.locator("#runner-message")).to_have_text(error)
    expect(page.locator("#message")).to_be_hidden()
    load.fill("0.8")
    expect(page.locator("#runner-heading")).to_contain_text(title)
    expect(page.locator("#runner-heading")).to_contain_text("with these it is not known")
    page.get_by_label("Length").fill("2 weeks")
    page.get_by_label("About the usual number").check()
    page.click("text=Run and explore")
    page.wait_for_url("**/explore/*")
    expect(page.locator("h1")).to_contain_text(title)
    page.go_back()
    expect(load).to_have_value("0.8")
    expect(page.get_by_label("Length")).to_have_value("2 weeks")
    expect(page.get_by_label("About the usual number")).to_be_checked()
    expect(page.locator("#runner-heading")).to_contain_text(title)
    expect(page.get_by_role("button", name="Run and explore")).to_be_enabled()
