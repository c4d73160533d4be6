"""A Python script that reproduces the numbers. Users' text enters it only as literals."""

from collections.abc import Sequence
from pathlib import Path
from pprint import pformat

from warmuplab import __version__
from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import department
from warmuplab.analysis.reading.sources.files import describe

ANALYSIS_KEYS = (
    *("counted", "warmup", "warmup_output", "tolerance", "unit"),
    *("alpha", "direction", "settings"),
)
PASTED = "pasted.txt"  # the name under which assets/upload.js sends pasted cells
FROM_STUDY = """\
import sys
from pathlib import Path

import warmuplab as wl

study = Path({name!r})
if not study.exists():
    sys.exit(f"Download the study from Sign off, and put it here as {{study.resolve()}}.")
data = wl.open_study(study).data
"""
FROM_PASTED = """\
import sys
import tempfile
from pathlib import Path

import warmuplab as wl

options = {options}
cells = {cells}
with tempfile.TemporaryDirectory() as folder:
    Path(folder, {name!r}).write_bytes(cells.encode("utf-8", "surrogateescape"))
    data = wl.read(Path(folder, {name!r}), **options)
"""
# An upload flattens folders and makes names safe, and names can become those of outputs.
FROM_FILES = '''\
import hashlib
import shutil
import sys
import tempfile
from pathlib import Path

import warmuplab as wl

options = {options}
# Each file's name in the dashboard, its size and its SHA-256.
files = {files}


def copy_of(name, size, sha256, folder):
    """Find the file by its content, in or below this folder, and give it that name."""
    for path in Path().rglob("*"):
        if path.is_file() and path.stat().st_size == size:
            if hashlib.sha256(path.read_bytes()).hexdigest() == sha256:
                Path(folder, name).parent.mkdir()
                return shutil.copyfile(path, Path(folder, name))
    sys.exit(f"{{Path(name).name}} is not in or below {{Path.cwd()}}, or it has changed.")

{example}
study = {study!r}  # once signed, it holds the data too
if study and Path(study).exists():
    data = wl.open_study(study).data
else:
    with tempfile.TemporaryDirectory() as folder:
        data = wl.read([copy_of(*each, folder) for each in files], **options)
'''
EXAMPLE = f"""
if not Path({department.FILE_NAME!r}).exists():  # the built-in example
    from warmuplab.analysis.models import department

    with open({department.FILE_NAME!r}, "wb") as log:
        department.write_log(log)
"""
PRINTING = """\
analysis = wl.analyze(data, choices)

if hasattr(sys.stdout, "reconfigure"):  # or a pipe on Windows could not take every name
    sys.stdout.reconfigure(encoding="utf-8")
if analysis.check is not None:
    print(f"Verdict: {analysis.check.verdict}. {analysis.check.reason}")
for name, found in analysis.outputs.items():
    print("Output:", name)
    print("  recommended warm-up:", found.recommendation.warmup)
    print("  observations deleted:", found.cut)
    for label, estimate in [("with the cut", found.estimate), ("without it", found.uncut)]:
        if estimate is not None:
            print(f"  result {label}: {estimate.mean} ({estimate.low} to {estimate.high})")
    for method, verdict in found.methods.items():
        print(f"  {method}: warm-up {verdict.warmup}")
    for test, result in found.tests.items():
        print(f"  {test}: p = {result.p_value}")
"""


def snippet(
    data: Dataset, choices: Choices, study_name: str | None, uploads: Sequence[Path] = ()
) -> str:
    """It takes the data from the study called `study_name`, or else from the `uploads`."""
    options = _literal("options", dict(data.options))
    if [path.name for path in uploads] == [PASTED]:
        cells = _literal("cells", uploads[0].read_bytes().decode(errors="surrogateescape"))
        where, loading = "anywhere", FROM_PASTED.format(options=options, cells=cells, name=PASTED)
    elif study_name and all(path.suffix.lower() == ".warmup" for path in uploads):
        where, loading = "beside the study", FROM_STUDY.format(name=study_name)
    elif uploads:
        files = [
            (f"{path.parent.name}/{path.name}", source.size, source.sha256)
            for path, source in zip(uploads, map(describe, uploads), strict=True)
        ]
        example = EXAMPLE if uploads[0].name == department.FILE_NAME else ""
        loading = FROM_FILES.format(
            options=options, files=_literal("files", files), example=example, study=study_name
        )
        where = "beside the data files or the study"
    else:
        raise InputError("These data came from no file. Sign first: the script reads the study.")
    given = {key: value for key, value in choices.to_json().items() if key in ANALYSIS_KEYS}
    return (
        f'"""Reproduces a warm-up analysis by Warmup Lab {__version__}. Run it {where}."""\n\n'
        f"{loading}\nchoices = {_literal('choices', given)}\n{PRINTING}"
    )


def _literal(name: str, value: object) -> str:
    """Laid out to follow "name = "."""
    return pformat(value, width=88, sort_dicts=False).replace("\n", "\n" + " " * (len(name) + 3))
