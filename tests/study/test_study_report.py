"""What the report says, and that users' text stays text in it."""

import io
import re
import struct
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from pypdf import PdfReader

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Clock, MadeBy
from warmuplab.analysis.study.assessing import decide
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.report import evidence
from warmuplab.components.report.blocks import to_png, to_svg
from warmuplab.components.report.document import FORMATS, compose
from warmuplab.components.report.drawing import ALONE, HALF, draw
from warmuplab.components.report.plots import chart_for, close_up
from warmuplab.components.report.subject import Subject

MARKUP = '<b>&"#panic() $\\frac{$ */ @x'
FOREIGN = ["Χρόνος αναμονής", "Время ожидания", "候诊时间", "انتظار"]


TYPESET = {}  # by id, with the report, which keeps that id its own


def typeset(report):
    if id(report) not in TYPESET:
        TYPESET[id(report)] = report, PdfReader(io.BytesIO(FORMATS["pdf"](report))).pages
    return TYPESET[id(report)][1]


def pages(report):
    return [" ".join(page.extract_text().split()) for page in typeset(report)]


@pytest.fixture(scope="module")
def subject(signed_twice):
    return Subject.signed(wl.open_study(signed_twice))


@pytest.fixture(scope="module")
def report(subject):
    return compose(subject)


@pytest.fixture(scope="module")
def crowded(tmp_path_factory, dataset, sign_as, ward):
    names = [MARKUP, *FOREIGN, "bell\x07\x00", *(f"{'long_name_' * 20}{n}" for n in range(6))]
    path = tmp_path_factory.mktemp("crowded") / "a.warmup"
    typed = {"by": MARKUP, "model": MARKUP + " W" * 80, "rationale": "警" * 4000}
    typed["note"] = "A line.\n" * 400 + "The very end."
    data = dataset(dict.fromkeys(names, ward), Clock(0, 2, unit="<i>$"))
    revision = sign_as(path, data, typed, warmup=3)
    return revision, compose(Subject.signed(wl.open_study(path)))


def test_page_one_stands_alone(subject, report):
    first = pages(report)[0]
    for expected in [
        *("Stroke ward", "60 days is enough.", "How beds starts up", "Model time (days)"),
        *(
            "48.8 (45.9 to 51.7)",
            "make more replications",
            "The warm-up is that first",
            "Level from day 50.",
            "A first estimate.",
        ),
        *("Test analyst", subject.revision.signed_at[:10], subject.revision.fingerprint),
    ]:
        assert expected in first


def test_both_formats_hold_the_verdicts_settings_and_revisions(subject, report):
    html = unescape(re.sub("<[^>]+>", " ", FORMATS["html"](report).decode()))
    for text in " ".join(pages(report)), html:
        for expected in [
            *(entry.title for entry in wl.METHODS.values()),
            *(plot.title for name, plot in PLOTS.items() if name != "bias_left"),
            *("window = 25", "ward.csv", subject.revisions[0].fingerprint, "40 days"),
            *("(Welch 1983), with a window of 25", "Welch, P. D. (1983)", "does not prove who"),
        ]:
            assert expected in text
        assert "Tierney" not in text  # only what the paragraph cites is listed


def test_an_earlier_revision_says_that_it_is_superseded(signed_twice):
    first = pages(compose(Subject.signed(wl.open_study(signed_twice), 1)))[0]
    assert "Superseded by revision 2" in first
    assert "warm-up of 40 days" in first


def test_page_one_holds_with_twelve_outputs_and_long_text(crowded):
    revision, report = crowded
    first, second, *rest = pages(report)
    assert revision.fingerprint in first
    assert MARKUP in first
    assert second.startswith("Every result")
    assert all(name in second for name in FOREIGN[:2])
    assert "The very end." in " ".join(rest)


