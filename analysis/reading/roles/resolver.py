"""The one place that gives columns their roles: it weighs the evidence, and keeps its doubts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.reading.checks.questions import ask_role, ask_which_clock
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.roles import defaults
from warmuplab.analysis.reading.roles.evidence import (
    CERTAIN,
    DOUBT,
    STRONG,
    USER,
    Detector,
    Draft,
    Evidence,
)
from warmuplab.analysis.reading.rows.splitting import Run, count_restarts
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes

_NOT_USED = "Not used ({reason}): {{}}."
_NOTES = {"ignore": _NOT_USED, "entity": _NOT_USED, "stamp": "Not outputs ({reason}): {{}}."}
_UNUSED_ROLES = {"ignore", "entity", "stamp"}
_KEY_ROLES = {"run-id", "scenario", "group"}


class Ranking(NamedTuple):
    """The strongest piece of evidence for a column's best role, and for a role nearly as good."""

    best: Evidence
    score: float
    rival: Evidence | None


class Resolver:
    """Each round of detectors sees what the earlier rounds settled, which no later one changes."""

    def __init__(self, table: Table, options: Options, notes: Notes) -> None:
        self.table, self.options, self.notes = table, options, notes
        self.runs: list[Run] | None = None
        self._doubts: dict[Column, tuple[Evidence, Evidence]] = {}
        self._clock_questions: list[Question] = []

    @property
    def draft(self) -> Draft:
        return Draft(self.table, self.options, self.runs)

    def declare(self, *detectors: Detector) -> None:
        """The first round, which may replace the roles that came with the table."""
        rankings = self._rank(e for detect in detectors for e in detect(self.draft))
        for column in self.table.columns:
            column.role = None
        for ranking in rankings:
            self._commit(ranking)

    def settle(self, *detectors: Detector) -> None:
        """Give each column its best role. One that is best left an output stays open."""
        for ranking in self._weigh(detectors):
            self._commit(ranking)

    def settle_clock(self, *detectors: Detector) -> None:
        """Only one column can be the clock. Surer detectors come first, and spare the others."""
        found = ([r for r in self._weigh([d]) if r.best.role == "time"] for d in detectors)
        if not (rankings := next(filter(None, found), None)):
            return
        best, *others = sorted(rankings, key=lambda ranking: -ranking.score)
        close = [r.best.column for r in others if STRONG > best.score <= r.score + DOUBT]
        runs = self.draft.runs if close else []
        restarts = count_restarts(best.best.column, runs)
        if rivals := [c for c in close[:5] if count_restarts(c, runs) != restarts]:
            self._clock_questions.append(ask_which_clock([best.best.column.name, rivals[0].name]))
        self._commit(best)

    def settle_keys(self, *detectors: Detector) -> None:
        """One at a time, as a key changes the runs by which the other columns are judged."""
        while rankings := self._weigh(detectors):
            keys = [ranking for ranking in rankings if ranking.best.role in _KEY_ROLES]
            for ranking in [max(keys, key=lambda key: key.score)] if keys else rankings:
                self._commit(ranking)
            if not keys:
                return

    def rule_out(self, columns: Iterable[Column], reason: str) -> None:
        for ranking in self._rank(Evidence(c, "ignore", CERTAIN, reason, "") for c in columns):
            self._commit(ranking)

    def finish(self) -> None:
        """What is still open has its default role."""
        for ranking in self._rank(map(defaults.evidence_for, self.table.with_role(None))):
            self._commit(ranking)

    def revise(self, detect: Detector) -> None:
        """The last round, for what the user asked of the finished table."""
        for ranking in self._rank(detect(self.draft)):
            chosen = ranking.best.column.chosen
            self._commit(ranking)
            ranking.best.column.chosen = chosen

    def questions(self) -> list[Question]:
        """Columns that are in doubt for the same reasons share a question."""
        alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for column, (best, rival) in self._doubts.items():
            if column.role == best.role:
                alike[best.role, best.reason, rival.role, rival.reason].append(column.name)
        asked = [ask_role(columns, *doubt) for doubt, columns in alike.items()]
        return self._clock_questions + asked

    def _weigh(self, detectors: Iterable[Detector]) -> list[Ranking]:
        draft = self.draft
        found = [e for detect in detectors for e in detect(draft) if e.column.role is None]
        found += map(defaults.evidence_for, dict.fromkeys(evidence.column for evidence in found))
        rankings = self._rank(found)
        for ranking in rankings:
            if ranking.best.role == "output" and ranking.rival:
                self._doubts[ranking.best.column] = ranking.best, ranking.rival
        return [r for r in rankings if r.best.role != "output" or r.best.column.labels]

    @staticmethod
    def _rank(found: Iterable[Evidence]) -> list[Ranking]:
        by_column: dict[Column, dict[str, list[Evidence]]] = defaultdict(lambda: defaultdict(list))
        for evidence in found:
            by_column[evidence.column][evidence.role].append(evidence)
        rankings = []
        for by_role in by_column.values():
            totals = [
                (sum(e.strength for e in some), max(some, key=lambda e: e.strength))
                for some in by_role.values()
            ]
            (score, best), *others = sorted(totals, key=lambda total: -total[0])
            close = (other for total, other in others if score - total <= DOUBT)
            rivals = (other for other in close if {best.role, other.role} - _UNUSED_ROLES)
            rankings.append(Ranking(best, score, next(rivals, None)))
        return rankings

    def _commit(self, ranking: Ranking) -> None:
        best, column = ranking.best, ranking.best.column
        column.role, column.reason, column.output = best.role, best.reason, best.output
        column.chosen = best.strength == USER
        self.table.irregular_kind = self.table.irregular_kind or best.kind
        if ranking.rival:
            self._doubts[column] = best, ranking.rival
        if best.note:
            self.notes.add(best.note, column.name)
        elif best.note is None and best.role in _NOTES:
            self.notes.aside(_NOTES[best.role].format(reason=best.reason), column.name)


def overrule(tables: Iterable[Table], reasons: Mapping[str, str]) -> None:
    """The columns of outputs that failed a check once they were cut into runs."""
    for table in tables:
        for column in table.with_role("output", "replication"):
            if reason := reasons.get(column.output or column.name):
                column.role, column.reason = "ignore", reason
