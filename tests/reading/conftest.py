import numpy as np
import pandas as pd
import pytest

import warmuplab as wl


@pytest.fixture
def save(tmp_path):
    """Write a DataFrame, text or bytes to a file, and return its path."""

    def write(content, name="out.csv", **to_csv):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(**{"index": False, "lineterminator": "\n", **to_csv})
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def refusal():
    """The message with which a source is refused."""

    def message(source, **overrides):
        with pytest.raises(wl.ReadError) as caught:
            wl.read(source, **overrides)
        return str(caught.value)

    return message


@pytest.fixture
def rng():
    return np.random.default_rng(3)
