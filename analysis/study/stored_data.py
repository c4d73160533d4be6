"""A dataset as members of a study, and back."""

from dataclasses import asdict
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import orjson

from warmuplab.analysis.dataset import Clock, Dataset
from warmuplab.analysis.errors import StudyError
from warmuplab.analysis.limits import enforce
from warmuplab.analysis.runs import Floats
from warmuplab.analysis.storage.manifest import from_manifest, to_manifest
from warmuplab.analysis.study.archive import (
    DATASET,
    Members,
    damaged,
    decode,
    decode_array,
    encode_array,
    sha256,
)
from warmuplab.analysis.study.records import StoredDataset


def pack_data(data: Dataset) -> Members:
    manifest, arrays = to_manifest(data)
    members = {name: encode_array(values) for name, values in arrays.items()}
    manifest["arrays"] = {name: sha256(content) for name, content in members.items()}
    for source in manifest["sources"]:  # a file's name need not be valid Unicode
        source["name"] = source["name"].encode(errors="replace").decode()
    options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY
    return {DATASET: orjson.dumps(manifest, option=options), **members}


def unpack_data(members: Members) -> Dataset:
    stored = decode(members, DATASET, StoredDataset)
    for number, output in enumerate(stored.outputs):
        readings = output.clock.readings if output.clock else None
        if output.values != f"output-{number}.npy" or not (
            readings is None or readings.startswith("clock-")
        ):
            raise damaged(f"output {number + 1} points to the wrong array")

    @cache
    def load(name: str) -> Floats:
        return decode_array(members, name, 1 if name.startswith("clock-") else 2)

    data = from_manifest(asdict(stored), load)
    if len(data.outputs) < len(stored.outputs):
        raise damaged("two outputs have the same name")
    for name, values in data.outputs.items():
        enforce("replications", len(values), "The study is too large", StudyError)
        clock = data.info[name].clock
        if clock is not None and not _is_usable(clock, values.shape[1]):
            raise damaged(f"the clock of {name[:60]!r} does not fit its values")
    return data


def same_data(one: Dataset, other: Dataset) -> bool:
    """The same outputs, values and clocks, whatever the files were called."""
    return set(one.outputs) == set(other.outputs) and all(
        np.array_equal(values, other.outputs[name])
        and _same_clock(one.info[name].clock, other.info[name].clock)
        for name, values in one.outputs.items()
    )


def _same_clock(one: Clock | None, other: Clock | None) -> bool:
    if one is None or other is None:
        return one is other
    return all(np.array_equal(value, vars(other)[name]) for name, value in vars(one).items())


def _is_usable(clock: Clock, length: int) -> bool:
    readings = clock.readings
    if readings is not None and (
        len(readings) != length + 1 or (readings[1:] < readings[:-1]).any()
    ):
        return False
    ends = clock.time_at(0), clock.time_at(length)
    if clock.origin is not None:
        try:
            for reading in ends:
                datetime.fromisoformat(clock.origin) + timedelta(**{clock.unit: reading})
        except (ValueError, OverflowError, TypeError):
            return False
    return bool(np.isfinite(ends).all())
