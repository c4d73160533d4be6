"""The main methods' answers in a row, shortest first, with the user's line among them."""

from typing import Any

from dash import html

from warmuplab.components.figures.catalogue import method_name
from warmuplab.components.frame.choice_fields import TimeBox
from warmuplab.components.frame.live import live
from warmuplab.components.frame.plot_tools import plot_tools
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.pages.explore.controls import SPC_VERSION, SPC_VERSIONS
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

RECOMMENDED = "Recommended"
SHORT_NAMES = {
    "mser": "",  # named after its batch size
    "inspection": "Inspection",
    "welch": "Welch",
    "ensemble_average": "Ensemble",
    "schriber": "Schriber",
    "spc_2007": "SPC 2007",
    "spc_2002": "SPC 2002",
    "cusum": "CUSUM",
    "variance_plot": "Variance",
    "cumulative_mean": "Cumulative",
    "deleting_cumulative_mean": "Deleting",
}


def layout(view: View) -> html.Section:
    hint = f"In {TimeBox(view, view.output).unit}. Click one to use it."
    head = [
        html.H2("What each method says"),
        html.Span(hint, className="hint"),
        html.A("All methods", href=href("methods", view.id), className="small"),
    ]
    follows = ("settings", "view.spc-version", "alpha", "direction", "tolerance")
    return html.Section(
        [
            html.Div(head, className="panel-head"),
            html.Div(answers(view), id="comparison", **live("comparison", later=follows)),
            plot_tools(view),
        ],
        className="card comparison",
    )


def answers(view: View) -> list[Any]:
    hidden = set(SPC_VERSIONS) - {SPC_VERSION.value(view)}
    cuts: dict[str, int] = {}
    refusals: dict[str, str] = {}
    if (recommended := view.recommended_on(view.output)) is not None:
        cuts[RECOMMENDED] = recommended
    if (needs := view.output_check().needs) is not None and needs != recommended:
        cuts["This output's need"] = needs
    for method in (name for name in SHORT_NAMES if name not in hidden):
        verdict = view.result(method)
        name = SHORT_NAMES[method] or method_name(verdict)
        if verdict.warmup is None:
            refusals[name] = verdict.reason
        else:
            cuts[name] = verdict.warmup
    longest = max([1, *cuts.values()])
    row = [_answer(view, name, cuts[name], longest) for name in sorted(cuts, key=cuts.__getitem__)]
    yours = html.Span("Yours", className="yours", **attributes(aria_hidden="true"))
    parts: list[Any] = [html.Div([*row, yours], className="answers")]
    if refusals:
        reasons = html.Ul([html.Li([html.B(f"{name}: "), why]) for name, why in refusals.items()])
        summary = html.Summary(f"No answer from {', '.join(refusals)}: why?")
        parts.append(html.Details([summary, reasons], className="refusals small"))
    return parts


def _answer(view: View, name: str, cut: int, longest: int) -> html.Button:
    """Its `order` lets assets/line.js slip the line in between two answers."""
    return html.Button(
        [f"{name} ", html.B(TimeBox(view, view.output).text(cut, digits=3))],
        className="recommended" if name == RECOMMENDED else "",
        title=f"Use {view.timeline.describe(cut)}",
        style={"order": 2 * cut, "--share": f"{cut / longest:.1%}"},
        disable_n_clicks=True,
        **attributes(data_adopt=cut),
    )
