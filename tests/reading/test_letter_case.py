from pathlib import Path

import numpy as np
import pytest

import warmuplab as wl

SAMPLES = Path(__file__).parent.parent / "data" / "samples"
TEXT_FILES = [
    path
    for path in sorted(SAMPLES.iterdir())
    if path.suffix != ".xlsx" and "summary" not in path.name
]


@pytest.mark.parametrize("change", [bytes.lower, bytes.upper])
@pytest.mark.parametrize("sample", TEXT_FILES, ids=lambda path: path.name)
def test_letter_case_changes_no_number(sample, change, tmp_path):
    (tmp_path / sample.name).write_bytes(change(sample.read_bytes()))
    original, changed = wl.read(sample), wl.read(tmp_path / sample.name)
    assert changed.kind == original.kind
    np.testing.assert_equal(list(changed.outputs.values()), list(original.outputs.values()))
