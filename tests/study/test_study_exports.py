"""The tables and the script, and the routes that hand them out."""

import csv
import io
import runpy
import shutil
from dataclasses import replace
from functools import partial
from urllib.parse import unquote

import numpy as np
import openpyxl
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.models import department
from warmuplab.analysis.study.opening import import_study
from warmuplab.app import build
from warmuplab.components.report import tables
from warmuplab.components.report.snippet import snippet
from warmuplab.components.server.site import Site

FORMULAS = [
    "=1+1",
    "+1",
    "-1",
    "@A1",
    " =1",
    "\t=1",
    "a;=1",
    "{=1}",
    "<r>&</r>",
    "a/[b]'",
    "History",
]


def as_csv(sheets):
    file = io.BytesIO()
    tables.to_csv(sheets, file)
    return list(csv.reader(io.StringIO(file.getvalue().decode("utf-8-sig"), newline="")))


def as_book(sheets, folder):
    file = io.BytesIO()
    tables.to_xlsx(sheets, file, folder)
    assert not list(folder.iterdir())
    return openpyxl.load_workbook(file)


def kept(data, warmup):
    return tables.kept_data(data, parse_choices(data, {"warmup": warmup}))


def test_the_truncated_data_are_exactly_what_is_kept(dataset, ward, tmp_path):
    clocks = {"a": Clock(10, 1), "b": Clock(10, 2)}
    data = dataset({"a": ward / 3, "b": -ward[:2]}, clocks)
    headings, *rows = as_csv(kept(data, 50))
    assert headings[:4] == ["output", "observation", "time_at_end", "replication_1"]
    assert [rows[0][:3], rows[350][:3]] == [["a", "51", "61.0"], ["b", "26", "62.0"]]
    np.testing.assert_array_equal(np.array([r[3:] for r in rows[:350]], float).T, ward[:, 50:] / 3)
    assert rows[-1][3:] == [str(-ward[0, -1]), str(-ward[1, -1]), "", "", ""]
    second = as_book(kept(data, 50), tmp_path)["2 b"]
    values = np.array(list(second.iter_rows(min_row=2, min_col=4, values_only=True)))
    np.testing.assert_array_equal(values.T, -ward[:2, 25:])


def test_the_verdict_table_has_every_method_and_test(ward_data, ward, assessed):
    headings, *rows = as_csv(tables.verdict_table(ward_data, assessed(ward_data, warmup=50)))
    found = {row[2]: dict(zip(headings, row, strict=True)) for row in rows}
    assert set(found) == {"recommend", "check", *wl.METHODS}
    assert int(found["mser"]["warmup"]) == wl.mser(ward).warmup
    assert float(found["rank_test"]["p_value"]) == wl.rank_test(ward, 50).p_value
    assert (found["tocher"]["warmup"], found["tocher"]["outcome"]) == ("", "no-answer")


def test_exports_name_their_units_and_give_the_studys_one_recommendation(dataset, assessed, ward):
    rng = np.random.default_rng(1)
    spells = rng.exponential(1, ward.shape) * (rng.random(ward.shape) < 0.02) * (ward > 45)
    data = dataset({"beds": ward, "wait": spells}, Clock(unit="days"))
    data.info["wait"] = replace(data.info["wait"], unit="hours")
    headings, *rows = as_csv(kept(data, 399))
    assert dict(zip(headings[:3], rows[1], strict=False)) == {
        "output": "wait",
        "unit": "hours",
        "time_unit": "days",
    }
    rows = as_csv(tables.verdict_table(data, assessed(data, warmup=90)))
    (row,) = (row for row in rows if row[:2] == ["wait", "recommendation"])
    in_study = wl.analyze(data).outputs["wait"].recommendation.warmup
    assert int(row[4]) == in_study == wl.check(data, 90).outputs["wait"].needs
    assert (in_study != wl.recommend(spells).warmup, row[-1]) == (True, "days")


def test_names_never_become_formulas(dataset, ward, tmp_path):
    data = dataset(dict.fromkeys(FORMULAS, ward[:1, :10]))
    written = [row[0] for row in as_csv(kept(data, 9))[1:]]
    assert written[:7] == ["'=1+1", "'+1", "'-1", "'@A1", "' =1", "'\t'=1", "a;'=1"]
    cells = [sheet["A2"] for sheet in as_book(kept(data, 9), tmp_path)]
    assert [cell.value.strip() for cell in cells] == [name.strip() for name in FORMULAS]
    assert {cell.data_type for cell in cells} == {"s"}


def test_excels_limits_point_to_csv(dataset, tmp_path):
    long = dataset({"x": np.zeros((1, tables.EXCEL_ROWS))})
    tables.require_excel_fit(kept(long, 1))
    for sheets in kept(long, 0), kept(dataset({"x": np.zeros((16_383, 2))}), 0):
        with pytest.raises(wl.InputError, match=r"an Excel sheet holds .* CSV"):
            as_book(sheets, tmp_path)


