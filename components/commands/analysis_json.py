"""What `analyze`, `compare` and `run` print as JSON. The manual's library page lists the keys."""

from typing import Any

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.next_run import recommended_run
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.results.summary import Analysis, with_progress
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands.questions import questions_json
from warmuplab.components.commands.terminal import picked


def as_json(data: Dataset, choices: Choices, analysis: Analysis) -> dict[str, Any]:
    names = with_progress(analysis.outputs, "Running every method")
    return {
        "questions": questions_json(data),
        **picked(analysis, "warmup", "warmup_time", "governing", "reason"),
        "time_unit": Timeline.of(data, analysis.governing, choices).unit or None,
        "verdict": analysis.check and check_json(analysis.check),
        "plan": _plan(data, choices, analysis),
        "notes": data.notes,
        "outputs": {name: _output(data, name, analysis) for name in names},
    }


def check_json(check: Check) -> dict[str, Any]:
    whole = picked(check, "verdict", "reason", "remedy", "governing", "tolerance", "time")
    outputs = {
        name: picked(each, "verdict", "bias", "low", "high") for name, each in check.outputs.items()
    }
    return whole | {"run_length": check.run_length, "outputs": outputs}


def estimate_json(estimate: Estimate | None) -> dict[str, Any]:
    doubt, notes = (estimate.doubt, estimate.notes) if estimate else ("", ())
    return picked(estimate, "mean", "low", "high") | {"doubt": doubt or None, "notes": notes}


def comparison_json(data: Dataset, comparison: Comparison) -> dict[str, Any]:
    return {
        **picked(comparison, "baseline", "paired", "conclusion", "notes"),
        "ranking": ranking(data, comparison),
        "differences": {
            scenario: estimate_json(each) | {"verdict": comparison.verdicts[scenario]}
            for scenario, each in comparison.differences.items()
        },
    }


def _output(data: Dataset, name: str, analysis: Analysis) -> dict[str, Any]:
    found = analysis.outputs[name]
    advice, methods, tests = found.recommendation, found.methods.items(), found.tests.items()
    return {
        "measure": measure_of(data, name),
        "scenario": data.info[name].scenario or None,
        "unit": data.info[name].unit or None,
        "warmup": advice.warmup,
        "warmup_time": data.time_at(name, advice.warmup),
        **picked(advice, "outcome", "low", "high", "run_length", "period", "reason", "notes"),
        "result": estimate_json(found.result),
        "estimate": estimate_json(found.estimate),
        "uncut": estimate_json(found.uncut),
        "methods": {method: picked(verdict, "warmup", "reason") for method, verdict in methods},
        "tests": {test: picked(result, "p_value", "outcome", "reason") for test, result in tests},
    }


def _plan(data: Dataset, choices: Choices, analysis: Analysis) -> dict[str, Any] | None:
    of = analysis.governing
    if analysis.warmup is None:
        return None
    try:
        planned = recommended_run(data, choices, of, analysis.warmup)
        notes = planned.notes
    except InputError as error:
        planned, notes = None, (str(error),)
    length = planned.plans[of].run_length if planned else None
    return {
        "run_length": length,
        "end_time": data.time_at(of, length),
        "single_run_length": planned and planned.single_run_lengths[of],
        **picked(planned, "replications", "replications_low", "replications_high", "enough"),
        "notes": notes,
    }
