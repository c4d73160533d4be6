"""Build dist/warmuplab-<version>-windows.zip, which needs no Python. Runs on any system."""

import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    prepare = runpy.run_path(str(ROOT / "components" / "server" / "bootstrap.py"))[
        "prepare_environment"
    ]
    python = prepare(ROOT, [ROOT / "requirements.txt", ROOT / "tools" / "requirements.txt"])
    sys.exit(subprocess.call([python, ROOT / "tools" / "windows" / "portable.py", *sys.argv[1:]]))
