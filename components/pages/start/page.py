"""The first page: open a file, paste cells, try an example, or go back to recent work."""

from datetime import datetime
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from warmuplab.analysis.models import department, simulate
from warmuplab.analysis.reading import read
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.storage.manifest import stored_bytes
from warmuplab.analysis.storage.workspace import LONGEST_TITLE, SavedAnalysis
from warmuplab.analysis.words import glossary
from warmuplab.components.frame.page import Page, Visit, go_to
from warmuplab.components.frame.widgets import attributes, card, drop_zone, field, group, notice
from warmuplab.components.server.intake import first_page
from warmuplab.components.server.site import href, is_owner, site, workspace

PAGE_ROWS = 20
DEPARTMENT_BYTES = 40_000_000
SAMPLE = "day\trun 1\trun 2\trun 3\n1\t0.9\t1.1\t2.7\n2\t8.2\t3.5\t5.3\n…"
FORMATS = (
    "Series or event logs in CSV, Excel and many more; exports of Arena, JaamSim, simmer, SimPy, "
    "OMNeT++, NetLogo and others; or a saved .warmup study."
)


def layout(visit: Visit) -> html.Div:
    purpose = f"{glossary.WARMUP} Open your model's output to find out how long it must be."
    intro = html.H1("How long should the warm-up be?"), html.P(purpose, className="muted")
    place = "this server" if site().shared else "this computer"
    files = drop_zone("Drop your output files here", f"{FORMATS} Your data stay on {place}.")
    paste = card(
        html.H2("Or paste cells from a spreadsheet"),
        html.Textarea(id="pasted", placeholder=SAMPLE, **attributes(aria_label="Pasted cells")),
        html.Button("Use these cells", id="use-pasted"),
    )
    ward = _example(
        "No data at hand?",
        "A simulated hospital ward opens empty and slowly fills.",
        html.Button("Open the example", id="example", className="primary"),
    )
    study = _example(
        "Or see a whole study",
        "An emergency department's event log: do more beds or more cubicles cut the wait?",
        html.Button("Open the emergency department", id="department"),
    )
    ways_in = group("columns", files, paste), group("columns", ward, study)
    return group("narrow stack", group("intro", *intro), *ways_in, _your_work())


def _example(title: str, story: str, button: html.Button) -> html.Section:
    return card(html.H2(title), html.P(story, className="muted"), button, style="example")


def _open_ward(_: int) -> None:
    data = simulate("ward").dataset()
    site().folder.make_room(stored_bytes(data))
    go_to(first_page(workspace(), workspace().add(data, "Example: hospital ward")))


def _open_department(_: int) -> None:
    """As an upload of its log, so that the reading and the measures can be changed."""
    mine = workspace()
    site().folder.make_room(DEPARTMENT_BYTES)
    analysis_id = mine.create()
    try:
        path = mine.source_path(analysis_id, 1, department.FILE_NAME)
        with atomic_write(path) as log:
            department.write_log(log)
        mine.put(analysis_id, read(path, measures=department.MEASURES), department.TITLE)
    except BaseException:
        mine.delete(analysis_id)
        raise
    go_to(first_page(mine, analysis_id))


def _your_work() -> html.Section | None:
    if not workspace().entries():
        return None
    search = dcc.Input(id="search", type="search", debounce=0.3, autoComplete="off")
    top = [html.H2("Your analyses"), field("Search", search, inline=True, className="search")]
    warning = "This list belongs to this browser. Download the studies that you want to keep."
    return card(
        html.Div(top, className="row apart"),
        html.Div(_listed("", PAGE_ROWS), id="recent", className="stack"),
        dcc.Store("recent-rows", data=PAGE_ROWS),
        None if is_owner() else notice(warning, "warn"),
    )


def _listed(sought: str, most: int, action: str = "", chosen: str = "") -> list[Any]:
    """The latest first."""
    words = sought.casefold().split()
    found = [
        entry
        for entry in workspace().entries()
        if all(word in f"{entry.title} {_facts(entry)}".casefold() for word in words)
    ]
    if not found:
        return [html.P("None matches." if words else "None is left.", className="muted")]
    rows = [_row(entry, action if entry.id == chosen else "") for entry in found[:most]]
    label = f"Show more: {len(rows):,} of {len(found):,} are listed"
    more = html.Button(label, id={"recent": "more", "of": ""}, hidden=len(found) <= most)
    return [html.Ul(rows, className="recent"), more]


def _facts(entry: SavedAnalysis) -> str:
    facts = [entry.summary, f"{datetime.fromtimestamp(entry.used):%d %b %Y, %H:%M}"]
    if entry.saved:
        facts.append(entry.signed or "has a study")
    if entry.expires is not None:
        date = f"{datetime.fromtimestamp(entry.expires):%d %b %Y}"
        facts.append(f"will be deleted on {date}, unless you open or sign it")
    return " · ".join(facts)


def _row(entry: SavedAnalysis, action: str) -> html.Li:
    def button(label: str, does: str, style: str = "quiet") -> html.Button:
        name = attributes(aria_label=f"{label}: {entry.title}")
        return html.Button(label, id={"recent": does, "of": entry.id}, className=style, **name)

    if action == "ask-rename":
        box = dcc.Input(
            entry.title, id={"new-name": entry.id}, maxLength=LONGEST_TITLE, autoFocus=True
        )
        saving = [button("Save", "rename", "primary"), button("Cancel", "cancel")]
        return html.Li([field("New name", box, inline=True, className="rename"), *saving])
    if action == "ask-delete":
        loss = "its data and its signed study" if entry.saved else "its data"
        question = html.Span(f"Delete “{entry.title}” with {loss}? This cannot be undone.")
        return html.Li([question, button("Yes, delete", "delete", ""), button("Cancel", "cancel")])
    link = html.A(entry.title, href=href("open", entry.id))
    facts = html.Span(_facts(entry), className="muted small")
    return html.Li([link, facts, button("Rename", "ask-rename"), button("Delete", "ask-delete")])


def register(app: Dash) -> None:
    for button, opener in ("example", _open_ward), ("department", _open_department):
        waiting = [(Output(button, "disabled"), True, False)]
        app.callback(Input(button, "n_clicks"), running=waiting, prevent_initial_call=True)(opener)

    @app.callback(
        Output("recent", "children"),
        Output("recent-rows", "data"),
        Input("search", "value"),
        Input({"recent": ALL, "of": ALL}, "n_clicks"),
        Input({"new-name": ALL}, "n_submit"),
        State({"new-name": ALL}, "value"),
        State("recent-rows", "data"),
        prevent_initial_call=True,
    )
    def manage(sought: Any, _: Any, __: Any, names: list[Any], most: int) -> Any:
        pressed, sought = ctx.triggered_id, str(sought or "")
        if pressed == "search":
            return _listed(sought, PAGE_ROWS), PAGE_ROWS
        if not ctx.triggered[0]["value"]:  # new buttons report themselves
            return no_update
        action, chosen = pressed.get("recent", "rename"), pressed.get("of", pressed.get("new-name"))
        if action == "rename":
            workspace().rename(chosen, names[0] if names else None)
        elif action == "delete":
            workspace().delete(chosen)
        elif action == "more":
            most *= 3
        return _listed(sought, most, action, chosen), most


PAGE = Page("", layout, "Open data", register=register)
