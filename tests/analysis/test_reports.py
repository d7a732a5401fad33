"""The results of `test` as a reader gets them: small tables, in every format and in APA style."""

import csv
import re
import subprocess
from decimal import Decimal
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from tablegen import analyze
from tablegen.cli.main import cli
from tablegen.computing.evaluate import Row
from tablegen.numerics.estimate import Estimate
from tablegen.render.numerals_shown import NumberStyle, in_one_notation, to_decimals
from tablegen.render.pdf import compile_document

RNG = np.random.default_rng(0)
DATA = pd.DataFrame({"g": ["x-ray", "50% & $5", "none"] * 6, "h": list("ppqq") * 4 + ["p", "q"]})
DATA[["t1", "t2", "t3"]] = (RNG.normal(size=(18, 3)) + np.outer(np.arange(18) % 3, [0, 1, 9])).round(2)
FOLLOWED_UP = "--model", "t1 + t2 + t3 ~ g * h", "--pairwise", "g", "--intervals"
REPEATED = "--group", "g", "--within", "time=3"


@pytest.fixture
def report(run):
    DATA.to_csv("d.csv", index=False)

    def report(*flags):
        result = run("test", "d.csv", *flags)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return report


def test_each_format_has_the_same_tables(report):
    shown = report(*FOLLOWED_UP, "--format", "md,html,docx,xlsx,tex")
    words = [
        [[cell.text.strip() for cell in row.cells] for row in x.rows] for x in docx.Document("outputs/d.docx").tables
    ]
    assert [table[0][0] or table[1][0] for table in words] == ["Test", "Comparison", "Comparison"]
    assert words[2][0][-1] == "95% CI" and words[2][1][2:] == ["Estimate", "Lower", "Upper"]
    assert words[1][1][0] == "x-ray − 50% & $5" and all(all(row) for row in words[1])
    sheets = openpyxl.load_workbook("outputs/d.xlsx").worksheets
    assert [sheet["A1"].value for sheet in sheets] == [part.split("\n")[0] for part in shown.split("\n\n\n")]
    assert [cell.value for cell in sheets[2][5]][2:5] == [float(x.replace("−", "-")) for x in words[2][2][2:]]
    texts = {ending: Path(f"outputs/d.{ending}").read_text() for ending in ("md", "html", "tex")}
    assert texts["html"].count("<table") == texts["tex"].count(r"\toprule") == texts["md"].count("|\n|:") == 3
    for number in re.findall(r"\d+\.\d+", shown):
        assert all(number in text for text in texts.values()), number
    assert shown.count("Roy's root λ") == 2 and "θ" not in shown and "\ng × h\n" in shown
    assert "<b>g × h</b>" in texts["html"]


def test_every_number_shown_is_the_rounded_one_of_the_csv(report):
    lines = report(*REPEATED, "--criterion", "pillai").split("\n\n\n")[1].splitlines()
    rows = {
        x["item"]: Decimal(x["value"])
        for x in csv.DictReader(Path("outputs/d.csv").read_text().splitlines())
        if x["term"] == "time" and x["criterion"] == "huynh-feldt" and x["item"] != "decision"
    }
    shown = next(line for line in lines if "Huynh–Feldt" in line).split()[1:5]
    assert shown == [
        f"{rows[item]:.{n}f}".removesuffix(".00") for item, n in (("f", 2), ("df1", 2), ("df2", 2), ("epsilon", 3))
    ]


@pytest.mark.parametrize("style", ["plain", "apa"])
@pytest.mark.parametrize("options", ["", "twocolumn"])
def test_a_document_can_input_a_report(report, tex, style, options):
    report(*REPEATED, "--pairwise", "g", "--intervals", "--show", "means,discriminant,assumptions", "--style", style)
    body = r"See \ref{tab:d} and \ref{tab:d-pairs}. \input{d.tex}"
    pdf, log = compile_document(body, options=options, files={"d.tex": Path("outputs/d.tex").read_bytes()})
    assert not re.search("Overfull|undefined|multiply", log)
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert "See 1 and 4." in text and "50% & $5" in text


