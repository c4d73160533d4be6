import os
from contextlib import ExitStack

import pytest
from lab_browser import DESKTOP, PATIENCE, QUIET_FLAGS, chromium_path, watch
from lab_server import LabServer
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def browser():
    # Per module: while Playwright runs, its event loop would get in the way of other tests' loops.
    if chromium_path() is None:
        reason = "Chromium is not on PATH, and WARMUPLAB_CHROMIUM names no browser"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET_FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """A private server that the tests of one file share."""
    with LabServer(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def start_server(browser, tmp_path_factory):
    """Start a server of the test's own, with LabServer's arguments."""
    with ExitStack() as servers:
        yield lambda *arguments, **options: servers.enter_context(
            LabServer(tmp_path_factory.mktemp("server"), *arguments, **options)
        )


@pytest.fixture
def new_page(browser):
    """Open another browser. A console error or an outside request in any fails the test."""
    contexts = []

    def open_browser(viewport=DESKTOP, **options):
        context = browser.new_context(viewport=viewport, **options)
        context.set_default_timeout(PATIENCE)
        context.faults = watch(context)
        contexts.append(context)
        return context.new_page()

    yield open_browser
    faults = [fault for context in contexts for fault in context.faults]
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()
