"""Fit the rule's prior to the tuning systems, or show what each of its terms earns.

python benchmarks/recommend_fit.py fit [--rounds 2] [--write]
python benchmarks/recommend_fit.py ablate
python benchmarks/recommend_fit.py ablate-by-hand     # the terms that are not fitted

Each case's likelihoods are worked out once, in a minute or two (--cache FILE keeps them). The
search then varies the fitted constants of analysis/warmup/constants.py, one at a time. Judge
the result on fresh seeds and held-out systems with recommendation.py.
"""

import argparse
import math
import pickle
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import arena
import numpy as np
from recommendation import GROUPS
from scipy.special import expit

import warmuplab as wl
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit.decision import best_answer
from warmuplab.analysis.warmup.fit.fitting import fit_output
from warmuplab.analysis.warmup.fit.outliers import cleaned
from warmuplab.analysis.warmup.fit.posterior import Posterior, Summary, posterior

SEED = 101
MIX = {"arena": (400, 0.6), "other": (40, 0.3), "awkward": (150, 0.06), "more-awkward": (60, 0.04)}
SOURCE = Path(constants.__file__)
FITTED = re.findall(r"^(\w+) =", SOURCE.read_text().split("# fitted: ")[1], re.MULTILINE)
LEAST_GAIN = 5e-4  # a change that gains less would follow the seed
CALIBRATION = 0.05  # the weight of the log score: the bias's interval needs honest chances
EDGE = 0.06  # in log length: the edges of a hit are softened, so that the search sees small gains
WIDE = re.compile("(COMMON|RANDOM|KIND|LATE)_|UNUSUAL|ONSET_(TIED|FREE)")  # weights take big steps
NEUTRAL = {  # the values that switch a term off
    "below memory": {"COMMON_BELOW_MEMORY": 1, "RANDOM_BELOW_MEMORY": 1},
    "queue shapes": {"KIND_FILLING": 0, "KIND_DRAINING": 0},
    "tie": {"COMMON_TIED": 1e-9, "RANDOM_TIED": 1e-9},
    "tie by skewness": {"TIE_SKEWNESS": 0},
    "tie by tail": {"TIE_TAIL": 0},
    "usual share": {"UNUSUAL": 1},
    "long memory": {"LONG_MEMORY": 100},
    "start on the short side": {"FILLING_LOG_ODDS": 0},
    "late movement": {"LATE_MOVEMENT": 0},
    "onset": {"ONSET_TIED": 0, "ONSET_FREE": 0},
    "refusing a doubtful onset": {"ONSET_DOUBT": 0},
    "faint part": {"FAINT_ODDS": 0},
    "shapes' weights": {"KIND_DECAY": 1, "KIND_OSCILLATION": 1, "KIND_NONPARAMETRIC": 1},
}

NEUTRAL_BY_HAND = {
    "NEGLIGIBLE": 0,
    "LOW_HEIGHT": 1e-3,
    "TAIL_ODDS": 0,
    "SLOW_SHOWS": 0,
    "TALL_START": 1e9,
    "SHAPE_ERROR": 0,
    "ROUGH_ERROR": 0,
    "CYCLE_ERROR": 0,
    "MODEL_WORTH": 1e6,
    "MOST_PER_BAND": 1e9,
    "TEMPERING": 1,
    "NUGGET": 0,
    "SLOW_TERM_GAIN": 1e9,
    "SHARED_SCORE": 0,
    "SHIFT_HEIGHT": 0,
    "SHIFT_MISFIT": 1e9,
    "EXCURSION_SKEWNESS": 1e9,
    "FLAT_TOP": 1e9,
    "SHOULDER": 1e9,
    "MOST_AGREEMENT": 1e3,
    "APART": 1e12,
    "SHARED_NOISE": 1e12,
    "CLIMB_SHARE": 1e9,
    "DISPERSED_FACTOR": 1e9,
    "EARLY_RATE": 1e-9,
    "LONE_EVENTS": 1,
    "OWN_CAUSE": 1e9,
}


class Trial(NamedTuple):
    group: str
    weight: float
    ideal: int | None
    faint: bool
    summary: Summary
    period: int
    skipped: int


def trials() -> Iterator[Trial]:
    """The cases that the prior decides: not those that a shift or a constant mean settles."""
    for group, (cases, share) in MIX.items():
        for family in GROUPS[group]:
            rng, weight = np.random.default_rng(SEED), share / cases / len(GROUPS[group])
            for case in (family(rng) for _ in range(cases)):
                if case.runs.shape[1] < constants.FEWEST_OBSERVATIONS:
                    continue
                found = fit_output(cleaned(case.runs))
                if found is None:
                    continue
                period, skipped = found.data.period, found.data.skipped
                own = best_answer(found.posterior, found.summary.n, period, skipped)
                if own.warmup == found.decision.warmup:
                    yield Trial(
                        group, weight, case.ideal, case.faint, found.summary, period, skipped
                    )


