"""The one reader: every kind of file gives the table that was written."""

import csv
import io
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from click.testing import CliRunner
from hypothesis import event, given, settings
from hypothesis import strategies as st

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import read_frame
from tablegen.analysis.data.numeric_columns import numbers
from tablegen.cli.main import cli
from tablegen.errors import InputError
from tablegen.reading.source import Source
from tests.analysis.test_misread_data import CLEAN, DATA
from tests.support import ERRATA, GRID, SPEC, WRONG


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *((word, "cp1252") for word in ("größe", "5 €", "cœur", "Peña", "Søren", "µg", "São João", "Müller’s")),
        *((word, "cp1250") for word in ("Dvořák", "Łódź", "mały", "žluťoučký", "średnia")),
        ("контроль", "cp1251"),
        ("ağırlık", "cp1254"),
    ],
)
def test_a_code_page_is_guessed_aloud(analyse, word, encoding):
    result = analyse(CLEAN.replace("\na,", f"\n{word},").encode(encoding))
    assert f"kind: {word} (4)" in result.stdout.replace("\n", " ") and "--encoding" in result.stderr


def test_a_stated_encoding(analyse, build):
    content = CLEAN.replace("\na,", "\nčaj,").encode("cp1250")
    result = analyse(content, "--group", "kind", "--encoding", "windows-1250")
    assert "čaj (4)" in result.stdout and "warning" not in result.stderr
    assert "is not known" in analyse(content, "--group", "kind", "--encoding", "klingon").stderr
    assert build(f"{SPEC}title: čaj".encode("cp1250"), "--encoding", "cp1250").stdout.startswith("čaj\n")


def saved(frame, name):
    if name.endswith(".xls"):
        book = xlwt.Workbook()
        sheet = book.add_sheet("data")
        for i, row in enumerate([list(frame), *frame.to_numpy().tolist()]):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
        book.save(name)
    elif name.endswith((".xlsx", ".ods")):
        frame.to_excel(name, index=False)
    else:
        {"sav": pyreadstat.write_sav, "dta": pyreadstat.write_dta, "xpt": pyreadstat.write_xport}[name[-3:]](
            frame, name
        )
    return Path(name).read_bytes()


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods", "sav", "dta", "xpt"])
def test_a_typed_file_is_known_by_its_content(analyse, ending):
    result = analyse(saved(DATA, f"x.{ending}"))
    assert result.texts == analyse(CLEAN).texts and "warning" not in result.stderr


