"""The pools under real servers, started in each way, and ended kindly or not."""

import os
import shutil
import signal
import sys

import psutil
import pytest
from lab_server import APP
from learn_client import RemoteClient, eventually

from warmuplab.analysis.classroom.jobs import Jobs
from warmuplab.components.server.serving import listen

LONG_RUN = {"replications": 1, "length": 1_000_000}
SERVE = ["serve", "--no-browser", "--port", "{port}"]
UNGUARDED_SCRIPT = """
import sys, waitress
from warmuplab.app import create_server
waitress.serve(create_server(), host="127.0.0.1", port=sys.argv[1])
"""
GUNICORN = ["-m", "gunicorn", "-w", "2", "-b", "127.0.0.1:{port}", "warmuplab.app:create_server()"]
POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(*words):
        with listen("127.0.0.1", 0) as spare:
            port = spare.getsockname()[1]
        command = [sys.executable, *(str(word).replace("{port}", str(port)) for word in words)]
        environment = os.environ | {"WARMUPLAB_DATA_DIR": str(tmp_path / "data")}
        started.append(psutil.Popen(command, env=environment, cwd=tmp_path))
        return started[-1], eventually(lambda: connected(port))

    yield start
    for server in started:
        if server.poll() is None:
            for process in [server, *server.children()]:
                process.kill()
        server.wait()


def connected(port):
    try:
        return RemoteClient(port)
    except ConnectionError:
        return False


def start_long_run(server, user):
    """The job, and every process under the server."""
    job = user.start("job_shop_70", **LONG_RUN)
    eventually(lambda: float(user.follow(job)["runner-bar"]["value"]) > 0)
    return job, server.children(recursive=True)


def all_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return eventually(lambda: all(map(ended, processes)), seconds=30)


def lowered(processes, server):
    if sys.platform == "win32":
        return [each for each in processes if each.nice() == psutil.BELOW_NORMAL_PRIORITY_CLASS]
    return [each for each in processes if each.nice() > server.nice()]


@POSIX
def test_a_checkout_runs_its_own_code_and_ctrl_c_does_not_wait_for_it(serve, tmp_path):
    checkout = tmp_path / "any näme"
    skipped = shutil.ignore_patterns(".*", "tests", "docs", "benchmarks", "build", "dist")
    shutil.copytree(APP.parent, checkout, ignore=skipped)
    with (checkout / "analysis" / "models" / "job_shop.py").open("a", encoding="utf-8") as file:
        file.write("import os, pathlib; pathlib.Path(f'loaded-by-{os.getpid()}').touch()\n")
    default = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's job ignores it
    server, user = serve(checkout / "app.py", *SERVE)
    signal.signal(signal.SIGINT, default)
    job, processes = start_long_run(server, user)
    assert any((tmp_path / f"loaded-by-{each.pid}").exists() for each in processes)
    server.send_signal(signal.SIGINT)
    assert all_ended([server, *processes])
    cookie = user.browser.cookie.partition("=")[2]
    assert "The server stopped" in Jobs(tmp_path / "data", cookie).follow(job["id"]).result


def test_under_an_unguarded_script_runs_have_low_priority_and_outlive_no_kill(serve, tmp_path):
    (tmp_path / "wsgi.py").write_text(UNGUARDED_SCRIPT, encoding="utf-8")
    server, user = serve("wsgi.py", "{port}")
    _, processes = start_long_run(server, user)
    assert lowered(processes, server)
    server.kill()
    assert all_ended(processes)


@pytest.mark.release
@POSIX
def test_under_gunicorn_a_dead_workers_run_is_reported_and_blocks_nothing(serve):
    pytest.importorskip("gunicorn")
    server, user = serve(*GUNICORN)
    job, processes = start_long_run(server, user)
    simulating = lowered(processes, server)
    simulating[0].parent().kill()
    assert all_ended(simulating)
    assert "The server stopped" in str(user.finish(job))
    assert user.finish(user.start("ward"))["go"].startswith("/open/")
