"""A dataset as members of a study, and back."""

from dataclasses import asdict
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any

import numpy as np

from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo, Stays
from warmuplab.analysis.core.errors import StudyError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.storage.manifest import from_manifest, to_manifest
from warmuplab.analysis.study import archive
from warmuplab.analysis.study.archive import DATASET, TOO_LARGE, Members, damaged
from warmuplab.analysis.study.records import StoredDataset, StoredOutput

ROUNDING = 1e-12  # of the largest value: above that of any mean, whatever the order of summing
HEAVIEST = 1e100  # far above any count, and no sum of such weights overflows


def pack_data(data: Dataset) -> Members:
    manifest, arrays = to_manifest(data)
    members = {name: archive.encode_array(values) for name, values in arrays.items()}
    manifest["arrays"] = {name: archive.sha256(content) for name, content in members.items()}
    for source in manifest["sources"]:  # a file's name need not be valid Unicode
        source["name"] = source["name"].encode(errors="replace").decode()
    return {DATASET: archive.encode(manifest), **members}


def unpack_data(members: Members) -> Dataset:
    stored = archive.decode(members, DATASET, StoredDataset)
    for number, output in enumerate(stored.outputs):
        named_well = (name.startswith(f"{part}-") for part, name in arrays_of(output).items())
        if output.values != f"output-{number}.npy" or not all(named_well):
            raise damaged(f"output {number + 1} points to the wrong array")
    data = from_manifest(asdict(stored), cache(partial(archive.decode_array, members)))
    if len(data.outputs) < len(stored.outputs):
        raise damaged("two outputs have the same name")
    # Outputs may share a sample, and each of them sorts it.
    samples = [info.quantile.values.size for info in data.info.values() if info.quantile]
    enforce("values", sum(samples), TOO_LARGE, StudyError)
    for name, values in data.outputs.items():
        enforce("replications", len(values), TOO_LARGE, StudyError)
        info = data.info[name]
        if info.clock and not _clock_fits(info.clock, values.shape[1]):
            raise damaged(f"the clock of {name[:60]!r} does not fit its values")
        if not _weights_fit(info, values):
            raise damaged(f"the weights of {name[:60]!r} do not fit its values")
        if info.stays and not _are_bands(info.stays):
            raise damaged(f"the stays of {name[:60]!r} do not fit together")
    return data


def arrays_of(output: StoredOutput) -> dict[str, str]:
    """The members that an output points to, by their kind."""
    members = {
        "output": output.values,
        "clock": output.clock.readings if output.clock else None,
        "weights": output.weights,
        "totals": output.totals,
        "sample": output.quantile.values if output.quantile else None,
    }
    return {part: member for part, member in members.items() if member is not None}


def includes(data: Dataset, part: Dataset) -> bool:
    """Whether it has those outputs, with the same values, weights and clocks."""
    same = _same_but_for_rounding if same_files(data, part) else np.array_equal
    return all(
        name in data.outputs and all(map(same, _numbers(data, name), _numbers(part, name)))
        for name in part.outputs
    )


def same_files(one: Dataset, other: Dataset) -> bool:
    first, second = (sorted(source.sha256 for source in each.sources) for each in (one, other))
    return bool(first) and first == second


def _same_but_for_rounding(new: Any, old: Any) -> bool:
    """Another release or processor may sum the same file's values in another order."""
    if isinstance(old, np.ndarray) and np.shape(new) == old.shape:
        return np.allclose(new, old, rtol=0, atol=ROUNDING * np.abs(old).max())
    return np.array_equal(new, old)


def _numbers(data: Dataset, name: str) -> list[Any]:
    info = data.info[name]
    level, sample = (info.quantile.level, info.quantile.values) if info.quantile else (None, None)
    clock = vars(info.clock).values() if info.clock else [None]
    return [data.outputs[name], info.weights, info.totals, level, sample, info.cycle, *clock]


def _weights_fit(info: OutputInfo, values: Floats) -> bool:
    weights = info.weights
    if weights is None:
        return info.quantile is None and info.totals is None
    if info.totals is not None and info.totals.shape != values.shape:
        return False
    if weights.shape != values.shape or weights.min() < 0 or not 0 < weights.max() <= HEAVIEST:
        return False
    return info.quantile is None or (
        weights.sum() == info.quantile.values.size and not (weights % 1).any()
    )


def _are_bands(stays: Stays) -> bool:
    rising = stays.ages[0] == 0 and all(np.diff(stays.ages) > 0)
    return rising and len(stays.ages) == len(stays.ended) == len(stays.spent) and all(stays.spent)


def _clock_fits(clock: Clock, length: int) -> bool:
    times = clock.readings
    if times is not None and (len(times) != length + 1 or (times[1:] < times[:-1]).any()):
        return False
    ends = clock.time_at(0), clock.time_at(length)
    if clock.origin is not None:
        try:
            for reading in ends:
                datetime.fromisoformat(clock.origin) + timedelta(**{clock.unit: reading})
        except (ValueError, OverflowError, TypeError):
            return False
    return bool(np.isfinite(ends).all())
