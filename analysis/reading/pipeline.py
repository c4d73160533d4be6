"""The stages of reading in order: files, tables, layouts, series, Dataset."""

from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.dataset import Dataset, Question
from warmuplab.analysis.core.errors import InputError, ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import Series, dates_to_numbers, names_of
from warmuplab.analysis.measures.timing import up_to
from warmuplab.analysis.reading.apply.scenarios import Output, as_listed, gather
from warmuplab.analysis.reading.apply.screening import screen
from warmuplab.analysis.reading.apply.series import layout_in_words, series_of
from warmuplab.analysis.reading.apply.shaping import dataset_of, shape_all
from warmuplab.analysis.reading.checks import Checks
from warmuplab.analysis.reading.infer.choosing import infer
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.loading import Loader
from warmuplab.analysis.reading.logs.measuring import Vocabulary, as_asked
from warmuplab.analysis.reading.options import Options, fold_name
from warmuplab.analysis.reading.profile import show_date
from warmuplab.analysis.reading.questions import completed
from warmuplab.analysis.words.notes import Notes, listing


class Reading:
    """One attempt to read. What it found on the way stays here, for the correction page."""

    def __init__(self, options: Options) -> None:
        self.notes = Notes()
        self.loader = Loader(options, self.notes)
        self.layouts: list[Layout] = []
        self.outputs: list[Output] = []
        self.used: set[str] = set()  # the outputs in the Dataset, by their names in the file

    @property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.of(self.layouts, (vector.output for vector in self.loader.vectors))

    def run(self, source: Any) -> Dataset:
        try:
            with np.errstate(all="ignore"):  # results are checked to be finite instead
                return self._run(source)
        except ReadError:
            raise
        except InputError as error:  # such as a limit that is set wrongly
            raise ReadError(str(error)) from None

    def _run(self, source: Any) -> Dataset:
        file, sources = self.loader.load(source)
        options, listed, notes = self.loader.options, self.loader.listing, self.notes
        questions: list[Question] = []
        found = self._series(file, questions)
        series = as_asked(found, self.layouts, options, file)
        if listed:
            series = as_listed(series, {run.file: run for run in listed.runs})
        zero = dates_to_numbers(series)
        origin = None if zero is None else show_date(zero)
        if options.until is not None:
            series = up_to(series, options.until, origin, notes)
        outputs = gather(series, options, notes)
        titles = [run.output for run in found + series] + [output.name for output in outputs]
        self._check_role_names(file, titles)
        runs = {fold_name(name) for output in outputs for name in names_of(output.runs)} | {"none"}
        for name in [name for name in options.leave_out or () if fold_name(name) not in runs]:
            notes.add("Not left out, as no replication has that name: {}.", name)
        self.outputs = [output for output in outputs if output.role != "ignore"]
        enforce("outputs", len(self.outputs), file, ReadError)
        sound = screen(self.outputs, file, options, notes, questions)
        shaped = shape_all(sound, file, options, notes)
        self.used = {output.own_name for output in shaped}
        questions += Checks(self.outputs, shaped, self.layouts, options).questions(questions)
        layouts = ["OMNeT++ vectors"] if self.loader.vectors else []
        layout = listing(dict.fromkeys([*layouts, *map(layout_in_words, self.layouts)]), 2)
        if listed:
            layout = "runs made by Warmup Lab"
            questions = [question for question in questions if not _is_about_runs(question)]
        return replace(
            dataset_of(shaped, origin),
            questions=completed(questions, options.to_json()),
            layout=layout,
            notes=notes.texts(),
            sources=sources,
            options=options.to_json(),
            made_by=listed.made_by if listed else None,
        )

    def _series(self, file: str, questions: list[Question]) -> list[Series]:
        options = self.loader.options
        series = [replace(run, unit=options.unit or run.unit) for run in self.loader.vectors]
        for table in self.loader.tables:
            doubts: list[Question] = []
            try:
                layout = infer(table, options, self.notes, doubts)
                layout, found = series_of(layout, self.notes, doubts)
            except UnsuitableError as refusal:
                self.loader.skip(table.name, refusal)
                continue
            self.layouts.append(layout)
            questions += doubts
            series += found
        if not series:
            self._check_role_names(file, [])
            raise self.loader.refusals[-1]  # tables are judged last, and their refusals say most
        return series

    def _check_role_names(self, file: str, outputs: list[str]) -> None:
        columns = [name for table in self.loader.tables for name in table.frame]
        known = dict.fromkeys(columns + outputs)
        folded = set(map(fold_name, known))
        for name in self.loader.options.roles if known else ():
            if " minus " not in name and fold_name(name) not in folded:
                raise ReadError(f"{file} has no column {name!r:.60}. It has: {listing(known, 20)}.")


def _is_about_runs(question: Question) -> bool:
    options = question.answers[0].options
    roles = set(options.get("roles", {}).values())
    return "combine" in options or bool(roles & {"run-id", "replication", "scenario"})
