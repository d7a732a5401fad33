"""Differences from a baseline, bold numbers, quoted numbers, and files that are up to date."""

import os
import re
import subprocess
from decimal import Decimal
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pytest
from scipy import stats

import tablegen
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.render.pdf import compile_document
from tests.support import CLASSICAL, D

POWER = {"quantity": "power", "criterion": CLASSICAL, "alpha": 0.05, **D, "omega": [[20], [10, 10]]}
STUDY = {"quantity": "power", "criterion": ["wilks", "pillai"], "alpha": 0.05, "sizes": [[5, 6, 7]], "half_width": 0.01}


def by_item(spec, item):
    return [row for row in tablegen.build(spec) if row["item"] == item]


@pytest.mark.parametrize("precision", [{"digits": 6}, {"decimals": 3}])
def test_every_digit_of_a_difference_is_right(precision):
    spec = POWER | precision | {"baseline": {"criterion": "wilks"}}
    for item, formula in (("difference", lambda x, y: x - y), ("relative-difference", lambda x, y: x / y - 1)):
        rows = by_item(spec, item)
        assert len(rows) == 6
        for row in rows:
            own, base = (tablegen.power(name, 0.05, **D, omega=row["omega"]) for name in (row["criterion"], "wilks"))
            assert Decimal(row["text"]) == round(Decimal(formula(own, base)), *precision.values())


def test_equal_values_have_a_difference_of_zero(build):
    result = build(POWER | {"df_h": 1, "omega": 5, "baseline": {"criterion": "roy"}, "item": "difference"})
    assert result.exit_code == 0 and result.stdout.count("0.000000") == 3 and "-0" not in result.stdout


def test_one_exact_column_is_the_baseline_of_every_approximation(build):
    methods = {"method": ["exact", "approximation"], "approximation": ["obrien-shieh", "muller-peterson"]}
    spec = POWER | methods | {"criterion": "wilks", "baseline": {"method": "exact"}, "digits": 4}
    exact = f"{tablegen.power('wilks', 0.05, **D, omega=20):.4f}"
    assert build(spec).stdout.count(exact) == 1
    assert len(by_item(spec, "difference")) == 4


def test_a_difference_of_shared_draws_has_the_paired_interval():
    plan = {"means": [[0, 0], [2, 0], [1, 0]], "covariance": [[1, 0], [0, 1]], "errors": "contaminated(0, 9)"}
    wilks, pillai = (x["value"] for x in tablegen.build(STUDY | plan | {"errors": "normal"}))
    spec, misses = STUDY | plan | {"baseline": {"criterion": "wilks"}, "half_width": 0.02}, 0
    for seed in range(60):
        first, _, difference, _ = tablegen.build(spec | {"seed": seed})
        misses += abs(difference["value"] - (pillai - wilks)) > difference["error"]
        assert difference["error"] < first["error"] / 2 and difference["computed_by"] == "simulation"
    assert stats.binom.sf(misses - 1, 60, 0.01) > 0.001


@pytest.mark.parametrize("baseline", [{"criterion": "wilks"}, {"errors": "t(5)"}, {"covariance_ratio": [4, 1, 1]}])
def test_a_paired_difference_agrees_with_its_two_cells(baseline):
    plan = {"means": [[0, 0], [2, 0], [1, 0]], "errors": ["t(5)", "laplace"]}
    rows = tablegen.build(STUDY | plan | {"covariance_ratio": [[4, 1, 1], [1, 1, 4]], "baseline": baseline})
    powers = {
        (x["criterion"], x["errors"], tuple(x["covariance_ratio"])): x["value"] for x in rows if x["item"] == "power"
    }
    differences = [row for row in rows if row["item"] == "difference"]
    assert len(differences) == 4
    for row in differences:
        own, base = ((x["criterion"], x["errors"], tuple(x["covariance_ratio"])) for x in (row, row | baseline))
        assert abs(row["value"] - (powers[own] - powers[base])) < row["error"] < 0.011


def test_the_interval_of_a_paired_difference_covers_rare_and_common_disagreements():
    rng, runs, misses = np.random.default_rng(0), 2000, 0
    for seed in range(runs):
        both, only_first, only_second = rng.uniform(0, 0.4), *10 ** rng.uniform(-4, -0.6, 2)
        events = [lambda u, a=only_first, b=both, c=only_second: np.array([u < a + b, (a < u) & (u < a + b + c)])]
        (found,) = Simulation(0.02, seed).joint_proportions(np.random.Generator.random, events, 1, are_pairs=True)
        misses += not found.low <= only_first - only_second <= found.high
    assert stats.binom.sf(misses - 1, runs, 0.01) > 0.001


