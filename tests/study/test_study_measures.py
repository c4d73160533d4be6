"""Weights and quantiles in a study: signed as estimated, and checked on opening."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.core.runs import QuantileSample
from warmuplab.components.report.tables import kept_data

LATEST = "revision-1.json"
CUT = 20


def npy(values):
    buffer = io.BytesIO()
    np.save(buffer, np.asarray(values, float))
    return buffer.getvalue()


@pytest.fixture(scope="module")
def entities():
    """How many began in each interval, and each one's wait, which is longer in busy intervals."""
    rng = np.random.default_rng(1)
    counts = rng.poisson(4, (5, 120))
    return counts, rng.exponential(np.repeat(counts.ravel(), counts.ravel()))


@pytest.fixture(scope="module")
def data(entities, dataset):
    counts, waits = entities
    cells = np.repeat(np.arange(counts.size), counts.ravel())
    totals = np.bincount(cells, waits, counts.size).reshape(counts.shape)
    plain = dataset({"wait": totals / 4, "p95": totals})
    weights = counts.astype(float)
    info = {
        "wait": replace(plain.info["wait"], weights=weights, totals=totals),
        "p95": replace(plain.info["p95"], weights=weights, quantile=QuantileSample(0.95, waits)),
    }
    return replace(plain, info=info)


@pytest.fixture(scope="module")
def signed(data, sign_as, tmp_path_factory):
    path = tmp_path_factory.mktemp("measures") / "a.warmup"
    sign_as(path, data, warmup=CUT)
    return path


@pytest.fixture
def edited(signed, edit, tmp_path):
    changed = edit(signed)
    changed.path = tmp_path / "a.warmup"
    return changed


def test_each_entity_counts_once_in_what_is_signed(signed, entities, command):
    counts, waits = entities
    kept = waits[np.repeat(np.tile(np.arange(120), 5), counts.ravel()) >= CUT]
    wait, p95 = wl.open_study(signed).revisions[0].assessment.outputs
    assert wait.estimate.mean == pytest.approx(kept.mean())
    assert p95.estimate.mean == pytest.approx(np.quantile(kept, 0.95), rel=0.005)
    assert command("verify", "--strict", signed)[0] == 0


def test_shared_weights_are_stored_once(edited):
    arrays = {"output-0", "output-1", "weights-0", "totals-0", "sample-1"}
    assert {name[:-4] for name in edited.members if name.endswith(".npy")} == arrays


@pytest.mark.parametrize(("member", "output"), [("totals-0.npy", "wait"), ("sample-1.npy", "p95")])
def test_changed_entities_are_found_with_or_without_new_hashes(edited, member, output):
    edited.members[member] = npy(np.load(io.BytesIO(edited.members[member])) * 1.05)
    with pytest.raises(wl.StudyError, match=f"data of '{output}' .* does not match its hash"):
        wl.open_study(edited.save())
    with pytest.raises(wl.StudyError, match=f"data of '{output}' do not give the signed"):
        wl.open_study(edited.rehash().save())


@pytest.mark.parametrize(
    ("member", "change", "cause"),
    [
        ("weights-0.npy", lambda a: a[:, 1:], "weights of 'wait' do not fit"),
        ("weights-0.npy", lambda a: -a, "weights of 'wait' do not fit"),
        ("weights-0.npy", lambda a: 0 * a, "weights of 'wait' do not fit"),
        ("weights-0.npy", lambda a: a * 1e300, "weights of 'wait' do not fit"),
        ("weights-0.npy", lambda a: a * 1e12, "weights of 'p95' do not fit"),
        ("weights-0.npy", lambda a: np.full_like(a, a.mean()), "weights of 'p95' do not fit"),
        ("weights-0.npy", np.ravel, "2-dimensional"),
        ("totals-0.npy", lambda a: a[1:], "weights of 'wait' do not fit"),
        ("totals-0.npy", lambda a: a + np.nan, "missing or infinite"),
        ("sample-1.npy", lambda a: a[1:], "weights of 'p95' do not fit"),
        ("sample-1.npy", np.atleast_2d, "1-dimensional"),
    ],
)
def test_wrong_arrays_are_refused(edited, member, change, cause):
    edited.members[member] = npy(change(np.load(io.BytesIO(edited.members[member]))))
    with pytest.raises(wl.StudyError, match=cause):
        wl.open_study(edited.rehash().save())


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (("dataset.json", "outputs", 0, "weights"), "output-0.npy", "wrong array"),
        (("dataset.json", "outputs", 0, "weights"), "", "wrong array"),
        (("dataset.json", "outputs", 0, "weights"), "weights-7.npy", "missing"),
        (("dataset.json", "outputs", 1, "weights"), None, "do not fit"),
        (("dataset.json", "outputs", 1, "quantile", "level"), 1.5, "level"),
        (("dataset.json", "outputs", 1, "dropped"), [3], "dropped"),
        (("dataset.json", "questions"), [{"text": "?", "answers": [], "columns": []}], "answers"),
        ((LATEST, "assessment", "choices", "tolerance"), -1, "settings do not fit"),
        ((LATEST, "assessment", "adequacy", "output"), "none", "not those that count"),
        ((LATEST, "assessment", "recommended", "output"), "none", "not those that count"),
        ((LATEST, "predecessor"), {"fingerprint": "short"}, "predecessor"),
    ],
)
def test_wrong_fields_are_named(edited, place, value, cause):
    with pytest.raises(wl.StudyError, match=cause):
        wl.open_study(edited.set(*place, to=value).rehash().save())


def test_an_edited_verdict_fails_verify(edited, command):
    signed = json.loads(edited.members[LATEST])["assessment"]["adequacy"]["verdict"]
    edited.set(LATEST, "assessment", "adequacy", "verdict", to="too-short")
    status, out, _ = command("verify", edited.rehash().save())
    assert status == 1
    assert f"the verdict was signed as too-short, and is now {signed}" in out


def test_samples_count_towards_the_limit_on_values(signed, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_VALUES", "2000")
    with pytest.raises(wl.StudyError, match="WARMUPLAB_MAX_VALUES"):
        wl.open_study(signed)


def test_the_same_values_without_their_weights_are_other_data(edited, data, dataset, sign_as):
    with pytest.raises(wl.StudyError, match="read differently"):
        sign_as(edited.save(), dataset(data.outputs), warmup=CUT)


def test_the_truncated_data_give_the_signed_results(signed):
    study = wl.open_study(signed)
    means, counts, singles = (
        np.array([row[2:] for row in sheet.rows], float)
        for sheet in kept_data(study.data, study.choices)
    )
    wait, p95 = (each.estimate.mean for each in study.revisions[0].assessment.outputs)
    np.testing.assert_array_equal(np.isnan(means), counts == 0)
    assert np.nansum(means * counts) / counts.sum() == pytest.approx(wait)
    assert np.nanquantile(singles, 0.95) == pytest.approx(p95, rel=0.005)
    assert np.isfinite(singles).sum() == counts.sum()
