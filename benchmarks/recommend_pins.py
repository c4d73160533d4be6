"""Pin the rule's answers on seeded cases, so that no change to them goes unnoticed.

python benchmarks/recommend_pins.py

Signed studies name the version that judged them, so changed answers need a new version first.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import applied_systems as applied
import arena
import awkward_systems as awkward
import numpy as np
import other_systems as other

import warmuplab as wl
from warmuplab.analysis.core.runs import as_runs

PINS = Path(__file__).parents[1] / "tests" / "warmup" / "pinned_answers.json"
FAMILIES = [
    *arena.FAMILIES,
    *arena.AWKWARD,
    *(other.queue_waits, other.finite_buffer, other.relaxation, other.oscillator),
    *(other.two_scales, other.heavy_tails, other.wild_start, other.steady_queue),
    *(other.random_walk, other.too_short, applied.call_centre),
    *(awkward.surge, awkward.pareto_noise, awkward.blocked_waits, awkward.smooth_energy),
]
CASES = 8


def answers() -> Iterator[tuple[str, list]]:
    """The outcome, the verdict on half the ideal cut, the cut, its range and the uncut bias."""
    for family in FAMILIES:
        rng = np.random.default_rng(2718)
        for index in range(CASES):
            case = family(rng)
            advice = wl.recommend(runs := as_runs(case.runs))
            verdict, bias = wl.check(runs, (case.ideal or 0) // 2).verdict, wl.bias_left(runs, 0)
            ends = [end and float(f"{end:.3g}") for end in (bias.low, bias.high)]
            numbers = [advice.warmup, advice.low, advice.high, *ends]
            yield f"{family.__name__} {index}", [advice.outcome, verdict, *numbers]


def main() -> None:
    found = dict(answers())
    before = json.loads(PINS.read_text()) if PINS.exists() else {}
    if before.get("version") == wl.__version__ and before["answers"] != found:
        sys.exit(f"The answers differ from those pinned for {wl.__version__}. Raise the version.")
    rows = ",\n".join(f"{json.dumps(name)}: {json.dumps(row)}" for name, row in found.items())
    PINS.write_text(f'{{"version": "{wl.__version__}", "answers": {{\n{rows}\n}}}}\n')


if __name__ == "__main__":
    main()
