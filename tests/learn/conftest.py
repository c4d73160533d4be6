from concurrent.futures import ThreadPoolExecutor

import pytest

from warmuplab.analysis.classroom import pools


@pytest.fixture(scope="module", autouse=True)
def few_processes():
    """A new process takes seconds to import the package, so only model runs get one."""
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(2) as threads:
        patch.setattr(pools.MODEL_RUNS, "size", 1)
        for pool in (pools.PAGES, pools.EXPERIMENTS):
            patch.setattr(pool, "submit", threads.submit)
        yield
