"""Does a signed warm-up still hold, now that the model has changed?"""

import math
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.errors import InputError, ReadError
from warmuplab.analysis.core.scenarios import by_measure, measure_of, outputs_named, short_name
from warmuplab.analysis.core.units import SECONDS, known_unit
from warmuplab.analysis.measures.definitions import as_argument
from warmuplab.analysis.reading import read
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.opening import Study, open_study
from warmuplab.analysis.study.records import Assessment, Predecessor
from warmuplab.analysis.study.stored_data import same_files
from warmuplab.analysis.warmup.verdict_wording import UNNAMED
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.timeline import Timeline

MOST_LISTED = 20


class MismatchError(ReadError):
    """Data that lack something which the study rests on."""

    def __str__(self) -> str:
        return f"The new data do not match the study. {self.args[0]}"


@dataclass(frozen=True, eq=False, repr=False)
class Recheck(Displayed):
    """A signed warm-up, judged on new output of the model.

    Attributes
    ----------
    holds : bool
        Whether the verdict is "enough".
    verdict, reason, remedy : str
        As `check` gives them, for the signed warm-up on the new data.
    before, after : Assessment
        The signed findings, and those on the new data, with the fields of the study format.
    study, data, choices
        The signed study, the new data, and the signed choices as they apply to these.
    notes : tuple of str
        Where the new data and the study differ in what they hold.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> from warmuplab.cli import main
    >>> np.savetxt("ward.txt", wl.simulate("ward").runs.T)
    >>> command = "sign ward.txt --warmup 3 --by Me --note Draft -o ward.warmup"
    >>> main(command.split())  # doctest: +ELLIPSIS
    Warm-up: ...
    >>> wl.recheck("ward.warmup", "ward.txt").after.decision.warmup
    3
    """

    verdict: str
    reason: str
    remedy: str
    before: Assessment
    after: Assessment
    study: Study
    data: Dataset
    choices: Choices
    notes: tuple[str, ...]

    @property
    def holds(self) -> bool:
        return self.verdict == "enough"

    @property
    def predecessor(self) -> Predecessor:
        """What a successor records of the signed study."""
        signed = self.study.revisions[-1]
        origin = signed.fingerprint, signed.signature.model, signed.signature.by, signed.signed_at
        return Predecessor(*origin, self.after.decision, self.verdict)

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("verdict", self.verdict), ("reason", self.reason), ("remedy", self.remedy)]
        return [row for row in rows if row[1]] + [("note", note) for note in self.notes]


def recheck(
    study: Study | str | os.PathLike[str],
    source: Any,
    *,
    tolerance: float | None = None,
    match: Mapping[str, str] | None = None,
    **overrides: Any,
) -> Recheck:
    """Judge a signed warm-up on new output, with the study's reading, measures and tolerance.

    Parameters
    ----------
    study : Study or path
        A signed study. Its latest revision is judged.
    source : Dataset, or what `read` takes
        The new output. It must hold every output that counts in the study.
    tolerance : float, optional
        The bias allowed, in place of the signed one.
    match : mapping, optional
        For a signed output or measure, its name in the new data.
    **overrides
        Keywords of `read`, on top of those that the study was read with.

    Returns
    -------
    Recheck
        Whether the warm-up `holds`, why, and the findings `before` and `after`.

    Raises
    ------
    ReadError
        If the new data cannot be read, or lack something. It names what.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> from warmuplab.cli import main
    >>> np.savetxt("ward.txt", wl.simulate("ward").runs.T)
    >>> command = "sign ward.txt --warmup 3 --by Me --note Draft -o ward.warmup"
    >>> main(command.split())  # doctest: +ELLIPSIS
    Warm-up: ...
    >>> wl.recheck("ward.warmup", "ward.txt").holds
    False
    """
    if not isinstance(study, Study):
        study = open_study(study)
    if isinstance(source, Dataset) and overrides:
        raise InputError("These data are already read, so reading options cannot apply to them.")
    data = source if isinstance(source, Dataset) else read_like(study, source, overrides)
    data = under_signed_names(study, data, match or {})
    choices = signed_choices_on(study, data)
    if tolerance is not None:
        choices = parse_choices(data, {**choices.to_json(), "tolerance": tolerance})
    before, after = study.revisions[-1].assessment, assess(data, choices, methods=False)
    notes, left = tuple(_notes(study, data, choices, after)), after.adequacy
    assert left is not None  # only what was stored in format 1 has none
    return Recheck(
        left.verdict, left.reason, left.remedy, before, after, study, data, choices, notes
    )


