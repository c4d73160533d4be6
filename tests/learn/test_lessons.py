"""The lessons' numbers, and that what each lesson tells a student to notice is there to see."""

import json

import numpy as np
import pytest
from learn_client import Client, eventually, shared_app

from warmuplab.analysis.classroom import experiment, lessons
from warmuplab.analysis.classroom.scoring import good_cuts, histogram, score
from warmuplab.analysis.methods import mser
from warmuplab.analysis.models import MODELS, simulate
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.results.estimate import estimate
from warmuplab.components.learn.bench import Switch
from warmuplab.components.learn.lessons import LESSONS


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    return shared_app(tmp_path_factory.mktemp("data"))


def facts(name, cut=0, **values):
    bench = LESSONS[name].bench
    return [fact.value for fact in bench.draw(cut, **bench.values(values)).facts]


def share(text):
    return {"under 1%": 0.5, "over 99%": 99.5}.get(text) or int(text.removesuffix("%"))


def test_a_cut_is_scored_against_the_truth():
    truth = Truth(np.concatenate([np.full(10, 6.0), np.full(90, 8.0)]), 8.0)
    assert good_cuts(truth) == (10, 25)
    short = score(truth, 5)
    assert (short.grade, short.share_left, short.wasted) == ("too short", 0.5, 0)
    assert short.bias == pytest.approx(-10 / 95 / 8)
    grades = [score(truth, cut).grade for cut in (9, 10, 25, 26, None)]
    assert grades == ["too short", "good", "good", "too long", "needless refusal"]
    assert score(truth, 26).wasted == 16
    rising = Truth(np.arange(100.0), None)
    assert [score(rising, cut).grade for cut in (30, None)] == ["missed", "good"]
    assert good_cuts(Truth(np.ones(100), 1.0)) == (0, 5)


@pytest.mark.parametrize("cuts", [[0], [3, 3, None], [1, 49, 50, 999_999]])
def test_the_histogram_counts_every_cut_in_round_bins(cuts):
    edges, counts = histogram(cuts, reach=70)
    assert counts.sum() == sum(cut is not None for cut in cuts)
    assert edges[-1] > 70
    assert len(counts) <= 26
    assert str(int(edges[1])).rstrip("0") in "125"


def test_the_experiment_agrees_with_estimate_study_by_study():
    design, seeds = experiment.Design("ward", 200, 4), range(12)
    scores = experiment.scores(sum(experiment.one_repeat(design, seed) for seed in seeds))
    studies = [simulate("ward", replications=4, length=200, seed=seed).runs for seed in seeds]
    mser_row = experiment.FIXED_CUTS + experiment.CONTESTANTS.index("mser")
    for row, cuts in [
        (3, [design.fixed_cuts[3]] * 12),
        (mser_row, [mser(runs).warmup for runs in studies]),
    ]:
        found = [estimate(runs, cut or 0) for runs, cut in zip(studies, cuts, strict=True)]
        errors = np.array([each.mean for each in found]) - 50
        assert scores.bias[row] == pytest.approx(errors.mean())
        assert scores.variance[row] == pytest.approx(errors.var())
        assert scores.squared_error[row] == pytest.approx((errors**2).mean())
        assert scores.coverage[row] == np.mean([each.low <= 50 <= each.high for each in found])
        assert scores.cut[row] == pytest.approx(np.mean([cut for cut in cuts if cut is not None]))


def test_unbiased_normal_intervals_cover_95_percent():
    pool = np.random.default_rng(0).normal(size=(20_000, 2))
    assert lessons.coverage(pool, 1, 3, 0.0) == pytest.approx(0.95, abs=0.025)


def test_more_replications_spoil_coverage_and_a_cut_restores_it():
    few, many, cut = (
        share(facts("bias", cut, replications=count)[2])
        for count, cut in [(5, 0), (40, 0), (40, 50)]
    )
    assert many < 5 < 40 < few < 70 < 92 < cut


def test_a_wide_window_lengthens_the_answer():
    narrow, wide = (int(facts("window", window=size)[1].split()[0]) for size in (5, 100))
    assert wide > 2 * narrow


