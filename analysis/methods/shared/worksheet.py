"""A method's worksheet: its data, and the evidence so far, which a refusal keeps too."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from warmuplab.analysis.core.plain import plain
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.core.verdicts import Curve, Guide, Verdict
from warmuplab.analysis.methods.shared.refusal import TooShortError, UnsettledError
from warmuplab.analysis.methods.shared.series import batch_means, first_settled, mean_series

ADVISED_REPLICATIONS = 5
MOST_OUTLINE_POINTS = 200


class Worksheet:
    def __init__(self, name: str, runs: Runs, settings: dict[str, Any], warmup: int = 0) -> None:
        self.name = name
        self.runs = runs
        self.settings = settings
        self.warmup = warmup
        self.series = runs.remember(mean_series)
        self.n = max(0, runs.length - warmup)
        self.curve: Curve | None = None
        self.overlays: list[Curve] = []
        self.guides: list[Guide] = []
        self.details: dict[str, Any] = {}
        self.notes = list(runs.notes)

    @property
    def x(self) -> Floats:
        """The mean across replications, in the safe units of `series`, after any cut."""
        return self.series.x[self.warmup :]

    def need(self, observations: int, purpose: str = "") -> None:
        if self.n < observations:
            have = f"the cut leaves {self.n:,}" if self.warmup else f"the run has {self.n:,}"
            needed = f"{observations:,} observations {purpose}".rstrip()
            raise TooShortError(f"Too short: this needs at least {needed}, and {have}.")

    def need_batches(self, count: int, size: int) -> None:
        self.need(count * size, f"({count:,} batches of {size:,})" if size > 1 else "")

    def need_replications(self, count: int) -> None:
        if self.runs.replications < count:
            raise TooShortError(
                f"This needs at least {count} replications, and the data have "
                f"{self.runs.replications}."
            )

    def advise_replications(self) -> None:
        if self.runs.replications < ADVISED_REPLICATIONS:
            self.notes.append(
                f"This method is meant for {ADVISED_REPLICATIONS} or more replications."
            )

    def split(self, count: int, smallest_size: int = 1) -> tuple[Floats, int]:
        """The means of exactly `count` batches, and their size."""
        self.need_batches(count, smallest_size)
        size = self.details["batch_size"] = self.n // count
        return batch_means(self.x[: count * size], size), size

    def drawn_batches(self, size: int, fewest: int) -> Floats:
        """The batch means. They are drawn even if they are too few to go on with."""
        z = batch_means(self.x, size)
        self.draw_output(z, size)
        self.need_batches(fewest, size)
        return z

    def positions(self, count: int, size: int = 1) -> Floats:
        """Where the first `count` batches end, counted from the start of the run."""
        if size == 1:
            return self.runs.positions[self.warmup : self.warmup + count]
        return np.arange(self.warmup + size, self.warmup + size * count + 1, size, dtype=float)

    def draw(self, name: str, y: Floats, size: int = 1) -> None:
        """Set the curve: one value for each observation, or for each batch of `size`."""
        self.draw_at(name, self.positions(len(y), size), y)

    def draw_at(self, name: str, x: Floats | Sequence[int], y: Floats | Sequence[float]) -> None:
        """Set the curve, without the points at which it is undefined."""
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        defined = np.isfinite(y)
        if not defined.all():
            x, y = x[defined], y[defined]
        self.curve = Curve(name, x, y) if len(y) else None

    def draw_output(self, z: Floats, size: int) -> None:
        name = "Mean output" if size == 1 else f"Mean of each batch of {size:,}"
        self.draw(name, self.series.value(z), size)

    def draw_outline(self) -> None:
        """Draw the output coarsely, for a method that has no curve of its own."""
        size = max(1, math.ceil(self.n / MOST_OUTLINE_POINTS))
        self.draw_output(batch_means(self.x, size), size)

    def draw_p_values(self, cuts: Floats | Sequence[int], p: Floats | Sequence[float]) -> None:
        self.draw_at("p-value at this cut", cuts, p)
        self.limit("Test level", self.settings["alpha"])

    def overlay(self, name: str, x: Floats, y: Floats) -> None:
        self.overlays.append(Curve(name, x, y))

    def level(self, name: str, y: float) -> None:
        self.guides.append(Guide(name, float(y)))

    def limit(self, name: str, y: float) -> None:
        self.guides.append(Guide(name, float(y), "limit"))

    def band(self, name: str, centre: float, half_width: float) -> None:
        """Two limits, given in the units of `x`."""
        self.limit(f"Upper {name}", self.series.value(centre + half_width))
        self.limit(f"Lower {name}", self.series.value(centre - half_width))

    def first_crossing(self, curve: Floats, level: float, size: int = 1) -> Verdict:
        """Answer with the points that precede the curve's arrival at `level`."""
        self.level("Level of the second half", self.series.value(level))
        arrived = curve >= level if curve[0] <= level else curve <= level
        cut = size * first_settled(arrived, "The curve never reaches the level of the second half.")
        return self.answer(cut, "The curve first reaches the level of the second half here.")

    def answer(self, warmup: int, reason: str) -> Verdict:
        """A cut read from the data, which must leave at least half of them."""
        if warmup > self.n / 2:
            raise UnsettledError(
                f"The method would delete {warmup:,} of {self.n:,} observations, more than half."
            )
        return self.verdict(warmup, reason)

    def verdict(self, warmup: int | None, reason: str) -> Verdict:
        if warmup is not None and warmup >= self.n:
            self.notes.append("This warm-up leaves nothing of the present run.")
        elif warmup is not None and warmup > self.n / 4:
            self.notes.append("This deletes more than a quarter of the run. Run longer if you can.")
        return Verdict(warmup=plain(warmup), reason=reason, **self.evidence())

    def evidence(self) -> dict[str, Any]:
        return {
            "method": self.name,
            "settings": plain(self.settings),
            "curve": self.curve,
            "overlays": tuple(self.overlays),
            "guides": tuple(self.guides),
            "details": {
                name: value if isinstance(value, np.ndarray) else plain(value, tuple)
                for name, value in self.details.items()
            },
            "notes": tuple(self.notes),
        }
