"""The manual's links lead somewhere, and its commands and scripts work as printed."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import warmuplab as wl
from warmuplab.cli import main

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.fixture(scope="module")
def readers_folder(tmp_path_factory):
    """What a reader has by then: the checkout's examples, and the tutorial's log."""
    folder = tmp_path_factory.mktemp("reader")
    shutil.copytree(ROOT / "examples", folder / "examples")
    assert main(["simulate", "department", "-o", str(folder / "ed.csv")]) == 0
    return folder


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_commands_and_scripts_work_as_printed(page, readers_folder, tmp_path, monkeypatch):
    """A block marked "text" is no command, or needs a program or a cluster that is not here."""
    monkeypatch.chdir(shutil.copytree(readers_folder, tmp_path / "folder"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {"wl": wl}
    for language, text in blocks(page):
        assert language in ("python", "sh", "text")
        if language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "sh" else ():
            words = shlex.split(line.replace("python app.py ", "warmuplab "), comments=True)
            if words[0] == "warmuplab" and words[1] != "serve":
                assert main(words[1:]) == 0, line
            elif words[0] == "python":  # set-up and benchmarks, which have checks of their own
                assert (ROOT / words[1]).is_file(), line
