"""First-run setup. pip is replaced by a script that writes only the packages' metadata."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from warmuplab.components.server import bootstrap

ROOT = Path(__file__).resolve().parents[2]
FAKE_PIP = """
import pathlib, sys, sysconfig
if "install" in sys.argv:
    folder = pathlib.Path(sysconfig.get_path("purelib"), "needed-2.0.dist-info")
    folder.mkdir(exist_ok=True)
    (folder / "METADATA").write_text("Name: needed\\nVersion: 2.0\\n")
"""


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path / "first place"
    (root / "components" / "server").mkdir(parents=True)
    shutil.copy(bootstrap.__file__, root / "components" / "server")
    (root / "requirements.txt").write_text("needed>=1\n")
    (root / "pyproject.toml").write_text("")
    (tmp_path / "pip.py").write_text(FAKE_PIP)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    run = subprocess.run

    def without_real_pip(command, **options):
        return run([*command, *["--without-pip"] * ("venv" in command)], **options)

    monkeypatch.setattr(subprocess, "run", without_real_pip)
    return root


def prepare(root):
    python = bootstrap.prepare_environment(root, [root / "requirements.txt"])
    assert subprocess.call([python, root / "components" / "server" / "bootstrap.py"]) == 0
    return python


def lose_python(root, python):
    python.unlink()
    return root


def lose_packages(root, python):
    shutil.rmtree(next(root.rglob("needed-2.0.dist-info")))
    return root


def move(root, python):
    return root.rename(root.with_name("second place"))


@pytest.mark.parametrize("mishap", [lose_python, lose_packages, move])
def test_a_stale_or_moved_environment_is_rebuilt(checkout, mishap):
    python = prepare(checkout)
    (checkout / ".venv" / "old").touch()
    root = mishap(checkout, python)
    prepare(root)
    assert not (root / ".venv" / "old").exists()


def test_a_sound_environment_is_kept_and_added_to(checkout, capsys):
    prepare(checkout)
    (checkout / ".venv" / "old").touch()
    capsys.readouterr()
    prepare(checkout)
    assert capsys.readouterr().out == ""
    (checkout / "requirements.txt").write_text("needed>=2\n")
    prepare(checkout)
    assert "Installing" in capsys.readouterr().out
    assert (checkout / ".venv" / "old").exists()


def test_windows_on_arm_is_told_what_to_install(checkout, monkeypatch):
    monkeypatch.setattr("sysconfig.get_platform", lambda: "win-arm64")
    with pytest.raises(SystemExit, match=r"Windows on ARM.*\(x64\) Python"):
        prepare(checkout)


@pytest.mark.parametrize("script", ["app.py", "tests/run.py"])
def test_an_old_python_gets_its_message_before_the_package_loads(script):
    for name in (script, "components/server/bootstrap.py"):
        ast.parse((ROOT / name).read_text(encoding="utf-8"), feature_version=(3, 7))
    program = (
        "import runpy, sys; sys.version_info = (3, 9, 6); "
        "sys.modules['lazy_loader'] = None; "  # so that loading the package would fail
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", program, ROOT / script], capture_output=True)
    assert done.stderr.startswith(b"Warmup Lab needs Python 3.11 or newer")


def test_first_run_setup_understands_the_requirements():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").split()
    assert all(map(bootstrap._is_met, lines))
    assert not any(map(bootstrap._is_met, ["numpy>=99", "numpy>=1,<2", "no-such-package>=1"]))
