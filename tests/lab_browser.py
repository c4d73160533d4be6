"""What browser tests share: a watched page, uploads, plotted numbers and the warm-up line."""

import os
import re
import shutil
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",  # an emulated one only costs time
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # an outside request goes nowhere
]
DESKTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
PATIENCE = 30_000
in_firefox_too = pytest.mark.parametrize(
    "engine", ["chromium", pytest.param("firefox", marks=pytest.mark.release)]
)


def chromium_path():
    return _program("CHROMIUM", "chromium", "chromium-browser", "google-chrome", "chrome")


def firefox_path():
    return _program("FIREFOX", "firefox-esr", "firefox")


def _program(setting, *names):
    on_path = filter(None, map(shutil.which, names))
    return os.environ.get(f"WARMUPLAB_{setting}") or next(on_path, None)


def watch(context):
    """Collect console errors and requests to other hosts."""
    faults = []
    context.on("console", lambda line: line.type == "error" and faults.append(line.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))

    def note_outside(request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1"):
            faults.append(f"outside request: {request.url}")

    context.on("request", note_outside)
    return faults


def forgive(page, *expected):
    """Drop the console errors that a test has caused on purpose."""
    faults = page.context.faults
    faults[:] = [fault for fault in faults if not any(text in fault for text in expected)]


def choose_files(page, *paths):
    page.wait_for_selector("main")
    page.set_input_files("#file-picker", list(paths))


def upload(page, url, *paths):
    """Upload on the start page, and wait for the new analysis."""
    page.goto(url)
    choose_files(page, *paths)
    page.wait_for_url(re.compile("/[0-9a-f]{32}$"))
    settle(page)


def download(page, control, folder):
    with page.expect_download() as started:
        control.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def settle(page):
    """Wait until the page shows all that was entered, and its plots are drawn."""
    page.wait_for_function(
        """() => {
            const blank = (plot) =>
                plot.checkVisibility() && !plot.querySelector(".js-plotly-plot")?._fullData;
            const busy = !document.querySelector("main") || document.querySelector(".progress")
                || lab.awaited || lab.isBehind()
                || [...document.querySelectorAll(".plot")].some(blank);
            window.calmFrames = busy ? 0 : (window.calmFrames ?? 0) + 1;
            return window.calmFrames > 6 && !(window.calmFrames = 0);
        }"""
    )


def plotted(page, graph_id, trace=-1):
    """The x and y values that a graph shows."""
    return page.evaluate(
        """([id, trace]) => {
            const shown = document.getElementById(id).querySelector('.js-plotly-plot')._fullData;
            return [Array.from(shown.at(trace).x), Array.from(shown.at(trace).y)];
        }""",
        [graph_id, trace],
    )


def enter(page, box, text):
    page.fill(f"#{box} input", str(text))
    page.press(f"#{box} input", "Enter")
    settle(page)


def choose(page, picker, option):
    page.locator(picker).click()
    page.get_by_role("option", name=option, exact=True).click()


def drag(page, handle, pixels):
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + pixels, box["y"] + box["height"] / 2, steps=6)
    page.mouse.up()


def go_to(page, tab):
    page.get_by_role("navigation").get_by_role("link", name=tab, exact=True).click()
    expect(page.locator("nav [aria-current=page]")).to_have_text(tab)
    settle(page)


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    grave = [
        (violation["id"], [node["html"][:160] for node in violation["nodes"][:3]])
        for violation in found
        if violation["impact"] in ("serious", "critical")
    ]
    assert not grave, grave
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "scrolls sideways"


def says(page, selector, text):
    expect(page.locator(selector)).to_contain_text(text)


def warmup_box(page):
    return page.get_by_label("Your warm-up")
