from lab_browser import PHONE, assert_accessible, forgive, wait_for_plots
from learn_browser import cut_box, enter_cut, fact
from playwright.sync_api import expect


def test_a_lesson_from_the_home_page_to_its_question(server, page):
    page.goto(server.url + "learn")
    expect(page.locator(".learn-tiles a")).to_have_count(10)
    assert_accessible(page)
    page.click("text=Why the start biases the mean")
    wait_for_plots(page)
    page.get_by_role("slider", name="Replications").press("End")
    expect(fact(page, "Coverage")).to_have_text("0%")

    handle = page.locator(".handle").bounding_box()
    page.mouse.move(handle["x"] + 12, handle["y"] + 50)
    page.mouse.down()
    page.mouse.move(handle["x"] + 300, handle["y"] + 50, steps=20)
    page.mouse.up()
    assert 50 < int(cut_box(page).input_value()) < 100
    expect(fact(page, "Coverage")).to_contain_text("9")
    enter_cut(page, "1 year")
    expect(page.locator("#receipt")).to_contain_text("must be from 0 to 195 days")
    forgive(page, "400")
    enter_cut(page, "1 week 3 days")
    expect(fact(page, "Bias in the mean")).to_have_text("-0.92")  # 50 e^-1.1 / (1 - e^-0.1) / 190

    page.click("text=The interval becomes narrow")
    expect(page.locator(".question .badge:visible")).to_have_text("Right")
    assert_accessible(page)
    page.click("text=Next: Choosing")
    page.get_by_label("Shown").check()
    expect(fact(page, "True warm-up")).to_have_text("30 days")


def test_the_experiment_runs_pauses_and_starts_afresh(server, new_page):
    page = new_page(viewport=PHONE, color_scheme="dark")
    page.goto(server.url + "learn/lesson/experiment")
    expect(page.locator("#experiment-table tbody tr")).to_have_count(8)
    page.get_by_label("Job shop 70%").check()
    progress = page.locator("#experiment-progress")
    expect(progress).to_contain_text("5 × 1,000 hours")
    expect(progress).not_to_have_text(progress.inner_text())
    page.click("text=Pause")
    expect(page.locator("#experiment-run")).to_have_text("Run")
    expect(page.locator(".textpoint")).to_have_count(4 * 7)
    assert_accessible(page)


def test_the_department_lesson_shows_what_a_short_warm_up_costs(server, page):
    page.goto(server.url + "learn/lesson/department")
    expect(fact(page, "The best cure")).to_have_text("more cubicles")
    page.get_by_label("Shown").check()
    page.get_by_label("50 weeks").check()
    enter_cut(page, "1 week")
    expect(fact(page, "True bias")).to_have_text("about 4.2% low")
    expect(fact(page, "The best cure")).to_have_text("more beds")
    assert_accessible(page)


def test_pointing_at_a_flag_names_its_rule(server, page):
    page.goto(server.url + "learn/lesson/control-chart")
    wait_for_plots(page)
    flags = page.locator(".scatterlayer .point")
    for place in range(0, flags.count(), flags.count() // 12):
        flag = flags.nth(place).bounding_box()
        page.mouse.move(0, 0)
        expect(page.locator(".hovertext")).to_have_count(0)
        page.mouse.move(flag["x"] + flag["width"] / 2 + 1, flag["y"] + flag["height"] / 2 + 2)
        expect(page.locator(".hovertext")).to_contain_text("Batch")
