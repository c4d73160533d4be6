"""Every target for speed and memory, each a ratio within one run.

python benchmarks/speed.py [PART...]

It needs benchmarks/requirements.txt, and Chromium for the dashboard. Set EARLIER_RELEASE to a
folder that holds one as `warmuplab/` to time `analyze` against it.
"""

import os
import sys
from importlib import import_module

PARTS = ("warmup", "methods", "reading", "dashboard")

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    missed = False
    for part in sys.argv[1:] or PARTS:
        for name, ratio, target in import_module(f"speed_{part}").ratios():
            missed |= ratio > target
            verdict = "MISSES" if ratio > target else "meets"
            print(f"{name:70} {ratio:6.2f}  {verdict} {target:.3g}", flush=True)
    sys.exit(int(missed))
