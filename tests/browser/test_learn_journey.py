"""A lesson, a class and its homework, as a teacher and two students see them."""

import re

from lab_browser import PHONE, assert_accessible, download, drag, forgive
from playwright.sync_api import expect


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def answer(page, warmup, name):
    page.locator("#name-box").fill(name)
    page.locator("#cut-box").fill(warmup)
    page.locator("#cut-box").press("Enter")


def shows(page, text):
    expect(page.locator("main")).to_contain_text(text)


def test_a_lesson_a_class_through_a_crash_and_homework_on_one_computer(
    start_server, new_page, tmp_path
):
    server = start_server(shared=True)
    teacher, ann, bob = new_page(), new_page(PHONE, has_touch=True, is_mobile=True), new_page()
    teacher.on("dialog", lambda dialog: dialog.accept())

    bob.goto(f"{server.url}learn")
    click(bob, "Why the start biases", "link")
    shows(bob, "-2.38 patients")
    bob.locator("#cut-box").fill("2 weeks")
    shows(bob, "-0.63 patients")
    expect(bob.locator(".handle")).to_have_attribute("aria-valuenow", "14")
    drag(bob, bob.locator(".handle"), 400)
    shows(bob, "0.00 patients")
    expect(bob.locator("#cut-box")).to_have_value(re.compile(r"^1\d\d$"))
    assert_accessible(bob)

    teacher.goto(server.owner_url)
    teacher.goto(f"{server.url}learn/teach/model/ward")
    click(teacher, "Make the exercise")
    shows(teacher, "0 answers")
    link = teacher.url.replace("learn/teach", "class")
    for student in (ann, bob):
        student.goto(link)
    answer(ann, "5 weeks", "Ann")
    shows(ann, "Saved: 35 days")
    assert_accessible(ann)
    answer(bob, "900", "Bob")
    shows(bob, "Not saved. Your warm-up must be from 0 to 399 days")
    server.kill()
    click(bob, "It never settles")
    shows(bob, "Not sent yet")
    server.start()
    bob.reload()
    shows(bob, "Saved: “it never settles”")
    shows(teacher, "2 answers")
    assert_accessible(teacher)
    click(teacher, "Reveal to everyone")
    shows(teacher, "1 good")
    shows(ann, "The true warm-up is 30 days")
    shows(bob, "Wrong: it does settle")
    ann.close()

    teacher.goto(f"{server.url}learn/teach")
    click(teacher, "Set the homework")
    shows(teacher, "0 students")
    bob.goto(teacher.url)
    shows(bob, "open the owner's link")
    bob.goto(teacher.url.replace("learn/teach", "class"))
    answer(bob, "30", "Bob")
    click(bob, "Next: puzzle 2", "link")
    answer(bob, "20", "Cy")
    shows(bob, "Bob has already answered in this browser. Are you someone else?")
    assert_accessible(bob)
    click(bob, "Yes: start my own record")
    shows(bob, "0 of 5 answered")
    answer(bob, "10", "Cy")
    shows(bob, "1 of 5 answered")
    bob.get_by_text("This is Cy's record").click()
    bob.locator("#student-name").fill("bob")
    click(bob, "Go to my record")
    shows(bob, "This is Bob's record")
    shows(teacher, "2 students")
    rows = download(teacher, teacher.get_by_text("Export as CSV"), tmp_path).read_text("utf-8")
    assert re.findall(r'^"(\w+)",(\d),(\d)', rows, re.M) == [("Bob", "1", "1"), ("Cy", "2", "1")]
    for page in (teacher, ann, bob):
        forgive(page, "net::ERR_", "server did not respond")
