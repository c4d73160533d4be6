"""Is this warm-up enough? One verdict for a whole study, against a tolerance."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE, parse_choices
from warmuplab.analysis.core.dataset import Dataset, OutputInfo
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import RunsLike, as_runs
from warmuplab.analysis.warmup.bias import RUN_LENGTH, BiasLeft, checked_warmup
from warmuplab.analysis.warmup.check_result import VERDICTS, ByName, Check, OutputCheck
from warmuplab.analysis.warmup.judge import (
    ENOUGH,
    TOO_SHORT,
    StudyFits,
    counted_outputs,
    study_fits,
)
from warmuplab.analysis.warmup.one_warmup import OneWarmup, one_warmup
from warmuplab.analysis.warmup.verdict_wording import UNNAMED, Sentences, Words
from warmuplab.analysis.words.timeline import Timeline


def check(
    data: Dataset | RunsLike,
    warmup: int | None = None,
    *,
    time: float | str | timedelta | datetime | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    run_length: int | None = None,
    outputs: Iterable[str] | None = None,
    of: str | None = None,
    unit: str | None = None,
) -> Check:
    """Judge one warm-up for a whole study, by the bias that it leaves.

    It is "enough" if every output's 90% interval for that bias lies within the tolerance,
    "too-short" if one lies wholly beyond it, and otherwise "cannot-tell". A faint output takes
    its time scale from the slowest clear one, or from a log's stays. Whatever else could make a
    result wrong, such as an open question about the reading, withholds "enough". Fits are
    remembered with the dataset, so judging another warm-up or tolerance takes almost no time.

    Parameters
    ----------
    data : Dataset or array-like
        What `read` returns, or one output as replications x observations.
    warmup : int, optional
        The observations to delete. Without it or `time`, the recommended warm-up is judged.
    time : float or str, optional
        The warm-up as a clock reading, or as text such as "7d" where the clock's unit is known.
    tolerance : float
        The bias allowed, as a share of the steady value. A share is judged on its rarer side, and
        an output whose level is near zero against its spread.
    run_length : int, optional
        The observations in each replication of a planned run, with the warm-up.
    outputs : list of str, optional
        The outputs or measures that count. By default, all.
    of : str, optional
        The output whose observations `warmup` and `run_length` count. By default, the first.
    unit : str, optional
        The unit of model time, where the file names none.

    Returns
    -------
    Check

    Examples
    --------
    >>> import warmuplab as wl
    >>> data = wl.simulate("ward").dataset()
    >>> wl.check(data, 0).verdict, wl.check(data).verdict
    ('too-short', 'enough')
    """
    data = data if isinstance(data, Dataset) else as_dataset(data)
    names = counted_outputs(data, outputs)
    if tolerance is None:
        raise InputError("The tolerance must be a share of the steady value, such as 0.01.")
    of = names[0] if of is None else of
    choices = parse_choices(
        data, {"output": of, "counted": of, "tolerance": tolerance, "unit": unit}
    )
    of, run_length = choices.output, RUN_LENGTH.checked(run_length)
    length = run_length or data.runs[of].length
    planned = (of, run_length) if run_length else None
    if time is not None:
        if warmup is not None:
            raise InputError("Give the warm-up in observations or as a time, not both.")
        timeline = Timeline.of(data, of, choices)
        if (warmup := timeline.parse(time)) >= length:
            run = timeline.describe(length)
            raise InputError(f"A warm-up of {time} leaves no data: the run lasts {run}.")
    elif isinstance(warmup, str):
        raise InputError(f"warmup counts observations. For a time, use time={warmup[:100]!r}.")
    elif warmup is not None:
        warmup = checked_warmup(warmup, length)
    advised = one_warmup(data, names, tolerance=choices.tolerance)
    reported = advised.warmup if warmup is None else warmup
    if warmup is None:
        asked_of = of
        of, warmup = advised.of_the_rest or (advised.governing, None)
        length = data.equivalent_cut(length, asked_of, of) if planned else data.runs[of].length
    study = study_fits(data, names, planned)
    enough = _passing(data, study, advised, of, choices.tolerance)
    timeline = Timeline.of(data, of, choices)
    sentences = Sentences(data, timeline, of, warmup or 0, length, choices.tolerance, enough)
    return _Judgement(study, sentences, reported, advised).result()


def _passing(
    data: Dataset, study: StudyFits, advised: OneWarmup, of: str, tolerance: float
) -> int | None:
    """The cut of `of` to suggest: the recommended one, or longer if that leaves too much bias."""
    recommended = 0
    if advised.warmup is not None:
        recommended = data.equivalent_cut(advised.warmup, advised.governing, of)
        cuts = study.equivalent_cuts(data, advised.warmup, advised.governing)
        if (study.judge(cuts, tolerance) == ENOUGH).all():
            return recommended
    enough = study.shortest_enough(data, tolerance)
    if enough is None:
        return None
    return max(data.equivalent_cut(enough[1], enough[0], of), recommended)


def as_dataset(runs: RunsLike) -> Dataset:
    if isinstance(runs, str | bytes) or hasattr(runs, "__fspath__"):
        raise InputError("check needs what warmuplab.read returns, or an array: not a file's name.")
    checked = as_runs(runs)
    info = OutputInfo("per-period", (), ())
    data = Dataset({UNNAMED: checked.values}, {UNNAMED: info}, "per-period")
    vars(data)["runs"] = {UNNAMED: checked}  # with all that it remembers
    return data


class _Judgement:
    """Every output is graded at once. Words are found only for those that are asked for."""

    def __init__(
        self, study: StudyFits, say: Sentences, warmup: int | None, advised: OneWarmup
    ) -> None:
        self._study, self._say, self._warmup, self._advised = study, say, warmup, advised
        self._cuts = study.equivalent_cuts(say.data, say.warmup, say.of)
        self._shares = shares = study.shares_at(self._cuts)
        self._worst = np.nan_to_num(np.abs(shares).max(axis=1), nan=np.inf, posinf=np.inf)
        self._least = np.maximum(shares[:, 0], -shares[:, 2])
        self._grades = study.judge(self._cuts, say.tolerance)

    def result(self) -> Check:
        study, grades, say = self._study, self._grades, self._say
        outputs = ByName(study.places, self._output)
        place = self._headline()
        governing = outputs[study.names[place]]
        reason = governing.reason
        if governing.verdict == "enough" and len(grades) > 1:
            reason = say.passes(None, self._worst[place])
        return Check(
            verdict=governing.verdict,
            reason=reason,
            remedy=governing.remedy,
            governing=governing.name,
            tolerance=say.tolerance,
            warmup=self._warmup,
            of=say.of,
            time=say.data.time_at(say.of, self._warmup),
            run_length=say.run_length,
            better=say.enough if governing.verdict != "enough" else None,
            counts=dict(zip(VERDICTS, np.bincount(grades, minlength=3).tolist(), strict=True)),
            verdicts=ByName(study.places, lambda name: VERDICTS[grades[study.places[name]]]),
            outputs=outputs,
        )

    def _headline(self) -> int:
        """Among the outputs with the worst verdict, a plain mean is the easiest to grasp."""
        study, grades, data = self._study, self._grades, self._say.data
        if self._advised.warmup is None and (grades.max() != TOO_SHORT or self._warmup is None):
            return study.places[self._advised.governing]
        sizes = np.where(grades == TOO_SHORT, self._least, self._worst)
        plain = [
            table is None or (table.basis == "level" and not data.info[name].quantile)
            for name, table in zip(study.names, study.tables, strict=True)
        ]
        failing = (self._worst > self._say.tolerance) & plain
        return int(np.lexsort((-sizes, ~failing, -grades))[0])

    def _output(self, name: str) -> OutputCheck:
        study, place = self._study, self._study.places[name]
        table, cut, length = study.tables[place], self._cuts[place], study.run_lengths[place]
        left = BiasLeft(warmup=int(cut), run_length=int(length), reason="")
        if table is not None and cut < length:
            left = table.at(int(cut))
        reason, remedy = self._words(place, left)
        advice = self._advised.outputs[name]
        return OutputCheck(
            name=name,
            verdict=VERDICTS[self._grades[place]],
            reason=reason,
            remedy=remedy,
            warmup=int(cut),
            left=replace(left, reason=left.reason or reason),
            needs=advice.warmup,
            needs_reason=advice.reason,
        )

    def _words(self, place: int, left: BiasLeft) -> Words:
        study, say, grade = self._study, self._say, self._grades[place]
        name, pooled = study.names[place], study.outputs[place]
        shares = self._shares[place].tolist()
        if study.tables[place] is None:
            return say.unsettled(name, pooled)
        if left.bias is None:
            return say.keeps_nothing(name)
        if grade == ENOUGH:
            return say.passes(name, self._worst[place]), ""
        if self._worst[place] > say.tolerance:
            reason = (say.fails if grade == TOO_SHORT else say.may_fail)(name, left, shares)
            return reason, say.remedy(pooled, shares, say.data.runs[name].distinct.replications)
        if study.unconfirmed:
            return say.unconfirmed()
        if study.cut_off[place] > say.tolerance:
            return say.cut_off(name, study.cut_off[place])
        if not pooled.doubtful and left.run_length - left.warmup < study.cycles[place]:
            return say.part_cycle(name, int(study.cycles[place]))
        return say.may_not_settle(name, pooled)