@pytest.mark.parametrize("source", ["study", "files", "files, though signed"])
def test_the_script_reproduces_the_numbers(
    source, tmp_path, ward_csv, sign_as, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    data = wl.read(shutil.copyfile(ward_csv, tmp_path / "it's 数.csv"), roles={"rep5": "ignore"})
    name = next(iter(data.outputs))
    path = tmp_path / "it's.warmup"
    given = {"warmup": 45, "direction": "low", "settings": {name: {"mser": {"batch_size": 7}}}}
    signed = sign_as(path, data, **given).assessment.governing
    study_name = {"study": path.name, "files": None}.get(source, "not downloaded.warmup")
    text = snippet(data, wl.open_study(path).choices, study_name, [tmp_path / "it's 数.csv"])
    if source == "study":
        (tmp_path / "it's 数.csv").unlink()
    (tmp_path / "again.py").write_text(text, encoding="utf-8")
    runpy.run_path("again.py")
    printed = capsys.readouterr().out
    assert f"with the cut: {signed.estimate.mean} ({signed.estimate.low} to " in printed
    assert all(f" {each.method}: warm-up {each.warmup}\n" in printed for each in signed.methods)
    assert all(f" {each.method}: p = {each.p_value}\n" in printed for each in signed.tests)


def test_the_script_carries_pasted_cells_and_needs_some_source(tmp_path, ward_csv, capsys):
    pasted = shutil.copyfile(ward_csv, tmp_path / "pasted.txt")
    data = wl.read(pasted)
    choices = parse_choices(data, {"warmup": 45})
    text = snippet(data, choices, None, [pasted])
    pasted.unlink()
    exec(text, {})
    assert f"with the cut: {wl.estimate(data.runs['output'], 45).mean} (" in capsys.readouterr().out
    with pytest.raises(wl.InputError, match="Sign first"):
        snippet(data, choices, None)


def test_the_script_remakes_the_example_and_its_measures(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(
        department, "write_log", partial(department.write_log, replications=2, days=10)
    )
    upload = tmp_path / "server" / "00001" / department.FILE_NAME
    upload.parent.mkdir(parents=True)
    with upload.open("wb") as log:
        department.write_log(log)
    data = wl.read(upload, measures={"p95 αναμονή": "quantile(duration(arrival, seen), 0.95)"})
    name = next(iter(data.outputs))
    text = snippet(data, parse_choices(data, {"warmup": 3, "counted": name}), None, [upload])
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    exec(text, {})
    printed = capsys.readouterr().out
    assert f"Output: {name}\n" in printed
    assert f"with the cut: {wl.estimate(data.runs[name], 3).mean} (" in printed


def test_the_script_holds_names_only_as_literals(dataset, ward):
    name = '"""\n\'); raise SystemExit # \\'
    data = dataset({name: ward})
    text = snippet(data, parse_choices(data), name)
    start = text.index("choices = ")
    scope = {}
    exec(text[start : text.index("analysis = ")], scope)
    assert scope["choices"]["counted"] == [name]
    assert f"Path({name!r})" in text[:start]


@pytest.fixture
def served(tmp_path, study_path):
    site = Site(tmp_path / "data", shared=True, url_prefix="lab")
    workspace = site.folder.owner_workspace()
    analysis_id = workspace.create()
    import_study(workspace, analysis_id, study_path)
    client = build(site).server.test_client()
    client.get(f"/lab/{site.owner_query}")
    return client, f"/lab/api/signoff/{analysis_id}/", workspace, analysis_id


def test_download_names_stay_text(served, study_path):
    client, address, workspace, analysis_id = served
    workspace.rename(analysis_id, '../病房"\r\nSet-Cookie: a=b;\u202e')
    response = client.get(address + "study")
    assert response.data == study_path.read_bytes()
    header = response.headers["Content-Disposition"]
    assert header.isascii()
    assert unquote(header.split("UTF-8''")[1]) == "_病房_\ufffd_Set-Cookie_ a=b;\ufffd.warmup"
    assert response.headers["Cache-Control"] == "no-store"


def test_bad_requests_get_a_reason(served):
    client, address, *_ = served
    for response, cause in [
        (client.get(address + "revision-3.pdf"), "no revision 3"),
        (client.get(address + "revision-0.pdf"), "no revision 0"),
        (client.post(address + "export/data.csv", data={"tab": "{"}), "Reload"),
        (client.application.test_client().get(address + "study"), "another browser"),
    ]:
        assert (response.status_code, response.mimetype) == (400, "text/plain")
        assert cause in response.text


def test_a_study_changed_in_the_data_folder_is_not_handed_out(served, edited):
    client, address, workspace, analysis_id = served
    assert client.get(address + "study").status_code == 200
    edited.set("revision-2.json", "signature", "by", to="Other analyst").save()
    shutil.copyfile(edited.path, workspace.study_path(analysis_id))
    for name in "study", "revision-2.html":
        assert "changed after it was signed" in client.get(address + name).text
