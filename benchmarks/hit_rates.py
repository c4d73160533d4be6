"""Score every method, and the scan of every test, on the cases of arena.py.

    python benchmarks/hit_rates.py [--cases 300] [--seed 2] [--write]

--write replaces the table that the registry shows. The seed is not arena.py's default, because
the read-offs and the drift guard were chosen on those cases.
"""

import argparse
from collections.abc import Callable
from functools import partial

import arena
import numpy as np
from method_tables import print_table, store

import warmuplab as wl
from warmuplab.analysis.core.runs import as_runs

# The first two need facts about the model, and the third more replications than any case has.
NOT_SCORED = ("relaxation", "tocher", "asd")


def rules() -> dict[str, Callable[..., wl.Verdict]]:
    defaults = {
        name: entry.function if entry.kind == "method" else partial(wl.scan, entry.function)
        for name, entry in wl.METHODS.items()
        if name not in NOT_SCORED
    }
    return defaults | {
        "mser batch_size=1": partial(wl.mser, batch_size=1),
        "spc_2002 reading=strict": partial(wl.spc_2002, reading="strict"),
        "spc_2007 reading=strict": partial(wl.spc_2007, reading="strict"),
    }


def measure(cases: int, seed: int) -> dict[str, dict[str, float]]:
    scored = rules()
    rates: dict[str, dict[str, float]] = {name: {} for name in (*scored, "never cutting")}
    for family in arena.FAMILIES:
        rng, hits = np.random.default_rng(seed), dict.fromkeys(rates, 0)
        for _ in range(cases):
            case = family(rng)
            runs = as_runs(case.runs)
            for name in rates:
                cut = scored[name](runs).warmup if name in scored else 0
                hits[name] += arena.judge(case, cut) == "hit"
        for name, count in hits.items():
            rates[name][family.__name__] = round(count / cases, 4)
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=300, help="cases per family")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    rates = measure(options.cases, options.seed)
    shares = {name: [*row.values(), np.mean([*row.values()])] for name, row in rates.items()}
    print_table(
        ["method", *(family.__name__ for family in arena.FAMILIES), "mean"],
        (
            [name, *(f"{100 * share:.0f}" for share in shares[name])]
            for name in sorted(shares, key=lambda name: -shares[name][-1])
        ),
    )
    if options.write:
        command = f"python benchmarks/hit_rates.py --cases {options.cases} --seed {options.seed}"
        store(
            "hit_rates", rates, command=f"{command} --write", seed=options.seed, cases=options.cases
        )


if __name__ == "__main__":
    main()
