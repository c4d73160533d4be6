"""From upload to a signed report, and back again after a restart."""

from lab_browser import (
    PHONE,
    assert_accessible,
    line_box,
    plotted,
    type_cut,
    upload,
    wait_for_plots,
)
from playwright.sync_api import expect
from pypdf import PdfReader

import warmuplab as wl


def go_to(page, tab):
    page.get_by_role("link", name=tab, exact=True).click()
    if tab == "Explore":
        wait_for_plots(page)
    else:
        page.wait_for_selector("#signoff-sign")


def sign(page, expected, reason=None):
    page.get_by_label("Your name").fill("Test analyst")
    if reason:
        page.get_by_label("Why sign despite the warnings?").fill(reason)
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator("#signoff-result")).to_contain_text(expected)


def download(page, control, folder):
    with page.expect_download() as started:
        control.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def shown(page):
    """The numbers on Explore and on Sign off."""
    go_to(page, "Explore")
    explored = line_box(page).input_value(), plotted(page, "welch-graph")
    go_to(page, "Sign off")
    parts = "summary", "outputs", "revisions"
    return explored, [page.inner_text(f"#signoff-{part}") for part in parts]


def test_from_upload_to_signed_pdf_and_back_after_a_restart(
    start_server, new_page, ward_csv, tmp_path
):
    server, page = start_server(), new_page()
    upload(page, server.url, ward_csv)
    default_curve = plotted(page, "welch-graph")
    page.get_by_label("Window, exact value").fill("30")
    page.keyboard.press("Enter")
    expect(page.locator("#welch-panel")).to_contain_text("Window 30")
    type_cut(page, 60)
    go_to(page, "Sign off")
    page.get_by_label("Model's name").fill("Ward <b>&amp;")
    sign(page, "write down your reason")
    sign(page, "Signed revision 1", "A first estimate.")
    assert_accessible(page)
    pdf = download(page, page.get_by_label("PDF report of revision 1"), tmp_path)
    study = download(page, page.get_by_role("link", name="Download the study"), tmp_path)
    first_page = PdfReader(pdf).pages[0].extract_text()
    for expected in (
        "Ward <b>&amp;",
        "Warm-up of 60",
        "48.8 ± 2.9",
        wl.open_study(study).fingerprint,
    ):
        assert expected in first_page
    before = shown(page)
    assert before[0][0] == "60"
    assert before[0][1] != default_curve
    page.close()

    server.restart()
    page = new_page()
    page.goto(server.url)
    page.get_by_role("link", name="ward.csv").first.click()
    assert shown(page) == before
    upload(page, server.url, study)
    assert shown(page) == before


def test_outputs_and_precision_decide_what_is_signed(server, new_page, ward, tmp_path):
    lines = [f"{r},{i + 1},{ward[r, i]},{i + ward[r, i]}" for r in range(5) for i in range(400)]
    (tmp_path / "two.csv").write_text("\n".join(["run,day,beds,<i>up", *lines]), encoding="utf-8")
    page = new_page(viewport=PHONE, color_scheme="dark")
    upload(page, server.url, tmp_path / "two.csv")
    go_to(page, "Sign off")
    expect(page.locator("#signoff-warmup")).to_have_text("None yet")
    expect(page.locator("#signoff-data-csv")).to_be_disabled()
    sign(page, "no warm-up to sign", "This reason is hidden by the time of signing.")

    page.get_by_role("checkbox", name="<i>up").uncheck()
    expect(page.locator("#signoff-outputs tbody tr")).to_have_count(1)
    page.get_by_label("Wanted precision").fill("10")
    expect(page.locator("#signoff-reason")).to_be_hidden()
    sign(page, "Signed revision 1")
    expect(page.locator("#signoff-revisions")).to_contain_text("all checks passed")
    expect(page.locator("#signoff-revisions")).not_to_contain_text("hidden")
    warmup = wl.recommend(ward).warmup
    kept = download(page, page.locator("#signoff-data-csv"), tmp_path)
    assert len(kept.read_bytes().splitlines()) == 1 + 400 - warmup

    page.get_by_label("Wanted precision").fill("20")
    expect(page.locator("#signoff-revisions")).to_contain_text("differ from revision 1")
    assert_accessible(page)
    page.get_by_label("Wanted precision").fill("1")  # and sign before the page has caught up
    sign(page, "write down your reason")


def test_only_a_guest_is_told_to_download(start_server, new_page, ward_csv):
    server = start_server(shared=True)
    for address, notices in (server.url, 1), (server.owner_url, 0):
        page = new_page()
        upload(page, address, ward_csv)
        go_to(page, "Sign off")
        expect(page.get_by_text("Download each study that you want to keep")).to_have_count(notices)
