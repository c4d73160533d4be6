"""Signs that a finished reading is wrong, whatever the layout. Each becomes a question."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, permutations
from typing import Any

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.scenarios import Output
from warmuplab.analysis.reading.apply.screening import MAYBE_RUNNING_MEANS
from warmuplab.analysis.reading.apply.shaping import Shaped
from warmuplab.analysis.reading.infer.keys import stem_of
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask, quoted, with_role
from warmuplab.analysis.words.numbers import number, number_range

_POINTS, _MOST_OFFERED, _MOST_OUTPUTS = 2000, 8, 50
_MANY, _SHORT = 40, 25
_NUMBER = re.compile(r"[-+]?\d*[.,]\d+(?:e[-+]?\d+)?(?: \(column \d+\))?", re.IGNORECASE)


class Checks:
    def __init__(self, shaped: Shaped, layouts: list[Layout], options: Options) -> None:
        self.shaped, self.options = shaped, options
        self.own = [
            x for x in shaped if not (x.runs[0].definition or x.runs[0].window)
        ]  # not derived
        self.columns: dict[str, list[Profile]] = defaultdict(list)
        self.layouts: dict[str, Layout] = {}
        for layout in layouts:
            for column, output in output_names(layout).items():
                self.columns[output].append(column)
                self.layouts.setdefault(output, layout)

    def questions(self, asked: list[Question]) -> Iterator[Question]:
        """Those that are not about columns already in question."""
        covered = {column for question in asked for column in question.columns}
        for check in (
            self._named_like_numbers,
            self._drifting,
            self._smoothing,
            self._pooling,
            self._unnamed,
        ):
            if (question := next(check(), None)) and covered.isdisjoint(question.columns):
                covered.update(question.columns)
                yield question
        yield from (*self._kind(), *islice(self._run_apart(), 1))

    def _sample(self, output: Output) -> Floats:
        values = self.shaped[output][0]
        return values[:200, :: values.shape[1] // _POINTS + 1]

    def _plotted(self, *outputs: Output) -> list[str]:
        titles = dict.fromkeys(output.own_name for output in outputs)
        return list(dict.fromkeys(c.name for title in titles for c in self.columns[title])) or list(
            titles
        )

    def _ask_role(
        self, outputs: list[Output], text: str, others: dict[str, str]
    ) -> Iterator[Question]:
        if keys := list(dict.fromkeys(x.name if x.runs[0].group else x.own_name for x in outputs)):
            answers = {"output": "Yes: analyse it", **others, "ignore": "No: leave it out"}
            subject = "each of " * (len(keys) > 1) + quoted(keys)
            yield ask(
                text.format(subject),
                self._plotted(*outputs),
                *((x, with_role(keys, role)) for role, x in answers.items()),
            )

    def _drifting(self) -> Iterator[Question]:
        outputs = [output for output in self.own if not output.chosen and self._drifts(output)]
        others = {"running-total": "No: it is a total so far; use what each row adds"}
        if [[x.own_name] for x in outputs] == [self._plotted(*outputs)]:
            clock = (
                self.layouts.get(outputs[0].own_name) and self.layouts[outputs[0].own_name].clock
            )
            if self.own[1:] or (clock and not clock.has_clock_name):  # else no output would be left
                others["time"] = "No: it is the clock"
        return self._ask_role(
            outputs,
            "Is {} an output? It keeps rising, as a clock, an id or a running total does.",
            others,
        )

    def _drifts(self, output: Output) -> bool:
        """A queue that grows without end is an answer, and so are outputs that all do."""
        runs = [patterns.without_skipped(run) for run in self._sample(output)[:5]]
        if patterns.trend(runs[0]) < 0.5:
            return False
        only_rises = all(
            patterns.never_falls(patterns.known(run.values)) for run in output.runs[:5]
        )
        if names.says(names.BACKLOG, output.title):  # but a record of states may sum up the waits
            states = {x for x, (_, info) in self.shaped.items() if info.kind == "state-change"}
            return only_rises and bool(states) and output not in states
        if only_rises:
            return patterns.is_whole(output.runs[0].values)
        all_grow = (
            patterns.keeps_rising(self._sample(other)[0]) for other in self.own[:_MOST_OFFERED]
        )
        return not (self.columns[output.own_name][1:] and all(all_grow)) and all(
            map(patterns.keeps_rising, runs)
        )

    def _smoothing(self) -> Iterator[Question]:
        return self._ask_role(
            [output for output in self.own if output.flaw == MAYBE_RUNNING_MEANS],
            "Does {} hold each period's own value? It grows smoother as the run goes on, like a "
            "running mean, which would overstate the warm-up.",
            {"running-mean": "No: it is the mean so far; work out each row's own value"},
        )

    def _named_like_numbers(self) -> Iterator[Question]:
        titles = list(
            {x.own_name: 0 for x in self.own if _NUMBER.fullmatch(x.own_name) and not x.chosen}
        )
        if titles and self.options.header is None:
            yield ask(
                "Is the first line a line of names? It holds numbers, such as "
                f"{quoted(titles[:2])}.",
                titles,
                ("Yes: they name the columns", with_role(titles, "output")),
                ("No: they are data", {"header": 0}),
            )

    def _unnamed(self) -> Iterator[Question]:
        """With no names to go by, some of several unlike columns are mostly not outputs at all."""
        titles = list(
            {
                c.name: 0
                for x in self.own
                for c in self.columns[x.own_name]
                if not c.title and c.name == x.own_name
            }
        )
        if len(titles) > 1 and not any(output.chosen for output in self.own):
            yield ask(
                f"Which columns are outputs? {quoted(titles)} have no names, and are not alike.",
                titles,
                ("All of them, each on its own", with_role(titles, "output")),
                *(
                    (f"Only {x}", {"roles": dict.fromkeys(titles, "ignore") | {x: "output"}})
                    for x in titles[:_MOST_OFFERED]
                ),
                ("They are replications of one output", with_role(titles, "replication")),
            )

    def _kind(self) -> Iterator[Question]:
        kinds = {x: (self.layouts.get(x.own_name), self.shaped[x][1].kind) for x in self.own}
        thin = {
            x
            for x, (own, kind) in kinds.items()
            if own and own.table.kind_in_doubt and kind != "per-period"
        }
        evident = {kind for x, kind in kinds.items() if kind[0] and not x.kind_is_guessed}
        outputs = [
            x for x in self.own if x in thin or (x.kind_is_guessed and kinds[x] not in evident)
        ]
        answers = {
            "per-entity": "One customer, job or other entity: every row counts the same",
            "state-change": "A level that holds until the next row: average it over time",
        }
        if outputs and not self.options.kind:
            yield ask(
                f"What does a row of {quoted(list({x.own_name: 0 for x in outputs}))} stand for? "
                "The rows come at uneven times.",
                self._plotted(*outputs),
                *(
                    (answers[x], {"kind": x})
                    for x in sorted(answers, key=lambda x: x != kinds[outputs[0]][1])
                ),
            )

    def _pooling(self) -> Iterator[Question]:
        """Series may have been pooled that are no replications of each other."""
        for output in (
            x for x in self.own[:_MOST_OUTPUTS] if x.runs[1:] and x.own_name in self.layouts
        ):
            found = self.options.combine != "replications" and self._pooled_by(output)
            if found and (sign := self._sign(output, found[1])):
                what, _, columns, *options = found
                answers = (
                    "Yes: pool them",
                    "No: they are separate outputs or scenarios",
                    "No: they are parts of one run",
                )
                offered = (answer for answer in zip(answers, options, strict=True) if answer[1])
                yield ask(
                    f"Are {what} replications of one experiment? {sign}",
                    columns + self._plotted(output),
                    *offered,
                )

    def _pooled_by(self, output: Output) -> tuple[Any, ...] | None:
        """What made the replications, if it is named so, its columns, and the answers' options."""
        layout = self.layouts[output.own_name]
        columns = [c for c in self.columns[output.own_name] if layout.role(c) == "replication"]
        if (keys := columns or layout.with_role("run-id")) and layout.is_chosen(keys[0]):
            return None
        titles = list(dict.fromkeys(column.name for column in keys))
        if columns:
            named, sides = (
                stem_of(columns[0]) is not None,
                ("columns", "rows")[:: -1 if layout.table.turned else 1],
            )
            across = None if named or self.options.orientation else {"orientation": sides[1]}
            return (
                f"the {sides[0]} {quoted(titles)}",
                named,
                [],
                with_role(titles, "replication"),
                with_role(titles, "output"),
                across,
            )
        if keys:
            keep, part, join = (
                with_role(titles, role) for role in ("run-id", "scenario", "ignore")
            )
            named = keys[0].says(names.RUN_ID) or bool(keys[0].labels)
            return (
                f"the series with different {quoted(titles)}",
                named,
                titles,
                keep,
                part,
                None if layout.order else join,
            )
        if len(sources := {run.source for run in output.runs}) > 1:
            named = all(names.without_run_tag(source) is not None for source in sources)
            return (
                "the files or blocks",
                named,
                [],
                {"combine": "replications"},
                {"combine": "scenarios"},
                None,
            )
        titles = [layout.order.name] if layout.order else []
        what = f"the stretches between the fresh starts of {quoted(titles)}"
        return (
            (what, False, titles, {"combine": "replications"}, None, with_role(titles, "ignore"))
            if titles
            else None
        )

    def _sign(self, output: Output, named: bool) -> str:
        values, info = self.shaped[output]
        if not named and len(values) >= _MANY and values.shape[1] <= _SHORT:
            return f"There are {len(values):,} of them, with only {values.shape[1]} values each."
        if (
            info.kind != "state-change"
            and not (self.options.interval or self.options.cycle)
            and values.size < 0.4 * sum(info.raw_counts)
        ):
            low, high = min(info.raw_counts), max(info.raw_counts)
            return f"They have {low:,} to {high:,} values, so most rows would go unused."
        sample = self._sample(output)
        if (
            patterns.level_gap(list(sample)) > (5 if named else 3)
            and patterns.run_apart(sample) is None
        ):
            return f"Their levels of {output.name} lie far apart."
        for one, other in permutations(values[:4, :500], 2):
            if (
                one[0] > other[0] and np.ptp(one - other) < 1e-6 * np.ptp(one)
            ) or patterns.is_lagged_copy(one, other):
                return "One of them is a shifted copy of another."
        return ""

    def _run_apart(self) -> Iterator[Question]:
        for output, (values, info) in islice(self.shaped.items(), _MOST_OUTPUTS):
            if (
                self.options.leave_out is None
                and (place := patterns.run_apart(self._sample(output))) is not None
            ):
                run, means = info.replication_names[place], values.mean(axis=1).tolist()
                yield ask(
                    f'Is "{run}" a replication like the others? Its {output.name} averages '
                    f"{number(means.pop(place), 3)}, and theirs "
                    f"{number_range(min(means), max(means))}.",
                    [],
                    ("Yes: the model does that now and then", {"leave_out": ["none"]}),
                    (
                        "No: it was set up differently, or went wrong. Leave it out",
                        {"leave_out": [run]},
                    ),
                )