def test_the_note_gives_the_half_width_of_a_difference_apart(build):
    spec = STUDY | {"p": 2, "errors": "t(5)", "baseline": {"criterion": "wilks"}}
    power, _, difference, _ = (row["error"] for row in tablegen.build(spec))
    stated = re.search(r"most (\S+) for a value, (\S+) for a difference", " ".join(build(spec).stdout.split()))
    assert [*map(float, stated.groups())] == pytest.approx([power, difference], rel=0.15)


def test_the_largest_difference_is_bold_if_only_differences_are_shown(build):
    keys = {"baseline": {"criterion": "wilks"}, "item": "difference", "layout": {"bold": "largest"}}
    assert len(re.findall(r" 0\.\d+\*", build(POWER | keys).stdout)) == 2


def test_numbers_that_a_spec_no_longer_quotes_are_reported(build):
    build(POWER | {"quote": {"best": {"criterion": "roy", "omega": 20}}})
    assert "no longer quotes" in build(POWER).stderr
    result = build(POWER, "--check")
    assert result.exit_code == 1 and "t.values.tex holds numbers" in result.stdout


def test_the_worked_study_goes_from_an_empty_folder_to_a_pdf(run, tex, monkeypatch):
    assert run("example", "study").exit_code == 0
    monkeypatch.chdir("study")
    assert run("build", ".", "--jobs", "1").exit_code == run("build", "power.yaml", "--check").exit_code == 0
    for _ in range(2):
        subprocess.run(["pdflatex", "-interaction=batchmode", "article"], check=True, capture_output=True)
    assert not re.findall("Overfull|undefined|Warning", Path("article.log").read_text("latin-1"))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"baseline": {"criterion": "pillai-w"}}, "baseline: no cell"),
        ({"baseline": {"alpha": 0.05}}, "baseline: no other cell"),
        ({"baseline": "wilks"}, "baseline: expected keys"),
        ({"quote": {"best2": {"criterion": "wilks"}}}, "letters alone"),
        ({"quote": {"best": {"criterion": "wilks"}}}, "give omega too"),
        ({"quote": {"best": {"criterion": "wilks", "omega": 3}}}, "no number of the table"),
    ],
)
def test_a_comparison_that_names_no_one_cell_is_refused(build, keys, words):
    result = build(POWER | keys)
    assert result.exit_code == 2 and words in result.stderr


def test_the_best_of_each_row_is_bold_in_every_format(build):
    spec = POWER | {"decimals": 3, "layout": {"bold": "largest"}}
    result = build(spec, "--format", "tex,md,html,docx,xlsx")
    powers = [row["text"] for row in tablegen.build(spec)]
    best = [max(powers[0::2]), max(powers[1::2])]
    assert best == [powers[0], powers[5]]  # Roy's root for one non-null root, and Pillai's trace for two
    assert re.findall(r"([\d.]+)\*", result.stdout) == best
    for name, pattern in (
        ("md", r"\*\*([\d.]+)\*\*"),
        ("tex", r"\{b\}\\selectfont ([\d.]+)"),
        ("html", r"bold[^>]*>([\d.]+)<"),
    ):
        assert re.findall(pattern, Path(f"outputs/t.{name}").read_text()) == best
    cells = (cell for row in docx.Document("outputs/t.docx").tables[0].rows for cell in row.cells)
    assert [run.text for cell in cells for run in cell.paragraphs[0].runs if run.bold] == best
    sheet = openpyxl.load_workbook("outputs/t.xlsx").active
    assert [str(cell.value) for row in sheet.iter_rows(2) for cell in row if cell.font.b] == best
    assert "Pillai V⁽ˢ⁾" in [cell.value for cell in sheet[3]]  # and not V(s), which would mark a simulation


def test_values_that_cannot_be_told_apart_are_all_bold(build):
    assert build(POWER | {"df_h": 1, "omega": 5, "layout": {"bold": "smallest"}}).stdout.count("*") == 4 + 1


def test_bradleys_rule_marks_true_sizes_far_from_alpha_and_a_shared_note_goes_on_the_heading(build):
    ratios = {"p": 2, "covariance_ratio": [[1, 1.1, 1], [16, 1, 1], [1, 1.2, 1]], "layout": {"bold": "bradley"}}
    lines = build(STUDY | ratios).stdout.splitlines()
    assert lines[0] == "True size" and lines[2].count("(s)") == 2
    assert [(line.count("*"), line.count("(s)")) for line in lines[4:7]] == [(0, 0), (2, 0), (0, 0)]


