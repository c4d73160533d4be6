"""The first page: open a file, paste cells, try an example, or go back to recent work."""

from datetime import datetime
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from warmuplab.analysis.core.limits import limit
from warmuplab.analysis.models import department, simulate
from warmuplab.analysis.reading import read
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.storage.manifest import stored_bytes
from warmuplab.analysis.storage.workspace import LONGEST_TITLE, Entry
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import attributes, drop_zone, field, notice
from warmuplab.components.server.intake import first_page
from warmuplab.components.server.site import href, is_owner, site, workspace

MOST_UNSAVED_LISTED = 30
DEPARTMENT_BYTES = 40_000_000
FORMATS = (
    "Series or event logs in CSV, Excel and many more; exports of Arena, JaamSim, simmer, SimPy, "
    "OMNeT++, NetLogo and others; or a saved .warmup study."
)


def layout(visit: Visit) -> html.Div:
    intro = [
        html.H1("How long should the warm-up be?"),
        html.P(
            "A simulation that starts empty is biased until it settles. Open its output over "
            "time, see where it settles, and get a warm-up that you can defend.",
            className="muted",
        ),
    ]
    return html.Div(
        [
            html.Div(intro, className="intro"),
            html.Div([_drop_zone(), _paste_box()], className="columns"),
            html.Div(_examples(), className="columns"),
            html.Div(_recent(), id="recent"),
            dcc.Location(id="start-leave"),
        ],
        className="narrow stack",
    )


def _drop_zone() -> html.Section:
    place = "this server" if site().shared else "this computer"
    return drop_zone("Drop your output files here", f"{FORMATS} Your data stay on {place}.")


def _paste_box() -> html.Section:
    sample = "day\trun 1\trun 2\trun 3\n1\t0.9\t1.1\t2.7\n2\t8.2\t3.5\t5.3\n…"
    box = html.Textarea(id="pasted", placeholder=sample, **attributes(aria_label="Pasted cells"))
    button = html.Button("Use these cells", id="use-pasted")
    return html.Section(
        [html.H2("Or paste cells from a spreadsheet"), box, button], className="card stack"
    )


def _examples() -> list[html.Section]:
    def card(title: str, story: str, button: html.Button) -> html.Section:
        words = [html.H2(title), html.P(story, className="muted")]
        return html.Section([*words, button], className="card stack example")

    return [
        card(
            "No data at hand?",
            "A simulated hospital ward opens empty and slowly fills.",
            html.Button("Open the example", id="example", className="primary"),
        ),
        card(
            "Or see a whole study",
            "An emergency department's event log: do more beds or more cubicles cut the wait?",
            html.Button("Open the department", id="department"),
        ),
    ]


def _open_ward(_: int) -> str:
    data = simulate("ward").dataset()
    site().folder.make_room(stored_bytes(data))
    return first_page(workspace(), workspace().add(data, "Example: hospital ward"))


def _open_department(_: int) -> str:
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
    return first_page(mine, analysis_id)


def _recent(action: str = "", chosen: str = "") -> html.Section | None:
    entries = workspace().entries()
    unsaved = [entry.id for entry in entries if not entry.saved]
    hidden = set(unsaved[MOST_UNSAVED_LISTED:])
    rows = [_row(e, action if e.id == chosen else "") for e in entries if e.id not in hidden]
    if not rows:
        return None
    keeping = f"Work without a signed study is deleted after {limit('unsaved_days')} days unused."
    parts = [html.H2("Recent work"), html.Ul(rows, className="recent")]
    parts.append(html.P(keeping, className="hint"))
    if not is_owner():
        warning = "This list belongs to this browser. Download the studies that you want to keep."
        parts.append(notice(warning, "warn"))
    return html.Section(parts, className="card stack")


def _row(entry: Entry, action: str) -> html.Li:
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
    facts = [entry.summary, f"{datetime.fromtimestamp(entry.used):%d %b %Y, %H:%M}"]
    facts += [entry.signed or "has a study"] * entry.saved
    return html.Li(
        [
            html.A(entry.title, href=href("open", entry.id)),
            html.Span(" · ".join(facts), className="muted small"),
            button("Rename", "ask-rename"),
            button("Delete", "ask-delete"),
        ]
    )


def register(app: Dash) -> None:
    for button, opener in ("example", _open_ward), ("department", _open_department):
        app.callback(
            Output("start-leave", "href", allow_duplicate=True),
            Input(button, "n_clicks"),
            running=[(Output(button, "disabled"), True, False)],
            prevent_initial_call=True,
        )(opener)

    @app.callback(
        Output("recent", "children"),
        Input({"recent": ALL, "of": ALL}, "n_clicks"),
        Input({"new-name": ALL}, "n_submit"),
        State({"new-name": ALL}, "value"),
        prevent_initial_call=True,
    )
    def manage(_: Any, __: Any, names: list[Any]) -> Any:
        if not ctx.triggered[0]["value"]:  # new buttons report themselves
            return no_update
        pressed = ctx.triggered_id
        action, chosen = pressed.get("recent", "rename"), pressed.get("of", pressed.get("new-name"))
        if action == "rename":
            workspace().rename(chosen, names[0] if names else None)
        elif action == "delete":
            workspace().delete(chosen)
        return _recent(action, chosen)