def test_worksheets_and_merged_labels(analyse):
    with pd.ExcelWriter("x.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"about": ["a study"]}).to_excel(book, sheet_name="Read me")
        DATA[2:].to_excel(book, sheet_name="Pilot", index=False)
        DATA.to_excel(book, sheet_name="Main", index=False, startrow=2)
        book.sheets["Main"].merge_cells("A4:A7")
    content = Path("x.xlsx").read_bytes()
    assert "read the worksheet 'Pilot', and not 'Main'; --sheet" in analyse(content).stderr
    assert analyse(content, "--group", "kind", "--sheet", "main").texts == analyse(CLEAN).texts
    assert "did you mean Pilot?" in analyse(content, "--group", "kind", "--sheet", "pilto").stderr


def test_value_labels_and_declared_missing_values(analyse):
    coded = DATA.assign(kind=np.repeat([1, 2, 3], 4), x=[-99, *DATA.x[1:]], sex=[1, 2] * 6)
    labels = {"kind": {1: "placebo", 2: "low", 3: "high"}, "sex": {1: "f", 2: "m"}}
    pyreadstat.write_sav(coded, "x.sav", variable_value_labels=labels, missing_ranges={"x": [-99]})
    result = analyse(Path("x.sav").read_bytes())
    assert "placebo (3), low (4), high (4)" in result.stdout.replace("\n", " ") and "column 'sex'" in result.stderr
    assert result.texts == analyse(DATA[1:].to_csv(index=False)).texts


def test_the_extra_is_named(analyse, monkeypatch):
    content = saved(DATA, "x.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert "pip install pyreadstat" in analyse(content).stderr


def test_standard_input(analyse):
    result = CliRunner().invoke(cli, ["test", "-", "--group", "kind"], input=CLEAN)
    assert result.stdout == analyse(CLEAN).stdout and Path("outputs/test.csv").exists()


def test_a_workbook_as_a_reference(run):
    book = openpyxl.Workbook()
    book.create_sheet("other").append(["m", "n", "value"])
    for row in (["# from page 7"], ["n \\ m", 0, 1], [5, 0.6689, 0.7292], [10, 0.472, "0.53729"]):
        book["Sheet"].append(row)
    book.save("page.xlsx")
    Path("t.yaml").write_text(SPEC.replace("page.csv", "page.xlsx"))
    result = run("diff", "t.yaml", "--sheet", "Sheet")
    assert "4 cells: 4 agree" in result.stdout and "trailing zeros" in result.stderr


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [("<.7", "4 agree"), ("< .66", "1 unexplained"), (">.66", "4 agree"), ("≥.67", "1 unexplained")],
)
def test_a_bound_in_a_reference_is_checked(diff, printed, verdict):
    result = diff(GRID.replace(".6689", printed))
    assert "4 cells" in result.stdout and verdict in result.stdout


@pytest.mark.parametrize("label", ['"#1, first"', "#2"])
def test_a_row_that_starts_with_a_hash(diff, label):
    spec = "{quantity: critical-value, criterion: roy, alpha: .05, s: 3, m: 0, reference: page.csv, cases: "
    spec += "[{n: 5, label: '#1, first'}, {n: 5, label: '#2'}, {n: 10, label: last}]}"
    assert "2 cells: 1 agree" in diff(f"label,value\n{label},.5\n# remark,1\nlast,.472\n", spec=spec).stdout


def test_errata_saved_by_excel(diff):
    assert diff(WRONG, "sep=;\n" + ERRATA.replace(",", ";").replace(".", ",")).exit_code == 0


def test_thousands_in_a_coordinate(diff):
    assert "1 agree" in diff('m,n,value\n0,"1,000",.0076\n', spec=SPEC.replace("10]", "1000]")).stdout


def test_our_marked_grid_with_a_negative_value(build, diff):
    spec = SPEC + "transform: log\nmethod: approximation"
    build(spec, "--format", "grid")
    grid = Path("outputs/t.grid.csv").read_bytes()
    assert b"'-0." in grid and "4 cells: 4 agree" in diff(grid, spec=spec).stdout


LABELS = st.text("abXYéü€ ,;|\t\"'#.-1\n", min_size=1, max_size=6).filter(str.strip)
VALUES = st.builds(round, st.floats(-1e5, 1e5), st.integers(0, 4))


class Bytes(Source):
    def read(self):
        return self.content


@settings(derandomize=True, database=None, deadline=None, max_examples=1500)
@given(
    st.lists(st.tuples(LABELS, VALUES, VALUES), min_size=3, max_size=7),
    st.sampled_from(",;\t| "),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([".", ",", ".,", ",.", ", "]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
)
@pytest.mark.slow
def test_a_table_reads_back_the_same_or_says_so(rows, separator, quoting, marks, encoding, end):
    def written(value):
        grouped = f"{value:,.4f}".rstrip("0").rstrip(".")
        return grouped.translate({ord("."): marks[0], ord(","): marks[1:]})

    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=separator, quoting=quoting, lineterminator=end)
    writer.writerows([["g", "x", "y"], *([label, written(x), written(y)] for label, x, y in rows)])
    source = Bytes(Path("d"), 1)
    source.content = buffer.getvalue().encode(encoding)
    try:
        frame = read_frame(source, ["g", "x", "y"])
        table = numbers(frame, frame.columns[1:], Conventions())
    except InputError:
        event("refused")
        return
    labels = [text.split() for text in frame.columns[0].fields()]
    if labels != [row[0].split() for row in rows]:
        assert any("--encoding" in message or "comment" in message for message in source.messages)
    elif table.tolist() != [list(row[1:]) for row in rows]:
        assert any("--decimal" in message for message in source.messages)
