"""Signs that a finished reading is wrong, whatever the layout. Each becomes a question."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice, permutations
from typing import Any

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.scenarios import Output
from warmuplab.analysis.reading.apply.screening import MAYBE_RUNNING_MEANS, RISING
from warmuplab.analysis.reading.apply.shaping import Shaped
from warmuplab.analysis.reading.infer.keys import stem_of
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask, ask_role, quoted, with_role
from warmuplab.analysis.words.numbers import number, number_range

_POINTS, _MOST_OFFERED, _MOST_OUTPUTS = 2000, 8, 50
_MANY, _SHORT = 40, 25
_NUMBER = re.compile(r"[-+]?\d*[.,]\d+(?:e[-+]?\d+)?(?: \(column \d+\))?", re.IGNORECASE)
_WENT_WRONG = "No: it was set up differently, or went wrong. Leave it out"
_KINDS = {
    "per-entity": "One customer, job or other entity: every row counts the same",
    "state-change": "A level that holds until the next row: average it over time",
}
_POOLINGS = (
    "Yes: pool them",
    "No: they are separate outputs or scenarios",
    "No: they are parts of one run",
)


class Checks:
    def __init__(
        self, found: list[Output], shaped: Shaped, layouts: list[Layout], options: Options
    ) -> None:
        self.shaped, self.options = shaped, options
        self.rising = [output for output in found if output.flaw == RISING]
        self.outputs = [output for output in shaped if not output.is_derived]
        self.columns: dict[str, list[Profile]] = defaultdict(list)
        self.layouts: dict[str, Layout] = {}
        for layout in layouts:
            for column, output in output_names(layout).items():
                self.columns[output].append(column)
                self.layouts.setdefault(output, layout)

    def questions(self, asked: list[Question]) -> Iterator[Question]:
        """Those that are not about columns already in question."""
        covered = {column for question in asked for column in question.columns}
        checks = self._numbers, self._rising, self._smoothing, self._pooling, self._unnamed
        for question in (question for check in checks for question in check()):
            if covered.isdisjoint(question.columns):
                covered.update(question.columns)
                yield question
        yield from (*self._kind(), *islice(self._run_apart(), 1))

    def _sample(self, output: Output) -> Floats:
        values = self.shaped[output][0]
        return values[:200, :: values.shape[1] // _POINTS + 1]

    def _plotted(self, outputs: Iterable[Output]) -> list[str]:
        titles = _titles(outputs)
        columns = {column.name: None for title in titles for column in self.columns[title]}
        return list(columns) or titles

    def _ask_role(self, outputs: list[Output], text: str, answers: dict[str, str]) -> Question:
        titles = list({o.name if o.runs[0].group else o.own_name: None for o in outputs})
        subject = f"each of {quoted(titles)}" if len(titles) > 1 else quoted(titles)
        answers = {"output": "Yes: analyse it", **answers, "ignore": "No: leave it out"}
        if outputs[0] not in self.shaped:  # the reading that was used comes first
            answers = {"ignore": "", **answers}
        elif set(outputs) >= set(self.shaped):  # nothing would be left
            del answers["ignore"]
        return ask_role(text.format(subject), titles, answers, self._plotted(outputs))

    def _rising(self) -> Iterator[Question]:
        """Replications in which every output grows without end are an answer."""
        samples = (self._sample(output)[0] for output in self.outputs[:_MOST_OFFERED])
        all_grow = all(map(patterns.keeps_rising, samples))
        unused = [output for output in self.rising if output not in self.shaped]
        used = [output for output in self.rising if output in self.shaped]
        used = [o for o in used if not (all_grow and len(self.columns[o.own_name]) > 1)]
        for outputs in filter(None, (unused, used)):
            answers = {"running-total": "No: it is a total so far; use what each row adds"}
            layout = self.layouts.get(outputs[0].own_name)
            frees_clock = layout and layout.clock and not layout.clock.has_clock_name
            leaves_output = frees_clock or self.outputs != outputs
            if leaves_output and self._plotted(outputs) == [outputs[0].name]:
                answers["time"] = "No: it is the clock"
            text = "Is {} an output? It keeps rising, as a clock, an id or a running total does."
            yield self._ask_role(outputs, text, answers)

    def _smoothing(self) -> Iterator[Question]:
        if outputs := [output for output in self.outputs if output.flaw == MAYBE_RUNNING_MEANS]:
            yield self._ask_role(
                outputs,
                "Does {} hold each period's own value? It grows smoother as the run goes on, like "
                "a running mean, which would overstate the warm-up.",
                {"running-mean": "No: it is the mean so far; work out each row's own value"},
            )

    def _numbers(self) -> Iterator[Question]:
        titles = _titles(o for o in self.outputs if _NUMBER.fullmatch(o.own_name) and not o.chosen)
        if titles and self.options.header is None:
            examples = quoted(titles[:2])
            yield ask(
                f"Is the first line a line of names? It holds numbers, such as {examples}.",
                titles,
                ("Yes: they name the columns", with_role(titles, "output")),
                ("No: they are data", {"header": 0}),
            )

    def _unnamed(self) -> Iterator[Question]:
        """With no names to go by, some of several unlike columns are mostly not outputs at all."""
        unnamed = {c.name for columns in self.columns.values() for c in columns if not c.title}
        titles = [title for title in _titles(self.outputs) if title in unnamed]
        if len(titles) > 1 and not any(output.chosen for output in self.outputs):
            none = dict.fromkeys(titles, "ignore")
            yield ask(
                f"Which columns are outputs? {quoted(titles)} have no names, and are not alike.",
                titles,
                ("All of them, each on its own", with_role(titles, "output")),
                *((f"Only {t}", {"roles": none | {t: "output"}}) for t in titles[:_MOST_OFFERED]),
                ("They are replications of one output", with_role(titles, "replication")),
            )

    def _kind(self) -> Iterator[Question]:
        """A guess needs no question where another output of its table shows the same kind."""
        kinds = {o: (self.layouts.get(o.own_name), self.shaped[o][1].kind) for o in self.outputs}
        shown = {kinds[o] for o in kinds if o.own_name in self.layouts and not o.kind_is_guessed}
        doubts = {
            output: kind
            for output, (layout, kind) in kinds.items()
            if (output.kind_is_guessed and (layout, kind) not in shown)
            or (layout and layout.table.kind_in_doubt and kind != "per-period")
        }
        if doubts and not self.options.kind:
            guess = next(iter(doubts.values()))
            in_order = sorted(_KINDS, key=lambda kind: kind != guess)
            answers = [(_KINDS[kind], {"kind": kind}) for kind in in_order]
            text = f"What does a row of {quoted(_titles(doubts))} stand for?"
            yield ask(f"{text} The rows come at uneven times.", self._plotted(doubts), *answers)

    def _pooling(self) -> Iterator[Question]:
        """Series may have been pooled that are no replications of each other."""
        for output in self.outputs[:_MOST_OUTPUTS]:
            pooled = len(output.runs) > 1 and output.own_name in self.layouts
            if not pooled or self.options.combine == "replications":
                continue
            what, is_named, keys, options = self._pooled_by(output)
            if options and (sign := self._sign(output, is_named)):
                answers = (answer for answer in zip(_POOLINGS, options, strict=False) if answer[1])
                text = f"Are {what} replications of one experiment? {sign}"
                yield ask(text, keys + self._plotted([output]), *answers)
                return

    def _pooled_by(self, output: Output) -> tuple[str, bool, list[str], list[dict[str, Any]]]:
        """What made the replications, if it is named so, its keys, and the answers' options."""
        layout = self.layouts[output.own_name]
        runs = [c for c in self.columns[output.own_name] if layout.role(c) == "replication"]
        columns = runs or layout.with_role("run-id")
        titles = list({column.name: None for column in columns})
        sources = {run.source for run in output.runs}
        if columns and layout.is_chosen(columns[0]):
            return "", True, [], []
        if runs:
            is_named = stem_of(runs[0]) is not None
            side, other = ("rows", "columns") if layout.table.turned else ("columns", "rows")
            options = [with_role(titles, "replication"), with_role(titles, "output")]
            if not (is_named or self.options.orientation):
                options.append({"orientation": other})
            return f"the {side} {quoted(titles)}", is_named, [], options
        if columns:
            roles = ("run-id", "scenario") if layout.order else ("run-id", "scenario", "ignore")
            is_named = columns[0].says(names.RUN_ID) or bool(columns[0].labels)
            options = [with_role(titles, role) for role in roles]
            return f"the series with different {quoted(titles)}", is_named, titles, options
        if len(sources) > 1:
            is_named = all(names.without_run_tag(source) is not None for source in sources)
            options = [{"combine": "replications"}, {"combine": "scenarios"}]
            return "the files or blocks", is_named, [], options
        titles = [layout.order.name] if layout.order else []
        options = [{"combine": "replications"}, {}, with_role(titles, "ignore")] if titles else []
        return f"the stretches between the fresh starts of {quoted(titles)}", False, titles, options

    def _sign(self, output: Output, is_named: bool) -> str:
        (values, info), sample = self.shaped[output], self._sample(output)
        if not is_named and len(values) >= _MANY and values.shape[1] <= _SHORT:
            return f"There are {len(values):,} of them, with only {values.shape[1]} values each."
        averaged = info.kind == "state-change" or self.options.interval or self.options.cycle
        if not averaged and values.size < 0.4 * sum(info.raw_counts):
            low, high = min(info.raw_counts), max(info.raw_counts)
            return f"They have {low:,} to {high:,} values, so most rows would go unused."
        apart = patterns.level_gap(list(sample)) > (5 if is_named else 3)
        if apart and patterns.run_apart(sample) is None:
            return f"Their levels of {output.name} lie far apart."
        for run, other in permutations(values[:4, :500], 2):
            shifted = run[0] > other[0] and np.ptp(run - other) < 1e-6 * np.ptp(run)
            if shifted or patterns.is_lagged_copy(run, other):
                return "One of them is a shifted copy of another."
        return ""

    def _run_apart(self) -> Iterator[Question]:
        for output, (values, info) in islice(self.shaped.items(), _MOST_OUTPUTS):
            place = patterns.run_apart(self._sample(output))
            if place is not None and self.options.leave_out is None:
                run, means = info.replication_names[place], values.mean(axis=1).tolist()
                mean = number(means.pop(place), 3)
                yield ask(
                    f'Is "{run}" a replication like the others? Its {output.name} averages {mean}, '
                    f"and theirs {number_range(min(means), max(means))}.",
                    [],
                    ("Yes: the model does that now and then", {"leave_out": ["none"]}),
                    (_WENT_WRONG, {"leave_out": [run]}),
                )


def _titles(outputs: Iterable[Output]) -> list[str]:
    return list(dict.fromkeys(output.own_name for output in outputs))
