"""The wording of doubts. Every answer, the first too, settles its question."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.dataset import Answer, Question
from warmuplab.analysis.words.notes import listing

_MOST_PLOTTED = 6
# For one column, and for several.
_ANSWERS = {
    "time": ("The clock", "The clock"),
    "run-id": ("The replication that a row belongs to", "The replication that a row belongs to"),
    "replication": ("A replication", "Replications of one output"),
    "output": ("An output to analyse", "Separate outputs"),
    "group": ("The output that a row belongs to", "The output that a row belongs to"),
    "scenario": ("A parameter: keep its scenarios apart", "Parameters: keep their scenarios apart"),
}
_UNUSED = ("Something else: leave it out", "Something else: leave them out")


def ask(text: str, columns: Sequence[str], *answers: tuple[str, Mapping[str, Any]]) -> Question:
    return Question(
        text, tuple(Answer(*answer) for answer in answers), tuple(columns[:_MOST_PLOTTED])
    )


def with_role(columns: Iterable[str], role: str) -> dict[str, Any]:
    return {"roles": dict.fromkeys(columns, role)}


def ask_role(columns: Sequence[str], role: str, reason: str, rival: str, but: str) -> Question:
    several = len(columns) > 1
    verb, subject = ("are", "They are") if several else ("is", "It is")
    return ask(
        f"What {verb} {quoted(columns)}? {subject} {reason}, but also {but}.",
        columns,
        *((_ANSWERS.get(r, _UNUSED)[several], with_role(columns, r)) for r in (role, rival)),
    )


def ask_which_clock(columns: Sequence[str]) -> Question:
    return ask(
        f"Which column is the clock? {quoted(columns)} both rise like one, and would part the rows "
        "into different runs.",
        columns,
        *((column, with_role([column], "time")) for column in columns),
    )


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
