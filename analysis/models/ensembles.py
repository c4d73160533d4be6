"""Truths that no formula gives, measured once by benchmarks/model_truths.py."""

import json
from collections.abc import Callable
from importlib.resources import files

import numpy as np

from warmuplab.analysis.models.model import Setup
from warmuplab.analysis.models.truth import Truth

FILE_NAME = "ensembles.json"


def stored_truth(model: str) -> Callable[[Setup], Truth | None]:
    """Look up the model's truth, which exists only for the parameters that were measured."""

    def truth(setup: Setup) -> Truth | None:
        text = files("warmuplab.analysis.models").joinpath(FILE_NAME).read_text(encoding="utf-8")
        entry = json.loads(text)["models"][model]
        if entry["parameters"] != dict(setup.parameters):
            return None
        start = entry["starts"][setup.start]
        return Truth(
            np.interp(np.arange(setup.length), start["positions"], start["means"]),
            entry["steady_state"],
            source=f"measured on {entry['replications']:,} replications from each start",
            curve_error=start["error"],
            steady_state_error=entry["error"],
        )

    return truth
