"""Which of a user's choices still fit when the same files are read in another way."""

import math

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.units import known_unit

_SAME_SPAN = 0.1  # two clocks that end this close together tell the same time


def carried_over(choices: Choices, old: Dataset, new: Dataset) -> Choices:
    def successor(name: str) -> str:
        return name if name in new.outputs else next(iter(new.outputs))

    def cut(count: int | None, of: str | None) -> int | None:
        of = of or choices.output
        return None if count is None else _same_cut(count, old, of, new, successor(of))

    output = successor(choices.output)
    warmup_output = successor(choices.warmup_output or choices.output)
    warmup = cut(choices.warmup, choices.warmup_output)
    left_out = set(old.outputs) - set(choices.counted)
    scenarios = {info.scenario for info in new.info.values()}
    was, now = old.info[choices.output].clock, new.info[output].clock
    other_unit = now is not None and known_unit(now.unit) and now.unit != (was and was.unit)
    return parse_choices(
        new,
        choices.to_json()
        | {
            "output": output,
            "counted": [name for name in new.outputs if name not in left_out] or None,
            "warmup": warmup if (warmup or 0) < new.outputs[warmup_output].shape[1] else None,
            "warmup_output": warmup_output,
            "half_widths": {k: v for k, v in choices.half_widths.items() if k in new.outputs},
            "run_length": cut(choices.run_length, choices.run_length_output) or None,
            "run_length_output": successor(choices.run_length_output or choices.output),
            "unit": None if other_unit else choices.unit,
            # A window or a batch size is a number of observations.
            "settings": {
                name: settings
                for name, settings in choices.settings.items()
                if name in new.outputs and new.outputs[name].shape[1] == old.outputs[name].shape[1]
            },
            "baseline": choices.baseline if choices.baseline in scenarios else None,
        },
    )


def _same_cut(cut: int, old: Dataset, of: str, new: Dataset, on: str) -> int | None:
    """None where the two readings share neither a clock nor their rows."""
    was, now = old.info[of].clock, new.info[on].clock
    lengths = old.outputs[of].shape[1], new.outputs[on].shape[1]
    if lengths[0] == lengths[1] and old.info[of].kind == new.info[on].kind:
        return cut
    if was is None or now is None or (was.unit, was.origin) != (now.unit, now.origin):
        return None
    same = math.isclose(was.time_at(lengths[0]), now.time_at(lengths[1]), rel_tol=_SAME_SPAN)
    return now.cut_at(was.time_at(cut)) if same else None
