"""Files become an analysis: named on the command line, or streamed to disk by a plain route."""

import os
import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from itertools import takewhile
from pathlib import Path, PureWindowsPath
from typing import IO, Any
from urllib.parse import quote

from flask import Flask, jsonify, redirect, request
from werkzeug.formparser import FormDataParser
from werkzeug.wrappers import Response

from warmuplab.analysis.core.dataset import MadeBy
from warmuplab.analysis.core.errors import InputError, ReadError, StorageError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading import read
from warmuplab.analysis.storage.atomic import atomic_write, storage_errors
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.components.server.site import href, site, workspace
from warmuplab.components.server.view import View

STUDY_SUFFIX = ".warmup"
LARGEST_MESSAGE = 2_000_000  # bytes in any request but an upload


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
    command = made.command if made else ()
    words = takewhile(lambda word: word[:1] != "-" and "{" not in word, command)
    program = " ".join(PureWindowsPath(word).name for word in words)
    return program and f"Runs of {program}"


def install(server: Flask, prefix: str) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_MESSAGE
    server.add_url_rule(f"{prefix}api/upload", view_func=upload, methods=["POST"])
    server.add_url_rule(f"{prefix}open/<analysis_id>", view_func=open_analysis)
    server.register_error_handler(InputError, lambda error: (jsonify(error=str(error)), 400))
    server.register_error_handler(StorageError, lambda error: (jsonify(error=str(error)), 507))


def upload() -> Response | tuple[Response, int]:
    return receive(open_sources)


def receive(fill: Callable[[Workspace, str], None]) -> Response | tuple[Response, int]:
    """Files in a multipart form become a new analysis, which `fill` gives its data.

    Whatever was open stays as it was.
    """
    size = request.content_length
    if size is None:
        raise InputError("The upload did not state its size.")
    enforce("file_bytes", size, "The upload")
    site().folder.make_room(size)
    mine = workspace()
    analysis_id = mine.create()
    try:
        _store_files(mine, analysis_id, size)
        fill(mine, analysis_id)
    except ReadError as error:  # the files stay for a day, so that the reading can be corrected
        return jsonify(error=str(error), correct=href("reading", analysis_id)), 400
    except BaseException:
        mine.delete(analysis_id)
        raise
    return jsonify(url=first_page(mine, analysis_id))


def open_analysis(analysis_id: str) -> Response:
    try:
        return redirect(first_page(workspace(), analysis_id))
    except InputError:  # any page says what is wrong
        return redirect(href("explore", quote(analysis_id)))


def _store_files(mine: Workspace, analysis_id: str, size: int) -> None:
    received = 0
    with storage_errors(site().folder.root), ExitStack() as current:

        def next_file(*_: Any, filename: str | None = None, **__: Any) -> IO[bytes]:
            nonlocal received
            current.close()  # thousands of files must not all stay open
            received += 1
            enforce("files", received, "The upload")
            file = current.enter_context(
                mine.source_path(analysis_id, received, filename or "").open("wb+")
            )
            current.callback(lambda: os.fsync(file.fileno()))
            current.callback(file.flush)
            return file

        request.max_content_length = size + 1  # reading up to the maximum counts as passing it
        parser = FormDataParser(next_file, max_form_memory_size=LARGEST_MESSAGE, silent=False)
        try:
            parser.parse(request.stream, request.mimetype, size, request.mimetype_params)
        except InputError:
            raise
        except ValueError:
            raise InputError("The upload arrived incomplete. Try again.") from None
