"""Turn uploaded or named files into an analysis."""

import os
import shutil
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path, PureWindowsPath

from warmuplab.analysis.core.dataset import MadeBy
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.reading import read
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

STUDY_SUFFIX = ".warmup"


def open_sources(workspace: Workspace, analysis_id: str) -> None:
    """Read the files that an empty analysis has received: simulation output, or one study."""
    paths = workspace.sources(analysis_id)
    if not paths:
        raise InputError("No file arrived. Choose a file, or paste some cells.")
    if not any(is_study(path) for path in paths):
        data = read(paths)
        workspace.put(analysis_id, data, _title_of_runs(data.made_by) or title_for(paths))
        return
    if len(paths) > 1:
        raise InputError("A study opens on its own. Choose the .warmup file and nothing else.")
    from warmuplab.analysis.study.opening import import_study

    import_study(workspace, analysis_id, paths[0])
    shutil.rmtree(workspace.sources_folder(analysis_id), ignore_errors=True)


def first_page(workspace: Workspace, analysis_id: str) -> str:
    """The address at which an analysis opens. A reviewer sees first who signed what."""
    signed = workspace.study_path(analysis_id).exists()
    if signed and not workspace.sources(analysis_id):
        page = "signoff"
    elif workspace.predecessor_path(analysis_id).exists() and not signed:
        page = "recheck"
    else:
        page = "overview" if len(View(analysis_id).data.outputs) > 1 else "explore"
    return href(page, analysis_id)


def copy_sources(workspace: Workspace, analysis_id: str, paths: Sequence[Path]) -> None:
    """Keep a copy of local files, as an upload would, so that their reading can be corrected."""
    places = [path.absolute().parts for path in paths]
    shared = len(os.path.commonprefix([place[:-1] for place in places]))  # noqa: RUF071
    for number, path in enumerate(paths):
        # Folders may be scenarios, so a name keeps those that it does not share with all.
        target = workspace.source_path(analysis_id, number, "_".join(places[number][shared:]))
        with path.open("rb") as source, atomic_write(target) as copy:
            shutil.copyfileobj(source, copy)


def is_study(path: Path) -> bool:
    return path.suffix.lower() == STUDY_SUFFIX


def title_for(paths: Sequence[Path]) -> str:
    return paths[0].name + (f" and {len(paths) - 1:,} more" if len(paths) > 1 else "")


def _title_of_runs(made: MadeBy | None) -> str:
    """Such as "Runs of python model.py"."""
    words = takewhile(
        lambda word: word[:1] != "-" and "{" not in word, made.command if made else ()
    )
    program = " ".join(PureWindowsPath(word).name for word in words)
    return program and f"Runs of {program}"
