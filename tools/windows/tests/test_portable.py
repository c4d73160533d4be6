import json
import shutil
import zipfile
from pathlib import Path

import pytest
from lab_browser import download, enter, settle, upload
from playwright.sync_api import expect
from pypdf import PdfReader

import warmuplab as wl

DATA = Path(__file__).resolve().parents[3] / "tests" / "data"
WARD = DATA / "golden" / "ward.csv"


def pdf_text(path):
    return PdfReader(path).pages[0].extract_text()


def test_the_zip_is_small_and_holds_every_licence(zipped):
    assert zipped.stat().st_size < 300e6
    with zipfile.ZipFile(zipped) as archive:
        paths = [Path(name) for name in archive.namelist()]

    def plain(name):
        return name.lower().replace("_", "-").removesuffix(".txt").removesuffix(".dist-info")

    packages = {plain(path.name) for path in paths if path.match("site-packages/*.dist-info")}
    licensed = {plain(path.name) for path in paths if path.parent.name == "licences"}
    assert packages - licensed == {f"warmuplab-{wl.__version__}"}
    assert any(name.startswith("python-3.") for name in licensed)


def test_the_command_answers_as_on_linux_and_expands_a_pattern(wine):
    runs = wl.read(WARD).outputs["output"]
    for number, run in enumerate(runs):
        (wine.work / f"run{number}.csv").write_text("\n".join(["beds", *map(str, run)]))
    found = json.loads(wine.run("analyze", "run*.csv", "--json"))
    assert found["warmup"] == wl.analyze(wl.read(WARD)).warmup
    expected = wl.estimate(runs, found["warmup"]).mean
    assert found["outputs"]["beds"]["estimate"]["mean"] == pytest.approx(expected)


def test_the_command_signs_verifies_and_makes_a_pdf(wine):
    shutil.copy(WARD, wine.work / "hôpital.csv")
    reason = ["--by", "Test analyst", "--note", "A first estimate."]
    wine.run("sign", "hôpital.csv", "--warmup", "60", *reason, "-o", "étude.warmup")
    fingerprint = wl.open_study(wine.work / "étude.warmup").fingerprint
    assert fingerprint in wine.run("verify", "étude.warmup")
    wine.run("report", "étude.warmup", "-o", "étude.pdf")
    assert fingerprint in pdf_text(wine.work / "étude.pdf")


def test_the_command_drives_a_simulator_on_a_path_with_spaces(wine):
    python = wine.windows_path(next(wine.folder.rglob("python.exe")))
    model = Path(shutil.copy(DATA.parents[1] / "examples" / "ward.py", wine.work / "my ward.py"))
    command = f'"{python}" -E "{wine.windows_path(model)}" --seed {{seed}} --days {{length}}'
    assert "Type this into the simulator" in wine.run(
        "run", command, "--length", "200", "--jobs", "2"
    )


def test_a_double_click_serves_uploads_signs_and_simulates(wine, page, tmp_path):
    with wine.dashboard() as address:
        upload(page, address, WARD)
        enter(page, "warmup", 60)
        page.get_by_role("link", name="Sign off", exact=True).click()
        page.get_by_label("Your name").fill("Test analyst")
        page.get_by_label("Why sign despite the warnings?").fill("A first estimate.")
        page.click("#signoff-sign")
        expect(page.locator(".signoff-signed")).to_contain_text("as revision 1")
        pdf = download(page, page.get_by_label("Full report (PDF) of revision 1"), tmp_path)
        link = page.get_by_role("link", name="Download the study", exact=True)
        study = download(page, link, wine.work)
        assert wl.open_study(study).fingerprint in pdf_text(pdf)
        wine.run("verify", study.name)

        page.goto(address.split("?")[0] + "learn/models/job_shop_70")
        page.get_by_label("Length").fill("300")
        page.click("text=Run and explore")
        page.wait_for_url("**/explore/*")
        settle(page)
        expect(page.locator("h1")).to_contain_text("Job shop")


@pytest.mark.parametrize(
    "source", [WARD, DATA / "studies" / "ward-v1.warmup"], ids=["csv", "study"]
)
def test_a_dropped_file_opens(wine, page, source):
    dropped = Path(shutil.copy(source, wine.work / f"R&D 等待 100%{source.suffix}"))
    with wine.dashboard(dropped) as address:
        page.goto(address)
        expect(page.locator("#shape")).to_contain_text("5 runs of 400")


def test_a_dropped_file_that_cannot_be_read_says_why_and_waits(wine):
    (wine.work / "empty.csv").write_text("")
    output = wine.run("empty.csv", program="Warmup Lab.exe", status=2)
    assert "empty.csv" in output
    assert "Press Enter" in output
