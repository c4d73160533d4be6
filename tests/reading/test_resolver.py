"""Detectors only return evidence, and the resolver alone gives roles."""

import copy

import numpy as np
import pandas as pd
import pytest
from reading_shapes import SHAPES
from reading_tables import long

import warmuplab as wl
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.preview import preview
from warmuplab.analysis.reading.roles.evidence import DOUBT, LIKELY, Evidence
from warmuplab.analysis.reading.roles.resolver import Resolver
from warmuplab.analysis.reading.table import Column, Mark, Table
from warmuplab.analysis.words.notes import Notes


def state(table):
    columns = [{**vars(c), "values": c.values.tobytes()} for c in table.columns]
    return copy.deepcopy({**vars(table), "columns": columns})


def test_no_detector_changes_the_table(monkeypatch, save):
    weigh, seen = Resolver._weigh, set()

    def watched(self, detectors):
        before = state(self.table)
        rankings = weigh(self, detectors)
        assert state(self.table) == before
        seen.update(detectors)
        return rankings

    monkeypatch.setattr(Resolver, "_weigh", watched)
    for make, _ in SHAPES.values():
        table = make(np.random.default_rng(5))
        preview(save(table if isinstance(table, str) else pd.DataFrame(table)))
    assert len(seen) > 20


def resolved(*evidence):
    column = Column("x", np.arange(20.0))
    resolver = Resolver(Table("t", [column], [Mark(0, "")]), Options(), Notes())
    resolver.settle(*(lambda _, e=e: [Evidence(column, *e, "so")] for e in evidence))
    resolver.finish()
    return column.role, [a.options["roles"]["x"] for q in resolver.questions() for a in q.answers]


@pytest.mark.parametrize("order", [1, -1])
def test_evidence_adds_up_in_any_order_and_a_close_rival_is_a_question(order):
    weak = [("ignore", 4), ("ignore", 4)]
    assert resolved(*[("scenario", LIKELY), *weak][::order]) == ("ignore", [])
    close = [("scenario", LIKELY), ("run-id", LIKELY - DOUBT)]
    assert resolved(*close[::order]) == ("scenario", ["scenario", "run-id"])
    assert resolved(("ignore", 1)) == ("output", [])


@pytest.mark.parametrize(
    "name", ["wait_time_avg", "rolling_mill_util", "p95_wait", "cum_avg", "total"]
)
def test_a_name_alone_discards_no_column(name, rng):
    data = wl.read(long(output="mean_wait").assign(**{name: rng.gamma(9, 1, 180)}))
    assert (set(data.outputs), data.questions) == ({"mean_wait", name}, ())


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12, 1e15])
def test_large_values_are_no_running_mean(scale, rng):
    runs = scale * (50 + rng.normal(0, 2, (4, 300)))
    np.testing.assert_array_equal(wl.read(long(runs)).outputs["beds"], runs)


@pytest.mark.parametrize("words", [("True", "False"), ("yes", "no"), ("WAHR", "FALSCH")])
def test_true_and_false_are_an_output(words, save, rng):
    met = rng.random(180) < 0.7
    data = wl.read(save(long().assign(met=np.where(met, *words), in_warmup=words[0])))
    assert list(data.outputs) == ["beds", "met"]
    np.testing.assert_array_equal(data.outputs["met"].ravel(), met)
