import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")

GOLDEN = Path(__file__).parent / "data" / "golden"


@pytest.fixture(scope="session")
def ward_csv():
    return GOLDEN / "ward.csv"


@pytest.fixture(scope="session")
def ward(ward_csv):
    """The reference data: 5 replications x 400 days, read-only."""
    runs = np.loadtxt(ward_csv, delimiter=",", skiprows=1)[:, 1:].T.copy()
    runs.flags.writeable = False
    return runs


@pytest.fixture(scope="session")
def golden():
    return json.loads((GOLDEN / "expected.json").read_text(encoding="utf-8"))
