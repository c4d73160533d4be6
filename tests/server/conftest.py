import pytest
from lab_http import Tab
from lab_studies import write_study

from warmuplab.app import build, configured_site


@pytest.fixture
def make_server(tmp_path):
    def make(shared=False, **options):
        site = configured_site(tmp_path / "data", shared=shared, **options)
        return build(site).server, site

    return make


@pytest.fixture
def client(make_server):
    return make_server()[0].test_client()


@pytest.fixture
def tab(client):
    return Tab(client)


@pytest.fixture
def study(tab, tmp_path):
    """The Overview of two measures in two scenarios, with a value every 12 hours."""
    path = tmp_path / "study.csv"
    paces, clock = {"beds": 18, "wait": 4}, ("time (minutes)", 720)
    write_study(path, paces, ["base", "more beds"], clock=clock)
    return tab.upload(path)
