"""What a page is given: the address that was opened, and what this tab remembers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.server.view import View


@dataclass
class Visit:
    page: str
    parts: tuple[str, ...]  # of the address, after the page's name
    query: Mapping[str, str]
    tab_choices: Any = None
    _view: View | None = field(default=None, init=False)
    _unusable: str = field(default="", init=False)

    @property
    def analysis_id(self) -> str | None:
        return self._view.id if self._view else None

    def view(self) -> View:
        """The analysis that the address names, with this tab's own choices if it has any."""
        if self._view is None:
            analysis_id = self.parts[0] if self.parts else None
            try:
                self._view = View(analysis_id, self.tab_choices)
            except InputError:  # the saved choices always fit, or the analysis is gone
                self._view = View(analysis_id)
            self._unusable = " ".join(self._view.typed.problems.values())
            self._view.workspace.touch(self._view.id)
        return self._view

    def show_governing_output(self) -> None:
        """Unless the user has picked another."""
        view = self.view()
        if not view.choices.view.get("picked") and view.output != view.governing:
            self._view = view.on(view.governing)

    def tab(self) -> html.Div | None:
        """Hands the choices to the page's script, which holds them from then on."""
        if self._view is None:
            return None
        state = attributes(
            data_id=self._view.id,
            data_page=self.page,
            data_choices=json.dumps(self._view.choices.to_json()),
            data_problem=self._unusable and f"What you typed last was not used. {self._unusable}",
        )
        return html.Div(id="tab-state", hidden=True, **state)
