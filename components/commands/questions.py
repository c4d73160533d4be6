"""The reader's questions as the commands print them, with the flags that answer them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.components.commands.terminal import wrapped

_PLAIN_WORD = re.compile(r"[\w.+=/:-]+")


def questions_json(data: Dataset) -> list[dict[str, Any]]:
    questions = [asdict(question) for question in data.questions]
    for question in questions:
        for answer in question["answers"]:
            answer["flags"] = _new_flags(answer["options"], data)
    return questions


def question_lines(data: Dataset) -> list[str]:
    """They end with a blank line, to stand above the results. Empty if nothing is in doubt."""
    lines = []
    for question in data.questions:
        lines.append(wrapped(f"Question: {question.text}", 2))
        for number, answer in enumerate(question.answers):
            flags = " ".join(map(_quoted, _new_flags(answer.options, data)))
            lines += [f"  - {answer.text}{'' if number else ' (assumed below)'}", f"      {flags}"]
        lines.append("")
    return [*lines, "To answer, add its flags to the command.", ""] if lines else []


def _new_flags(options: Mapping[str, Any], data: Dataset) -> list[str]:
    given = set(_flags(data.options))
    return [word for flag in _flags(options) if flag not in given for word in flag]


def _flags(options: Mapping[str, Any]) -> Iterator[tuple[str, ...]]:
    for name, value in options.items():
        if name in ("roles", "measures"):
            yield from (_flag(name[:-1], f"{key}={text}") for key, text in value.items())
        elif name == "leave_out":
            yield from (_flag("leave-out", run) for run in value)
        elif name == "difference":
            pairs = zip(value[::2], value[1::2], strict=True)
            yield from (("--difference", *pair) for pair in pairs)
        else:
            yield _flag(name, "tab" if value == "\t" else str(value))


def _flag(name: str, value: str) -> tuple[str, ...]:
    """A value such as "-1.5=output" would be taken for a flag of its own."""
    return (f"--{name}={value}",) if value.startswith("-") else (f"--{name}", value)


def _quoted(word: str) -> str:
    """Double quotes serve in every shell. Names that a shell would expand there get single ones."""
    if _PLAIN_WORD.fullmatch(word):
        return word
    if re.search(r'["$`\\!]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'
