"""Puzzles and solutions as bytes: an .npz archive of arrays, with one JSON text among them."""

import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from warmuplab.analysis.classroom.bias import BiasByCut
from warmuplab.analysis.classroom.puzzles import Puzzle, Solution
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.models.truth import Truth


def pack_puzzle(puzzle: Puzzle) -> bytes:
    clock = puzzle.clock and {**vars(puzzle.clock), "readings": None}
    facts = {"output": puzzle.output, "replications": puzzle.replications, "clock": clock}
    return _pack(facts, mean=puzzle.mean, readings=puzzle.clock and puzzle.clock.readings)


def unpack_puzzle(packed: bytes) -> Puzzle:
    facts, arrays = _unpack(packed)
    clock = facts["clock"] and Clock(**{**facts["clock"], "readings": arrays.get("readings")})
    return Puzzle(facts["output"], clock, facts["replications"], arrays["mean"])


def pack_solution(solution: Solution) -> bytes:
    truth = solution.truth and {**asdict(solution.truth), "curve": None}
    facts: dict[str, Any] = {"origin": solution.origin, "cuts": dict(solution.cuts), "truth": truth}
    facts |= {"pooled": solution.pooled, "steady": solution.bias and solution.bias.steady}
    curve, bias = solution.truth and solution.truth.curve, solution.bias and solution.bias.table
    return _pack(facts, curve=curve, bias=bias)


def unpack_solution(packed: bytes) -> Solution:
    facts, arrays = _unpack(packed)
    truth = facts["truth"] and Truth(**{**facts["truth"], "curve": arrays["curve"]})
    bias = BiasByCut(arrays["bias"], facts["steady"]) if "bias" in arrays else None
    return Solution(facts["origin"], facts["cuts"], truth, bias, facts.get("pooled", False))


def _pack(facts: Any, **arrays: Any) -> bytes:
    buffer = io.BytesIO()
    present = {name: array for name, array in arrays.items() if array is not None}
    np.savez(buffer, facts=np.frombuffer(json.dumps(facts).encode(), np.uint8), **present)
    return buffer.getvalue()


def _unpack(packed: bytes) -> tuple[Any, dict[str, Any]]:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        arrays = dict(archive)
    return json.loads(arrays.pop("facts").tobytes()), arrays
