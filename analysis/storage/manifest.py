"""A dataset as JSON plus named arrays: the form in which workspaces and studies keep it.

The fields are those of the dataset's own records. An older format lacks some, which then take
their defaults.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Floats

# Fields that hold an array, and the first word of its file's name.
ARRAYS = {"readings": "clock", "weights": "weights", "totals": "totals", "values": "sample"}


def to_manifest(data: Dataset) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The description and its arrays, by file name. Users' text never enters a file name."""
    arrays: dict[str, Floats] = {}
    shared: dict[tuple[str, int], str] = {}  # outputs of one table share readings and weights

    def stored(value: Any, field: str = "", number: int = 0) -> Any:
        if isinstance(value, np.ndarray):
            file = shared.setdefault((field, id(value)), f"{ARRAYS[field]}-{number}.npy")
            arrays[file] = value
            return file
        if is_dataclass(value):
            return {f.name: stored(getattr(value, f.name), f.name, number) for f in fields(value)}
        if isinstance(value, Mapping):
            return {name: stored(each) for name, each in value.items()}
        return list(map(stored, value)) if isinstance(value, tuple | list) else value

    outputs = []
    for number, (name, values) in enumerate(data.outputs.items()):
        file = f"output-{number}.npy"
        arrays[file] = values
        outputs.append({"name": name, "values": file, **stored(data.info[name], number=number)})
    rest = (field.name for field in fields(data) if field.name not in ("outputs", "info"))
    return {**{name: stored(getattr(data, name)) for name in rest}, "outputs": outputs}, arrays


def from_manifest(manifest: Mapping[str, Any], load: Callable[[str], Floats]) -> Dataset:
    """Rebuild a dataset. `load` returns the array of a file name that the manifest gives."""

    def loaded(value: Any, field: str = "") -> Any:
        if isinstance(value, Mapping):
            return {name: loaded(each, name) for name, each in value.items()}
        return load(value) if field in ARRAYS and value else value

    info = {entry["name"]: loaded(entry) for entry in manifest["outputs"]}
    for name, entry in info.items():
        if entry.get("measure") is None:  # format 1 has it only as the first part of the name
            entry["measure"] = name.removesuffix(f" [{entry['scenario']}]")
    outputs = {name: entry["values"] for name, entry in info.items()}
    return _adapter().validate_python([{**manifest, "outputs": outputs, "info": info}])[0]


@cache
def _adapter() -> TypeAdapter[tuple[Dataset]]:
    # A plain dataclass takes its configuration only from a type around it.
    return TypeAdapter(tuple[Dataset], config=ConfigDict(arbitrary_types_allowed=True))


def stored_bytes(data: Dataset) -> int:
    """About what the dataset takes on disk."""
    return sum(array.nbytes for array in to_manifest(data)[1].values())
