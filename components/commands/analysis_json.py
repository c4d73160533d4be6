"""What `warmuplab analyze --json` prints. docs/reference/library.md lists the keys."""

from typing import Any

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.next_run import recommended_run
from warmuplab.analysis.results.summary import Analysis, with_progress
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands.questions import questions_json


def as_json(data: Dataset, choices: Choices, analysis: Analysis) -> dict[str, Any]:
    names = with_progress(analysis.outputs, "Running every method")
    return {
        "questions": questions_json(data),
        "warmup": analysis.warmup,
        "warmup_time": analysis.warmup_time,
        "time_unit": Timeline.of(data, analysis.governing, choices).unit or None,
        "governing": analysis.governing,
        "reason": analysis.reason,
        "verdict": analysis.check and check_json(analysis.check),
        "plan": _plan(data, choices, analysis),
        "notes": list(data.notes),
        "outputs": {name: _output(data, name, analysis) for name in names},
    }


def check_json(check: Check) -> dict[str, Any]:
    keys = ("verdict", "reason", "remedy", "governing", "tolerance", "time", "run_length")
    own_keys = ("verdict", "bias", "low", "high")
    return {key: getattr(check, key) for key in keys} | {
        "outputs": {
            name: {key: getattr(each, key) for key in own_keys}
            for name, each in check.outputs.items()
        }
    }


def estimate_json(estimate: Estimate | None) -> dict[str, Any]:
    numbers = {name: getattr(estimate, name, None) for name in ("mean", "low", "high")}
    doubt, notes = (estimate.doubt, estimate.notes) if estimate else ("", ())
    return numbers | {"doubt": doubt or None, "notes": list(notes)}


def _output(data: Dataset, name: str, analysis: Analysis) -> dict[str, Any]:
    each = analysis.outputs[name]
    advice = each.recommendation
    return {
        "measure": measure_of(data, name),
        "scenario": data.info[name].scenario or None,
        "unit": data.info[name].unit or None,
        "warmup": advice.warmup,
        "warmup_time": data.time_at(name, advice.warmup),
        "outcome": advice.outcome,
        "low": advice.low,
        "high": advice.high,
        "run_length": advice.run_length,
        "period": advice.period,
        "reason": advice.reason,
        "notes": list(advice.notes),
        "result": estimate_json(each.result),
        "estimate": estimate_json(each.estimate),
        "uncut": estimate_json(each.uncut),
        "methods": {
            method: {"warmup": verdict.warmup, "reason": verdict.reason}
            for method, verdict in each.methods.items()
        },
        "tests": {
            test: {"p_value": result.p_value, "outcome": result.outcome, "reason": result.reason}
            for test, result in each.tests.items()
        },
    }


def _plan(data: Dataset, choices: Choices, analysis: Analysis) -> dict[str, Any] | None:
    governing = analysis.governing
    if analysis.warmup is None:
        return None
    try:
        planned = recommended_run(data, choices, governing, analysis.warmup)
    except InputError as error:
        keys = (
            "run_length end_time replications replications_low replications_high single_run_length"
            " enough"
        )
        return dict.fromkeys(keys.split()) | {"notes": [str(error)]}
    return {
        "run_length": planned.plans[governing].run_length,
        "end_time": data.time_at(governing, planned.plans[governing].run_length),
        "replications": planned.replications,
        "replications_low": planned.replications_low,
        "replications_high": planned.replications_high,
        "single_run_length": planned.single_run_lengths[governing],
        "enough": planned.enough,
        "notes": list(planned.notes),
    }
