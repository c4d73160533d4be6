import os
from contextlib import ExitStack

import pytest
from lab_browser import DESKTOP, PATIENCE, QUIET_FLAGS, chromium_path, firefox_path, watch
from lab_server import LabServer
from lab_studies import write_study
from playwright.sync_api import Error, expect, sync_playwright


def do_without(reason):
    pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


def pytest_collection_modifyitems(items):
    """The journeys go last: while Playwright runs, its event loop is in the way of other loops."""
    items.sort(key=lambda item: "browser" in item.fixturenames)


@pytest.fixture(scope="session")
def driver():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright


@pytest.fixture(scope="session")
def browser(driver):
    if chromium_path() is None:
        do_without("Chromium is not on PATH, and WARMUPLAB_CHROMIUM names no browser")
    with driver.chromium.launch(executable_path=chromium_path(), args=QUIET_FLAGS) as launched:
        yield launched


@pytest.fixture(scope="session")
def firefox(driver):
    """A stock Firefox, through WebDriver BiDi. It can look up no host's name."""
    if firefox_path() is None:
        do_without("Firefox is not on PATH, and WARMUPLAB_FIREFOX names no browser")
    with driver.firefox.launch(
        channel="moz-firefox",
        executable_path=firefox_path(),
        firefox_user_prefs={"network.dns.disabled": True},
    ) as launched:
        try:
            launched.new_context().close()
        except Error as error:
            do_without(f"This Playwright cannot drive this Firefox: {error}")
        yield launched


@pytest.fixture
def engine():
    """A test marked `in_firefox_too` runs with both."""
    return "chromium"


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """A private server that the journeys share."""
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
def new_page(browser, engine, request):
    """Open another browser. A console error or an outside request in any fails the test."""
    contexts = []
    if engine == "firefox":
        browser = request.getfixturevalue("firefox")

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


@pytest.fixture(scope="session")
def study_csv(tmp_path_factory):
    """Three measures in three scenarios. The first is settled from the start; beds are slow."""
    path = tmp_path_factory.mktemp("study") / "study.csv"
    write_study(path, {"staff": 0.01, "wait": 4, "beds": 18}, ["base", "more beds", "fast track"])
    return path
