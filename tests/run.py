"""Set up .venv and run the tests. Further arguments go to pytest."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    prepare = runpy.run_path(str(ROOT / "components" / "server" / "bootstrap.py"))[
        "prepare_environment"
    ]
    python = prepare(ROOT, [ROOT / "requirements.txt", ROOT / "tests" / "requirements.txt"])
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # each core has a worker
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile pandas afresh
    pytest = [python, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4"]
    sys.exit(subprocess.call([*pytest, "--dist", "loadfile", *sys.argv[1:]], cwd=ROOT))
