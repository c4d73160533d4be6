"""Made-up files, each shaped like a real one that was once misread. They are model-labelled."""

import json
from pathlib import Path

import pytest

import warmuplab as wl

EXPORTS = Path(__file__).parents[1] / "data" / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_bytes())


@pytest.mark.parametrize("name", EXPECTED)
def test_the_reading(name, refusal):
    expected = EXPECTED[name]
    if "refused" in expected:
        assert expected["refused"] in refusal(EXPORTS / name)
        return
    data = wl.read(EXPORTS / name)
    assert (bool(data.questions), data.kind) == (expected["asks"], expected.get("kind", data.kind))
    assert not {x.split(" (")[0] for x in data.outputs} & set(expected.get("not_outputs", ()))
    found = [
        {"replications": len(runs), "observations": runs.shape[1], "mean": mean}
        for output, runs in data.outputs.items()
        for mean in data.info[output].raw_means
    ]
    wanted = {key: expected[key] for key in found[0] if key in expected}
    assert pytest.approx(wanted, rel=2e-5) in [{key: own[key] for key in wanted} for own in found]
