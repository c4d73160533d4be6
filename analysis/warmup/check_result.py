"""What `check` returns."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal, TypeAlias, TypeVar

from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.words.display import Displayed

CheckVerdict: TypeAlias = Literal["enough", "cannot-tell", "too-short"]
VERDICTS: tuple[CheckVerdict, ...] = ("enough", "cannot-tell", "too-short")  # from best to worst
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OutputCheck(Displayed):
    """One output's part of a `Check`. Cuts count its own observations.

    Attributes
    ----------
    name, verdict, reason, remedy : str
        As for the whole study.
    warmup : int
        The cut that was judged.
    bias, low, high : float or None
        The bias left and its 90% interval, in the output's units; None if it does not settle.
    share, share_low, share_high : float or None
        The same as shares of `left.scale`, which the tolerance limits.
    left : BiasLeft
        The bias at every cut, with what the other outputs tell of the time scale.
    needs : int or None
        Its recommended warm-up in this study; None if it gives no answer.
    needs_reason : str
        Why it needs that.

    Examples
    --------
    >>> import warmuplab as wl
    >>> beds = wl.check(wl.simulate("ward").dataset(), 0).outputs["occupancy"]
    >>> beds.verdict, beds.share_high < -0.01
    ('too-short', True)
    """

    name: str
    verdict: CheckVerdict
    reason: str
    remedy: str
    warmup: int
    left: BiasLeft
    needs: int | None
    needs_reason: str

    @property
    def bias(self) -> float | None:
        return self.left.bias

    @property
    def low(self) -> float | None:
        return self.left.low

    @property
    def high(self) -> float | None:
        return self.left.high

    @property
    def share(self) -> float | None:
        return self._share(self.bias)

    @property
    def share_low(self) -> float | None:
        return self._share(self.low)

    @property
    def share_high(self) -> float | None:
        return self._share(self.high)

    def _share(self, bias: float | None) -> float | None:
        return None if bias is None or self.left.scale is None else bias / self.left.scale

    def _title(self) -> str:
        return f"Check of {self.name}"

    def _rows(self) -> list[tuple[str, str]]:
        return _verdict_rows(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Displayed):
    """Whether one warm-up is enough for a whole study.

    Attributes
    ----------
    verdict : str
        "enough", "too-short" or "cannot-tell": the worst of the outputs' verdicts.
    reason, remedy : str
        What the warm-up leaves, and what would mend or settle that. `remedy` is empty if enough.
    governing : str
        The output that decides the verdict.
    tolerance : float
        The bias allowed, as a share of the steady value.
    warmup, of, time
        The warm-up that was judged: in observations of the output `of`, and as a clock reading.
    run_length : int
        The verdict holds for runs of this many observations of `of`, or more.
    better : int or None
        Where this warm-up does not pass: one that leaves little enough bias, if there is one.
    counts, verdicts, outputs : mapping
        How many outputs have each verdict, each output's verdict, and its whole `OutputCheck`.

    Examples
    --------
    >>> runs = 50 - 40 * 0.95 ** np.arange(500) + np.random.default_rng(1).normal(size=(5, 500))
    >>> wl.check(runs, 100).counts
    {'enough': 1, 'cannot-tell': 0, 'too-short': 0}
    """

    verdict: CheckVerdict
    reason: str
    remedy: str
    governing: str
    tolerance: float
    warmup: int | None
    of: str
    time: float | None
    run_length: int
    better: int | None
    counts: Mapping[CheckVerdict, int]
    verdicts: Mapping[str, CheckVerdict]
    outputs: Mapping[str, OutputCheck]

    def _rows(self) -> list[tuple[str, str]]:
        return [*_verdict_rows(self), ("tolerance", f"{100 * self.tolerance:g}%")]


def _verdict_rows(result: Check | OutputCheck) -> list[tuple[str, str]]:
    rows = [("verdict", result.verdict), ("reason", result.reason), ("remedy", result.remedy)]
    return [row for row in rows if row[1]]


class ByName(Mapping[str, T]):
    """Results that are made when asked for: a study has hundreds, and a page shows a few."""

    def __init__(self, names: Collection[str], make: Callable[[str], T]) -> None:
        self._names, self._make = names, cache(make)

    def __getitem__(self, name: str) -> T:
        if name not in self._names:
            raise KeyError(name)
        return self._make(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[type, tuple[dict[str, T]]]:
        return dict, (dict(self),)
