import pytest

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
