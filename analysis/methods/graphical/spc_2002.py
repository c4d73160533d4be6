"""Robinson's control chart, 2002 version."""

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared import batch_checks, control_chart, run_rules
from warmuplab.analysis.methods.shared.control_chart import Check, Sizing
from warmuplab.analysis.methods.shared.run_rules import Rule
from warmuplab.analysis.methods.shared.worksheet import Worksheet

SIZING = Sizing(
    checks=(
        Check("Lag-1 autocorrelation", batch_checks.lag_one, 0.1),
        Check(
            "Kolmogorov-Smirnov normality",
            batch_checks.kolmogorov_smirnov,
            batch_checks.KOLMOGOROV_SMIRNOV_LIMIT,
        ),
    ),
    fewest_batches=60,
)
RULES = (Rule(3.09, 1, 1), Rule(1.96, 2, 2), Rule(0, 7, 7))


@method(
    "graphical",
    title="Control chart (SPC 2002)",
    section="3.8",
    citation="Robinson (2002)",
    basis=Basis.READ,
    ours="Two equations are rebuilt from its text. The initial reading, and checking only the "
    "second half, are ours.",
    how="Draws batch means between warning and action limits taken from the second half, and "
    "cuts where the output comes into control.",
    misleads="Queues rarely yield the 60 uncorrelated batches that it needs. Pure noise is "
    "flagged somewhere on about half of all charts, so the strict reading overshoots or refuses.",
    settings=run_rules.SETTINGS,
)
def spc_2002(
    work: Worksheet,
    *,
    batch_size: int | None = None,
    reading: str = "initial",
    checks_on: str = "second-half",
) -> Verdict:
    """Cut where the batch means come into control by Bissell's rules."""
    chart = control_chart.prepare(work, SIZING, batch_size, checks_on)
    broken = run_rules.apply_rules(work, chart, RULES)
    return control_chart.read(work, chart, run_rules.record(work, broken), reading)
