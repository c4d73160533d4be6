"""First-run setup for a checkout. It must load on an old Python 3, with nothing installed.

As a script, it exits with 0 if the Python that runs it has what the dashboard needs.
"""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

OLDEST_PYTHON = (3, 11)
DOWNLOADS = "https://www.python.org/downloads/"
NO_PYARROW = {"win-arm64": "Windows on ARM", "win32": "32-bit Python on Windows"}


def ensure_requirements(root: Path) -> None:
    """Return if this Python has what the dashboard needs; else run again in `root`/.venv."""
    _check_python()
    if _has_requirements(root):
        return
    python = prepare_environment(root, [root / "requirements.txt"])
    if _runs_in(root / ".venv"):
        return
    if sys.platform != "win32":  # there, exec would return the prompt while the server runs
        os.execv(python, [str(python), *sys.argv])
    with suppress(KeyboardInterrupt):
        sys.exit(subprocess.call([python, *sys.argv]))
    sys.exit(0)


def prepare_environment(root: Path, requirements: Sequence[Path]) -> Path:
    """Make `root`/.venv hold the checkout and `requirements`, and return its Python."""
    _check_python()
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    wanted = b"".join(path.read_bytes() for path in [root / "pyproject.toml", *requirements])
    built_here = folder / f"built-{_digest(bytes(root))}"  # a venv holds its own path
    installed = folder / f"installed-{_digest(bytes(root) + wanted)}"
    if installed.exists() and _succeeds(python, root / "components" / "server" / "bootstrap.py"):
        return python
    _check_platform()
    print(f"Installing what Warmup Lab needs into {folder} (a few minutes, once)...", flush=True)
    # Packages that vanished, or a Python that did, leave a venv that pip cannot be trusted to mend.
    sound = built_here.exists() and not installed.exists() and _succeeds(python, "-m", "pip", "-V")
    files = [word for path in requirements for word in ("-r", str(path))]
    try:
        if not sound and not _runs_in(folder):
            subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
            built_here.touch()
        install = ["-m", "pip", "install", "-q", "--no-compile"]  # most is never imported
        subprocess.run([python, *install, "-e", root, *files], check=True)
        installed.touch()
    except (subprocess.CalledProcessError, OSError):
        sys.exit(
            "The installation failed: see above. Check the connection and the free disk space, "
            f"and run again. If it fails again, delete {folder} first."
        )
    return python


def _check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        found = sys.version.split()[0]
        sys.exit(f"Warmup Lab needs Python 3.11 or newer, and this is {found}: see {DOWNLOADS}")


def _check_platform() -> None:
    system = NO_PYARROW.get(sysconfig.get_platform())
    if system:
        sys.exit(
            f"Warmup Lab needs pyarrow, which is not built for {system}. Install the 64-bit (x64) "
            f"Python from {DOWNLOADS} and run this with it. Windows 11 on ARM runs that one too."
        )


def _runs_in(folder: Path) -> bool:
    return Path(sys.prefix).resolve() == folder.resolve()


def _succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _has_requirements(root: Path) -> bool:
    return all(map(_is_met, (root / "requirements.txt").read_text(encoding="utf-8").split()))


def _is_met(requirement: str) -> bool:
    """For the only forms that requirements.txt uses: name>=1.2 and name>=1.2,<2."""
    from importlib import metadata  # Python 3.7 has none, and must reach its message

    name, _, bounds = requirement.partition(">=")
    lowest, _, above = bounds.partition(",<")
    try:
        installed = _numbers(metadata.version(name))
    except metadata.PackageNotFoundError:
        return False
    return _numbers(lowest) <= installed and (not above or installed < _numbers(above))


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


if __name__ == "__main__":
    sys.exit(not _has_requirements(Path(__file__).resolve().parents[2]))
