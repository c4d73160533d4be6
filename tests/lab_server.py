"""The real server in a process of its own, on loopback."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

APP = Path(__file__).resolve().parent.parent / "app.py"
START_SECONDS = 90


class LabServer:
    """`shared` serves as to a class, though still on loopback; `owner_url` is then secret."""

    def __init__(self, folder, *arguments, shared=False, environment=None):
        self.data_dir = folder / "data"
        self.log = folder / "server.log"
        self.arguments = [*map(str, arguments), *(["--allowed-host", "lab.test"] * shared)]
        self.environment = {**os.environ, **(environment or {})}
        self.port = 0
        self.process = None

    def start(self):
        command = [sys.executable, APP, "serve", *self.arguments, "--no-browser"]
        command += ["--port", str(self.port), "--data-dir", self.data_dir]
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self.environment)
        deadline = time.monotonic() + START_SECONDS
        while "Ctrl+C" not in self.output():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"The server did not start:\n{self.output()}")
            time.sleep(0.05)
        self.owner_url = re.search(r"http://\S+", self.output())[0]
        self.port = urlsplit(self.owner_url).port
        self.url = f"http://127.0.0.1:{self.port}/"
        return self

    def output(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def restart(self):
        """Kill the server without warning, and start it on the same port and data."""
        self.kill()
        self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
