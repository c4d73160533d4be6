"""JMH and pyperf: each fork or process is a replication, and each iteration an observation."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.files import blamed_on
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes

_ITERATION = re.compile(r"(?:# Warmup )?Iteration +\d+: ")
_SCORE = re.compile(r"(\d+(?:[.,]\d+)?) (?:\S{0,4}\(99[.,]9%\) +\S+ )?(\w+/\w+)\s*$")
_HEADING = re.compile(r"# (Benchmark|Benchmark mode|Parameters|Fork|Warmup Fork): (.*)")
_MORE_ITERATIONS = {"JMH": "-wi 0 -i 100", "pyperf": "--warmups 0 --values 100"}


class Process(NamedTuple):
    benchmark: str
    settings: dict[str, str]
    unit: str
    values: list[float]


def read_json(root: Any, text: Text, notes: Notes) -> list[Table] | None:
    """None if the document is from neither tool."""
    if _first_has(root, "primaryMetric"):
        tool, processes = "JMH", _jmh_forks(root, notes)
    elif isinstance(root, dict) and _first_has(root.get("benchmarks"), "runs"):
        tool, processes = "pyperf", _pyperf_processes(root)
    else:
        return None
    with blamed_on(text.name, f"a result of {tool}"):
        return _tables(list(processes), tool, text)


def _first_has(node: Any, key: str) -> bool:
    return isinstance(node, list) and bool(node) and isinstance(node[0], dict) and key in node[0]


def _jmh_forks(results: list[Any], notes: Notes) -> Iterator[Process]:
    for result in results:
        metric, name = result["primaryMetric"], result["benchmark"]
        if result.get("warmupIterations"):
            notes.add(
                "JMH leaves its warm-up iterations out of this file, so the start is not seen: {}. "
                "Run with -wi 0, or give the text that JMH prints.",
                _short(name),
            )
        histograms = metric.get("rawDataHistogram", ())
        forks = metric.get("rawData") or [list(map(_mean_of, fork)) for fork in histograms]
        settings = {"mode": result.get("mode"), "threads": result.get("threads")}
        settings |= result.get("params") or {}
        stated = {key: str(value).removesuffix(".0") for key, value in settings.items()}
        yield from (Process(name, stated, metric.get("scoreUnit", ""), fork) for fork in forks)


def _mean_of(histogram: list[list[float]]) -> float:
    values, counts = np.array(histogram or [[np.nan, 1]], dtype=float).T
    return float(np.average(values, weights=counts))


def _pyperf_processes(suite: dict[str, Any]) -> Iterator[Process]:
    for benchmark in suite["benchmarks"]:
        about = suite.get("metadata", {}) | benchmark.get("metadata", {})
        for run in benchmark["runs"]:
            if len(run.get("values", ())):  # a run that only calibrates has none
                warmups = [value for _loops, value in run.get("warmups", ())]
                name, unit = about.get("name") or "benchmark", about.get("unit", "second")
                yield Process(name, {}, unit, [*warmups, *run["values"]])


def read_jmh(text: Text, options: Options, notes: Notes) -> list[Table] | None:
    """The text that JMH prints, which alone has its warm-up iterations."""
    found = {heading[1] for heading in map(_HEADING.match, text.head[:500]) if heading}
    if "Benchmark" not in found or not found & {"Fork", "Warmup Fork"}:
        return None
    about: dict[str, str] = {}
    forks: list[Process] = []
    waiting = False
    for line in text.whole().lines():
        if heading := _HEADING.match(line):
            about[heading[1]] = heading[2].strip()
            if heading[1] == "Benchmark":
                about.pop("Parameters", None)
            elif heading[1].endswith("Fork"):
                settings = dict(re.findall(r"(\w+) = ([^,)]*)", about.get("Parameters", "")[:2000]))
                settings["mode"] = about.get("Benchmark mode", "").partition(",")[0]
                forks.append(Process(about.get("Benchmark", "benchmark"), settings, "", []))
                enforce("replications", len(forks), text.name, ReadError)
        waiting = waiting or bool(_ITERATION.match(line))  # other text may precede the score
        if waiting and forks and (score := _SCORE.search(line[-100:])):
            forks[-1].values.append(float(score[1].replace(",", ".")))
            forks[-1] = forks[-1]._replace(unit=score[2])
            waiting = False
    return _tables(forks, "JMH", text)


def _short(benchmark: str) -> str:
    """The class and the method, without the package."""
    return ".".join(benchmark.split(".")[-2:])


def _tables(processes: list[Process], tool: str, text: Text) -> list[Table]:
    enforce("replications", len(processes), text.name, ReadError)
    longest = max((len(process.values) for process in processes), default=0)
    if longest < FEWEST_OBSERVATIONS:
        raise UnsuitableError(
            f"{text.name} has at most {longest} iterations in a process, too few to show a "
            f"warm-up. Run {tool} with {_MORE_ITERATIONS[tool]}, or more."
        )
    full_names = {process.benchmark for process in processes}
    distinct = tool == "JMH" and len(set(map(_short, full_names))) == len(full_names)
    turns: dict[object, Iterator[int]] = defaultdict(lambda: count(1))
    tables = []
    for name, settings, unit, values in processes:
        label = f"{text.label} / run {next(turns[name, *settings.items()])}"
        title, scores = _short(name) if distinct else name, np.fromiter(values, float)
        table = Table.of(text.name, label, [(title, scores, str(unit))])
        tables.append(table.of_outputs(f"{tool} results", {}, settings=settings, kind="per-period"))
    return tables
