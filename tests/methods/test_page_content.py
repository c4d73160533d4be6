"""Every row of the Methods page opens, whatever the data and the stored settings."""

import json

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

import warmuplab as wl
from warmuplab.app import build, configured_site
from warmuplab.components.pages.methods import page, panel
from warmuplab.components.server.site import workspace
from warmuplab.components.server.view import View

NOISE = np.random.default_rng(0).standard_normal((30, 240))


@pytest.fixture
def view_of(tmp_path):
    server = build(configured_site(tmp_path / "data", shared=False)).server

    def make(runs, settings=None):
        path = tmp_path / "runs.csv"
        header = ",".join(["time", *(f"rep{number + 1}" for number in range(len(runs)))])
        table = np.column_stack([60 * np.arange(1, runs.shape[1] + 1), runs.T])
        np.savetxt(path, table, delimiter=",", header=header, comments="")
        data = wl.read(path)
        choices = {"settings": dict.fromkeys(data.outputs, settings or {})}
        return View(workspace().add(data, "runs", None), choices)

    with server.test_request_context(environ_base={"REMOTE_ADDR": "127.0.0.1"}):
        server.preprocess_request()
        yield make


def shown(view, name):
    entry = wl.METHODS[name]
    parts = [page.cells(view, name), panel.layout(view, entry)]
    return json.dumps(json.loads(to_json_plotly(parts)), ensure_ascii=False)


@pytest.mark.parametrize(
    "runs",
    [NOISE, NOISE[:1, :12], 1e300 * NOISE[:3], NOISE[:2] + np.arange(240) / 10],
    ids=["usual", "short", "huge", "drifting"],
)
def test_every_row_gives_its_reason(view_of, runs):
    view = view_of(runs)
    for name in wl.METHODS:
        assert view.result(name).reason in shown(view, name)


def test_a_bad_stored_setting_can_be_seen_and_mended(view_of):
    view = view_of(NOISE, {"welch": {"window": -3}, "gss_test": {"variant": ["area"]}})
    for name, complaint in (("welch", "window must be"), ("gss_test", "variant must be")):
        text = shown(view, name)
        assert complaint in text and f"setting-{name}-" in text


def test_relaxation_starts_from_the_clock_of_the_file(view_of):
    assert '"value": "60"' in shown(view_of(NOISE), "relaxation")
