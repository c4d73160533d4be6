"""The stages of reading in order: files, tables, series, Dataset."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.dataset import Dataset, Question
from warmuplab.analysis.core.errors import InputError, ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import Series, dates_to_numbers
from warmuplab.analysis.measures.timing import up_to
from warmuplab.analysis.reading import logs
from warmuplab.analysis.reading.checks import flaws, replications, sanity
from warmuplab.analysis.reading.checks.finished import Finished
from warmuplab.analysis.reading.checks.questions import completed
from warmuplab.analysis.reading.interpreting import series_of
from warmuplab.analysis.reading.layout.merging import merge_alike, with_clock_file
from warmuplab.analysis.reading.loading import Loader
from warmuplab.analysis.reading.options import Options, fold_name
from warmuplab.analysis.reading.outputs.assemble import dataset_of, shape_all
from warmuplab.analysis.reading.outputs.scenarios import Output, gather
from warmuplab.analysis.reading.roles.resolver import overrule
from warmuplab.analysis.reading.table import Table, show_date
from warmuplab.analysis.words.notes import Notes, listing


class Reading:
    """One attempt to read. What it found on the way stays here, for the correction page."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.notes = Notes()
        self.tables: list[Table] = []
        self.questions: list[Question] = []
        self._found: list[str] = []  # the outputs before measures were chosen among them
        self.loader = Loader(options, self.notes)

    def run(self, source: Any) -> Dataset:
        try:
            with np.errstate(all="ignore"):  # results are checked to be finite instead
                return self._run(source)
        except InputError as error:  # such as a limit that is set wrongly
            if type(error) is ReadError:
                raise
            raise ReadError(str(error)) from None

    def _run(self, source: Any) -> Dataset:
        file, sources = self.loader.load(source)
        self.options, listed = self.loader.options, self.loader.listed
        self.tables = merge_alike(with_clock_file(self.loader.tables, self.notes))
        series, layout = self._series(file)
        series = _as_listed(series, listed) if listed else series
        for one in series:
            one.unit = self.options.unit or one.unit
        zero = dates_to_numbers(series)
        origin = None if zero is None else show_date(zero)
        if self.options.until is not None:
            series = up_to(series, self.options.until, origin, self.notes)
        outputs = self._outputs(series, file)
        kept = flaws.screen(outputs, file, self.notes)
        shaped = shape_all(kept, file, self.options, self.notes)
        used = {output.own_name for output in shaped}
        unused = (output for output in outputs if output.own_name not in used)
        overrule(self.tables, {output.own_name: output.flaw or "too short" for output in unused})
        asked = [*self.loader.questions, *self.questions]
        asked += sanity.questions(Finished(shaped, self.tables, self.options), asked)
        asked += replications.doubt_run_apart(shaped, self.options)
        if listed:
            asked = [q for q in asked if not _is_about_runs(q)]
        options = self.options.to_json()
        return replace(
            dataset_of(shaped, origin),
            questions=completed(asked, options),
            layout=layout,
            notes=self.notes.texts(),
            sources=sources,
            options=options,
            made_by=self.loader.made_by,
        )

    def _series(self, file: str) -> tuple[list[Series], str]:
        series = list(self.loader.vectors)
        layouts = ["OMNeT++ vectors"] if series else []
        for table in self.tables:
            try:
                series += series_of(table, self.options, self.notes, self.questions)
                layouts.append(table.layout)
            except UnsuitableError as refusal:
                self.loader.skip(table.name, refusal)
        if not series:
            self._check_role_names(file, [])
            raise self.loader.refusals[-1]  # tables are judged last, and their refusals say most
        self._found = list(dict.fromkeys(one.output for one in series))
        series = logs.as_asked(series, self.tables, self.options, file)
        return series, listing(dict.fromkeys(layouts), 2)

    def _outputs(self, series: list[Series], file: str) -> list[Output]:
        """A role may name an output as well as a column."""
        outputs = gather(
            series, "replications" if self.loader.listed else self.options.combine, self.notes
        )
        self._check_role_names(file, [n for o in outputs for n in (o.own_name, o.name)])
        kept = []
        for output in outputs:
            role = self.options.role_of(output.name) or self.options.role_of(output.own_name)
            output.chosen = role == "output" or any(run.chosen for run in output.runs)
            kept += [output] * (role != "ignore")
        enforce("outputs", len(kept), file, ReadError)
        return kept

    def _check_role_names(self, file: str, outputs: list[str]) -> None:
        columns = [column.name for table in self.tables for column in table.columns]
        known = dict.fromkeys([*columns, *self._found, *outputs])
        folded = set(map(fold_name, known))
        for name in self.options.roles if known else ():
            if " minus " not in name and fold_name(name) not in folded:
                raise ReadError(f"{file} has no column {name!r:.60}. It has: {listing(known, 20)}.")


def _as_listed(series: list[Series], listed: Mapping[str, Any]) -> list[Series]:
    """A file is one replication, so what tells its own series apart names outputs."""

    def file_of(one: Series) -> str:
        return next(
            part
            for part in re.split("/|, sheet ", one.source.split(" / ")[0])[::-1]
            if part in listed
        )

    counts = Counter((file_of(one), one.output, one.group) for one in series)
    labelled = []
    for one in series:
        run, group = listed[file_of(one)], one.group
        if counts[run.file, one.output, one.group] > 1:
            own = (f"{key}={value}" for key, value in one.settings.items() if key != "listed")
            group = ", ".join(filter(None, [group, *own, one.replication]))
        settings = {"listed": run.scenario} if run.scenario else {}
        labelled.append(
            replace(one, source="", replication=run.replication, group=group, settings=settings)
        )
    return labelled


def _is_about_runs(question: Question) -> bool:
    options = question.answers[0].options
    roles = set(options.get("roles", {}).values())
    return "combine" in options or not roles.isdisjoint({"run-id", "replication", "scenario"})
