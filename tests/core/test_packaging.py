import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import warmuplab as wl

pytestmark = pytest.mark.release
ROOT = Path(__file__).resolve().parents[2]
SHIPPED = [
    "__init__.py",
    "__init__.pyi",
    "py.typed",
    "app.py",
    "cli.py",
    "analysis",
    "components",
    "assets",
]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    copy = tmp_path_factory.mktemp("checkout")
    for name in [*SHIPPED, "pyproject.toml", "requirements.txt", "README.md"]:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, copy)
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(command, cwd=copy, check=True, capture_output=True)
    return next(copy.glob("dist/*.whl"))


def test_the_wheel_holds_every_source_and_asset_file_and_nothing_else(wheel):
    files = [path for name in SHIPPED for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    expected = {
        f"warmuplab/{path.relative_to(ROOT).as_posix()}"
        for path in files
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_runs_outside_the_checkout(wheel, tmp_path, ward_csv):
    shutil.unpack_archive(wheel, tmp_path, "zip")
    script = (
        "import sys, warmuplab.app as app, warmuplab.cli as cli; print(app.ROOT);"
        "client = app.build(app.configured_site('data', shared=False)).server.test_client();"
        "print(client.get('/assets/line.js').status); sys.exit(cli.main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", script, "analyze", ward_csv]
    lines = subprocess.check_output(command, cwd=tmp_path, encoding="utf-8", errors="replace")
    place, status, headline = lines.splitlines()[:3]
    assert (Path(place), status) == (tmp_path.resolve() / "warmuplab", "200 OK")
    assert headline.startswith("Use a warm-up of")


def test_mypy_sees_every_public_name_and_setting_in_the_installed_wheel(wheel, tmp_path):
    shutil.unpack_archive(wheel, tmp_path / "site", "zip")
    lines = [f"wl.{name}" for name in wl.__all__]
    for name, entry in wl.METHODS.items():
        given = (f"{s.name}={s.type()!r}" for s in (*entry.settings, *entry.shared))
        lines.append(f"wl.{name}(runs, {', '.join(given)})")
    script = Path(__file__).with_name("user_script.py").read_text(encoding="utf-8")
    (tmp_path / "script.py").write_text(script + "\n".join(lines), encoding="utf-8")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
