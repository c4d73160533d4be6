"""The cells of a row on the Methods page."""

from collections.abc import Mapping
from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods import METHODS, Entry
from warmuplab.analysis.methods.registry import measured
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.frame.widgets import BIAS_TONES, VERDICT_TONES, badge
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import (
    BIAS_OUTCOMES,
    VERDICT_WORDS,
    p_value,
)

METHOD_COLUMNS = ("Warm-up", "Result after it", "Enough for this result?", "Hit rate", "Source")
TEST_COLUMNS = ("Verdict", "p-value", "False alarms: normal noise", "On queues", "Source")


def false_alarms(view: View, entry: Entry) -> Mapping[str, float]:
    """Those of the variant in use, since the variants differ widely."""
    variant = view.choices.settings_of(view.output, entry.name).get("variant")
    return measured.false_alarms(entry.name, variant)


def cells(view: View, name: str) -> list[html.Div]:
    entry = METHODS[name]
    labels = TEST_COLUMNS if entry.kind == "test" else METHOD_COLUMNS
    first, second, third, fourth, source = labels
    try:
        result = view.result(entry.name)
    except InputError as error:  # a setting from a damaged file, which the row can still mend
        found = [_cell(first, badge("Bad setting", "bad")), _remark(str(error), 3)]
    else:
        if isinstance(result, TestResult):
            rates = false_alarms(view, entry)
            shown = p_value(result.p_value) if result.p_value is not None else _small(result.reason)
            found = [
                _cell(first, badge(BIAS_OUTCOMES[result.outcome], BIAS_TONES[result.outcome])),
                _cell(second, shown),
                _cell(third, f"{rates['correlated']:.0%}"),
                _cell(f"False alarms {fourth.lower()}", f"{rates['queue']:.0%}"),
            ]
        else:
            found = [*_answer(view, result), _cell(fourth, _hit_rate(view, entry))]
    return [*found, _cell(source, _small(entry.basis.label))]


def _answer(view: View, verdict: Verdict) -> list[html.Div]:
    answer, mean, check = METHOD_COLUMNS[:3]
    cut = verdict.warmup
    if cut is None:
        return [_cell(answer, badge("No answer", "info")), _remark(verdict.reason, 2)]
    shown = _cell(answer, html.B(view.timeline.say(cut)))
    if cut > view.runs.longest_cut:
        return [shown, _remark("This leaves nothing of the present run.", 2)]
    if aside := view.timeline.aside(cut):
        shown.children.append(html.Div(aside, className="hint"))
    judged = view.output_check(cut).verdict
    return [
        shown,
        _cell(
            mean, Quantity.of(view.data, view.output).interval(view.estimate_at(view.output, cut))
        ),
        _cell(check, badge(VERDICT_WORDS[judged], VERDICT_TONES[judged])),
    ]


def _hit_rate(view: View, entry: Entry) -> Any:
    if entry.hit_rate is None:
        return _small("Not measured")
    own = view.choices.settings_of(view.output, entry.name)
    return html.Span([f"{entry.hit_rate:.0%} ", _small("with defaults") if own else None])


def _cell(label: str, *content: Any) -> html.Div:
    return html.Div([html.Span(label, className="methods-label"), *content])


def _remark(text: str, columns: int) -> html.Div:
    return html.Div(text, className=f"hint methods-across-{columns}")


def _small(text: str) -> html.Span:
    return html.Span(text, className="hint")