def test_apa_style(report):
    shown = report(*REPEATED, "--criterion", "pillai", "--style", "apa", "--format", "csv,docx")
    rows = {
        (x["term"], x["item"]): x["value"]
        for x in csv.DictReader(Path("outputs/d.csv").read_text().splitlines())
        if x["criterion"] == "pillai"
    }
    v, f, eta2 = (float(rows["g:time", item]) for item in ("statistic", "f", "eta2"))
    p = f"= {float(rows['g:time', 'p-value']):.3f}".replace("0.", ".").replace("= .000", "< .001")
    assert (
        f"The g × time interaction was statistically significant, Pillai's trace = {v:.2f}, approximate "
        f"F(4, 30) = {f:.2f}, exact p {p}, ηp² = {f'{eta2:.2f}'[1:]}."
    ) in " ".join(shown.split())
    assert shown.startswith("Table 1\nMultivariate Tests of Repeated Measures") and "\nNote. " in shown
    number, title = docx.Document("outputs/d.docx").paragraphs[:2]
    assert (number.text, number.runs[0].bold, title.runs[0].italic) == ("Table 1", True, True)
    assert "not statistically significant" in report("--group", "h", "--style", "apa")


def test_apa_style_for_a_grid_of_p_values(build):
    spec = {"quantity": "p-value", "criterion": "wilks", "p": 3, "df_h": 2, "df_e": 27, "statistic": [0.1, 0.7]}
    assert re.findall(r"(?m)^ +0\.\d +(\S+)$", build(spec | {"layout": {"style": "apa"}}).stdout) == [
        "<.001",
        f"{stats.f.sf((0.7**-0.5 - 1) * 25 / 3, 6, 50):.3f}"[1:],
    ]


def test_boxs_test_has_no_effect_size_and_no_powers_of_ten(report):
    shown = report("--group", "g", "--covariances")
    assert "η" not in shown and not re.search(r"\de[+-]", shown)


