import errno
import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from lab_http import analysis_of, call, page_request, upload

from warmuplab.analysis.core.errors import StorageError
from warmuplab.analysis.storage.folder import DataFolder
from warmuplab.analysis.storage.workspace import safe_file_name
from warmuplab.components.server.site import Cache


def test_an_upload_is_stored_whole(make_server, ward_csv, ward):
    server, site = make_server()
    analysis_id = analysis_of(upload(server.test_client(), ward_csv.read_bytes(), "../../病棟.csv"))
    workspace = site.folder.owner_workspace()
    (source,) = workspace.sources(analysis_id)
    assert (source.name, source.read_bytes()) == ("病棟.csv", ward_csv.read_bytes())
    np.testing.assert_array_equal(*workspace.dataset(analysis_id).outputs.values(), ward)


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("C:\\runs\\a.csv", "a.csv"),
        ("..", "upload"),
        ("NUL.csv", "_NUL.csv"),
        ("a:b?.csv ", "a_b_.csv"),
        ("x" * 500 + ".csv", "x" * 96 + ".csv"),
    ],
)
def test_file_names_are_safe_on_windows_too(name, safe):
    assert safe_file_name(name) == safe


def test_an_unreadable_upload_offers_a_correction_and_is_not_listed(client):
    answer = upload(client, b"only,words\nin,here\n", "words.csv")
    assert answer.status_code == 400
    assert "words.csv" in answer.json["error"]
    assert answer.json["correct"].startswith("/reading/")
    assert "words.csv" not in call(client, page_request("/")).text


@pytest.mark.parametrize("name", ["FILE_BYTES", "STORED_BYTES"])
def test_limits_refuse_an_upload_before_it_is_stored(make_server, ward_csv, monkeypatch, name):
    server, site = make_server()
    monkeypatch.setenv(f"WARMUPLAB_MAX_{name}", "10000")
    answer = upload(server.test_client(), ward_csv.read_bytes())
    assert f"WARMUPLAB_MAX_{name}" in answer.json["error"]
    assert not list(site.folder.root.glob("workspaces/*/*"))


def test_a_request_that_is_no_form_gets_a_message(client):
    assert "No file arrived" in client.post("/api/upload", data=b"1,2").json["error"]


def test_a_full_disk_is_named_and_loses_nothing(make_server, ward_csv, monkeypatch):
    server, site = make_server()
    client = server.test_client()
    earlier = analysis_of(upload(client, ward_csv.read_bytes()))

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    answer = upload(client, ward_csv.read_bytes())
    assert answer.status_code == 507
    assert "the disk is full" in answer.json["error"]
    assert [path.name for path in site.folder.root.glob("workspaces/*/*")] == [earlier]


def test_a_data_folder_of_a_newer_format_is_left_alone(tmp_path):
    (tmp_path / "format.json").write_text('{"warmuplab_data_format": 4}', encoding="utf-8")
    with pytest.raises(StorageError, match="newer Warmup Lab"):
        DataFolder(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["format.json"]


def test_the_cache_drops_the_least_recently_used():
    cache, made = Cache(capacity=25_000), []

    def get(key, values=1000):
        return cache.get(key, lambda: made.append(key) or {"curve": np.zeros(values)})

    for key in "abacab":
        get(key)
    assert made == list("abcb")
    assert cache.values.currsize <= 25_000
    get("huge", 100_000)
    get("huge", 100_000)
    assert made.count("huge") == 1


def test_the_cache_computes_once_for_many_and_does_not_keep_a_failure():
    cache, made = Cache(capacity=25_000), []

    def slow():
        time.sleep(0.05)
        made.append(1)
        return "done"

    with pytest.raises(ZeroDivisionError):
        cache.get("lesson", lambda: 1 / 0)
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: cache.get("lesson", slow), range(8))) == {"done"}
    assert made == [1]
