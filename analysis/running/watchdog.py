"""End simulators with all that they started, even when the program that started them is killed.

As a script, it reads "+pid" and "-pid" lines, and ends those left when its input closes. It imports
nothing of ours, so that it starts at once.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress


def end_tree(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    alive: set[int] = set()
    for line in sys.stdin:
        (alive.add if line[0] == "+" else alive.discard)(int(line[1:]))
    for each in alive:
        end_tree(each)