def test_every_line_of_a_long_note_is_on_the_paper(crowded):
    heights = []

    def note(text, placing, *_):
        heights.extend([placing[5]] * text.count("A line."))

    for page in typeset(crowded[1])[1:]:
        page.extract_text(visitor_text=note)
    assert len(heights) == 400
    assert min(heights) > 40  # points: above the footer


def test_the_html_fetches_nothing_and_keeps_text_as_text(crowded):
    html = FORMATS["html"](crowded[1]).decode()
    assert MARKUP in unescape(html) and MARKUP not in html
    assert not re.search(r"<i>|<b>&\"|<script|<link|href=|url\(|\x07", html)
    assert all(name in html for name in FOREIGN)
    prefix = "data:image/svg+xml;base64,"
    sources = re.findall(r'src="([^"]*)"', html)
    assert all(source.startswith(prefix) for source in sources)
    drawn = [ElementTree.fromstring(b64decode(each.removeprefix(prefix))) for each in sources]
    labels = {text for svg in drawn for text in svg.itertext()}
    assert {MARKUP, "Model time (<i>$)", *FOREIGN[:3]} <= labels


@pytest.mark.parametrize(
    "shape", ["one short run", "constant", "huge", "tiny", "offset", "nothing kept"]
)
def test_odd_data_can_be_drawn(dataset, ward, shape):
    runs = {
        "one short run": ward[:1, :12],
        "constant": ward * 0,
        "huge": ward * 1e306,
        "tiny": ward * 1e-300,
        "offset": 1e9 + ward * 1e-5,
        "nothing kept": ward[:, :10],
    }[shape]
    data = dataset({"odd": runs, "other": ward})
    given = {"warmup": 11, "warmup_output": "other", "counted": ["odd"]}
    odd = Subject.unsigned(data, parse_choices(data, given))
    for name in PLOTS:
        svg = to_svg(draw(chart_for(odd, odd.assessment.outputs[0], name), HALF))
        assert any(text.strip() for text in ElementTree.fromstring(svg).itertext())


def test_the_cut_is_drawn_in_model_time(dataset, ward):
    data = dataset({"x": np.tile(ward, 10)}, Clock(100, 2))
    long = Subject.unsigned(data, parse_choices(data, {"warmup": 30}))
    findings = long.assessment.governing
    chart = chart_for(long, findings, "series", 300)
    assert [mark.at for mark in chart.marks if mark.role == "cut"] == [160]
    assert chart.x_range == (100, 700)


def test_the_settings_say_how_the_runs_were_made(ward_data, assessed):
    made = MadeBy(("model", "--beds", "{beds} all"), 400.0, (5, 6), {"beds": ("1", "2")}, "precise")
    data = replace(ward_data, made_by=made)
    _, table, *_ = evidence.settings(Subject(data, assessed(data, half_widths={"beds": 2})))
    said = {label.text: value.text for label, value in table.rows}
    assert said["Made by"] == "model --beds '{beds} all', with length = 400; beds = 1, 2"
    assert (said["Seeds"], said["Wanted precision"]) == ("5, 6", "±2 for beds, at 95% confidence")


def test_a_limit_is_not_labelled_as_a_level(subject):
    picture = draw(chart_for(subject, subject.key, "bias_left"), HALF)
    labels = [label.text for label in picture.labels]
    assert (labels.count("Limit"), labels.count("Level")) == (2, 0)


def test_only_a_long_run_is_shown_close_up(subject):
    findings = subject.assessment.governing
    assert close_up(subject, findings) == findings.observations
    assert 60 < close_up(subject, replace(findings, observations=10**6)) < 10**4


def test_drawing_ignores_other_threads_and_the_users_own_style(subject):
    charts = [chart_for(subject, subject.assessment.governing, name) for name in PLOTS][:4]
    alone = [draw(chart, HALF) for chart in charts]
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda chart: draw(chart, HALF), charts)) == alone
        assert matplotlib.rcParams["font.size"] == 30


