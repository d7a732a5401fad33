import csv
import json
import re
import sys
from html.parser import HTMLParser
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pandas
import pytest
from matplotlib.figure import Figure

import tablegen
from tests.support import D

SPEC = {"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, "s": 3, "m": [0, 1], "n": [5, 10]}
SIMULATED = {"quantity": "power", "criterion": ["roy", "pillai"], "alpha": 0.05, "s": 6, "m": 0, "n": 5}
SIMULATED |= {"omega": [2, 4, 8], "half_width": 0.02}
TEXT_FORMATS = {"csv": "t.csv", "tex": "t.tex", "md": "t.md", "json": "t.json", "grid": "t.grid.csv", "html": "t.html"}


def texts(build, spec):
    result = build(spec, "--format", ",".join(TEXT_FORMATS))
    assert result.exit_code == 0, result.stderr
    return {name: Path("outputs", file).read_text("utf-8") for name, file in TEXT_FORMATS.items()} | {"": result.stdout}


def test_every_format_keeps_trailing_zeros(build):
    for name, text in texts(build, SPEC).items():
        assert "0.471820" in text, name


def test_every_format_marks_a_simulated_value(build):
    found = texts(build, SIMULATED)
    assert [text for text in found.values() if "simulat" not in text.lower()] == []
    for name, mark in {"": "(s)", "md": "(s)", "html": "<sup>s", "tex": r"\textsuperscript{\,s}"}.items():
        table = found[name].partition("</table>")[0]
        assert len(re.findall(rf"\S{re.escape(mark)}", table)) == 1, name  # on the column's heading
    assert len(re.findall(r"\d\(s\)", found["grid"])) == 3
    assert [bool(row["error"]) for row in csv.DictReader(found["csv"].splitlines())] == [False] * 3 + [True] * 3


def test_json_has_full_precision_and_an_error_estimate(build):
    row = json.loads(texts(build, SPEC | {"s": 1})["json"])["rows"][0]
    assert abs(row["value"] - (1 - 0.05 ** (1 / 6))) <= row["error"] < 1e-8


@pytest.mark.parametrize(
    ("layout", "grid"),
    [
        ({}, ["n,m=0,m=1", "5,0.669,0.729", "10,0.472,0.537"]),
        ({"rows": "m", "columns": "n"}, ["m,n=5,n=10", "0,0.669,0.472", "1,0.729,0.537"]),
        ({"blocks": "m", "rows": "n"}, ["m=0", "n,item=critical", "5,0.669", "10,0.472", "m=1"]),
        ({"rows": ["m", "n"], "columns": "item"}, ["m,n,item=critical", "0,5,0.669", "0,10,0.472", "1,5,0.729"]),
    ],
)
def test_layouts(build, layout, grid):
    assert texts(build, SPEC | {"digits": 3, "layout": layout})["grid"].splitlines()[1 : 1 + len(grid)] == grid


def test_the_leading_zero_can_be_dropped_except_for_programs(build):
    found = texts(build, SPEC | {"layout": {"leading_zero": False}})
    assert [name for name, text in found.items() if "0.668932" in text] == ["csv", "json", "grid"]


@pytest.mark.parametrize("label", ["=1+1", "@SUM(A1)", "+A1", "-2+3", " =HYPERLINK(1)"])
def test_no_cell_of_a_csv_is_a_formula(build, label):
    spec = SPEC | {"title": label, "note": label, "m": -0.5, "cases": [{"label": label}, {"label": "b", "s": 2}]}
    found = texts(build, spec)
    fields = [field for name in ("csv", "grid") for row in csv.reader(found[name].splitlines()) for field in row]
    assert f"'{label.strip()}" in fields
    assert {field for field in fields if field.strip().startswith(("=", "@", "+", "-"))} == {"-0.5"}


def test_text_stays_text_in_html_markdown_and_the_terminal(build):
    title = "<script>a & b</script> *c* | [d](e)"
    found, tags, words = texts(build, SPEC | {"title": title}), [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, attributes: tags.append(tag), words.append
    parser.feed(found["html"])
    assert title in words and not {"script", "link", "style"} & set(tags)
    assert r"\<script\>a \& b\</script\> \*c\* \| \[d\](e)" in found["md"]
    result = build("title: a\u202eb\n" + Path("t.yaml").read_text().replace("title", "note"))
    assert result.stdout.startswith("a\\u202eb")


def test_a_figure_has_a_line_for_each_criterion_and_intervals_on_simulated_points(build, monkeypatch):
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (figures.append(self), save(self, *a, **k)))
    assert build(SIMULATED | {"title": r"5% of $\x$"}, "--format", "png,svg").exit_code == 0
    assert Path("outputs/t.png").read_bytes().startswith(b"\x89PNG") and "<svg" in Path("outputs/t.svg").read_text()
    (axes,) = figures[0].axes
    assert [text.get_text().split()[0] for text in figures[0].legends[0].texts] == ["Roy", "Pillai"]
    assert list(axes.lines[0].get_xdata()) == [2, 4, 8] and len(axes.containers) == 1
    build(
        {"quantity": "power", "criterion": "wilks", "alpha": 0.05, **D, "omega": [2, 4, [1, 1], [2, 2]]},
        "--format",
        "png",
    )
    assert [axes.get_title() for axes in figures[-1].axes] == ["one root", "roots as 1 : 1"]


def test_a_figure_that_cannot_be_drawn_does_not_cost_the_table(build):
    result = build(SPEC | {"m": 0, "n": 5}, "--format", "csv,png")
    assert result.exit_code == 2 and "needs a numeric parameter" in result.stderr and Path("outputs/t.csv").exists()


def test_a_missing_program_or_library_is_named(build, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pdf needs pdflatex" in build(SPEC, "--format", "pdf").stderr
    assert "figures need matplotlib" in build(SPEC, "--format", "svg").stderr


def test_pandas_takes_the_rows_of_a_file_or_a_dict(build):
    build(SPEC)
    frame = pandas.DataFrame(tablegen.build("t.yaml"))
    assert frame.equals(pandas.DataFrame(tablegen.build(SPEC)))
    assert frame.pivot(index="n", columns="m", values="value").loc[5, 0] == pytest.approx(0.668932, abs=1e-6)


P_VALUES = {
    "quantity": "p-value",
    "criterion": "roy-theta",
    "p": 3,
    "df_h": 2,
    "df_e": [27, 28],
    "statistic": [0.3, 0.9],
}


def test_small_p_values_and_headings_of_ones_own(build):
    layout = {"smallest": ".001", "headings": {"df_e": "Error df", "statistic": "=Root"}}
    found = texts(build, P_VALUES | {"layout": layout})
    for name in ("", "tex", "md", "html"):
        assert len(re.findall(r"(<|&lt;)}?\.001", found[name])) == 2 and "Error df" in found[name], name
    assert not [name for name in ("csv", "json", "grid") if "<" in found[name] or "Error df" in found[name]]
    assert "did you mean df_e?" in build(P_VALUES | {"layout": {"headings": {"dfe": "x"}}}).stderr


def test_the_default_test_table_is_one_compact_table(run):
    rows = np.random.default_rng(0).normal(size=(18, 3)).round(2)
    Path("d.csv").write_text("g,x,y,z\n" + "".join(f"{'abc'[i % 3]},{x},{y},{z}\n" for i, (x, y, z) in enumerate(rows)))
    lines = run("test", "d.csv", "--group", "g").stdout.split("\n\n")[1].splitlines()
    assert len(lines) == 6 and max(map(len, lines)) <= 80 and lines[0].split()[:3] == ["Test", "Value", "F"]
    assert Path("outputs/d.tex").read_text().count(r"\toprule") == 1 and "decision" in Path("outputs/d.csv").read_text()
    flags = "--smallest", ".9", "--headings", "roy-theta=Roy, p-value=Exact p", "--page", "two-column"
    assert re.search(r"(?s)Exact p.*\nRoy .*<\.9", run("test", "d.csv", "--group", "g", *flags).stdout)


def test_word_gets_a_real_table(build):
    assert build(SPEC | {"title": "A & <b>"}, "--format", "docx").exit_code == 0
    document = docx.Document("outputs/t.docx")
    (table,) = document.tables
    assert document.paragraphs[0].text == "A & <b>"
    assert [cell.text.strip() for cell in table.rows[-1].cells] == ["10", "0.471820", "0.537288"]
    assert ["tblHeader" in row._tr.xml for row in table.rows] == [True, True, False, False]
    assert ["w:bottom" in row._tr.xml for row in table.rows] == [True, True, False, True]
    assert build(SPEC, "--format", "docx").exit_code == 0
    document.core_properties.last_modified_by = "An author"
    document.save("outputs/t.docx")
    assert "--force" in build(SPEC, "--format", "docx").stderr


def test_excel_gets_numbers_that_show_their_digits(build):
    build(SPEC | {"title": "=1+1", "note": "@x", "cases": [{"label": "=A1"}, {"label": "b"}]}, "--format", "xlsx")
    cells = [cell for row in openpyxl.load_workbook("outputs/t.xlsx").active.iter_rows() for cell in row]
    assert {cell.number_format for cell in cells if cell.value == 0.47182} == {"0.000000"}
    assert "=1+1" in [cell.value for cell in cells] and not [cell for cell in cells if cell.data_type == "f"]
    assert build(SPEC, "--format", "xlsx").exit_code == 0


def test_a_figure_for_print(build, monkeypatch):
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (figures.append(self), save(self, *a, **k)))
    layout = {"x": "df_e", "blocks": "p", "width": "5in", "dpi": 100}
    spec = {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "p": [2, 3], "df_h": "1(1)12"}
    assert build(spec | {"df_e": [9, 20, 40], "layout": layout}, "--format", "figure,png").exit_code == 0
    first, second = figures[0].axes
    assert first.get_ylim() == second.get_ylim() and first.get_xlabel().startswith("Error degrees")
    assert len({(line.get_marker(), str(line._unscaled_dash_pattern)) for line in first.lines}) == 12
    pdf = Path("outputs/t.figure.pdf").read_bytes()
    assert re.search(rb"MediaBox \[ 0 0 360(\.0\d*)? ", pdf) and b"/Subtype /Image" not in pdf
    assert int.from_bytes(Path("outputs/t.png").read_bytes()[16:20]) == 500
