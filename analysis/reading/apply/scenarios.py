"""Which series are replications of each other. Runs with other parameters are never pooled."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.options import UNDONE_ROLES, Options
from warmuplab.analysis.running.listing import ListedRun
from warmuplab.analysis.words.notes import Notes

SUMS_UP = "Not used, as they sum up the other runs: {}."
_EXTENSION = re.compile(r"\.[A-Za-z][A-Za-z0-9]{0,6}(?:\.gz)?$")
_STAMP = re.compile(r"\d{4}-\d\d-\d\d(?:[T_ -]\d\d[-:.]?\d\d(?:[-:.]?\d\d)?)?|\d{8}[T_-]?\d{0,6}")
_NUMBER = re.compile(r"([^\W\d_]*)([\W_]{0,2}?)(\d+(?:\.\d+)?)")
_VARIANT = re.compile("base|scenario|high|low|before|after|control|policy|fast|slow|with|option")


@dataclass(eq=False)
class Output:
    """The replications of one output in one scenario, and what the later stages find of them."""

    name: str
    scenario: str
    runs: list[Series]
    role: str | None = None  # that the user gave it
    flaw: str = ""
    undone: str = ""  # "running-mean" or "running-total", if it was one
    kind_is_guessed: bool = False

    @property
    def own_name(self) -> str:
        return self.runs[0].output

    @property
    def title(self) -> str:
        """All the words that may say what it is."""
        return f"{self.own_name} {self.runs[0].group}".strip()

    @property
    def chosen(self) -> bool:
        """The user asked for it, whatever it looks like."""
        return self.role in ("output", *UNDONE_ROLES) or any(run.chosen for run in self.runs)

    @property
    def is_derived(self) -> bool:
        return bool(self.runs[0].definition or self.runs[0].window)


def gather(series: list[Series], options: Options, notes: Notes) -> list[Output]:
    # Wait and wait in two files are one output, but W and w in one run are two.
    spellings = {(run.output, run.source, run.replication) for run in series}
    folded = Counter((names.fold(name), *place) for name, *place in spellings)
    distinct = {key[0] for key, count in folded.items() if count > 1}
    quantities: dict[tuple[str, str], list[Series]] = defaultdict(list)
    for run in series:
        key = names.fold(run.output)
        quantities[run.output if key in distinct else key, names.fold(run.group)].append(run)
    groups, outputs = Counter(key for key, _ in quantities), []
    for (key, _), runs in quantities.items():
        name, group = runs[0].output, runs[0].group
        plain = names.says(names.PLAIN, name) and len(groups) == 1
        if group and (groups[key] > 1 or (plain and len(name) > 1)):
            name = group if plain else f"{name} ({group})"
        scenarios = _scenarios(runs, options.combine, notes)
        for scenario, members in scenarios.items():
            if len(scenarios) > 1:
                notes.add("Scenarios are kept apart, each as its own output: {}.", f"[{scenario}]")
                outputs.append(Output(f"{name} [{scenario}]", scenario, members))
            else:
                outputs.append(Output(name, "", members))
    for output in outputs:  # a role may name an output as well as a column
        output.role = options.role_of(output.name) or options.role_of(output.own_name)
    return outputs


def _scenarios(runs: list[Series], combine: str | None, notes: Notes) -> dict[str, list[Series]]:
    keys = dict.fromkeys(key for run in runs for key in run.settings)
    varying = [key for key in keys if len({run.settings.get(key) for run in runs}) > 1]
    by_settings: dict[str, list[Series]] = defaultdict(list)
    for run in runs:
        settings = ", ".join(_setting(key, run.settings.get(key, "")) for key in varying)
        by_settings[settings].append(run)
    scenarios: dict[str, list[Series]] = defaultdict(list)
    for settings, members in by_settings.items():
        labels = _source_scenarios(members, combine, notes)
        for run in members:
            if run.source in labels:
                scenarios[", ".join(filter(None, (labels[run.source], settings)))].append(run)
    return scenarios


def _setting(name: str, value: str) -> str:
    return value if "=" in value else f"{name}={value}"


def _source_scenarios(runs: list[Series], combine: str | None, notes: Notes) -> dict[str, str]:
    """The scenario that the name of each file, sheet or banner shows; "" where they are pooled."""
    titles = _own_titles(list(dict.fromkeys(run.source for run in runs)))
    if len(titles) == 1 or combine == "replications":
        return dict.fromkeys(titles, "")
    if combine == "scenarios":
        return titles
    for source in [s for s, title in titles.items() if names.says(names.SUMMARY, title)]:
        if len(titles) > 2:
            notes.add(SUMS_UP, titles.pop(source))
    rests = {source: names.without_run_tag(title) for source, title in titles.items()}
    if None not in rests.values():
        found = {source: rest or "" for source, rest in rests.items()}
        return _outer_numbers(found, titles) or _by_rest(found, titles)
    runs = [run for run in runs if run.source in titles]
    named = Counter(run.replication for run in runs if run.replication)
    if len(runs) > len(titles):  # each holds a set of replications: one experiment, or several
        return titles if max(named.values(), default=1) > 1 else dict.fromkeys(titles, "")
    if untagged := _without_run_numbers(titles):
        labels = _by_rest(untagged, titles)
        if any(labels.values()) or not _may_be_a_sweep(list(titles.values())):
            return labels
    within_file = len({re.split(", sheet | / ", source)[0] for source in titles}) < len(titles)
    variants = any(_VARIANT.search(text.lower()) or _is_parameter(text) for text in titles.values())
    if within_file or variants or not patterns.are_alike([run.values for run in runs]):
        return titles
    notes.add(
        'Each file was read as one replication. If they are scenarios, set "Files or sheets are" '
        "(combine) to that."
    )
    return dict.fromkeys(titles, "")


def _may_be_a_sweep(titles: list[str]) -> bool:
    """Runs are counted 1, 2, 3. Names with 300, 310, 320 may give a temperature instead."""
    found = [re.findall(r"[0-9]{1,18}", title) for title in titles]
    numbers = sorted(int(digits[0]) for digits in found if len(digits) == 1)
    return len(numbers) == len(titles) and all(b - a > 1 for a, b in pairwise(numbers))


def _own_titles(sources: list[str]) -> dict[str, str]:
    """Each source without the folders, file or extension that all share."""
    pieces = (re.split("/|, sheet ", source) for source in sources)
    paths = [[_EXTENSION.sub("", piece.strip()) for piece in path] for path in pieces]
    shared = set.intersection(*map(set, paths))
    titles = [" ".join(part for part in path if part not in shared) or path[-1] for path in paths]
    return dict(zip(sources, titles if len(set(titles)) == len(titles) else sources, strict=True))


def _outer_numbers(rests: dict[str, str], titles: dict[str, str]) -> dict[str, str] | None:
    """If sim1 and sim2 each have a run1 and a run2, they are two experiments."""
    outer = {key: titles[key].replace(rest, "").strip(" _-.") for key, rest in rests.items()}
    sizes = len(set(outer.values())), len(set(rests.values()))
    crossed = min(sizes) > 1 and sizes[0] * sizes[1] == len(rests)
    return outer if crossed and not any(map(_tidy, rests.values())) else None


def _by_rest(rests: dict[str, str], titles: dict[str, str]) -> dict[str, str]:
    """What is left of the names once the run numbers are gone."""
    rests = {source: _tidy(rest) for source, rest in rests.items()}
    spelled = {names.fold(rest): rest for rest in rests.values()}
    numbers = {title.replace(rests[source], "") for source, title in titles.items()}
    all_differ = len(spelled) == len(rests) == len(numbers)
    if len(spelled) == 1 or (all_differ and not any(map(_is_parameter, rests.values()))):
        return dict.fromkeys(rests, "")
    return {source: spelled[names.fold(rest)] or "others" for source, rest in rests.items()}


def _tidy(rest: str) -> str:
    while (shorter := names.without_run_tag(rest)) is not None:
        rest = shorter
    return _STAMP.sub("", rest).strip(" _-.,()")


def _without_run_numbers(titles: dict[str, str]) -> dict[str, str] | None:
    """The last number that differs between the names counts the runs, unless it is a parameter."""
    found = {source: list(_NUMBER.finditer(title)) for source, title in titles.items()}
    numbered = {source: numbers for source, numbers in found.items() if numbers}
    if len(numbered) < len(titles) - 1:  # the first run may have no number
        return None
    places = [[numbers[-1] for numbers in numbered.values()]]
    if len(set(map(len, found.values()))) == 1:
        every = (list(place) for place in zip(*found.values(), strict=True))
        varied = (place for place in every if len({number[3] for number in place}) > 1)
        places = [place for place in varied if not any(map(_is_parameter, map(_about, place)))]
    if not places:
        return None
    bare = [place for place in places if not any(number[1] for number in place)]  # with no word
    rests = (n.string[: n.end(1)] + n.string[n.end() :] for n in (bare or places)[-1])
    return titles | dict(zip(numbered, rests, strict=True))


def _about(number: re.Match[str]) -> str:
    """A number with the word that it belongs to: before it, or else after it, as in 2servers_7."""
    before, rest = number.string[: number.start()], number.string[number.end() :]
    if before[-1:].isdigit() and number[2]:
        return number[3]
    after = None if number[1] else re.match(r"[^\W\d_]+|[ _][^\W\d_]+$", rest)
    return number[0] + (after[0] if after else "")


def _is_parameter(title: str) -> bool:
    """A numbered ward is no replication either. But queue_3 is the queue length of run 3."""
    words = (match[1] for match in _NUMBER.finditer(title) if match[1].lower() != "queue")
    return names.sets_parameter(title) or any(names.says(names.NUMBERED_PLACE, w) for w in words)


def as_listed(series: list[Series], listed: Mapping[str, ListedRun]) -> list[Series]:
    """Each file is one replication, so what tells its own series apart names outputs."""
    files = {run: re.split(" / |, sheet ", run.source)[0] for run in series}
    sizes, found = Counter((file, run.output, run.group) for run, file in files.items()), []
    for run, file in files.items():
        words = [run.group]
        if sizes[file, run.output, run.group] > 1:
            words += [_setting(*entry) for entry in run.settings.items() if entry[0] != "listed"]
            words.append(run.replication)
        group, entry = ", ".join(filter(None, words)), listed[file]
        run = replace(run, source="", replication=entry.replication, group=group)
        found.append(replace(run, settings={"listed": entry.scenario}))
    return found
