"""A method's help, written from its registry entry so that the two cannot disagree."""

from textwrap import fill
from typing import TYPE_CHECKING

from warmuplab.analysis.methods.registry.setting import WARMUP, Setting

if TYPE_CHECKING:
    from warmuplab.analysis.methods.registry.entry import Entry

WIDTH = 88
RUNS = "Replications x observations, or one series. A DataFrame has a replication per column."
RETURNS = {
    "method": (
        "Verdict",
        "`warmup` is the number of observations to delete, or None if the method gives no answer. "
        "`reason` says why, and `warmuplab.figure` draws the evidence.",
    ),
    "test": (
        "TestResult",
        '`outcome` is "bias", "no-bias", "inconclusive" or "undefined", beside `statistic`, '
        '`p_value` and `reason`. "no-bias" means that none was found, not that there is none.',
    ),
}


def docstring(entry: "Entry", summary: str) -> str:
    """`summary` is the rule's own text."""
    is_test = entry.kind == "test"
    settings = (*([WARMUP] if is_test else []), *entry.all_settings)
    result, meaning = RETURNS[entry.kind]
    example = [
        ">>> import warmuplab as wl",
        '>>> runs = wl.simulate("ward").runs',
        f">>> wl.{entry.name}(runs{', 60' if is_test else ''})  # doctest: +ELLIPSIS",
        f"{result} of {entry.name}",
        "  warmup: " + ("60 observations\n  statistic: ..." if is_test else "..."),
    ]
    notes = [f"When it misleads: {entry.misleads}", f"{entry.citation}. {entry.provenance}"]
    parts = [
        summary,
        fill(f"{entry.title}. {entry.how}", WIDTH),
        _section("Parameters", _item("runs : array_like", RUNS), *map(_parameter, settings)),
        _section("Returns", _item(result, meaning)),
        _section("Notes", "\n\n".join(fill(note, WIDTH) for note in notes)),
        _section("Examples", *example),
    ]
    return "\n\n".join(parts) + "\n"


def _parameter(setting: Setting) -> str:
    default = "optional" if setting.default is None else f"default {setting.default!r}"
    heading = f"{setting.name} : {setting.type.__name__}, {default}"
    return _item(heading, f"{setting.help} Must be {setting.valid}.")


def _item(heading: str, text: str) -> str:
    return f"{heading}\n{fill(text, WIDTH, initial_indent='    ', subsequent_indent='    ')}"


def _section(title: str, *lines: str) -> str:
    return "\n".join([title, "-" * len(title), *lines])
