"""New output of a model, read and cut as a signed study's data were."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.errors import InputError, ReadError
from warmuplab.analysis.core.scenarios import (
    MOST_LISTED,
    by_measure,
    measure_of,
    outputs_named,
    short_name,
)
from warmuplab.analysis.core.units import SECONDS, known_unit
from warmuplab.analysis.measures.definitions import quoted
from warmuplab.analysis.reading import read
from warmuplab.analysis.study.opening import Study
from warmuplab.analysis.warmup.verdict_wording import UNNAMED
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.timeline import Timeline

MISMATCH = "The new data do not match the study."


class MismatchError(ReadError):
    """Data that lack something which the study rests on."""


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
    if pinned := {k: v for k, v in _chosen_differently(study, data) if k not in options}:
        with suppress(ReadError):  # `carried_over` then names what is missing
            return read(source, **options, **pinned)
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
            labels = measure_of(study.data, signed_as), study.data.info[signed_as].scenario
            info[signed_as] = replace(data.info[name], measure=labels[0], scenario=labels[1])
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
        yield "measures", measures | {name: f"column({quoted(name)})" for name in columns}
    now = [data.info[name] for name in signed if name in data.info]
    averaged = any(info.kind != "per-period" or info.definition for info in now)
    intervals = {_interval(info.clock) for info in signed.values()}
    if averaged and len(intervals) == 1 and {_interval(info.clock) for info in now} != intervals:
        yield from (("interval", each) for each in intervals if each)


def _interval(clock: Clock | None) -> float | None:
    return clock.interval if clock and clock.readings is None else None


def signed_choices_on(study: Study, data: Dataset) -> Choices:
    """The signed choices, warm-up included, for the new data. New scenarios count too."""
    old, signed = study.data, study.choices
    _require_outputs(study, data)
    whole = {
        measure
        for measure, outputs in by_measure(old).items()
        if all(name in signed.counted for name in outputs.values())
    }
    output = signed.warmup_output or signed.output
    scenarios = {info.scenario for info in data.info.values()}
    factor = time_factor(old.info[output].clock, data.info[output].clock)
    carried = replace(
        signed,
        output=output,
        counted=(*signed.counted, *(n for n in data.outputs if measure_of(data, n) in whole)),
        warmup=_same_warmup(study, data, output, factor),
        half_widths={n: width for n, width in signed.half_widths.items() if n in data.outputs},
        settings={n: methods for n, methods in signed.settings.items() if n in data.outputs},
        unit=signed.unit if factor == 1 else None,
        baseline=signed.baseline if signed.baseline in scenarios else None,
        run_length=None,
        run_length_output=None,
        view={},
    )
    for name in carried.counted:
        if (carried.cut_on(data, name) or 0) >= (length := data.runs[name].length):
            run = Timeline.of(data, name, carried).say(length)
            raise MismatchError(
                f"{MISMATCH} The run of {name!r} is {run}, so the signed warm-up leaves none of it."
            )
    return parse_choices(data, carried.to_json())


def _require_outputs(study: Study, data: Dataset) -> None:
    old, counted = study.data, study.choices.counted
    if missing := [name for name in counted if name not in data.outputs]:
        raise MismatchError(f"{MISMATCH} {_missing(old, data, missing)}")
    for name in counted:
        then, now = old.info[name], data.info[name]
        if then.definition and now.definition and then.definition != now.definition:
            raise MismatchError(
                f"{MISMATCH} {name!r} was {then.definition}, and is {now.definition} here."
            )
        if then.clock and not now.clock and not Timeline(then.clock).counts_time:
            raise MismatchError(f"{MISMATCH} They lack the model time of {name!r}.")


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
    if study.warmup is None:
        raise InputError("The study holds no warm-up.")
    clock, time = data.info[output].clock, study.data.time_at(output, study.warmup)
    if study.warmup == 0 or clock is None or time is None:
        return study.warmup
    if clock.time_at(study.warmup) == time * factor:  # entities may share a reading
        return study.warmup
    return clock.cut_at(time * factor)
