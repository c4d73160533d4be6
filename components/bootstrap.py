"""First-run setup for a checkout. It must load on any Python 3, with nothing installed."""

import hashlib
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

OLDEST_PYTHON = (3, 11)


def ensure_requirements(root: Path) -> None:
    """Return if this Python has what the dashboard needs; else run again in `root`/.venv."""
    _check_python()
    if all(map(_is_met, (root / "requirements.txt").read_text(encoding="utf-8").split())):
        return
    python = prepare_environment(root, [root / "requirements.txt"])
    if Path(sys.prefix).resolve() == (root / ".venv").resolve():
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
    stamp = folder / f"installed-{hashlib.sha256(bytes(root) + wanted).hexdigest()[:16]}"
    if not stamp.exists():
        print(
            f"Installing what Warmup Lab needs into {folder} (a few minutes, once)...", flush=True
        )
        files = [word for path in requirements for word in ("-r", str(path))]
        try:
            if not list(folder.glob("installed-*")):
                subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", "-e", root, *files], check=True)
        except subprocess.CalledProcessError:
            sys.exit("The installation failed: see above. Check the connection, and run again.")
        stamp.touch()
    return python


def _check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Warmup Lab needs Python 3.11 or newer: see https://www.python.org/downloads/")


def _is_met(requirement: str) -> bool:
    """For the only forms that requirements.txt uses: name>=1.2 and name>=1.2,<2."""
    name, _, bounds = requirement.partition(">=")
    lowest, _, above = bounds.partition(",<")
    try:
        installed = _numbers(metadata.version(name))
    except metadata.PackageNotFoundError:
        return False
    return _numbers(lowest) <= installed and (not above or installed < _numbers(above))


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]
