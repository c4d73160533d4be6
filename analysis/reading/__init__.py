"""Files to a Dataset."""

import hashlib
import os
from pathlib import Path
from typing import Any

import numpy as np

from warmuplab.analysis.dataset import Clock, Dataset, OutputInfo, Source
from warmuplab.analysis.errors import ReadError
from warmuplab.analysis.reading.options import parse_options

__all__ = ["read"]


def read(source: Any, **overrides: Any) -> Dataset:
    """Read one wide or long table."""
    import pandas as pd

    options = parse_options(overrides)
    sources: tuple[Source, ...] = ()
    if isinstance(source, pd.DataFrame):
        frame = source
    else:
        path = Path(source if isinstance(source, str | os.PathLike) else source[0])
        try:
            content = path.read_bytes()
            if path.suffix == ".xlsx":
                frame = pd.read_excel(path, engine="calamine")
            else:
                frame = pd.read_csv(path, sep=None, engine="python", skipinitialspace=True)
        except Exception:
            raise ReadError(f"{path.name} cannot be read as a table.") from None
        sources = (Source(path.name, hashlib.sha256(content).hexdigest(), len(content)),)
    frame = frame.select_dtypes("number").dropna(axis=1).rename(columns=str)
    frame = frame[[name for name in frame if "avg" not in name.lower()]]
    if len(frame) < 10 or frame.empty:
        raise ReadError("The table needs at least 10 rows of numbers.")
    ids = [name for name in frame if name.lower() in ("run", "replication", "rep")]
    parts = [part.drop(columns=ids) for _, part in frame.groupby(ids)] if ids else [frame]
    names, clock = list(parts[0]), None
    steps = np.diff(parts[0][names[0]])
    if steps[0] > 0 and np.allclose(steps, steps[0]):
        first, step = float(parts[0][names.pop(0)].iloc[0]), float(steps[0])
        clock = Clock(0.0 if first == step else first, step)
    length = min(map(len, parts))
    outputs = {name: np.array([p[name][:length] for p in parts], float) for name in names}
    if not ids:
        outputs = {"output": np.vstack(list(outputs.values()))}
    info = {
        name: OutputInfo("per-period", (length,) * len(runs), tuple(runs.mean(1).tolist()), clock)
        for name, runs in outputs.items()
    }
    layout = "long table" if ids else "a column per replication"
    return Dataset(outputs, info, "per-period", layout, (), sources, options.to_json())
