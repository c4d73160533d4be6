"""What a page declares, and what it is given when it is opened."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dash import Dash, State, set_props

from warmuplab.components.server.view import View

TAB = State("tab", "data"), State("entries", "data")  # what `View.of_tab` takes


@dataclass(frozen=True)
class Visit:
    """`parts` is the address after the page's name. `analysis` is the one that it names."""

    parts: tuple[str, ...]
    query: Mapping[str, str] = field(default_factory=dict)
    analysis: View | None = None

    @property
    def view(self) -> View:
        """On a page that cannot do without one."""
        return self.analysis or View(self.parts[0] if self.parts else None)


@dataclass(frozen=True)
class Page:
    name: str  # the first part of its address
    layout: Callable[[Visit], Any]
    label: str = ""  # in the menu
    suits: Callable[[View], bool] = lambda _: True  # whether the menu offers it for an analysis
    of_analysis: bool = False  # the address goes on with an analysis's id
    judges: bool = False  # it waits for a sure reading, and until every output is fitted
    parts: Sequence[Callable[..., Any]] = ()  # the functions that it gives to `part`
    register: Callable[[Dash], None] = lambda _: None  # adds callbacks and routes of its own
    focus: Callable[[View], View] = lambda view: view  # picks the output on screen


def go_to(address: str, *, replace: bool = False) -> None:
    """In a callback: open another page. With `replace`, Back does not return to this one."""
    set_props("go", {"data": {"address": address, "replace": replace}})


def hand_to_tab(view: View) -> None:
    """In a callback: make these the tab's choices."""
    set_props("tab", {"data": view.to_store()})


def complain(text: str) -> None:
    """In a callback: show a problem until it is closed."""
    set_props("problem", {"data": {"text": text, "at": time.time()}})  # the same one may recur