def _notes(study: Study, data: Dataset, choices: Choices, after: Assessment) -> Iterator[str]:
    if same_files(study.data, data):
        yield "These are the very files that were signed."
    new = [name for name in data.outputs if name not in study.data.outputs]
    if checked := [name for name in new if name in choices.counted]:
        yield f"New, and checked too: {listing(checked, 5)}."
    if unchecked := [name for name in new if name not in choices.counted]:
        yield f"New, and not checked: {listing(unchecked, 5)}."
    if dropped := dict.fromkeys(why for name in choices.counted for why in data.info[name].dropped):
        yield f"Replications left out: {listing(dropped, 5)}"
    now, then = after.decision, study.revisions[-1].assessment.decision
    clock = data.info[now.output].clock
    if now.warmup and clock and clock.readings is None and now.time and then.time is not None:
        signed = then.time * time_factor(study.data.info[now.output].clock, clock)
        if not math.isclose(now.time, signed):
            said = Timeline.of(data, now.output, choices).reading(now.time)
            yield f"The signed warm-up ends within a period of the new data, so {said} is judged."


def read_like(study: Study, source: Any, overrides: Mapping[str, Any]) -> Dataset:
    """Read with the study's options, and with `overrides` on top."""
    options = dict(study.data.options)
    for name, value in overrides.items():
        both = isinstance(value, Mapping) and isinstance(options.get(name), Mapping)
        options[name] = {**options[name], **value} if both else value
    try:
        data = read(source, **options)
    except ReadError as error:
        if not study.data.options:
            raise
        raise ReadError(f"The new data cannot be read as the study's were. {error}") from None
    pinned = dict(_chosen_differently(study, data)) | options
    if len(pinned) > len(options):
        with suppress(ReadError):  # `signed_choices_on` then names what is missing
            return read(source, **pinned)
    return data


def under_signed_names(study: Study, data: Dataset, match: Mapping[str, str]) -> Dataset:
    """`match` maps a signed output or measure to its name in the new data.

    A lone measure needs no entry where one of the two files gives it no name.
    """
    old, new = by_measure(study.data), by_measure(data)
    if not match and len(old) == len(new) == 1 and UNNAMED in (*old, *new):
        match = {next(iter(old)): next(iter(new))}
    names: dict[str, str] = {}  # new -> signed
    for signed, given in match.items():
        then, now = outputs_named(study.data, signed), outputs_named(data, given)
        by_scenario = {study.data.info[name].scenario: name for name in then}
        for name in now:
            if len(then) == len(now) == 1:
                names[name] = then[0]
            elif twin := by_scenario.get(data.info[name].scenario):
                names[name] = twin
    if all(name == signed for name, signed in names.items()):
        return data
    outputs, info = {}, {}
    for name in data.outputs:
        if signed_as := names.get(name):
            measure, before = measure_of(study.data, signed_as), study.data.info[signed_as]
            info[signed_as] = replace(data.info[name], measure=measure, scenario=before.scenario)
            outputs[signed_as] = data.outputs[name]
        elif name not in names.values():
            outputs[name], info[name] = data.outputs[name], data.info[name]
    notes = [f"{name} stands for the signed {signed}." for name, signed in names.items()]
    return replace(data, outputs=outputs, info=info, notes=(*notes, *data.notes))


def _chosen_differently(study: Study, data: Dataset) -> Iterator[tuple[str, Any]]:
    """Options for what the reader chose by itself then, and chose otherwise now."""
    signed = {name: study.data.info[name] for name in study.choices.counted}
    measures = {info.measure: info.definition for info in signed.values() if info.definition}
    derived = {info.measure: info.definition for info in data.info.values()}
    if not measures.items() <= derived.items():
        columns = (info.measure for info in signed.values() if not info.definition)
        yield "measures", measures | {name: f"column({as_argument(name)})" for name in columns}
    now = [data.info[name] for name in signed if name in data.info]
    averaged = any(info.kind != "per-period" or info.definition for info in now)
    intervals = {_interval(info.clock) for info in signed.values()}
    if averaged and len(intervals) == 1 and {_interval(info.clock) for info in now} != intervals:
        yield from (("interval", each) for each in intervals if each)


