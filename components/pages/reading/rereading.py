"""Read an analysis's files again: to show the workings, or with other options."""

import json
from collections.abc import Mapping
from typing import Any

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.rereading import carried_over
from warmuplab.analysis.reading import read
from warmuplab.analysis.reading.preview import Preview, preview
from warmuplab.analysis.storage.manifest import stored_bytes
from warmuplab.components.frame.page import go_to, hand_to_tab
from warmuplab.components.server.intake import first_page, title_for
from warmuplab.components.server.site import href, site, workspace
from warmuplab.components.server.view import View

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


def reread(analysis_id: str, old: View | None, options: Mapping[str, Any], page: str = "") -> None:
    """In a callback: read the files with these options, and keep the choices that still fit."""
    mine = workspace()
    data = read(mine.sources(analysis_id), **options)
    if old and old.data.options == data.options:
        go_to(href(page, old.id) if page else first_page(mine, old.id))
    else:
        choices = carried_over(old.choices, old.data, data) if old else None
        open_instead(analysis_id, old, data, choices, page)


def open_instead(
    analysis_id: str, old: View | None, data: Dataset, choices: Choices | None, page: str = ""
) -> None:
    """Open `page` of other data from the same files. They replace the old, unless it is signed."""
    mine = workspace()
    signed = mine.study_path(analysis_id).exists()
    title = mine.entry(analysis_id).title if old else title_for(mine.sources(analysis_id))
    title = title.removesuffix(CORRECTED) + CORRECTED if signed else title
    site().folder.make_room(stored_bytes(data))
    new = View(mine.add(data, title, choices, sources_from=analysis_id))
    new.tab.seen = old.tab.seen if old else 0
    if not signed:
        new.tab.replaces = [analysis_id, *(old.tab.replaces if old else [])]
        mine.delete(analysis_id)
    hand_to_tab(new)
    go_to(href(page, new.id) if page else first_page(mine, new.id), replace=not signed)
