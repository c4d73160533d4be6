import gzip
from types import SimpleNamespace

import pytest
from lab_http import analysis_of, call, components, page_request, upload, welch_request

GONE = "This analysis is not here"


def redraw(client, analysis_id, choices):
    return client.post("/api/parts", json=welch_request(analysis_id, choices))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "localhost.elsewhere.test:8050"},
        {"Host": "[broken"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
)
def test_a_private_server_refuses_foreign_requests(client, headers):
    assert client.get("/", headers=headers).status_code == 403
    assert client.post("/api/upload", headers=headers).status_code == 403


@pytest.mark.parametrize("host", ["localhost:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_a_private_server_answers_its_own_pages(client, host):
    assert client.get("/", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


def test_a_private_server_answers_no_other_computer(client):
    assert client.get("/", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 403


def test_an_allowed_host_serves_a_proxy_and_nobody_else(make_server):
    client = make_server(allowed_hosts=["Lab.test"])[0].test_client()
    assert client.get("/", headers={"Host": "lab.test"}).status_code == 200
    assert client.get("/", headers={"Origin": "https://lab.test"}).status_code == 200
    assert client.get("/", headers={"Host": "other.test"}).status_code == 403


def test_on_a_private_server_every_browser_is_the_owner(make_server, ward_csv):
    server, _ = make_server()
    analysis_id = analysis_of(upload(server.test_client(), ward_csv.read_bytes()))
    assert analysis_id in call(server.test_client(), page_request("/")).text


def test_someone_who_logs_in_later_is_a_guest(make_server, ward_csv, monkeypatch):
    server, _ = make_server()
    owner = server.test_client()
    owner.get("/")
    analysis_id = analysis_of(upload(owner, ward_csv.read_bytes()))
    monkeypatch.setattr("psutil.users", lambda: [SimpleNamespace(name="someone else")])
    assert analysis_id in call(owner, page_request("/")).text
    assert analysis_id not in call(server.test_client(), page_request("/")).text


def test_on_a_shared_server_each_browser_sees_only_its_own_work(make_server, ward_csv):
    server, site = make_server(shared=True)
    owner, guest, stranger = (server.test_client() for _ in range(3))
    assert owner.get(f"/{site.owner_query}").headers["Location"] == "/"
    assert stranger.get("/?owner=guess").status_code == 403
    for browser in (owner, guest):
        analysis_id = analysis_of(upload(browser, ward_csv.read_bytes()))
        assert "Welch" in call(browser, page_request(f"/explore/{analysis_id}")).text
        assert analysis_id not in call(stranger, page_request("/")).text
        for page in ("explore", "methods", "plan", "signoff", "reading"):
            assert GONE in call(stranger, page_request(f"/{page}/{analysis_id}")).text
        assert GONE in redraw(stranger, analysis_id, {}).text
        assert GONE in stranger.get(f"/api/signoff/{analysis_id}/study").text
    assert len(site.folder.owner_workspace().entries()) == 1
    assert "Download the studies" in call(guest, page_request("/")).text


@pytest.mark.parametrize(
    "choices",
    [
        [],
        {"output": "absent"},
        {"warmup": 400},
        {"warmup": 2.5},
        {"alpha": "high"},
        {"counted": []},
        {"view": {"zoom": {"a": 1}}},
        {"settings": {"output": {"welch": {"window": 0}}}},
        {"settings": {"output": {"welch": {"colour": 1}}}},
    ],
    ids=str,
)
def test_values_from_a_browser_are_checked(client, ward_csv, choices):
    analysis_id = analysis_of(upload(client, ward_csv.read_bytes()))
    answer = redraw(client, analysis_id, choices)
    assert (answer.status_code, list(answer.json)) == (400, ["error"])


@pytest.mark.parametrize("zoom", [[5, 1], [-3, 9], [900, 950], "ab", [1], [0, 1e300]])
def test_a_senseless_zoom_shows_the_whole_run(client, ward_csv, zoom):
    analysis_id = analysis_of(upload(client, ward_csv.read_bytes()))
    answer = redraw(client, analysis_id, {"view": {"zoom": zoom}}).json
    (graph,) = (each for each in components(answer) if "figure" in each)
    assert graph["figure"]["layout"]["xaxis"]["range"] == [0, 400]


@pytest.mark.parametrize("analysis_id", ["..", "..\\owner", "", "0" * 32])
def test_an_id_is_never_a_path(client, analysis_id):
    assert GONE in call(client, page_request(f"/explore/{analysis_id}")).text


def test_scripts_are_cached_and_packed_but_carry_no_cookie(make_server):
    client = make_server(shared=True)[0].test_client()
    address = "/_dash-component-suites/plotly/package_data/plotly.min.js"
    assert "Set-Cookie" in client.get("/").headers
    client.delete_cookie("warmuplab_browser")
    plain, packed = client.get(address), client.get(address, headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.data) == plain.data
    assert "Set-Cookie" not in plain.headers
    assert plain.headers["Cache-Control"] == "no-cache"
