"""A Python script that reproduces the numbers. Users' text enters it only as literals."""

from pprint import pformat

from warmuplab import __version__
from warmuplab.analysis.choices import Choices
from warmuplab.analysis.dataset import Dataset
from warmuplab.analysis.errors import InputError

ANALYSIS_KEYS = ("counted", "warmup", "warmup_output", "alpha", "direction", "settings")
PRINTING = """\
analysis = wl.analyze(data, choices)

for name, found in analysis.outputs.items():
    print("Output:", ascii(name))
    print("  recommended warm-up:", found.recommendation.warmup)
    print("  observations deleted:", found.cut)
    for label, estimate in [("with the cut", found.estimate), ("without it", found.uncut)]:
        if estimate is not None:
            print(f"  mean {label}: {estimate.mean} +/- {estimate.half_width}")
    if found.check is not None:
        print("  main bias check: p =", found.check.p_value)
    for method, verdict in found.methods.items():
        print(f"  {method}: warm-up {verdict.warmup}")
    for test, result in found.tests.items():
        print(f"  {test}: p = {result.p_value}")
"""


def snippet(data: Dataset, choices: Choices, study_name: str | None) -> str:
    """It takes the data from the study called `study_name` or, without one, from their files."""
    if study_name is not None:
        needs, loading = "the study", f"wl.open_study({study_name!r}).data"
    elif data.sources:
        files = [source.name for source in data.sources]
        options = "".join(f", {name}={value!r}" for name, value in _options(data))
        needs, loading = "the data files", f"wl.read({files!r}{options})"
    else:
        raise InputError("These data came from no file. Sign first: the script reads the study.")
    given = {key: value for key, value in choices.to_json().items() if key in ANALYSIS_KEYS}
    literal = pformat(given, width=88, sort_dicts=False).replace("\n", "\n" + " " * 10)
    return (
        f'"""Reproduces a warm-up analysis by Warmup Lab {__version__}. Run it beside {needs}."""\n'
        f"\nimport warmuplab as wl\n\ndata = {loading}\nchoices = {literal}\n{PRINTING}"
    )


def _options(data: Dataset) -> list[tuple[str, object]]:
    return [(name, value) for name, value in data.options.items() if name.isidentifier()]
