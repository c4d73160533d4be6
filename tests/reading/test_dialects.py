"""However a table is saved, it reads the same; however it is damaged, only ReadError comes."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from reading_tables import RUNS, clock_of, long, noted, only, settling, wide

import warmuplab as wl

NAMES = {
    "utf-8": "待ち行列 é",
    "utf-8-sig": "ουρά",
    "utf-16": "Очередь",
    "utf-16-le": "beds",
    "utf-16-be": "beds",
    "utf-32": "대기열",
    "cp1252": "Länge",
    "cp1251": "Очередь",
    "cp932": "待ち行列の長さ",
}


def spell(number, decimal, thousands):
    text = f"{number:,.4f}" if thousands else repr(float(number))
    return text.translate({ord("."): decimal, ord(","): thousands})


@settings(max_examples=50)
@given(
    replications=st.integers(2, 5),
    length=st.integers(20, 70),
    seed=st.integers(0, 999),
    level=st.sampled_from([0.5, 20, -300, 2e6]),
    layout=st.sampled_from(["wide", "long"]),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")]),
    encoding=st.sampled_from(list(NAMES)),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    case=st.sampled_from([str, str.upper, str.title]),
    extras=st.sets(
        st.sampled_from(["hint", "title", "index", "spaces", "blank", "total", "shuffle", "end"])
    ),
)
def test_every_dialect_gives_the_same_numbers(
    tmp_path_factory, replications, length, seed, level, layout, separator, marks, encoding,
    line_end, quoting, case, extras,
):  # fmt: skip
    runs = settling(replications, length, seed, abs(level)) * np.sign(level)
    name = case(NAMES[encoding])
    table = wide(runs, name=name + " rep {}") if layout == "wide" else long(runs, output=name)
    rows = [
        [spell(cell, *marks) if isinstance(cell, float) else str(cell) for cell in row]
        for row in table.itertuples(index=False)
    ]
    if "shuffle" in extras:
        random.Random(seed).shuffle(rows)
    if "total" in extras:
        rows.append(["Total", *rows[-1][1:]])
    rows.insert(0, [case(title) for title in table])
    if "index" in extras:
        rows = [[str(k - 1) if k else "", *row] for k, row in enumerate(rows)]
    if "spaces" in extras:
        rows = [[f" {cell} " for cell in row] for row in rows]
    if "end" in extras:
        rows = [[*row, ""] for row in rows]
    if "blank" in extras:
        rows.insert(7, [])
    if "title" in extras:
        rows[:0] = [["Results of 3 May"], ["Seed", "42"], []]
    text = io.StringIO()
    text.write(f"sep={separator}{line_end}" if "hint" in extras else "")
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes(text.getvalue().encode(encoding))

    data = wl.read(path)
    assert list(data.outputs) == [name]
    np.testing.assert_array_equal(only(data), runs)
    assert clock_of(data).time_at(7) == 7


def test_a_long_file_with_stray_lines_between_its_blocks(save):
    runs = settling(3, 20_000)
    lines = wide(runs).to_csv(index=False).splitlines()
    for place, stray in ((15_000, "# checkpoint"), (12_000, lines[0]), (10_000, "")):
        lines.insert(place, stray)
    np.testing.assert_array_equal(only(wl.read(save("\r\n".join(lines)))), runs)


def test_a_faulty_cell_is_named_with_its_line(save, refusal):
    lines = wide(settling(3, 20_000)).to_csv(index=False).splitlines()
    lines[15_000] = "15000,1.5,oops,2.5"
    assert "out.csv, line 15,001, column Rep 2: 'oops'" in refusal(save("\n".join(lines)))


@pytest.mark.parametrize(
    ("line", "message"),
    [("9,1,5,2,5,3,5", "7 cells"), ("9,1.5,1.2.3,2", "'1.2.3'"), ('9,"1.5,2,3', "line 10")],
)
def test_a_broken_line_is_never_read_as_something_else(line, message, save, refusal):
    lines = wide().to_csv(index=False).splitlines()
    lines[9] = line
    assert message in refusal(save("\n".join(lines)))


def test_a_last_line_that_was_cut_off_is_left_out(save):
    data = wl.read(save(wide().to_csv(index=False)[:-15]))
    np.testing.assert_array_equal(only(data), RUNS[:, :-1])
    assert noted(data, "incomplete")


def test_a_comma_that_could_be_either_is_not_guessed(save, refusal):
    path = save("day\tcost\n" + "".join(f"{k}\t{k % 7 + 1},{100 + k * 13}\n" for k in range(1, 30)))
    assert "decimal comma or a thousands separator" in refusal(path)
    assert only(wl.read(path, decimal=","))[0, 0] == 2.113
    assert only(wl.read(path, decimal="."))[0, 0] == 2113
    path = save("".join(f"{30 + k * 3 % 7},{1 + k * 5 % 9}\n" for k in range(30)))
    assert "one number with a decimal comma, or two columns" in refusal(path)
    assert only(wl.read(path, decimal=","))[0, 0] == 30.1


@pytest.mark.parametrize(("separator", "mark"), [(";", "."), (",", ","), ("\t", ","), (";", " ")])
def test_whole_numbers_with_thousands_separators(separator, mark, save):
    runs = (settling(level=1100) // 10 * 10).astype(int)
    table = wide(runs).map(lambda number: f"{number:,}".replace(",", mark))
    np.testing.assert_array_equal(only(wl.read(save(table, sep=separator))), runs)


def test_one_column_beside_the_index_of_pandas_keeps_its_name(save):
    assert list(wl.read(save(pd.DataFrame({"Gini": RUNS[0]}), index=True)).outputs) == ["Gini"]


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), (" ", ".")])
def test_very_wide_tables(separator, decimal, save, refusal):
    runs = settling(250, 30)
    runs[[4, 5, 6, 249], 20] = np.nan
    blank = "NA" if separator == " " else ""
    text = wide(runs, name="rep{}").to_csv(
        sep=separator, decimal=decimal, na_rep=blank, index=False
    )
    (info,) = wl.read(save(text)).info.values()
    np.testing.assert_allclose(info.raw_means, np.nanmean(runs, axis=1))
    assert "line 26, column day" in refusal(save(text.replace("\n25", "\n2x5")))
