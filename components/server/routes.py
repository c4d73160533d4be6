"""The plain routes beside Dash's: uploads, which stream to disk, and the way into an analysis."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, Any
from urllib.parse import quote

from flask import Flask, jsonify, redirect, request
from werkzeug.formparser import FormDataParser
from werkzeug.wrappers import Response

from warmuplab.analysis.core.errors import InputError, ReadError, StorageError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.storage.atomic import storage_errors
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.components.server.intake import first_page, open_sources
from warmuplab.components.server.site import href, site, workspace

LARGEST_MESSAGE = 2_000_000  # bytes in any request but an upload
UPLOAD_ROUTE = "api/upload"


def install(server: Flask, prefix: str) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_MESSAGE
    server.add_url_rule(prefix + UPLOAD_ROUTE, view_func=upload, methods=["POST"])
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
