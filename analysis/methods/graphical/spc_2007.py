"""Robinson's control chart, 2004/2007 version."""

import numpy as np

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared import batch_checks, control_chart, run_rules
from warmuplab.analysis.methods.shared.control_chart import Check, Sizing
from warmuplab.analysis.methods.shared.run_rules import Rule
from warmuplab.analysis.methods.shared.worksheet import Worksheet

SIZING = Sizing(
    checks=(
        Check("von Neumann independence", batch_checks.von_neumann, batch_checks.VON_NEUMANN_LIMIT),
        Check(
            "Anderson-Darling normality",
            batch_checks.anderson_darling,
            batch_checks.ANDERSON_DARLING_LIMIT,
        ),
    ),
    fewest_batches=20,
)
RULES = (Rule(3, 1, 1), Rule(2, 2, 3), Rule(1, 4, 5), Rule(0, 8, 8))


@method(
    "graphical",
    title="Control chart (SPC 2007)",
    section="3.9",
    citation="Robinson (2007), through Mahajan and Ingalls (2004)",
    basis=Basis.RELAYED,
    ours="The initial reading, the form of the opening-run rule and checking only the second "
    "half are ours.",
    how="Draws batch means between limits at 1, 2 and 3 standard errors, flags those that break "
    "a run rule, and cuts where the output comes into control.",
    misleads="Correlated batches are flagged by chance, which lengthens the cut, and large "
    "batches make it coarse. The strict reading usually overshoots or refuses.",
    settings=run_rules.SETTINGS,
)
def spc_2007(
    work: Worksheet,
    *,
    batch_size: int | None = None,
    reading: str = "initial",
    checks_on: str = "second-half",
) -> Verdict:
    """Cut where the batch means come into control by the four zone rules and the opening run."""
    chart = control_chart.prepare(work, SIZING, batch_size, checks_on)
    broken = run_rules.apply_rules(work, chart, RULES)
    sides = np.sign(chart.z - chart.centre)
    opening = np.logical_and.accumulate(sides == sides[0])
    tainted = any((flags & opening).any() for flags in broken.values())
    broken["in an opening run that breaks a rule"] = opening & tainted
    return control_chart.read(work, chart, run_rules.record(work, broken), reading)
