"""The delay of the sliders and the line in Chromium, over that of a trivial Dash callback.

Also a slider's delay while a class simulates, over its own on an idle server.
"""

import statistics
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from dash import Dash, Input, Output, dcc, html
from playwright.sync_api import Page, sync_playwright
from waitress import create_server

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from lab_browser import DESKTOP, QUIET_FLAGS, chromium_path, enter, settle, upload
from lab_server import LabServer
from learn_client import RemoteClient, eventually

TARGET, CLASS_TARGET = 3, 5
STUDENTS = 10
SIZES = [(10, 2_000), (50, 100_000)]
SLIDERS = {"welch-window": "welch", "spc-batch": "spc", "schriber-delta": "ensemble"}
MOVES = 15

# Milliseconds from the next such event until a graph is redrawn, or an element changes.
ARM = """([start, watched]) => {
    window.measured = new Promise((done, fail) => {
        let began;
        setTimeout(() => fail(new Error(`${watched} did not change`)), 10000);
        const begin = () => (began = performance.now());
        document.addEventListener(start, begin, {capture: true, once: true});
        const stop = () => done(performance.now() - began);
        const target = document.querySelector(watched);
        const changes = {childList: true, characterData: true, subtree: true};
        if (target.once) target.once("plotly_afterplot", stop);
        else new MutationObserver(stop).observe(target, changes);
    });
}"""


def ratios() -> Iterator[tuple[str, float, float]]:
    """Each name, measured ratio and target."""
    baseline = create_server(_trivial_app().server, host="127.0.0.1", port=0)
    threading.Thread(target=baseline.run, daemon=True).start()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,  # workers end last
        LabServer(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET_FLAGS)
        trivial, page = (browser.new_page(viewport=DESKTOP) for _ in range(2))
        page.set_default_timeout(120_000)
        trivial.goto(f"http://127.0.0.1:{baseline.effective_port}/")

        def ratio(slider: str = "") -> float:
            pairs = []
            for _ in range(MOVES):
                graph = f"#{SLIDERS.get(slider)}-graph .js-plotly-plot"
                ours = _slide(page, f"#{slider}", graph) if slider else _release_line(page)
                settle(page)
                pairs.append((ours, _slide(trivial, "#slider", "#echo")))
            ours, base = map(statistics.median, zip(*pairs, strict=True))
            return ours / base

        for shape in SIZES:
            start = 50 - 40 * np.exp(-np.arange(shape[1]) / (shape[1] / 40))
            np.save(
                path := Path(folder, "runs.npy"), np.random.default_rng(1).normal(start, 5, shape)
            )
            upload(page, server.url, path)
            enter(page, "warmup", 1)
            size = "{} x {:,}".format(*shape)
            yield f"line, {size}", ratio(), TARGET
            for slider in SLIDERS:
                yield f"slider {slider}, {size}", ratio(slider), TARGET
        page.goto(server.url)
        page.click("#department")
        page.wait_for_selector("#headline")
        enter(page, "warmup", 1)
        yield "line, Overview of 12 outputs", ratio(), TARGET
        page.goto(page.url.replace("overview", "explore"))
        idle = _slow_slide(page)
        students = [RemoteClient(server.port) for _ in range(STUDENTS)]
        jobs = [each.start("job_shop_70", replications=1, length=1_000_000) for each in students]
        eventually(lambda: float(students[0].follow(jobs[0])["runner-bar"]["value"]) > 0)
        busy = _slow_slide(page)
        assert not students[-1].follow(jobs[-1])["runner-poll"]["disabled"], "The class is done."
        yield f"slider while {STUDENTS} students simulate, over idle", busy / idle, CLASS_TARGET


def _trivial_app() -> Dash:
    app = Dash(__name__)
    slider = dcc.Slider(0, 1000, 1, value=0, id="slider", marks=None, updatemode="drag")
    app.layout = html.Div([slider, html.Div(id="echo")])
    app.callback(Output("echo", "children"), Input("slider", "value"))(str)
    return app


def _slide(page: Page, slider: str, watched: str) -> float:
    page.locator(f"{slider} [role=slider]").focus()
    page.wait_for_timeout(200)
    page.evaluate(ARM, ["keydown", watched])
    page.keyboard.press("ArrowRight")
    return page.evaluate("window.measured")


def _slow_slide(page: Page) -> float:
    """The 95th percentile of Welch's slider's delay."""
    delays = []
    for _ in range(2 * MOVES):
        settle(page)
        delays.append(_slide(page, "#welch-window", "#welch-graph .js-plotly-plot"))
    return float(np.percentile(delays, 95))


def _release_line(page: Page) -> float:
    """Each release is at a warm-up that has not been judged before."""
    handle = page.locator(".handle:visible").first
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 4, box["y"] + 40, steps=4)
    page.wait_for_timeout(200)
    page.evaluate(ARM, ["pointerup", ".band .answer"])
    page.mouse.up()
    return page.evaluate("window.measured")


if __name__ == "__main__":
    for name, measured, target in ratios():
        print(f"{name}: {measured:.2f} (target {target})")
