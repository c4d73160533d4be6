"""Doubts as questions, with answers that are keywords of `read`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any

from warmuplab.analysis.core.dataset import Answer, Question
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.numbers import count

_MOST_PLOTTED = 12
# For one column, and for several if that differs.
_ANSWERS = {
    "time": ["The clock"],
    "run-id": ["The replication that a row belongs to"],
    "replication": ["A replication", "Replications of one output"],
    "output": ["An output to analyse", "Separate outputs"],
    "group": ["The output that a row belongs to"],
    "scenario": ["A parameter: keep its scenarios apart", "Parameters: keep their scenarios apart"],
    "ignore": ["Something else: leave it out", "Something else: leave them out"],
}


def ask(text: str, columns: Sequence[str], *answers: tuple[str, Mapping[str, Any]]) -> Question:
    """Each answer is its words and its keywords. The first is the reading that was used."""
    return Question(text, tuple(starmap(Answer, answers)), tuple(columns[:_MOST_PLOTTED]))


def with_role(columns: Iterable[str], role: str) -> dict[str, Any]:
    return {"roles": dict.fromkeys(columns, role)}


def ask_role(
    text: str, columns: Sequence[str], answers: Mapping[str, str], plotted: Sequence[str] = ()
) -> Question:
    """`answers` has the words for each role that the columns may have."""
    offered = ((words, with_role(columns, role)) for role, words in answers.items())
    return ask(text, plotted or columns, *offered)


def quoted(names: Sequence[str]) -> str:
    marked = [f'"{name}"' for name in names]
    if len(marked) > 4:
        return listing(marked, 3)
    return " and ".join(filter(None, [listing(marked[:-1]), listing(marked[-1:])]))


def completed(questions: Iterable[Question], given: Mapping[str, Any]) -> tuple[Question, ...]:
    """Each question once, with answers that hold all the keywords of their reading."""

    def complete(answer: Answer) -> Answer:
        options = {**given, **answer.options}
        if roles := {**given.get("roles", {}), **answer.options.get("roles", {})}:
            options["roles"] = roles
        return replace(answer, options=options)

    distinct = {question.text: question for question in questions}.values()
    return tuple(replace(q, answers=tuple(map(complete, q.answers))) for q in distinct)


def ask_about_roles(layout: Layout) -> Iterator[Question]:
    """Columns that are in doubt for the same reasons share a question."""
    alike = defaultdict(list)
    for name in layout.table.frame:
        role, reason, rival, *_ = layout.rulings[name]
        if rival:
            alike[role, reason, rival.role, rival.reason].append(name)
    for (role, reason, other, but), columns in alike.items():
        several, roles = len(columns) > 1, [role, other]
        if set(roles) == {"output", "replication"}:
            roles.append("ignore")
        if "clock" in reason + but and not (several or layout.clock):
            roles.append("time")
        what, they = ("What are", "They are") if several else ("What is", "It is")
        answers = {role: _ANSWERS[role][-1 if several else 0] for role in roles}
        yield ask_role(
            f"{what} {quoted(columns)}? {they} {reason}, but also {but}.", columns, answers
        )


def ask_whether_left(silent: Mapping[str, int]) -> Question:
    return ask(
        f"For {count(sum(silent.values()), 'entity', 'entities')}, the log shows nothing after "
        f"{quoted(list(silent))}. Are they still in the system when the run ends?",
        [],
        ("Yes: they are still waiting, or staying", {"unfinished": "present"}),
        ("No: they left then, and the model does not log it", {"unfinished": "left"}),
    )
