import csv

from lab_browser import assert_accessible, forgive, plotted, wait_for_plots
from learn_browser import SERVER_GONE, TOUCH, cut_box, enter_cut, fact
from playwright.sync_api import expect


def test_practice_keeps_its_puzzle_and_its_record_through_reloads(server, page):
    page.goto(server.url + "learn/guess")
    page.wait_for_url("**/learn/guess/*")
    wait_for_plots(page)
    address, curve = page.url, plotted(page, "puzzle-plot")
    page.reload()
    wait_for_plots(page)
    assert (page.url, plotted(page, "puzzle-plot")) == (address, curve)
    expect(page.locator("main")).not_to_contain_text("True")
    cut_box(page).fill("37")
    page.get_by_role("button", name="Reveal").click()
    expect(fact(page, "Your answer")).to_contain_text("37")
    expect(fact(page, "Bias that your cut leaves")).to_be_visible()
    expect(page.locator("#result .legend-row").first).to_contain_text("True mean")
    assert page.url == address
    assert_accessible(page)
    page.click("text=Try another")
    expect(page.get_by_role("region", name="Tendency")).to_contain_text("MSER-5")
    expect(page.get_by_role("region", name="Your rounds")).to_contain_text("37")
    page.once("dialog", lambda dialog: dialog.accept())
    with page.expect_navigation():
        page.click("text=Clear my record")
    expect(cut_box(page)).to_be_visible()
    expect(page.locator("#record")).to_have_count(0)


def test_homework_from_its_link_to_the_export_across_a_crash(server, page, new_page):
    teacher, student = page, new_page(**TOUCH, color_scheme="dark")
    teacher.on("dialog", lambda dialog: dialog.accept())
    teacher.goto(server.url + "learn/teach")
    teacher.get_by_role("slider", name="Number of puzzles").press("Home")
    teacher.get_by_role("slider", name="Number of puzzles").press("ArrowRight")
    teacher.get_by_label("Title of the homework").fill("Week <b>3</b>")
    assert_accessible(teacher)
    teacher.get_by_role("button", name="Set the homework").dblclick()
    student.goto(teacher.locator(".join a").inner_text())

    student.get_by_label("Your name").press("Enter")
    expect(cut_box(student)).to_be_focused()
    enter_cut(student, 12)
    expect(student.locator("#receipt")).to_contain_text("Enter your name")
    student.get_by_label("Your name").fill("Zoë")
    student.keyboard.press("Enter")
    expect(fact(student, "Your answer")).to_contain_text("12")
    assert_accessible(student)
    student.click("text=Next: puzzle 2")
    expect(student.get_by_label("Your name")).to_have_value("Zoë")
    wait_for_plots(student)
    server.kill()
    student.click("text=It does not settle")
    expect(student.locator("#receipt")).to_contain_text("Not sent")
    server.start()
    expect(student.locator(".rounds")).to_contain_text("2 of 2 answered")

    expect(teacher.locator("#homework-count")).to_have_text("1 student, 1 finished")
    teacher.click("text=Who did what")
    expect(teacher.get_by_role("region", name="Students")).to_contain_text("Zoë2 of 2")
    assert_accessible(teacher)
    with teacher.expect_download() as download:
        teacher.click("text=Export as CSV")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["name"], row["puzzle"], row["warmup"]) for row in csv.DictReader(file)]
    assert rows == [("Zoë", "1", "12"), ("Zoë", "2", "")]
    teacher.click("text=Close the homework")
    expect(teacher.locator("#homework-count")).to_contain_text("Closed")
    teacher.click(".trail >> text=Teach a class")
    expect(teacher.get_by_role("link", name="Week <b>3</b>")).to_have_count(1)
    for each in (teacher, student):
        forgive(each, *SERVER_GONE, "400")
