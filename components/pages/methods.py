"""Every method and test side by side. A row opens into its chart, settings and explanation."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from warmuplab.analysis.errors import InputError
from warmuplab.analysis.methods import METHODS, Entry
from warmuplab.components.dataset_bar import dataset_bar
from warmuplab.components.figures.chart import Zoom
from warmuplab.components.figures.to_plotly import to_plotly
from warmuplab.components.pages import methods_panel as panel
from warmuplab.components.pages import methods_rows as rows
from warmuplab.components.pages.methods_panel import part_id
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.visit import Visit
from warmuplab.components.widgets import attributes, line_box
from warmuplab.components.wording import OUTCOMES, mean_and_margin

FAMILIES = {
    "graphical": ("Graphical methods", "The chart is the method; the answer is a read-off."),
    "heuristic": ("Heuristics", "Rules of thumb."),
    "statistical": ("Statistical methods", "They search for a cut with a test."),
    "hybrid": ("Hybrid methods", "A rule of thumb, checked by a test."),
    "further": ("Further methods", "From other fields, or known only in outline."),
    "test": (
        "Tests for bias after your warm-up",
        "Finding no bias does not prove that none is left.",
    ),
}
SOUGHT = {"both": "bias in either direction", "low": "a low start", "high": "a high start"}


def layout(visit: Visit) -> list[Any]:
    view = visit.view()
    families = [_family(view, name) for name in FAMILIES]
    return [dataset_bar(view), _overview(view), *families, dcc.Store("methods-cut", data=view.cut)]


def _overview(view: View) -> html.Section:
    advice, choices = view.advice, view.choices
    recommended = view.timeline.steps(advice.warmup) if advice.warmup else OUTCOMES[advice.outcome]
    line = [line_box(view.cut, view.runs.length), " ", view.timeline.step_name]
    figures: list[tuple[str, Any]] = [
        ("Recommended", recommended),
        ("Your warm-up", line),
        ("Uncut mean", mean_and_margin(rows.estimate_at(view, 0))),
    ]
    guide: list[Any] = [
        "The methods often disagree, and none is reliable alone. ",
        html.B("Hit rate"),
        " is how often one cut neither too little nor too much on test cases with a known answer. ",
        html.B("False alarms"),
        " is how often a test at the 5% level found bias where there was none. Both were measured "
        f"with the default settings. Here, tests look for {SOUGHT[choices.direction]} at the "
        f"{100 * choices.alpha:g}% level (",
        html.A("change in Explore", href=href("explore", view.id)),
        "). A yellow “No bias found” is doubtful: the output has probably not settled by then.",
    ]
    cells = [
        html.Div([html.H2(label), html.Div(value, className="figure")]) for label, value in figures
    ]
    return html.Section(
        [*cells, html.P(guide, className="hint")], className="card methods-overview"
    )


def _family(view: View, family: str) -> html.Section:
    title, hint = FAMILIES[family]
    if family == "test" and view.advice.period:
        hint += (
            f" This output repeats every {view.advice.period:g} observations: unless a test's "
            "batches hold whole cycles, it can take the phase for bias."
        )
    labels = rows.TEST_COLUMNS if family == "test" else rows.METHOD_COLUMNS
    entries = [entry for entry in METHODS.values() if entry.family == family]
    return html.Section(
        [
            html.Div([html.H2(title), html.Span(hint, className="hint")], className="row"),
            html.Div(  # each cell repeats its label for screen readers and phones
                [html.Span(label) for label in ("", *labels)],
                className="methods-row methods-labels",
                **attributes(aria_hidden="true"),
            ),
            html.Ul([_row(view, entry) for entry in entries]),
        ],
        className="card methods-family",
    )


def _row(view: View, entry: Entry) -> html.Li:
    opener = html.Button(
        entry.title, id=part_id("opener", entry.name), **attributes(aria_expanded="false")
    )
    cells = html.Div(
        rows.cells(view, entry), id=part_id("text", entry.name, "cells"), className="methods-cells"
    )
    return html.Li(
        [
            html.Div([html.H3(opener), cells], className="methods-row"),
            html.Div(id=part_id("panel", entry.name)),
        ],
        id=f"methods-{entry.name}",
    )


def _entry(name: Any) -> Entry:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError("The page asked for a method that does not exist. Reload it.")
    return METHODS[name]


def _with_cut(view: View, cut: Any) -> View:
    if cut == view.cut:
        return view
    return View(view.id, view.choices.to_json() | {"warmup": cut, "warmup_output": view.output})


def _with_settings(view: View, entry: Entry, typed: Mapping[str, Any]) -> View:
    """Raises InputError unless the method runs with them. An empty box means the default."""
    own = view.choices.settings_of(view.output, entry.name)
    wanted = {each.name: own[each.name] for each in entry.shared if each.name in own}
    for name, value in typed.items():
        setting = entry.setting(name)
        checked = setting.checked(None if value == "" else value)
        if checked != setting.default:
            wanted[name] = checked
    if entry.checked(wanted) == {**entry.checked({}), **own}:
        return view
    choices = view.choices.to_json()
    choices["settings"].setdefault(view.output, {})[entry.name] = wanted
    changed = View(view.id, choices)
    changed.result(entry.name)
    return changed


def _apply(before: View, cut: Any, boxes: list[dict[str, Any]]) -> tuple[View, dict[str, str]]:
    """The view with the line and every usable setting, and what is wrong with the others."""
    view, problems = _with_cut(before, cut), {}
    typed: dict[str, dict[str, Any]] = defaultdict(dict)
    for box in boxes:
        typed[box["id"]["name"]][box["id"]["part"]] = box.get("value")
    for name, settings in typed.items():
        entry = _entry(name)
        try:
            view = _with_settings(view, entry, settings)
        except InputError as error:
            problems[name] = f"Not applied: {error}"
    return view, problems


def _is_stale(before: View, view: View, name: str, part: str) -> bool:
    follows_line = _entry(name).kind == "test" and part not in panel.SCAN_PARTS
    return (follows_line and before.cut != view.cut) or (
        before.choices.settings_of(view.output, name) != view.choices.settings_of(view.output, name)
    )


def _shown(change: Any) -> Zoom | None:
    """The stretch that a zoom left on a plot's axis; None for all of it."""
    change = change if isinstance(change, dict) else {}
    ends = change.get("xaxis.range") or [change.get(f"xaxis.range[{end}]") for end in (0, 1)]
    match ends:
        case [int() | float() as low, int() | float() as high] if -1e300 < low < high < 1e300:
            return low, high
        case _ if change.get("xaxis.autorange"):
            return None
    raise PreventUpdate


