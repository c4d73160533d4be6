"""The example department's study, as it would stand had its runs ended sooner."""

from dataclasses import replace
from typing import NamedTuple

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.scenarios import by_measure, short_name
from warmuplab.analysis.models import department
from warmuplab.analysis.models.department import DEPARTMENT
from warmuplab.analysis.models.model import Setup
from warmuplab.analysis.models.truth import Truth


class DepartmentRuns(NamedTuple):
    """`waits` names the output of each scenario, and `truths` has its true wait."""

    data: Dataset
    waits: dict[str, str]
    base_beds: str
    truths: dict[str, Truth]


def first_days(days: int) -> DepartmentRuns:
    whole = department.dataset()
    names = {
        measure: {short_name(scenario): output for scenario, output in outputs.items()}
        for measure, outputs in by_measure(whole).items()
    }
    waits, beds = names["wait"], names["beds"]["base"]

    def early(table: Floats | None) -> Floats | None:
        return None if table is None else table[:, :days]

    kept = {name: whole.info[name] for name in (*waits.values(), beds)}
    data = replace(
        whole,
        outputs={name: whole.outputs[name][:, :days] for name in kept},
        info={
            name: replace(info, weights=early(info.weights), totals=early(info.totals))
            for name, info in kept.items()
        },
    )
    truths = {name: DEPARTMENT.truth(Setup({"scenario": name}, "empty", days)) for name in waits}
    return DepartmentRuns(data, waits, beds, {name: t for name, t in truths.items() if t})