def test_a_quoted_number_is_the_one_in_the_table(build, tex):
    quote = {
        "bestPower": {"criterion": "roy", "omega": 20},
        "gain": {"criterion": "pillai", "omega": [10, 10], "item": "difference"},
    }
    keys = {"decimals": 3, "baseline": {"criterion": "wilks"}, "quote": quote, "layout": {"leading_zero": False}}
    assert build(POWER | keys).exit_code == 0
    values = Path("outputs/t.values.tex").read_text()
    assert (
        rf"\newcommand{{\bestPower}}{{\ensuremath{{{tablegen.power('roy', 0.05, **D, omega=20):.3f}}}}}".replace(
            "0.", "."
        )
        in values
    )
    assert compile_document(r"\bestPower{} and $\gain$", values)[0]


def test_a_true_size_can_be_quoted_by_that_name(build):
    build(POWER | {"omega": 0, "decimals": 3, "quote": {"level": {"criterion": "wilks", "item": "size"}}})
    assert "{0.050}" in Path("outputs/t.values.tex").read_text()


def test_the_exact_curve_is_the_same_beside_one_approximation_or_two(build):
    def exact_line(*names):
        keys = {"criterion": "wilks", "omega": [5, 9, 20], "method": ["exact", "approximation"]}
        build(POWER | keys | {"approximation": [*names]}, "--format", "svg")
        paths = re.findall(r'<path d="([^"]*)" clip-path[^>]*stroke: #0072b2', Path("outputs/t.svg").read_text())
        return [path.count("L") for path in paths]

    assert exact_line("obrien-shieh", "muller-peterson") == exact_line("obrien-shieh") == [2]


def test_a_number_of_a_report_can_be_quoted(build, run):
    run("example", "scores")
    quote = {"doseP": {"term": "dose", "criterion": "wilks", "item": "p-value"}}
    result = build({"data": "scores.csv", "model": "week4 + week8 ~ dose + age", "quote": quote})
    assert "{0.0110}" in Path("outputs/t.values.tex").read_text() and "0.0110" in result.stdout


def test_a_file_that_has_not_changed_is_not_written_again(build, tex):
    formats = "--format", "csv,tex,docx,xlsx,pdf,png"
    build(POWER | {"omega": [5, 9]}, *formats)
    for path in Path("outputs").iterdir():
        os.utime(path, (0, 0))
    assert "wrote" not in build(POWER | {"omega": [5, 9]}, *formats).stderr
    assert {path.stat().st_mtime for path in Path("outputs").iterdir()} == {0}


def test_check_writes_nothing_and_finds_each_kind_of_stale_file(run):
    Path("specs").mkdir()
    spec = "quantity: critical-value\ncriterion: roy\ns: 2\nm: 0\nn: 9\nalpha: "
    for name in "ab":
        Path(f"specs/{name}.yaml").write_text(spec + ".05")

    def check(*paths):
        before = {path: path.read_bytes() for path in Path().glob("outputs/*")}
        result = run("build", *paths or ["specs"], "--check")
        assert before == {path: path.read_bytes() for path in Path().glob("outputs/*")}
        return result.exit_code, result.stdout

    assert check()[0] == 1 and "a.csv is missing" in check()[1]
    run("build", "specs")
    Path("outputs/a.diff.csv").write_text("# The report of tablegen diff", "utf-8-sig")
    Path("outputs/notes.md").write_text("mine")
    assert check() == (0, "")
    Path("specs/b.yaml").unlink()
    assert check()[0] == 1 and check()[1].count("a spec that no longer exists") == 2 and check("specs/a.yaml")[0] == 0
    Path("specs/a.yaml").write_text(spec + ".01")
    assert "a.tex would change" in check("specs/a.yaml")[1]


def test_every_parameter_of_a_labelled_case_is_on_the_page(build):
    cases = [{"label": "small", "p": 2, "df_e": 11}, {"label": "large", "p": 3, "df_e": 37}]
    spec = {
        "quantity": "power",
        "criterion": "wilks",
        "alpha": 0.05,
        "df_h": 3,
        "cases": cases,
        "omega": [[4, 2], [3, 2, 1]],
    }
    text = build(spec | {"layout": {"rows": ["cases", "omega"]}}).stdout
    assert "small: p = 2, df_e = 11; large: p = 3, df_e = 37." in text
    assert re.search(r"small +4 +2 +0\.", text) and re.search(r"large +4 +2 +0 +0\.", text)


def test_a_wide_word_table_widens_its_page_and_keeps_to_63_columns(build):
    spec = {
        "quantity": "critical-value",
        "criterion": "roy",
        "alpha": 0.05,
        "s": 1,
        "m": "0(1)89",
        "n": [5, 6],
        "digits": 1,
    }
    build(spec | {"layout": {"width": "70cm", "columns": "m"}}, "--format", "docx")
    document = docx.Document("outputs/t.docx")
    section = document.sections[0]
    for table in document.tables:
        assert len(table.columns) <= 63
        assert sum(x.width for x in table.columns) <= 1.01 * (section.page_width - 2 * section.left_margin)
