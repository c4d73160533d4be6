"""A dataset as JSON plus named arrays: the form in which workspaces and studies keep it.

Format 1 has no measures, units, weights, quantiles, dropped replications or questions.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from warmuplab.analysis.core.dataset import Answer, Clock, Dataset, OutputInfo, Question, Source
from warmuplab.analysis.core.runs import Floats, QuantileSample


def to_manifest(data: Dataset) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The description and its arrays, by file name. Users' text never enters a file name."""
    arrays: dict[str, Floats] = {}
    shared: dict[tuple[str, int], str] = {}  # outputs of one table share readings and weights

    def file_for(array: Floats | None, part: str, number: int) -> str | None:
        if array is None:
            return None
        file = shared.setdefault((part, id(array)), f"{part}-{number}.npy")
        arrays[file] = array
        return file

    outputs = []
    for number, (name, values) in enumerate(data.outputs.items()):
        info = data.info[name]
        clock, sample = info.clock, info.quantile
        arrays[f"output-{number}.npy"] = values
        outputs.append(
            {
                "name": name,
                "values": f"output-{number}.npy",
                "kind": info.kind,
                "scenario": info.scenario,
                "replication_names": list(info.replication_names),
                "raw_counts": list(info.raw_counts),
                "raw_means": list(info.raw_means),
                "clock": clock
                and {**vars(clock), "readings": file_for(clock.readings, "clock", number)},
                "measure": info.measure,
                "definition": info.definition,
                "unit": info.unit,
                "dropped": list(info.dropped),
                "weights": file_for(info.weights, "weights", number),
                "totals": file_for(info.totals, "totals", number),
                "quantile": sample
                and {"level": sample.level, "values": file_for(sample.values, "sample", number)},
            }
        )
    manifest = {
        "kind": data.kind,
        "layout": data.layout,
        "notes": list(data.notes),
        "sources": [asdict(source) for source in data.sources],
        "options": dict(data.options),
        "questions": [asdict(question) for question in data.questions],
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
        questions=tuple(map(_question, manifest.get("questions", ()))),
    )


def _info(entry: Mapping[str, Any], load: Callable[[str], Floats]) -> OutputInfo:
    clock, sample = entry["clock"], entry.get("quantile")
    weights, totals = entry.get("weights"), entry.get("totals")
    if clock is not None:
        clock = Clock(**{**clock, "readings": clock["readings"] and load(clock["readings"])})
    measure = entry.get("measure")
    if measure is None:  # format 1 has it only as the first part of the name
        measure = entry["name"].removesuffix(f" [{entry['scenario']}]")
    return OutputInfo(
        kind=entry["kind"],
        raw_counts=tuple(entry["raw_counts"]),
        raw_means=tuple(entry["raw_means"]),
        clock=clock,
        scenario=entry["scenario"],
        replication_names=tuple(entry["replication_names"]),
        measure=measure,
        definition=entry.get("definition", ""),
        unit=entry.get("unit", ""),
        dropped=tuple(entry.get("dropped", ())),
        weights=weights and load(weights),
        quantile=sample and QuantileSample(sample["level"], load(sample["values"])),
        totals=totals and load(totals),
    )


def _question(entry: Mapping[str, Any]) -> Question:
    answers = tuple(Answer(**answer) for answer in entry["answers"])
    return Question(entry["text"], answers, tuple(entry["columns"]))


def stored_bytes(data: Dataset) -> int:
    """About what the dataset takes on disk."""
    return sum(array.nbytes for array in to_manifest(data)[1].values())
