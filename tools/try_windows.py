"""Build the Windows zip, and use it under Wine as a user would. Further arguments go to pytest.

It needs Linux, with Debian's wine, wine64, binutils-mingw-w64-x86-64 and chromium. To try a zip
that is already built, name it in WARMUPLAB_ZIP.
"""

import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    prepare = runpy.run_path(str(ROOT / "components" / "server" / "bootstrap.py"))[
        "prepare_environment"
    ]
    python = prepare(ROOT, [ROOT / name / "requirements.txt" for name in ("", "tests", "tools")])
    pytest = [python, "-m", "pytest", "-v", "tools/windows/tests"]
    sys.exit(subprocess.call([*pytest, *sys.argv[1:]], cwd=ROOT))