def score(trial: Trial) -> tuple[float, bool]:
    """What the search maximises, and whether the answer is a hit."""
    n, chances = trial.summary.n, posterior(trial.summary)
    cut = best_answer(chances, n, trial.period, trial.skipped).warmup
    case = arena.Case(np.empty((0, n + trial.skipped)), trial.ideal, faint=trial.faint)
    soft = hit = arena.judge(case, cut) == "hit"
    if cut and trial.ideal:
        reach = math.log(cut / trial.ideal)
        soft = expit(reach / EDGE) * expit((math.log(constants.HIT_FACTOR) - reach) / EDGE)
    elif cut is None and trial.faint:
        soft = 0.85  # a hit, but worth less than a good answer
    return soft + CALIBRATION * math.log(chance_of_truth(trial, chances) + 1e-3), hit


def chance_of_truth(trial: Trial, chances: Posterior) -> float:
    lengths, n = chances.lengths, trial.summary.n
    if trial.ideal is None:
        return chances.drift + chances.chances[lengths > 0.38 * n].sum()
    if trial.ideal == 0:
        return chances.none + chances.chances[lengths < 0.02 * n].sum()
    gaps = np.log((lengths + trial.skipped) / trial.ideal) / 0.15
    return chances.chances @ np.exp(-np.minimum(gaps**2, 100) / 2)


def measure(cases: list[Trial]) -> tuple[float, str]:
    """The objective, and each group's hit rate on these cases."""
    scores, hits = np.array([score(trial) for trial in cases]).T
    weights, groups = np.array([t.weight for t in cases]), np.array([t.group for t in cases])
    rates = (f"{g} {np.average(hits, weights=weights * (groups == g)):.1%}" for g in MIX)
    return weights @ scores, "  ".join(rates)


@contextmanager
def changed(values: dict) -> Iterator[None]:
    before = {name: getattr(constants, name) for name in values}
    vars(constants).update(values)
    yield
    vars(constants).update(before)


def fit(cases: list[Trial], rounds: int) -> None:
    best, rates = measure(cases)
    print(f"{'at first':30} {best:.4f}  {rates}", flush=True)
    for name in FITTED * rounds:
        step = 2 if WIDE.match(name) else 1.08 if re.search("SHARE|RATIO|DOUBT", name) else 1.3
        for factor in (step, 1 / step):
            before = best
            while True:
                value = float(f"{getattr(constants, name) * factor:.2g}")
                with changed({name: value}):
                    found, rates = measure(cases)
                if not found > best + LEAST_GAIN:
                    break
                best, vars(constants)[name] = found, value
                print(f"{name:22} {value:7g} {best:.4f}  {rates}", flush=True)
            if best > before:
                break


def ablate(cases: list[Trial]) -> None:
    whole, rates = measure(cases)
    print(f"{'the whole rule':34} {whole:7.4f}  {rates}")
    for term, values in NEUTRAL.items():
        with changed(values):
            found, rates = measure(cases)
        print(f"without {term:26} {found - whole:+.4f}  {rates}", flush=True)


def ablate_by_hand() -> None:
    """These act before the prior, so each needs every case fitted again."""
    cases = []
    for group, (count, _) in MIX.items():
        for family in GROUPS[group]:
            rng = np.random.default_rng(SEED)
            made = (family(rng) for _ in range(max(count // 8, 12)))
            cases += [case for case in made if case.runs.size < 100_000]

    def hits() -> np.ndarray:
        return np.array([arena.judge(c, wl.recommend(c.runs).warmup) == "hit" for c in cases])

    whole = hits()
    print(f"the whole rule hits {whole.sum()} of {len(cases)}")
    for name, value in NEUTRAL_BY_HAND.items():
        with changed({name: value}), np.errstate(all="ignore"):
            found = hits()
        print(
            f"without {name:20} loses {sum(whole & ~found):3}, gains {sum(found & ~whole):3}",
            flush=True,
        )


def write() -> None:
    text = SOURCE.read_text()
    for name in FITTED:
        text = re.sub(rf"(?m)^{name} = \S+", f"{name} = {getattr(constants, name)!r}", text)
    SOURCE.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["fit", "ablate", "ablate-by-hand"])
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--write", action="store_true", help="put the result in constants.py")
    parser.add_argument("--cache", type=Path, help="a file that keeps the cases' likelihoods")
    options = parser.parse_args()
    if options.action == "ablate-by-hand":
        ablate_by_hand()
        return
    if options.cache and options.cache.exists():
        cases = [Trial(*row) for row in pickle.loads(options.cache.read_bytes())]
    else:
        cases = list(trials())
        if options.cache:
            options.cache.write_bytes(pickle.dumps([tuple(trial) for trial in cases]))
    if options.action == "ablate":
        ablate(cases)
    else:
        fit(cases, options.rounds)
        if options.write:
            write()


if __name__ == "__main__":
    main()