def _interval(clock: Clock | None) -> float | None:
    return clock.interval if clock and clock.readings is None else None


def signed_choices_on(study: Study, data: Dataset) -> Choices:
    """The signed choices, warm-up included, for the new data. New scenarios count too."""
    _require_outputs(study, data)
    signed, present = study.choices, data.outputs
    measures, counted = by_measure(study.data), set(signed.counted)
    whole = {measure for measure in measures if counted.issuperset(measures[measure].values())}
    output = signed.warmup_output or signed.output
    scenarios = {info.scenario for info in data.info.values()}
    factor = time_factor(study.data.info[output].clock, data.info[output].clock)
    carried = replace(
        signed,
        output=output,
        counted=(*signed.counted, *(name for name in present if measure_of(data, name) in whole)),
        warmup=_same_warmup(study, data, output, factor),
        half_widths={name: width for name, width in signed.half_widths.items() if name in present},
        settings={name: methods for name, methods in signed.settings.items() if name in present},
        unit=signed.unit if factor == 1 else None,
        baseline=signed.baseline if signed.baseline in scenarios else None,
        run_length=None,
        run_length_output=None,
        view={},
    )
    for name in carried.counted:
        if (carried.cut_on(data, name) or 0) >= data.runs[name].length:
            run = Timeline.of(data, name, carried).say(data.runs[name].length)
            raise MismatchError(
                f"The run of {name!r} is {run}, so the signed warm-up leaves none of it."
            )
    return parse_choices(data, carried.to_json())


def _require_outputs(study: Study, data: Dataset) -> None:
    old, counted = study.data, study.choices.counted
    if missing := [name for name in counted if name not in data.outputs]:
        raise MismatchError(_missing(old, data, missing))
    for name in counted:
        then, now = old.info[name], data.info[name]
        if then.definition and now.definition and then.definition != now.definition:
            raise MismatchError(f"{name!r} was {then.definition}, and is {now.definition} here.")
        if then.clock and not now.clock and not Timeline(then.clock).counts_time:
            raise MismatchError(f"They lack the model time of {name!r}.")


def _missing(old: Dataset, data: Dataset, missing: list[str]) -> str:
    """By measure and scenario where that is shorter than by output."""
    measures = by_measure(data)
    scenarios = dict.fromkeys(info.scenario for info in data.info.values())
    lacked: dict[str, None] = {}
    for name in missing:
        measure, scenario = measure_of(old, name), old.info[name].scenario
        if measure not in measures:
            lacked[f"the output {measure!r}"] = None
        elif scenario and scenario not in scenarios:
            lacked[f"the scenario {short_name(scenario)!r}"] = None
        else:
            lacked[f"the output {name!r}"] = None
    present = listing(measures, MOST_LISTED)
    if any(scenarios):
        names = map(short_name, filter(None, scenarios))
        present += f", in the scenarios {listing(names, MOST_LISTED)}"
    return (
        f"They lack {listing(lacked, MOST_LISTED)}. They have {present}. "
        "If only a name has changed, match the two by hand (--match SIGNED NEW)."
    )


def time_factor(then: Clock | None, now: Clock | None) -> float:
    """What turns a reading of the old clock into one of the new."""
    old, new = (known_unit(clock.unit) if clock else None for clock in (then, now))
    return SECONDS[old] / SECONDS[new] if old and new else 1.0


def _same_warmup(study: Study, data: Dataset, output: str, factor: float) -> int:
    """By model time, since that is what the simulator is given; else by count."""
    assert study.warmup is not None  # or it would not have opened
    clock, time = data.info[output].clock, study.data.time_at(output, study.warmup)
    if study.warmup == 0 or clock is None or time is None:
        return study.warmup
    if clock.time_at(study.warmup) == time * factor:  # entities may share a reading
        return study.warmup
    return clock.cut_at(time * factor)
