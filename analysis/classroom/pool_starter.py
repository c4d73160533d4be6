"""The script that starts a pool's process, with `lifeline` among its globals.

It loads the package by its path: a checkout that `python app.py` serves need not be installed.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__pool__":
    spec = spec_from_file_location("warmuplab", Path(__file__).parents[2] / "__init__.py")
    assert spec and spec.loader
    sys.modules["warmuplab"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["warmuplab"])

    from warmuplab.analysis.classroom.pools import prepare_process

    prepare_process(globals()["lifeline"])
