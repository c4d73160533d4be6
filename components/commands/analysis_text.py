"""What `warmuplab analyze` prints for people: the answer first, and the evidence under it."""

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import notes_by_name, short_name
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.answer import answer
from warmuplab.analysis.results.compare import comparable_measures, compare
from warmuplab.analysis.results.next_run import recommended_run
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.results.summary import Analysis, OutputAnalysis, check_choices
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count, number
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import in_handy_unit
from warmuplab.components.commands.terminal import noted, paragraphs, tabled, wrapped
from warmuplab.components.words.results import attention, plan_sentence, result_rows
from warmuplab.components.words.wording import BIAS_OUTCOMES, p_value

NAME_WIDTH = 42
MOST_NOTES = 3
MOST_RANKINGS = 4


def as_text(data: Dataset, choices: Choices, analysis: Analysis, *, methods: bool) -> list[str]:
    """Other methods are shown for the output that is slowest to settle; --output picks another."""
    governing = analysis.outputs[analysis.governing]
    timeline = Timeline.of(data, governing.name, choices)
    others = _every_method if methods else _usual_methods
    return paragraphs(
        answer_lines(data, choices),
        result_lines(data, choices, analysis),
        _plan(data, choices, analysis),
        others(named(data, governing.name), governing, timeline),
        note_lines(data, analysis, more="" if methods else "--methods"),
    )


def answer_lines(data: Dataset, choices: Choices) -> list[str]:
    found = answer(data, choices)
    return [wrapped(found.headline, 0), wrapped(found.details, 0)]


def result_lines(data: Dataset, choices: Choices, analysis: Analysis) -> list[str]:
    """Also where some outputs give no warm-up: the rest then have theirs."""
    served = one_warmup(data, choices.counted, tolerance=choices.tolerance).of_the_rest
    if served is None:
        return []
    of, warmup = served
    check, grid = check_choices(data, choices, warmup, of), result_rows(data, choices.counted)
    rows = [["", *map(short_name, grid.scenarios)]] if grid.scenarios else []
    for names in grid.rows:
        first = next(filter(None, names))
        label = shorten(spoken_measure(data, first), 60) if grid.scenarios else named(data, first)
        rows.append([label, *(_cell(data, analysis, check, name) for name in names)])
    after = f"after {Timeline.of(data, of, choices).say(warmup)}" if warmup else "of the whole run"
    measures = comparable_measures(data, choices.counted) if analysis.check else []
    rankings = [
        ranking(data, compare(data, measure, warmup=warmup, of=of, outputs=choices.counted))
        for measure in measures[:MOST_RANKINGS]
    ]
    return [f"Results {after}, with 95% intervals:", *tabled(rows), *map(wrapped, rankings)]


def _cell(data: Dataset, analysis: Analysis, check: Check, name: str | None) -> str:
    if name is None:
        return ""
    if (result := analysis.outputs[name].result) is None:
        return "not settled"
    words = attention(check.verdicts[name], check.outputs[name].bias)
    return f"{Quantity.of(data, name).interval(result)} {words}".strip()


def _plan(data: Dataset, choices: Choices, analysis: Analysis) -> list[str]:
    of, warmup = analysis.governing, analysis.warmup
    if warmup is None:
        return []
    try:
        planned = recommended_run(data, choices, of, warmup)
    except InputError as error:
        return [wrapped(str(error))]
    lines = [wrapped(plan_sentence(data, choices, planned, of))]
    timeline = Timeline.of(data, of, choices)
    if clock := timeline.clock:
        length = data.runs[of].length if planned.enough else planned.plans[of].run_length
        times = [clock.time_at(cut) for cut in (warmup, length)]
        is_said = all(in_handy_unit(time, timeline.unit)[1] == timeline.unit for time in times)
        if not (is_said and (timeline.tells_time or timeline.counts_time)):
            first, last = map(typable, times)
            unit = f" {timeline.unit}".rstrip()
            lines.append(f"On the model's clock: warm up until {first}{unit}, run until {last}.")
    return lines


def typable(amount: float) -> str:
    return number(amount, 8).replace(",", "")


def _usual_methods(name: str, each: OutputAnalysis, timeline: Timeline) -> list[str]:
    mser, test = each.methods["mser"], each.tests["schruben_test"]
    cut = "no answer" if mser.warmup is None else timeline.say(mser.warmup)
    found = f"{BIAS_OUTCOMES[test.outcome].lower()} after {timeline.say(each.cut or 0)}"
    rows = [
        ["MSER-5, a common rule that often cuts too little", cut],
        ["Schruben's test, which often raises false alarms", f"{found} ({p_value(test.p_value)})"],
    ]
    return [wrapped(f"For comparison, on {name} (--methods shows them all):"), *tabled(rows)]


def _every_method(name: str, each: OutputAnalysis, timeline: Timeline) -> list[str]:
    def row(method: str, text: str) -> str:
        entry = METHODS[method]
        first = wrapped(f"  {entry.title:{NAME_WIDTH}} {text}", NAME_WIDTH + 3)
        return f"{first}\n{wrapped(f'    {entry.summary}')}"

    lines = [f"Other methods on {name} (most tend to cut too little):"]
    for method, verdict in each.methods.items():
        cut = verdict.warmup
        said = f"no answer: {verdict.reason}" if cut is None else timeline.describe(cut)
        lines.append(row(method, said))
    lines += ["", f"Tests for bias after {timeline.describe(each.cut or 0)}:"]
    for test, result in each.tests.items():
        lines.append(row(test, f"{BIAS_OUTCOMES[result.outcome]} ({p_value(result.p_value)})"))
    return [*lines, "On queues, most tests raise several times too many false alarms."]


def note_lines(data: Dataset, analysis: Analysis, *, more: str) -> list[str]:
    """`more` names what shows the rest; without it, all are shown. So is any doubt on a result."""
    results = {named(data, n): each.result or each.uncut for n, each in analysis.outputs.items()}
    doubts = notes_by_name({name: filter(None, [each.doubt]) for name, each in results.items()})
    dropped = dict.fromkeys(
        f"Left out: {why}" for n in analysis.outputs for why in data.info[n].dropped
    )
    remarks = {
        named(data, name): each.recommendation.notes + (each.result or each.uncut).notes
        for name, each in analysis.outputs.items()
    }
    notes = list(dict.fromkeys([*doubts, *dropped, *data.notes, *notes_by_name(remarks)]))
    shown = notes[: len(doubts) + len(dropped) + MOST_NOTES] if more else notes
    if len(shown) == len(notes):
        return noted(notes)
    return [*noted(shown), f"{more} shows {count(len(notes) - len(shown), 'more note')}."]
