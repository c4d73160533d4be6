"""Questions on a log whose columns could be read another way."""

from collections.abc import Iterator, Mapping

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.checks.questions import ask, quoted, with_role
from warmuplab.analysis.reading.logs import other_columns, words
from warmuplab.analysis.reading.logs.recognition import Reading, event_naming
from warmuplab.analysis.reading.logs.sample import Sample
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.numbers import count

_MOST_TRIED = 30
_ORDERLY = 0.7


def doubts_about(table: Table) -> Iterator[Question]:
    roles = [table.with_role(role) for role in ("entity", "event", "time")]
    if not all(roles):
        return
    entity, event, clock = (columns[0] for columns in roles)
    sample = Sample.of(table, clock)
    if not (entity.chosen or words.is_entity(entity.name)):
        named = event_naming(event)
        if not named or sample.story(roles[0], event).predictable < _ORDERLY:
            yield ask(
                f'Does "{event.name}" say what happened to the entity in "{entity.name}"?',
                [entity.name, event.name],
                ("Yes, it is a log", {"roles": {entity.name: "entity", event.name: "event"}}),
                ("No, it names outputs", with_role([event.name], "group"))
                if not named
                else (f'No, "{entity.name}" is an output', with_role([entity.name], "output")),
            )
    for other in [column for column in table.with_role("ignore") if not column.chosen][
        :_MOST_TRIED
    ]:
        if _is_rival(other, entity, event, sample):
            both = [entity.name, other.name]
            answers = ((f'Each "{name}"', with_role([name], "entity")) for name in both)
            yield ask("What passes through the system?", both, *answers)
        elif other_columns.may_part_runs(other, sample, entity):
            yield ask(
                f'The clock starts again for each value of "{other.name}". What are they?',
                [other.name, clock.name],
                ("Kinds of entity, within one run", with_role([other.name], "ignore")),
                ("Replications", with_role([other.name], "run-id")),
                ("Scenarios", with_role([other.name], "scenario")),
            )


def _is_rival(other: Column, entity: Column, event: Column, sample: Sample) -> bool:
    if entity.chosen or names.says(words.CASE, entity.name) or not words.is_entity(other.name):
        return False
    if sample.is_fixed(other, [entity]) and sample.is_fixed(entity, [other]):
        return False
    story = sample.story([other], event)
    return story.come_and_go and Reading(other, event, {}, story).is_plausible


def ask_whether_left(silent: Mapping[str, int]) -> Question:
    return ask(
        f"For {count(sum(silent.values()), 'entity', 'entities')}, the log shows nothing after "
        f"{quoted(list(silent))}. Are they still in the system when the run ends?",
        [],
        ("Yes: they are still waiting, or staying", {"unfinished": "present"}),
        ("No: they left then, and the model does not log it", {"unfinished": "left"}),
    )