def test_batching_removes_the_correlation_and_most_flags():
    (raw, raw_flags, _), (batched, flags, answer) = (
        facts("control-chart", batch_size=size) for size in (1, 24)
    )
    assert float(raw) > 0.7 > 0.1 > float(batched)
    assert int(raw_flags.split()[0]) > 500 > 15 > int(flags.split()[0])
    assert answer == "24 days"


def test_the_test_misses_a_large_bias_in_noise_and_keeps_its_level():
    ward, queue, none = (facts("bias-test", case=c) for c in ("Ward", "Busy queue", "No bias"))
    assert share(queue[1]) > 5 * share(ward[1])
    assert share(ward[2]) > 85 > 25 > share(queue[2])
    assert share(facts("bias-test", case="Busy queue", replications=20)[2]) > 60
    assert 1 < share(none[2]) < 10


def test_some_methods_cut_a_queue_that_never_settles():
    _, methods, _, level = facts("never-settles", load="Queue C", reveal="Shown")
    assert level == "none"
    assert int(methods.split()[0]) > 0
    assert facts("never-settles", load="Queue B", reveal="Shown")[3] == "32.3"


def test_the_run_and_not_the_warmup_decides_which_cure_the_department_seems_to_need():
    for cut in (0, 7, 14):
        wait, _, cure, verdict = facts("department", cut)
        assert float(wait.split()[-1].rstrip(")")) < 44  # the interval misses the true wait
        assert cure == "more cubicles" and verdict != "Enough"
    none, long = (facts("department", cut, days="10 weeks", reveal="Shown") for cut in (0, 40))
    assert none[1:3] == ["about 28% too low", "more beds"]
    assert long[1:3] == ["none found", "more beds"]
    assert facts("department", 200)[0] == "leaves too little"


@pytest.mark.parametrize("name", ["bias", "window", "control-chart", "bias-test"])
def test_both_ends_of_a_lessons_controls_draw(name):
    bench = LESSONS[name].bench
    for end in (0, -1):
        values = {
            key: (list(each.options) if isinstance(each, Switch) else (each.low, each.high))[end]
            for key, each in bench.controls.items()
        }
        assert all(
            facts(name, bench.axis(bench.values(values)).length - 1 if bench.axis else 0, **values)
        )


def test_the_experiment_grows_while_it_is_watched_and_not_paused(app):
    def look(state):
        sent = {"subject": "lesson/experiment", "values": {"running": state}}
        return client.response(client.send("bench-request", sent))

    client = Client(app)
    assert look("Paused")["bench-again"]["disabled"]
    assert eventually(lambda: "No warm-up" in str(look("Running")["bench"]))


def test_a_typed_warmup_moves_the_line_or_is_explained(app):
    def typed(text):
        sent = {"subject": "lesson/bias", "values": {}, "cut": 0, "typed": text}
        return Client.response(Client(app).send("bench-request", sent))

    assert typed("2 weeks")["bench-cut"]["data"]["cut"] == 14
    assert "from 0 to 195 days" in typed("1 year")["bench-problem"]["children"]


def test_every_page_has_its_heading(app):
    client = Client(app)
    for name, lesson in LESSONS.items():
        assert lesson.summary in client.page("learn")
        assert 1 <= lesson.right <= len(lesson.replies)
        assert lesson.title in client.page(f"learn/lesson/{name}")
    for name, model in MODELS.items():
        assert model.teaches in client.page(f"learn/models/{name}")
    for path in ("learn/lesson/none", "learn/none", "learn/models/none", "class", "class/x"):
        assert "cannot be shown" in client.page(path)


@pytest.mark.parametrize(
    "sent",
    [
        [],
        {"subject": "lesson/bias", "values": {"replications": 10**6}, "cut": 0},
        {"subject": "lesson/bias", "values": {}, "cut": 200},
        {"subject": ["bias"], "values": {}, "cut": 0},
        {"subject": "lesson/experiment", "values": {"replications": "100000"}},
        {"subject": "practice/a", "values": {"window": 10**6}},
    ],
)
def test_the_server_checks_what_a_browser_sends(app, sent):
    assert json.loads(Client(app).send("bench-request", sent))["sideUpdate"]["problem"]["data"]
