"""A dataset as JSON plus named arrays: the form in which workspaces and studies keep it."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from warmuplab.analysis.dataset import Clock, Dataset, OutputInfo, Source
from warmuplab.analysis.runs import Floats


def to_manifest(data: Dataset) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The description and its arrays, by file name. Users' text never enters a file name."""
    arrays: dict[str, Floats] = {}
    clock_files: dict[int, str] = {}  # outputs of one table share their readings
    outputs = []
    for number, (name, values) in enumerate(data.outputs.items()):
        info, clock = data.info[name], None
        arrays[f"output-{number}.npy"] = values
        if info.clock is not None:
            clock = dict(vars(info.clock))
            if info.clock.readings is not None:
                file = clock_files.setdefault(id(info.clock.readings), f"clock-{number}.npy")
                arrays[file], clock["readings"] = info.clock.readings, file
        outputs.append(
            {
                "name": name,
                "values": f"output-{number}.npy",
                "kind": info.kind,
                "scenario": info.scenario,
                "replication_names": list(info.replication_names),
                "raw_counts": list(info.raw_counts),
                "raw_means": list(info.raw_means),
                "clock": clock,
            }
        )
    manifest = {
        "kind": data.kind,
        "layout": data.layout,
        "notes": list(data.notes),
        "sources": [asdict(source) for source in data.sources],
        "options": dict(data.options),
        "outputs": outputs,
    }
    return manifest, arrays


def from_manifest(manifest: Mapping[str, Any], load: Callable[[str], Floats]) -> Dataset:
    """Rebuild a dataset. `load` returns the array of a file name that the manifest gives."""
    entries = manifest["outputs"]
    return Dataset(
        outputs={entry["name"]: load(entry["values"]) for entry in entries},
        info={entry["name"]: _info(entry, load) for entry in entries},
        kind=manifest["kind"],
        layout=manifest["layout"],
        notes=tuple(manifest["notes"]),
        sources=tuple(Source(**source) for source in manifest["sources"]),
        options=manifest["options"],
    )


def _info(entry: Mapping[str, Any], load: Callable[[str], Floats]) -> OutputInfo:
    clock = entry["clock"]
    if clock is not None:
        clock = Clock(**{**clock, "readings": clock["readings"] and load(clock["readings"])})
    return OutputInfo(
        kind=entry["kind"],
        raw_counts=tuple(entry["raw_counts"]),
        raw_means=tuple(entry["raw_means"]),
        clock=clock,
        scenario=entry["scenario"],
        replication_names=tuple(entry["replication_names"]),
    )