@pytest.mark.parametrize("columns", [30, 45, 60, 80])
def test_the_terminal_is_never_wider_than_its_columns(report, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", "500")
    wide = report(*FOLLOWED_UP, "--show", "means")
    monkeypatch.setenv("COLUMNS", str(columns))
    narrow = report(*FOLLOWED_UP, "--show", "means")
    assert max(map(len, narrow.splitlines())) <= columns
    assert sorted(re.findall(r"\d+\.\d+", narrow)) == sorted(re.findall(r"\d+\.\d+", wide))


@pytest.mark.parametrize("command", ["", *cli.commands])
def test_help_describes_every_flag(run, command):
    text = run(*command.split(), "--help").stdout
    assert not re.search(r"[a-z]\.\.\.| X\b", text)
    for option in [each for each in (cli.commands[command] if command else cli).params if each.opts[0][0] == "-"]:
        assert option.opts[0] in text and " ".join(option.help.split()[:3]) in " ".join(text.split())


def row(value, error=1e-15, item="p-value"):
    return Row(item, "as computed", estimate=Estimate.around(value, error))


@pytest.mark.parametrize(
    ("value", "plain", "apa"),
    [
        (9.4e-19, "<0.0001", "<.001"),
        (0.00096, "0.0010", "<.001"),
        (0.04321, "0.0432", ".043"),
        (0.99999, ">0.9999", ">.999"),
    ],
)
def test_p_values(value, plain, apa):
    for style, text in ((NumberStyle(), plain), (NumberStyle(is_apa=True, smallest=".001"), apa)):
        assert style.text(style.p_value(row(value, 1e-12 * value), 4)) == text


def test_a_decimal_that_is_not_sure_is_not_shown():
    assert to_decimals(row(1.125, 1e-15), 2).value == "1.12" and to_decimals(row(1.125, 1e-3), 2).value == "as computed"


def test_a_column_has_one_notation():
    assert in_one_notation(["0.0001692", "9.433e-5", ""]) == ["0.0001692", "0.00009433", ""]
    assert in_one_notation(["0.0001692", "<1.2e-19"]) == ["1.692e-4", "<1.2e-19"]
    style = NumberStyle(smallest=".001")
    assert [
        style.text(Row("p-value", text, estimate=Estimate.exactly(Decimal(text)))) for text in ("0.006", "0.0001")
    ] == [".006", "<.001"]


def test_a_mark_stands_apart_from_an_exponent(report):
    report(*REPEATED, "--digits", "3", "--format", "tex,html")
    assert re.search(r"10\^\{-\d+\}\\rlap\{\$\^\{\\;\(\\mathrm\{a\}\)\}", Path("outputs/d.tex").read_text())
    assert re.search("<sup>−\\d+</sup><sup>\xa0\\(a\\)</sup>", Path("outputs/d.html").read_text())


def test_grids_say_what_they_hold(build):
    size = {"quantity": "power", "alpha": 0.05, "p": 3, "df_h": 4, "df_e": 27, "digits": 3}
    shown = build(size | {"criterion": "wilks", "omega": [40, 70]}).stdout
    assert re.search(r" 0\.9\d\d\b", shown) and re.search(r" 1\.000\b", shown)
    assert "power" not in build(size | {"criterion": "roy", "method": "approximation"}).stdout.lower()
    build(size | {"quantity": "critical-value", "criterion": ["extremes", "modified-lr", "wilks"]})
    assert re.search(
        r"LS}\$: the smallest and largest roots .*; \$Z\$: the modified", Path("outputs/t.tex").read_text()
    )
    plan = {"quantity": "power", "criterion": "wilks", "alpha": 0.05, "per_group": 9, "within": {"t": 2}, "sd": 2}
    shown = " ".join(build(plan | {"means": [[1, 2], [-1, 5]], "correlation": 0.5, "sentences": True}).stdout.split())
    assert "The means are (1, 2), (−1, 5)." in shown and "test of group × t by" in shown and "group:t" not in shown


def test_long_labels_do_not_part_an_estimate_from_its_interval(report, monkeypatch):
    names = {"t1": "Beck Depression Inventory total score", "t2": "Interleukin 6 in plasma"}
    DATA.assign(g="Cognitive behavioural therapy with " + DATA.g).rename(columns=names).to_csv("d.csv", index=False)
    monkeypatch.setenv("COLUMNS", "60")
    shown = report("--group", "g", "--pairwise", "g", "--intervals", "--format", "tex,docx")
    assert re.search("Estimate +Lower 95% +Upper 95%", shown)
    assert "Estimate & Lower & Upper" in Path("outputs/d.tex").read_text()
    assert len(docx.Document("outputs/d.docx").tables) == 3


def test_a_decision_beside_an_adjusted_p_value_says_whose_it_is(report):
    shown = " ".join(report("--group", "g", "--pairwise", "g", "--intervals", "--alpha", ".05,.001").split())
    assert "The decision is that of the unadjusted p." in shown and "99.9%" in shown


def test_every_panel_of_a_figure_shows_all_its_points(build, monkeypatch):
    drawn = []
    monkeypatch.setattr("tablegen.render.curve_figure.saved", lambda figure, *_: drawn.append(figure) or b"")
    plan = {"quantity": "power", "criterion": ["univariate-f", "huynh-feldt"], "alpha": 0.05, "item": "size", "sd": 1}
    plan |= {"within": {"t": 6}, "means": [[0] * 6], "ar1": [0, 0.9], "per_group": [5, 9], "half_width": 0.01}
    build(plan, "--format", "svg")
    for axes in drawn[0].axes:
        assert axes.get_ylim()[0] <= axes.dataLim.y0 and axes.dataLim.y1 <= axes.get_ylim()[1]


def test_a_tiny_statistic_is_shown_with_its_digits_and_not_as_a_bound():
    report = analyze({"g": list("aaabbb"), "y": [0, 1, 2, 1000, 1001, 1002]}, group="g", criterion="wilks")
    assert "2.7e-6" in str(report) and "Λ = 2.7e-6," in report.sentences[0]  # 4/(4 + 1,500,000)
