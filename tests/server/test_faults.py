"""Real servers on loopback: kills, busy ports, and several workers on one data folder."""

import errno
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from lab_http import Browser, components, page_request, welch_request
from lab_server import APP, LabServer

from warmuplab.cli import main


def test_a_kill_during_an_upload_loses_nothing_that_was_confirmed(tmp_path, ward_csv):
    with LabServer(tmp_path) as server:
        browser = Browser(server.port)
        confirmed = browser.upload(ward_csv.read_bytes())
        typed = {"number": 1, "key": ["warmup", "output", "#count"], "value": 77}
        browser.call(page_request("/", {"id": confirmed}, [typed]))
        folders = server.data_dir / "workspaces" / "owner"
        large = b"a,b\n" + b"".join(b"%d,%d\n" % (i % 97, i % 89) for i in range(2_000_000))
        with ThreadPoolExecutor(1) as pool:
            interrupted = pool.submit(Browser(server.port).upload, large)
            while len(list(folders.iterdir())) < 2 and not interrupted.done():
                time.sleep(0.002)
            server.kill()
            with pytest.raises((OSError, http.client.HTTPException)):
                interrupted.result()
        server.start()
        browser = Browser(server.port)
        listed = json.dumps(browser.call(page_request("/")))
        assert set(re.findall("open/([0-9a-f]{32})", listed)) == {confirmed}
        assert '"data-cut": 77' in json.dumps(browser.call(page_request(f"/explore/{confirmed}")))


def test_a_busy_port_is_named(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert main(["--port", port, "--no-browser", "--data-dir", str(tmp_path)]) == 2
    assert f"Port {port} is already in use" in capsys.readouterr().err


def test_a_read_only_data_folder_is_named(tmp_path, capsys, monkeypatch):
    def read_only(*_, **__):  # file modes do not bind an administrator, who runs the CI
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", read_only)
    assert main(["--port", "0", "--no-browser", "--data-dir", str(tmp_path / "data")]) == 2
    assert "read-only" in capsys.readouterr().err


@pytest.fixture
def two_workers(tmp_path):
    """The port of a gunicorn with two workers, and the file that logs which one answered."""
    pytest.importorskip("gunicorn")
    log = tmp_path / "access.log"
    settings = {"WARMUPLAB_DATA_DIR": str(tmp_path / "data"), "WARMUPLAB_URL_PREFIX": "/lab/"}
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "gunicorn", "--workers", "2", "--timeout", "120"]
        command += ["--bind", f"fd://{listener.fileno()}", "--access-logfile", log]
        command += ["--access-logformat", "%(p)s", "warmuplab.app:create_server()"]
        environment = {**os.environ, **settings, "HOME": str(tmp_path)}
        with subprocess.Popen(
            command, pass_fds=[listener.fileno()], env=environment, cwd=tmp_path
        ) as process:
            yield listener.getsockname()[1], log
            process.terminate()


def test_two_workers_share_one_data_folder(two_workers, ward_csv):
    port, log = two_workers
    browser = Browser(port, "/lab/")
    analysis_id = browser.upload(ward_csv.read_bytes())

    def redraw(window):
        tab = Browser(port, "/lab/", browser.cookie)
        choices = {"settings": {"output": {"welch": {"window": window}}}}
        answer = tab.send("POST", "api/parts", welch_request(analysis_id, choices))
        (graph,) = (each for each in components(answer) if "figure" in each)
        return len(graph["figure"]["data"][0]["y"])

    with ThreadPoolExecutor(4) as pool:
        for _ in range(100):  # until the second worker has started and taken its share
            log.write_bytes(b"")
            assert list(pool.map(redraw, range(1, 41))) == [400 - w for w in range(1, 41)]
            if len(workers := set(log.read_text(encoding="utf-8").split())) == 2:
                break
    assert len(workers) == 2
    stranger = Browser(port, "/lab/").call(page_request(f"/lab/explore/{analysis_id}"))
    assert "This analysis is not here" in json.dumps(stranger)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C would reach the test run too")
def test_an_interrupt_during_start_up_ends_quietly(tmp_path):
    command = [sys.executable, "-X", "importtime", APP, "--no-browser", "--port", "0"]
    with subprocess.Popen([*command, "--data-dir", tmp_path], stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b" scipy" in line)
        process.send_signal(signal.SIGINT)
        try:
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, b"Traceback" in said) == (130, False)
