"""The server under macOS's limit of 256 open files."""

import socket
import sys
from contextlib import ExitStack
from http.client import HTTPConnection

import pytest
from lab_server import LabServer

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")


@pytest.mark.release
@pytest.mark.parametrize("ceiling", [256, 2048], ids=["fixed", "may be raised"])
def test_300_idle_connections_shut_nobody_out(tmp_path, ceiling):
    (tmp_path / "sitecustomize.py").write_text(
        f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, {ceiling}))"
    )
    server = LabServer(tmp_path, environment={"PYTHONPATH": str(tmp_path)})
    with server, ExitStack() as crowd:
        for _ in range(300):
            crowd.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        visitor = HTTPConnection("127.0.0.1", server.port, timeout=90)
        crowd.callback(visitor.close)
        visitor.request("GET", "/assets/icon.svg")
        assert visitor.getresponse().status == 200
        assert "Too many open files" not in server.output()