def register(app: Dash) -> None:
    analysis = (State("analysis-id", "data"), State("choices", "data"))
    # Other pages have a line too, and theirs must not start this page's callback.
    app.clientside_callback(
        """(cut) => {
            if (document.querySelector(".page-methods")) lab.setProps("methods-cut", { data: cut });
        }""",
        Input("cut", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(part_id("panel", MATCH), "children"),
        Output(part_id("opener", MATCH), "aria-expanded"),
        Input(part_id("opener", MATCH), "n_clicks"),
        *analysis,
        prevent_initial_call=True,
    )
    def toggle(clicks: Any, *state: Any) -> tuple[Any, str]:
        if not isinstance(clicks, int) or clicks % 2 == 0:
            return None, "false"
        return panel.layout(View(*state), _entry(ctx.outputs_list[0]["id"]["name"])), "true"

    @app.callback(
        Output(part_id("graph", MATCH, MATCH), "figure", allow_duplicate=True),
        Input(part_id("graph", MATCH, MATCH), "relayoutData"),
        *analysis,
        prevent_initial_call=True,
    )
    def zoom(change: Any, *state: Any) -> Any:
        shown, graph = _shown(change), ctx.outputs_list["id"]
        return to_plotly(panel.chart(View(*state), _entry(graph["name"]), graph["part"], shown))

    @app.callback(
        Output(part_id("text", ALL, ALL), "children"),
        Output(part_id("graph", ALL, ALL), "figure"),
        Output("choices", "data", allow_duplicate=True),
        Input("methods-cut", "data"),
        Input(part_id("setting", ALL, ALL), "value"),
        *analysis,
        prevent_initial_call=True,
    )
    def revise(cut: Any, _values: Any, *state: Any) -> tuple[Any, ...]:
        before = View(*state)
        view, problems = _apply(before, cut, ctx.inputs_list[1])

        def redrawn(name: str, part: str) -> Any:
            if part == "problem":
                return problems.get(name, "")
            if not _is_stale(before, view, name, part):
                return no_update
            if part in panel.CHARTS:
                return to_plotly(panel.chart(view, METHODS[name], part))
            if part == "cells":
                return rows.cells(view, METHODS[name])
            return panel.text(view, METHODS[name], part)

        texts, graphs = (
            [redrawn(target["id"]["name"], target["id"]["part"]) for target in targets]
            for targets in ctx.outputs_list[:2]
        )
        return texts, graphs, no_update if view is before else view.choices.to_json()
