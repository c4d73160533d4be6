import csv

import numpy as np
import pytest
import segno
from lab_browser import assert_accessible, forgive, plotted, upload, wait_for_plots
from learn_browser import SERVER_GONE, TOUCH, cut_box, enter_cut, fact
from playwright.sync_api import expect

NAME = "<img src=x> Zoë"


def send(student, cut):
    enter_cut(student, cut)
    expect(student.locator("#receipt")).to_contain_text(f"Saved: {cut} days")


def test_a_class_with_three_students_and_a_crash(start_server, new_page):
    server, teacher = start_server(shared=True), new_page()
    teacher.on("dialog", lambda dialog: dialog.accept())
    teacher.goto(server.owner_url)
    teacher.goto(server.url + "learn/teach")
    teacher.click("text=Choose a model")
    teacher.get_by_label("Title that the students see").fill("Monday <b>ward</b>")
    teacher.click("text=Make the exercise")

    teacher.click("text=The link does not work?")
    teacher.get_by_label("Another address").fill("127.0.0.1")
    teacher.keyboard.press("Enter")
    expect(teacher.locator(".join a")).to_contain_text(server.url + "class/")
    link = teacher.locator(".join a").inner_text()
    expected = segno.make_qr(link, error="m").svg_data_uri(light="#fff", omitsize=True)
    expect(teacher.locator(".join img")).to_have_attribute("src", expected)

    students = early, unsure, phone = [
        new_page(),
        new_page(),
        new_page(**TOUCH, color_scheme="dark"),
    ]
    for student in students:
        student.goto(link)
        wait_for_plots(student)
    expect(early.locator("h1")).to_have_text("Monday <b>ward</b>")
    early.get_by_label("Your name").fill(NAME)
    send(early, 200)
    unsure.click("text=It does not settle")
    area = phone.locator(".nsewdrag").bounding_box()
    phone.touchscreen.tap(area["x"] + area["width"] / 8, area["y"] + area["height"] / 2)
    expect(cut_box(phone)).not_to_have_value("0")
    tapped = int(cut_box(phone).input_value())
    assert abs(tapped - 400 / 8) < 5
    phone.get_by_role("button", name="Send").tap()
    expect(phone.locator("#receipt")).to_contain_text(f"Saved: {tapped} days")
    expect(phone.locator("#receipt")).to_be_in_viewport(ratio=1)
    expect(phone.get_by_role("link", name="Lessons")).to_have_attribute("href", "/learn")
    assert_accessible(phone)
    count = teacher.locator("#teacher-count")
    expect(count).to_have_text("3 answers, of which 1 “it does not settle”")

    server.kill()
    enter_cut(early, 10)
    expect(early.locator("#receipt")).to_contain_text("Not sent: 10 days")
    expect(early.locator("main")).not_to_contain_text("Saved")
    server.start()
    expect(early.locator("#receipt")).to_contain_text("Saved: 10 days")
    expect(teacher.locator("#teacher-names")).to_contain_text(f"{NAME}10 days")
    expect(count).to_contain_text("3 answers")
    middles, heights = plotted(teacher, "class-plot")
    assert np.repeat(middles, np.array(heights, int)) == pytest.approx([10, tapped], abs=2.5)
    phone.reload()
    expect(cut_box(phone)).to_have_value(str(tapped))
    unsure.goto(teacher.url)
    expect(unsure.locator("main")).to_contain_text("another teacher's")
    unsure.goto(link)

    second_tab = teacher.context.new_page()
    second_tab.goto(teacher.url)
    expect(second_tab.locator("#teacher-count")).to_contain_text("3 answers")
    early.route("**/api/learn/answer", lambda route: route.abort())
    enter_cut(early, 40)
    teacher.click("text=Reveal to everyone")
    expect(second_tab.locator("#result")).to_contain_text("The true warm-up is 30 days")
    expect(second_tab.locator("#teacher-actions")).to_be_hidden()
    for student, grade in zip(students, ["Too short", "It does settle", "Good"], strict=True):
        expect(student.locator("#result")).to_contain_text("The true warm-up is 30 days")
        expect(student.locator("#result .badge")).to_have_text(grade)
    expect(fact(early, "Bias that your cut leaves")).to_have_text("0.9% low")
    early.unroute_all()
    expect(early.locator("#receipt")).to_contain_text("Not sent: 40 days. The answers are closed")
    expect(phone.locator("#receipt")).to_be_empty()
    expect(count).to_contain_text("1 good")
    assert_accessible(teacher)
    assert_accessible(phone)
    with teacher.expect_download() as download:
        teacher.click("text=Export as CSV")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["name"], row["warmup"]) for row in csv.DictReader(file)]
    assert rows == [("", ""), ("", str(tapped)), (NAME, "10")]

    teacher.click("text=Delete the exercise")
    expect(teacher.locator("h1")).to_have_text("Teach a class")
    expect(second_tab.locator("main")).to_contain_text("It was deleted")
    for page in (teacher, *students):
        forgive(page, *SERVER_GONE, "400")


def test_an_exercise_from_a_file_is_answered_in_the_unit_of_its_plot(server, page, ward, tmp_path):
    table = np.column_stack([0.25 * np.arange(1, 401), ward.T])
    file = tmp_path / "clinic.csv"
    np.savetxt(file, table, delimiter=",", header="minutes,rep1,rep2,rep3,rep4,rep5", comments="")
    upload(page, server.url, file)
    page.goto(server.url + "learn/teach")
    expect(page.locator(".notice code")).to_have_text("python app.py serve --host 0.0.0.0")
    page.get_by_role("button", name="Make the exercise").dblclick()
    page.goto(page.locator(".join a").inner_text())
    wait_for_plots(page)
    expect(page.locator(".xtitle")).to_have_text("Model time (minutes)")
    expect(page.get_by_label("Your warm-up (minutes)")).to_have_value("0")
    enter_cut(page, 250)
    refusal = "Not sent: 250 minutes. Your warm-up must be from 0 to 99.75 minutes"
    expect(page.locator("#receipt")).to_contain_text(refusal)
    enter_cut(page, "half an hour")
    expect(page.locator("#receipt")).to_contain_text("is not a time")
    enter_cut(page, "0.5 h")
    expect(page.locator("#receipt")).to_contain_text("Saved: 30 minutes")
    expect(cut_box(page)).to_have_value("30")
    area, line = page.locator(".nsewdrag").bounding_box(), page.locator(".handle").bounding_box()
    place = (line["x"] + line["width"] / 2 - area["x"]) / area["width"]
    assert place == pytest.approx(0.3, abs=0.01)
    page.goto(server.url + "learn/teach")
    expect(page.get_by_role("link", name="Warm-up exercise")).to_have_count(1)
    forgive(page, "400")