def test_a_png_has_the_size_of_its_plot(subject):
    png = to_png(draw(chart_for(subject, subject.assessment.governing, "mser"), ALONE))
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">II", png[16:24]) == (1750, 1000)


@pytest.fixture(scope="module")
def scenarios(dataset):
    """The first outputs have no transient. The queue is slowest in the last scenario."""
    rng, steps = np.random.default_rng(1), np.arange(600)
    scales = {"base": 20, "_高峰": 60}
    outputs = {f"flat [{name}]": rng.normal(1e6, 5, (5, 600)) for name in scales}
    for place, (name, scale) in enumerate(scales.items()):
        outputs[f"queue [{name}]"] = rng.normal(
            50 - 50 * np.exp(-steps / scale) + 5 * place, 1, (5, 600)
        )
    data = dataset(outputs, Clock(0, 1440, unit="minutes"))
    info = {
        name: replace(each, scenario=name.partition("[")[2][:-1])
        for name, each in data.info.items()
    }
    info["queue [base]"] = replace(info["queue [base]"], dropped=("run 6 stopped at day 3",))
    return replace(data, info=info)


@pytest.fixture(scope="module")
def too_short(scenarios, sign_as, tmp_path_factory):
    path = tmp_path_factory.mktemp("short") / "a.warmup"
    sign_as(path, scenarios, warmup=7, output="flat [base]")
    return compose(Subject.signed(wl.open_study(path)))


def test_the_worst_case_leads_whatever_was_on_screen(too_short, scenarios):
    verdict, decision = wl.check(scenarios, 7), too_short.front[1]
    assert verdict.governing == "queue [_高峰]"
    assert (decision.headline, decision.tone) == (
        f"7 days is too short. Use {verdict.better} days.",
        "bad",
    )
    assert decision.text.startswith("With 7 days, queue (_高峰) reads")
    assert "flat" not in decision.text
    titles = [plot.title for block in too_short.front for plot in getattr(block, "plots", ())]
    assert titles == ["How queue starts up"]
    (paragraph,) = (each.text for each in too_short.body if "paper" in getattr(each, "label", ""))
    assert f"too short. {verdict.reason}" in paragraph
    assert "flat" not in paragraph
    assert "did not detect" not in paragraph


def test_page_one_marks_only_what_is_wrong_and_gives_each_difference(too_short, scenarios):
    first, *rest = pages(too_short)
    gain = wl.compare(scenarios, "queue", warmup=7).differences["_高峰"]
    for expected in "too low", "base: run 6 stopped at day 3", f"raises queue by {gain.mean:.2f}":
        assert expected in first
    assert "e+0" not in first and "✓" not in first
    assert "Plan for the next run" in " ".join(rest)


def test_a_brief_report_has_at_most_two_pages_and_the_users_names(dataset, ward):
    data = dataset({f"out {n}": ward[:, :150] + n for n in range(40)})
    for counted, length in (["out 3"], 1), (None, 2):
        given = {"warmup": 30, "counted": counted, "names": {"out 3": "Beds in use"}}
        subject = Subject.unsigned(data, decide(data, parse_choices(data, given)), methods=False)
        found = pages(compose(subject, brief=True))
        assert (len(found), "out 3 " in " ".join(found)) == (length, False)
        assert "Beds in use" in " ".join(found)


def test_names_of_scenarios_are_set_apart_from_the_drawing(too_short):
    pictures = [plot for block in too_short.body for plot in getattr(block, "plots", ())]
    assert any(label.text == "_高峰" for each in pictures for label in each.labels)
    assert not any("高峰" in each.drawing for each in pictures)


def test_a_warning_of_many_outputs_is_said_once(dataset, assessed, ward):
    data = dataset({f"out {n}": ward[:3] + n for n in range(15)})
    details = [line.detail for line in Subject(data, assessed(data, warmup=3)).checklist]
    assert len(details) == 4
    assert "\n".join(details).count("make 5 or more") == 1
