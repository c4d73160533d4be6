"""Read an analysis's files again: to show the workings, or as a new analysis."""

import json
from collections.abc import Mapping
from typing import Any

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.rereading import carried_over
from warmuplab.analysis.reading import read
from warmuplab.analysis.reading.preview import Preview, preview
from warmuplab.analysis.storage.manifest import stored_bytes
from warmuplab.components.server.intake import first_page, title_for
from warmuplab.components.server.site import site, workspace
from warmuplab.components.server.view import tab_view

CORRECTED = " (corrected)"


def shown_reading(analysis_id: str, options: Mapping[str, Any]) -> Preview:
    mine = workspace()

    def attempt() -> Preview:
        try:
            return preview(mine.sources(analysis_id), **options)
        except ReadError as error:  # a setting that is not allowed, such as an interval of 0
            return Preview(None, str(error), {}, [], "", [])

    given = {name: value for name, value in options.items() if value not in (None, {})}
    key = mine.path(analysis_id), "preview", json.dumps(given, sort_keys=True)
    return site().datasets.get(key, attempt)


def reread(analysis_id: str, options: Mapping[str, Any], *, replaces: bool = False) -> str:
    """The address of a new analysis of the same files, with the choices that still fit.

    The old one and its study stay as they were, unless this one `replaces` it.
    """
    mine = workspace()
    paths = mine.sources(analysis_id)
    data = read(paths, **options)
    title, choices = title_for(paths), None
    if mine.has_data(analysis_id):
        old = tab_view()
        if old.data.options == data.options:
            return first_page(mine, analysis_id)
        choices = carried_over(old.choices, old.data, data)
        title = mine.entry(analysis_id).title
        title = title if replaces else title.removesuffix(CORRECTED) + CORRECTED
    site().folder.make_room(stored_bytes(data))
    new_id = mine.add(data, title, choices, sources_from=analysis_id)
    if replaces:
        mine.delete(analysis_id)
    return first_page(mine, new_id)
