"""The main methods' answers in a row, shortest first, with the user's own among them."""

from typing import Any

from dash import html

from warmuplab.components.figures.catalogue import method_name
from warmuplab.components.frame.controls import TimeBox, use_button, zoom_tool
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.pages.explore.controls import SPC_VERSION, SPC_VERSIONS
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

RECOMMENDED, YOURS = "Recommended", "Yours"
SHORT_NAMES = {
    "mser": "",  # named after its batch size
    "inspection": "By eye",
    "welch": "Welch",
    "ensemble_average": "Ensemble",
    "schriber": "Schriber",
    "spc_2007": "Control chart",
    "spc_2002": "Control chart",
    "cusum": "CUSUM",
    "variance_plot": "Variance",
    "cumulative_mean": "Running mean",
    "deleting_cumulative_mean": "Deleting",
}


def layout(view: View) -> html.Section:
    hint = f"In {TimeBox(view, view.output).unit}. They often disagree. Click one to try it."
    head = [
        html.H2("What the textbook methods say"),
        html.Span(hint, className="hint"),
        html.A("All methods", href=href("methods", view.id), className="small"),
    ]
    follows = ("settings", "view.spc-version", "alpha", "direction", *LINE)
    return html.Section(
        [
            html.Div(head, className="panel-head"),
            part(answers, view, follows=follows, className="strip"),
            zoom_tool(view),
        ],
        className="card comparison",
    )


def answers(view: View) -> list[Any]:
    hidden = set(SPC_VERSIONS) - {SPC_VERSION.value(view)}
    found = {RECOMMENDED: view.recommended_on(view.output)}
    refusals: dict[str, str] = {}
    for method in (name for name in SHORT_NAMES if name not in hidden):
        verdict = view.result(method)
        name = SHORT_NAMES[method] or method_name(verdict)
        found[name] = verdict.warmup
        if verdict.warmup is None:
            refusals[name] = verdict.reason
    found[YOURS] = view.choices.cut_on(view.data, view.output)
    cuts = {name: cut for name, cut in found.items() if cut is not None}
    longest = max([1, *cuts.values()])
    row = [_answer(view, name, cuts[name], longest) for name in sorted(cuts, key=cuts.__getitem__)]
    parts: list[Any] = [html.Div(row, className="answers")]
    if refusals:
        reasons = html.Ul([html.Li([html.B(f"{name}: "), why]) for name, why in refusals.items()])
        summary = html.Summary(f"No answer from {', '.join(refusals)}: why?")
        parts.append(html.Details([summary, reasons], className="refusals small"))
    return parts


def _answer(view: View, name: str, cut: int, longest: int) -> html.Button:
    return use_button(
        [f"{name} ", html.B(TimeBox(view, view.output).text(cut, digits=3))],
        view.output,
        cut,
        className={RECOMMENDED: "recommended", YOURS: "yours"}.get(name, ""),
        title=f"Use {view.timeline.describe(cut)}",
        style={"--share": f"{cut / longest:.1%}"},
    )
