"""Input past a limit is refused before its memory is spent."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from reading_files import binary_workbook, tarred, zipped
from reading_tables import changes, customers, long, settling, wide

import warmuplab as wl
from warmuplab.analysis.reading.sources import archives


@pytest.fixture
def cheap_refusal(refusal, ward_csv):
    wl.read(ward_csv)  # what libraries load once is no cost of the refusal

    def message(source, **overrides):
        tracemalloc.start()
        try:
            text = refusal(source, **overrides)
            assert tracemalloc.get_traced_memory()[1] < 30e6
        finally:
            tracemalloc.stop()
        return text

    return message


@pytest.mark.parametrize("name", ["a.gz", "a.zip", "a.xlsx", "nested.zip"])
def test_archives_that_unpack_hugely(name, save, cheap_refusal, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_UNPACKED_BYTES", "4e7")
    packed = gzip.compress(b"1\n" * 500_000) * 50
    content = {
        "a.gz": lambda: packed,
        "a.zip": lambda: zipped({"a.csv": bytes(50_000_000)}),
        "a.xlsx": lambda: zipped({"xl/workbook.xml": "", "xl/sheet1.xml": bytes(50_000_000)}),
        "nested.zip": lambda: zipped({f"{k}.gz": packed[: len(packed) // 2] for k in range(9)}),
    }
    assert "WARMUPLAB_MAX_UNPACKED_BYTES" in cheap_refusal(save(content[name](), name))


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_the_size_of_a_hugely_packed_stream_is_foreseen(compress, save, cheap_refusal, monkeypatch):
    unpacked = []
    monkeypatch.setattr(archives.Unpacker, "_count", lambda _, file, size: unpacked.append(size))
    content = compress(bytes(5_000_000)) * 2000
    assert "WARMUPLAB_MAX_UNPACKED_BYTES" in cheap_refusal(save(content))
    assert sum(unpacked) < 1e8


def test_archives_inside_archives_are_counted_together(save, cheap_refusal, monkeypatch):
    inner = tarred({f"{k}.csv": b"1\n" * 1000 for k in range(30)}, "xz")
    path = save(tarred({f"{k}.tar.xz": inner for k in range(30)}, "bz2"))
    for setting, value in (("FILES", "500"), ("UNPACKED_BYTES", "1e6")):
        with monkeypatch.context() as patch:
            patch.setenv(f"WARMUPLAB_MAX_{setting}", value)
            assert f"WARMUPLAB_MAX_{setting}" in cheap_refusal(path)
    for _ in range(3):
        inner = bz2.compress(inner)
    assert "inside archives" in cheap_refusal(save(inner))


def test_a_tar_member_with_an_endless_description(save, cheap_refusal):
    header = tarfile.TarInfo("a")
    header.type, header.size = tarfile.GNUTYPE_LONGNAME, 50_000_000
    content = gzip.compress(header.tobuf(tarfile.GNU_FORMAT) + b"a" * header.size, 1)
    assert "damaged" in cheap_refusal(save(content))


@pytest.mark.parametrize(
    ("start", "item"),
    [(b"[", b"[],"), (b"", b'{"a":1}\n'), (b"<a>", b"<b/>\n"), (b"", b"t=1 a=2\n")],
)
def test_documents_of_very_many_items(start, item, save, cheap_refusal, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_VALUES", "1e5")
    assert "WARMUPLAB_MAX_VALUES" in cheap_refusal(save(start + item * 1_000_000))


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}"), ("<a>", "</a>")])
@pytest.mark.parametrize("depth", [101, 20_000])
def test_deeply_nested_documents(opening, closing, depth, save, cheap_refusal):
    assert "nest" in cheap_refusal(save(opening * depth + "1" + closing * depth))


def test_a_binary_workbook_with_one_cell_in_the_far_corner(save, cheap_refusal):
    content = binary_workbook({0: {0: 1}, 1_048_575: {16_383: 2}})
    assert "WARMUPLAB_MAX_VALUES" in cheap_refusal(save(content, "a.xlsb"))


def test_a_workbook_with_one_cell_in_the_far_corner(tmp_path, cheap_refusal):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 2)
    assert "WARMUPLAB_MAX_VALUES" in cheap_refusal(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("shape", "message"), [((10**6, 10**6), "MAX_VALUES"), ((10**8,), "damaged")]
)
def test_an_array_that_claims_a_huge_shape(shape, message, save, cheap_refusal):
    content = io.BytesIO()
    about = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(content, about)
    assert message in cheap_refusal(save(content.getvalue() + bytes(800), "a.npy"))


def test_pickled_arrays_are_not_loaded(tmp_path, refusal):
    np.save(tmp_path / "a.npy", np.array([[1, 2], [3]], dtype=object))
    assert "not safe to load" in refusal(tmp_path / "a.npy")


def test_a_small_parquet_file_of_very_many_rows(save, cheap_refusal, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_VALUES", "1e6")
    content = pd.DataFrame({"x": np.zeros(5_000_000, np.int8)}).to_parquet()
    assert "WARMUPLAB_MAX_VALUES" in cheap_refusal(save(content, "a.parquet"))


def test_one_endless_line(save, cheap_refusal, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_LINE_BYTES", "5e6")
    assert "WARMUPLAB_MAX_LINE_BYTES" in cheap_refusal(save(b"1" * 10_000_000))


@pytest.mark.parametrize("most", [1000, 1_500_000])
@pytest.mark.parametrize("end", [b"", b"\n", b"\r\n1\r\n"])
def test_a_line_just_past_the_limit(most, end, save, refusal, monkeypatch):
    monkeypatch.setenv("WARMUPLAB_MAX_LINE_BYTES", str(most))
    assert "LINE_BYTES" in refusal(save(b"x\n" + b"a" * (most + 1) + end))
    assert "LINE_BYTES" not in refusal(save(b"x\n" + b"a" * most + end))


@pytest.mark.parametrize("separator", [b",", b" "])
def test_a_million_columns(separator, save, cheap_refusal):
    line = separator.join([b"1"] * 1_000_000) + b"\n"
    assert "WARMUPLAB_MAX_COLUMNS" in cheap_refusal(save(line * 2))


@pytest.mark.parametrize("table", [changes(), customers()])
@pytest.mark.parametrize("interval", [1e-4, 5e-324])
def test_a_tiny_interval_on_a_long_clock(table, interval, save, cheap_refusal):
    assert re.match("out.csv.*too short", cheap_refusal(save(table), interval=interval))


def test_one_wild_clock_reading_makes_no_huge_grid(save):
    table = wide().assign(day=[*range(1, 60), 10**15])
    assert wl.read(save(table)).outputs["output"].shape == (3, 60)


@pytest.mark.parametrize(
    ("setting", "table"),
    [
        ("FILE_BYTES", wide()),
        ("VALUES", wide()),
        ("COLUMNS", wide(settling(9))),
        ("REPLICATIONS", wide(settling(9))),
        ("REPLICATIONS", long(settling(9))),
        ("OUTPUTS", wide(settling(9), name="ward {}")),
    ],
)
@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_json])
def test_each_limit_can_be_set(setting, table, write, save, refusal, monkeypatch):
    monkeypatch.setenv(f"WARMUPLAB_MAX_{setting}", "5")
    assert f"WARMUPLAB_MAX_{setting}" in refusal(save(write(table)))
