"""The release check: all that is too slow for every change, or needs more than Chromium.

python tests/release.py [STEP...]

docs/reference/architecture.md says what it needs.
"""

import os
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STEPS = {
    "tests": ["-m pytest -q -m release", "-m pytest -q tests/reading/test_first_release.py"],
    "windows": ["tools/try_windows.py"],
    "figures": [
        "benchmarks/recommendation.py arena awkward held-out",
        "benchmarks/practice.py --seed 2",
        "benchmarks/studies.py check --cases 60 --seed 4242",
        "benchmarks/recommend_studies.py",
        "benchmarks/running.py",
    ],
    "speed": ["benchmarks/speed.py"],
}

if __name__ == "__main__":
    if "WARMUPLAB_SAMPLES" not in os.environ:
        sys.exit("Set WARMUPLAB_SAMPLES to the folder of real samples.")
    bootstrap = runpy.run_path(str(ROOT / "components" / "server" / "bootstrap.py"))
    needs = [ROOT / name / "requirements.txt" for name in ("", "tests", "benchmarks")]
    python = bootstrap["prepare_environment"](ROOT, needs)
    # With CI set, a test that lacks its browser fails instead of being skipped.
    os.environ.update(CI="true", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    failed = []
    for line in [line for step in sys.argv[1:] or STEPS for line in STEPS[step]]:
        print(f"\npython {line}", flush=True)
        failed += [line] * bool(subprocess.call([python, *line.split()], cwd=ROOT))
    sys.exit(f"Failed: {'; '.join(failed)}" if failed else 0)
