"""Does a signed warm-up still hold, now that the model has changed?"""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.matching import (
    read_like,
    signed_choices_on,
    time_factor,
    under_signed_names,
)
from warmuplab.analysis.study.opening import Study, open_study
from warmuplab.analysis.study.records import Adequacy, Assessment, Predecessor
from warmuplab.analysis.study.stored_data import same_files
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.timeline import Timeline


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recheck(Displayed):
    """A signed warm-up, judged on new output of the model.

    Attributes
    ----------
    holds : bool
        Whether the verdict is "enough".
    verdict, reason, remedy : str
        As `check` gives them, for the signed warm-up on the new data.
    before, after : Assessment
        The signed findings, and those on the new data, with the fields of the study format.
    study, data, choices
        The signed study, the new data, and the signed choices as they apply to these.
    notes : tuple of str
        Where the new data and the study differ in what they hold.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> from warmuplab.cli import main
    >>> np.savetxt("ward.txt", wl.simulate("ward").runs.T)
    >>> command = "sign ward.txt --warmup 3 --by Me --note Draft -o ward.warmup"
    >>> main(command.split())  # doctest: +ELLIPSIS
    Warm-up: ...
    >>> wl.recheck("ward.warmup", "ward.txt").after.decision.warmup
    3
    """

    study: Study
    data: Dataset
    choices: Choices
    after: Assessment
    notes: tuple[str, ...]

    @property
    def before(self) -> Assessment:
        return self.study.revisions[-1].assessment

    @property
    def holds(self) -> bool:
        return self.verdict == "enough"

    @property
    def verdict(self) -> str:
        return self._adequacy.verdict

    @property
    def reason(self) -> str:
        return self._adequacy.reason

    @property
    def remedy(self) -> str:
        return self._adequacy.remedy

    @property
    def predecessor(self) -> Predecessor:
        """What a successor records of the signed study."""
        revision = self.study.revisions[-1]
        return Predecessor(
            fingerprint=revision.fingerprint,
            model=revision.signature.model,
            by=revision.signature.by,
            signed_at=revision.signed_at,
            decision=self.after.decision,
            verdict=self.verdict,
        )

    @property
    def _adequacy(self) -> Adequacy:
        assert self.after.adequacy is not None  # only format 1 has none
        return self.after.adequacy

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("verdict", self.verdict), ("reason", self.reason), ("remedy", self.remedy)]
        return [row for row in rows if row[1]] + [("note", note) for note in self.notes]


def recheck(
    study: Study | str | os.PathLike[str],
    source: Any,
    *,
    tolerance: float | None = None,
    match: Mapping[str, str] | None = None,
    **overrides: Any,
) -> Recheck:
    """Judge a signed warm-up on new output, with the study's reading, measures and tolerance.

    Parameters
    ----------
    study : Study or path
        A signed study. Its latest revision is judged.
    source : Dataset, or what `read` takes
        The new output. It must hold every output that counts in the study.
    tolerance : float, optional
        The bias allowed, in place of the signed one.
    match : mapping, optional
        For a signed output or measure, its name in the new data.
    **overrides
        Keywords of `read`, on top of those that the study was read with.

    Returns
    -------
    Recheck
        Whether the warm-up `holds`, why, and the findings `before` and `after`.

    Raises
    ------
    ReadError
        If the new data cannot be read, or lack something. It names what.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> from warmuplab.cli import main
    >>> np.savetxt("ward.txt", wl.simulate("ward").runs.T)
    >>> command = "sign ward.txt --warmup 3 --by Me --note Draft -o ward.warmup"
    >>> main(command.split())  # doctest: +ELLIPSIS
    Warm-up: ...
    >>> wl.recheck("ward.warmup", "ward.txt").holds
    False
    """
    if not isinstance(study, Study):
        study = open_study(study)
    if isinstance(source, Dataset) and overrides:
        raise InputError("These data are already read, so reading options cannot apply to them.")
    data = source if isinstance(source, Dataset) else read_like(study, source, overrides)
    data = under_signed_names(study, data, match or {})
    choices = signed_choices_on(study, data)
    if tolerance is not None:
        choices = parse_choices(data, {**choices.to_json(), "tolerance": tolerance})
    after = assess(data, choices, methods=False)
    notes = tuple(_notes(study, data, choices, after))
    return Recheck(study=study, data=data, choices=choices, after=after, notes=notes)


def _notes(study: Study, data: Dataset, choices: Choices, after: Assessment) -> Iterator[str]:
    if same_files(study.data, data):
        yield "These are the very files that were signed."
    new = [name for name in data.outputs if name not in study.data.outputs]
    if checked := [name for name in new if name in choices.counted]:
        yield f"New, and checked too: {listing(checked, 5)}."
    if unchecked := [name for name in new if name not in choices.counted]:
        yield f"New, and not checked: {listing(unchecked, 5)}."
    if dropped := dict.fromkeys(why for name in choices.counted for why in data.info[name].dropped):
        yield f"Replications left out: {listing(dropped, 5)}"
    now, then = after.decision, study.revisions[-1].assessment.decision
    clock = data.info[now.output].clock
    if now.warmup and clock and clock.readings is None and now.time and then.time is not None:
        signed = then.time * time_factor(study.data.info[now.output].clock, clock)
        if not math.isclose(now.time, signed):
            said = Timeline.of(data, now.output, choices).reading(now.time)
            yield f"The signed warm-up ends within a period of the new data, so {said} is judged."
