"""What a page is given: the address that was opened, and what this tab remembers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dash import dcc

from warmuplab.analysis.errors import InputError
from warmuplab.components.server.view import View


@dataclass
class Visit:
    page: str
    parts: tuple[str, ...]  # of the address, after the page's name
    query: Mapping[str, str]
    tab_choices: Any = None
    _view: View | None = field(default=None, init=False)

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
            self._view.workspace.touch(self._view.id)
        return self._view

    def stores(self) -> list[dcc.Store]:
        """What callbacks need to rebuild the view: `View(analysis_id, choices)`."""
        choices = self._view.choices.to_json() if self._view else None
        return [
            dcc.Store("analysis-id", data=self.analysis_id),
            dcc.Store("choices", data=choices),
            dcc.Store("choices-taken"),
        ]
