"""The main methods' answers on one axis, against the user's line."""

from typing import Any
from urllib.parse import quote

from dash import html

from warmuplab.components.explore.controls import SPC_VERSION
from warmuplab.components.explore.plots import method_name
from warmuplab.components.figures.chart import COLOURS
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.widgets import attributes

RECOMMENDED = "Recommended"
OUTLYING = 5  # times the answer before it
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


def comparison(view: View) -> list[Any]:
    hidden = {"spc_2007", "spc_2002"} - {SPC_VERSION.value(view)}
    results = {RECOMMENDED: view.advice}
    for method in (name for name in SHORT_NAMES if name not in hidden):
        verdict = view.result(method)
        results[SHORT_NAMES[method] or method_name(verdict)] = verdict
    cuts = {name: each.warmup for name, each in results.items() if each.warmup is not None}
    answers = sorted(cuts.items(), key=lambda answer: answer[1])
    refusals = {
        name: each.reason for name, each in results.items() if name not in (*cuts, RECOMMENDED)
    }
    span = _span(view, [cut for _, cut in answers])
    parts = [
        _axis(view, answers, span),
        _leaders([min(cut / span, 1) for _, cut in answers]),
        html.Div([_choice(view, name, cut) for name, cut in answers], className="answers"),
    ]
    if refusals:
        reasons = html.Ul([html.Li([html.B(f"{name}: "), why]) for name, why in refusals.items()])
        summary = html.Summary(f"No answer from {', '.join(refusals)}: why?")
        parts.append(html.Details([summary, reasons], className="refusals small"))
    return parts


def _span(view: View, cuts: list[int]) -> float:
    """The axis's length. An answer far beyond the rest would crowd them all into one spot."""
    shown = [10, view.cut, view.advice.high or 0, view.advice.warmup or 0]
    for cut in cuts:
        if cut <= OUTLYING * max(shown) or cut <= cuts[len(cuts) // 2]:
            shown.append(cut)
    return min(view.runs.length, 1.15 * max(shown))


def heading(view: View) -> html.Div:
    hint = f"In {view.timeline.step_name}. Click an answer to use it."
    return html.Div(
        [
            html.H2("What each method says"),
            html.Span(hint, className="hint"),
            html.A("All methods", href=href("methods", view.id), className="small"),
        ],
        className="panel-head",
    )


def _axis(view: View, answers: list[tuple[str, int]], span: float) -> html.Div:
    marks = []
    if view.advice.high and view.advice.low is not None:
        low, high = view.advice.low / span, min(view.advice.high / span, 1)
        place = {"left": f"{low:.2%}", "width": f"{high - low:.2%}"}
        marks.append(html.Span(className="range", style=place, title="Where it probably settles"))
    marks += [
        html.Span(
            className=f"dot {'recommended' if name == RECOMMENDED else 'beyond' * (cut > span)}",
            style={"left": f"{min(cut / span, 1):.2%}"},
            title=f"{name}: {view.timeline.describe(cut)}",
            **attributes(data_cut=cut),
        )
        for name, cut in answers
    ]
    return html.Div(html.Div(marks), className="axis with-line", **attributes(data_span=span))


def _leaders(shares: list[float]) -> html.Img:
    """Lines from the dots to their evenly spaced labels, which therefore never overlap."""
    paths = "".join(
        f"M{share:.4f} 0C{share:.4f} .6 {label:.4f} .4 {label:.4f} 1"
        for number, share in enumerate(shares)
        for label in [(number + 0.5) / len(shares)]
    )
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1" preserveAspectRatio="none">'
        f'<path d="{paths}" fill="none" stroke="{COLOURS["faint"]}" stroke-opacity=".7" '
        'vector-effect="non-scaling-stroke"/></svg>'
    )
    return html.Img(src=f"data:image/svg+xml,{quote(svg)}", alt="", className="leaders")


def _choice(view: View, name: str, cut: int) -> html.Button:
    return html.Button(
        [f"{name} ", html.B(f"{cut:,}")],
        className="recommended" if name == RECOMMENDED else "",
        title=f"Use {view.timeline.describe(cut)}",
        disable_n_clicks=True,
        **attributes(data_cut=cut),
    )
