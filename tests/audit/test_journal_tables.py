"""Tables as journals, word processors and other programs print them. The entries come from SciPy's noncentral F."""

import io
import re

import docx
import pytest
from scipy import stats

POWER = "quantity: power\nalpha: .05\np: 2\ndf_h: 1\nreference: page.csv\n"
WILKS = POWER + "criterion: wilks\n"
AT_10 = POWER + "df_e: 10\n"


def power(omega, df_e, alpha=0.05):
    """With one degree of freedom for the hypothesis, every criterion is the same F test."""
    return stats.ncf.sf(stats.f.isf(alpha, 2, df_e - 1), 2, df_e - 1, omega)


def filled(template):
    """<5,10> becomes the power at ω = 5 and df_e = 10; <5,10,.01> has α = .01, and <%5,10> is in percent."""

    def entry(match):
        value = power(*map(float, match[2].split(",")))
        return f"{100 * value:.1f}" if match[1] else f"{value:.3f}"

    return re.sub(r"<(%?)(\d[\d,.]*)>", entry, template)


def tabular(body, preamble="{lcccc}", name="tabular"):
    return f"\\begin{{{name}}}{preamble}\n{body}\n\\end{{{name}}}\n"


TEX_ROWS = "5 & <5,10> & <5,20> \\\\\n9 & <9,10> & <9,20> \\\\"
TEX_BODY = "$\\omega$ & $\\nu_E=10$ & $\\nu_E = 20$ \\\\ \\hline\n" + TEX_ROWS
TWO_LEVELS = "<5,10> & <5,20> & <5,10,.01> & <5,20,.01>"
NO_LEVEL = WILKS.replace("alpha: .05\n", "")
GROUPED = "df_e  ω    Wilks  Pillai\n{}    5    <5,10>  <5,10>\n{}    7    <7,10>  <7,10>\n{}    9    <9,10>  <9,10>\n"
GROUPED += GROUPED.partition("\n")[2].replace(",10", ",20")
TABLES = {
    "booktabs with spans": (
        NO_LEVEL,
        "\\begin{table}[ht]\\centering\\small\\resizebox{\\textwidth}{!}{%\n"
        + tabular(
            "\\toprule\n\\multirow{2}{*}{$\\omega$} & \\multicolumn{2}{c}{$\\alpha=0.05$} & \\multicolumn{2}{c}"
            "{$\\alpha=0.01$}\\\\\n\\cmidrule(lr){2-3}\\cmidrule(lr){4-5}\n & $\\nu_E=10$ & "
            "$\\nu_E=20$ & $\\nu_E=10$ & "
            f"$\\nu_E=20$\\\\\\midrule\n5 & {TWO_LEVELS}\\\\\\bottomrule",
            "{@{}l*{4}{>{$}c<{$}}@{}}",
        )
        + "}\\caption{Power.}\\label{t}\\end{table}",
        4,
    ),
    "tabulary": (WILKS, tabular(TEX_BODY, "{\\linewidth}{LCC}", "tabulary"), 4),
    "tblr": (
        WILKS,
        tabular(
            "\\SetCell[r=2]{c} $\\omega$ & \\SetCell[c=2]{c} $\\nu_E$ & \\\\\n & 10 & 20 \\\\\n" + TEX_ROWS,
            "{colspec={ccc}, hlines}",
            "tblr",
        ),
        4,
    ),
    "makecell and multirow": (
        POWER,
        tabular(
            "\\makecell{Error\\\\df} & $\\omega$ & \\makecell[c]{Wilks'\\\\ $\\Lambda$} & "
            "\\begin{tabular}[c]{@{}c@{}}Pillai's\\\\trace\\end{tabular} \\\\\n"
            "\\multirow{2}*{10} & 5 & \\textcolor{red}{<5,10>} & {\\bf <5,10>} \\\\\n"
            " & 9 & <9,10> & <9,10>$^{*}$ \\\\\n"
            "\\rowcolor{gray!10} & 5 & <5,20> & \\cellcolor[gray]{.9}<5,20> \\\\\n"
            "\\multirow{-2}{*}{20} & 9 & \\best{<9,20>} & \\num{<9,20>} \\\\"
        ),
        8,
    ),
    "a long table": (
        WILKS,
        tabular(
            "\\caption{Power}\\tabularnewline\n\\(\\omega \\backslash \\nu_E\\) & 10 & 20 \\\\\\endfirsthead\n"
            "\\(\\omega \\backslash \\nu_E\\) & 10 & 20 \\\\\\endhead\n\\multicolumn{3}{r}{continued}\\\\\\endfoot\n"
            + TEX_ROWS,
            "[]{@{}rcc@{}}",
            "longtable",
        ),
        4,
    ),
    "numbers split at the point": (
        WILKS,
        tabular(
            "$\\omega$ & \\multicolumn{2}{c}{$\\nu_E=10$} & \\mc{2}{c}{$\\nu_E=20$} \\\\\n"
            + filled(TEX_ROWS).replace(".", "&"),
            "{l*{2}{r@{.}l}}",
        ),
        4,
    ),
    "panels in LaTeX": (
        POWER,
        tabular(
            "$\\omega$ & Wilks & Roy \\\\\n\\multicolumn{3}{l}{\\textit{Panel A: $\\nu_E = 10$}} \\\\\n"
            "5 & <5,10> & <5,10>"
            "\\\\\n\\multicolumn{3}{l}{\\textit{Panel B: $\\nu_E = 20$}} \\\\\n5 & <5,20> & <5,20>"
        ),
        4,
    ),
    "captions below": (
        POWER,
        "".join(
            "\\begin{table}\n"
            + tabular(f"$\\omega$ & Wilks & Roy \\\\\n5 & <5,{df}> & <5,{df}>")
            + f"\\caption{{Power when\n $\\nu_E = {df}$.}}\\end{{table}}\n"
            for df in (10, 20)
        ),
        4,
    ),
    "standard errors on a row of their own": (
        AT_10,
        tabular(
            "$\\omega$ & Wilks & Roy \\\\\n5 & <5,10> & <5,10> \\\\\n & (0.015) & (0.015) \\\\\n9 & <9,10> & <9,10>"
        ),
        4,
    ),
    "standard errors in columns": (AT_10, "ω,Wilks,SE,Roy,SE\n5,<5,10>,.015,<5,10>,.015\n9,<9,10>,.015,<9,10>,.015", 4),
    "plus or minus": (AT_10, "ω  Wilks  Roy\n5  <5,10> ± 0.015  <5,10> ± 0.015\n9  <9,10>±0.015  <9,10> +/- 0.015", 4),
    "errors in the last place": (
        AT_10,
        "ω  Wilks (SE)  Roy (SE)\n5  <5,10> (1)  <5,10>(1)\n9  <9,10> (2)  <9,10> (15)",
        4,
    ),
    "percent signs": (AT_10, "ω  Wilks  Roy\n5  <%5,10>%  <%5,10> %\n9  <%9,10>%  <%9,10>%", 4),
    "percent in the heading": (AT_10, "ω\tWilks (%)\tRoy (%)\n5\t<%5,10>\t<%5,10>\n9\t<%9,10>\t<%9,10>", 4),
    "times 100": (AT_10, "Power × 100\nω Wilks Roy\n5 <%5,10> <%5,10>\n9 <%9,10> <%9,10>", 4),
    "criteria down the side": (
        AT_10,
        "                        ω\nTest                 5      9\nWilks' lambda      <5,10>  <9,10>\n"
        "Pillai's trace     <5,10>  <9,10>\nLawley–Hotelling   <5,10>  <9,10>\nRoy's largest root <5,10>  <9,10>\n",
        8,
    ),
    "the key over the criteria": (AT_10, "ω 5 9\nWilks <5,10> <9,10>\nHotelling-Lawley trace <5,10> <9,10>\n", 4),
    "labels that name their key": (AT_10, "        Wilks  Roy\nω = 5   <5,10>  <5,10>\nω = 9   <9,10>  <9,10>\n", 4),
    "labels at the top of their groups": (POWER, GROUPED.format(10, "  ", "  ", 20, "  ", "  "), 12),
    "labels in the middle of their groups": (POWER, GROUPED.format("  ", 10, "  ", "  ", 20, "  "), 12),
    "labels between two rows": (
        POWER,
        "df_e  ω    Wilks  Roy\n      5    <5,10>  <5,10>\n10\n      9    <9,10>  <9,10>\n"
        "      5    <5,20>  <5,20>\n20\n      9    <9,20>  <9,20>\n",
        8,
    ),
    "copied from a PDF": (POWER, re.sub(r"(?m)^ ", "", re.sub(" +", " ", GROUPED.format(10, "", "", 20, "", ""))), 12),
    "two levels from a PDF": (
        NO_LEVEL,
        "Table 2: Power of the test\nα = .05 α = .01\nω νE = 10 νE = 20 νE = 10 νE = 20\n5 "
        + TWO_LEVELS.replace(" &", "")
        + "\nNote. Based on the exact distribution.\n14\n",
        4,
    ),
    "pasted from Word": (
        NO_LEVEL,
        "ω\tα = .05\tα = .01\n\tνE = 10\tνE = 20\tνE = 10\tνE = 20\n5\t" + TWO_LEVELS.replace(" & ", "\t"),
        4,
    ),
    "pasted from Word without its merged cells": (
        WILKS,
        "ω\tError df\n10\t20\n5\t<5,10>\t<5,20>\n9\t<9,10>\t<9,20>",
        4,
    ),
    "a spanner that says nothing": (
        AT_10,
        "<table><tr><th rowspan=2>&omega;<th colspan=2>Multivariate test<tr><th>Wilks&#8217; &Lambda;<th>Pillai (V)"
        "<tr><td><p>5</p><td><b><5,10></b><td><5,10><sup>a</sup><tr><td>9<td><9,10><td><9,10></table>",
        4,
    ),
    "math in Markdown": (
        WILKS,
        "| $\\omega$ | $\\nu_E = 10$ | ν<sub>E</sub> = 20 |\n|:-|-:|-:|\n| 5 | **<5,10>** | _<5,20>_ |\n"
        "| 9 | <9,10> | `<9,20>` |",
        4,
    ),
    "a grid with spans": (
        WILKS,
        "+---+---------------+\n|   | df_e          |\n|   +-------+-------+\n| ω | 10    | 20    |\n"
        "+===+=======+=======+\n"
        "| 5 | <5,10> | <5,20> |\n+---+-------+-------+\n",
        2,
    ),
    "rules under the spanners": (
        NO_LEVEL,
        "        α = .05        α = .01\n     -------------  -------------\nω \\ νE  10    20       10    20\n"
        "---------------------------------\n5    " + TWO_LEVELS.replace(" & ", "  "),
        4,
    ),
    "a tibble": (
        AT_10,
        "# A tibble: 2 × 3\n  omega wilks pillai\n  <dbl> <dbl>  <dbl>\n1     5 <5,10>  <5,10>\n2     9 <9,10>  <9,10>",
        4,
    ),
    "knitr's output": (
        WILKS,
        "##      df_e\n## omega    10    20\n##     5 <5,10> <5,20>\n##     9 <9,10> <9,20>\n",
        4,
    ),
    "R's column names": (WILKS, "  omega df_e.10 df_e.20\n1     5   <5,10>   <5,20>\n2     9   <9,10>      NA\n", 3),
    "polars": (
        AT_10,
        "shape: (1, 3)\n┌───────┬───────┬───────┐\n│ omega ┆ wilks ┆ roy   │\n│ ---   ┆ ---   ┆ ---   │\n"
        "│ i64   ┆ f64   ┆ f64   │\n╞═══════╪═══════╪═══════╡\n│ 5     ┆ <5,10> ┆ <5,10> │\n└───────┴───────┴───────┘",
        2,
    ),
    "a note below gives a key": (POWER, "ω  Wilks  Roy\n5  <5,10>  <5,10>\nNote. All tests have νE = 10.\n", 2),
    "a second panel without a corner": (
        WILKS,
        "ω \\ νE   10     20\n5        <5,10>  <5,20>\n         30     40\n5        <5,30>  <5,40>\n",
        4,
    ),
    "spaces after commas": (WILKS, "omega, df_e, value\n5, 10, <5,10>\n5, 1000, <5,1000>\n", 2),
    "decimal commas with thousands": (
        WILKS,
        filled("omega;df_e;value\n5;1_000;<5,1000>\n").replace(".", ",").replace("1_", "1."),
        1,
    ),
    "own letters and a column to ignore": (
        AT_10
        + "heads: {δ: omega / 2, V: {criterion: pillai}, LR test: {criterion: wilks}, seconds: ignore, Mean: ignore}",
        "δ     V      LR test  seconds\n2.5   <5,10>  <5,10>    12.5\n4.5   <9,10>  <9,10>    11.0\n"
        "Mean  0.5    0.5      11.8\n",
        4,
    ),
    "blocks in the author's words": (
        POWER + "heads: {Small sample: {df_e: 10}, Large sample: {df_e: 20}, Skewed errors: ignore}",
        "ω  Wilks  Roy\nSmall sample\n5  <5,10>  <5,10>\nSkewed errors\n5  .111  .222\nLarge sample\n"
        "5  <5,20>  <5,20>\n",
        4,
    ),
    "a total and an effect per subject": (
        WILKS + "heads: {N: df_e + df_h + 1, f²: omega / (df_e + df_h + 1)}",
        "         N\nf²     12     22\n0.5  <6,10>  <11,20>\n",
        2,
    ),
    "space before a row's option": (WILKS, tabular(TEX_BODY.replace("\\\\\n9", "\\\\ [1ex]\n9")), 4),
    "pairs of keys": (WILKS, "(ω, νE)  Power\n(5, 10)  <5,10>\n(9,20)  <9,20>", 2),
    "ditto marks": (POWER, 'df_e  ω  Wilks\n10  5  <5,10>\n"  9  <9,10>\n20  5  <5,20>\n〃  9  <9,20>', 4),
    "a column of statistics": (POWER, "df_e,Statistic,ω=5\n10,Wilks,<5,10>\n,Roy,<5,10>\n20,Wilks,<5,20>", 3),
    "a spanner of statistics": (AT_10, "       Statistic\nω  Wilks  Roy\n5  <5,10>  <5,10>", 2),
    "a manuscript's line numbers": (AT_10, "99   Table 2\n100   ω   Wilks   Roy\n101   5   <5,10>   <5,10>", 2),
    "a space in a thousand": (WILKS, "νE \\ ω    5\n10        <5,10>\n1 000     <5,1000>", 2),
    "errors as subscripts": (AT_10, tabular("$\\omega$ & Wilks \\\\ 5 & $<5,10>_{\\pm 0.015}$"), 1),
    "a page of an article": (
        WILKS,
        "Annals of Examples 123 (2020) 104–118\n\nWe ran 2 groups and 3 levels, see Section 4.\nTable 3\n"
        "Power for p = 2.\n\n   ω      νE\n          10       20\n   5      <5,10>    <5,20>\n\n"
        "The power is 0.61 when ω is 9.\n2.3 Further results\n0.05 and 0.01 are the levels used.\n          12",
        2,
    ),
    "true sizes": (WILKS, "True size\nνE  true size\n10  .0500\n20  .0500", 2),
    "keys of two words": (POWER, "  criterion ω Error df = 10 Error df = 20\n0  roy 5 <5,10> <5,20>", 2),
    "a tidy frame": (WILKS, "   ω Error df  value\n0  5       10  <5,10>\n1  9       20  <9,20>", 2),
    "letters of the spec's criteria": (
        AT_10 + "criterion: [hotelling, pillai, wilks, roy]",
        "ω,T,V,W,R\n5,<5,10>,(<5,10>),<5,10>,<5,10>",
        4,
    ),
    "a matrix before the table": (
        WILKS,
        "Let $\\Sigma = " + tabular("1 & 0.5 \\\\ 0.5 & 1", "{cc}", "array") + "$.\n" + tabular(TEX_BODY),
        4,
    ),
    "p-values beside their statistic": (
        "quantity: p-value\ncriterion: hotelling-t2\np: 2\nreference: page.csv",
        f"T²   df   p-value\n9.00   10   {stats.f.sf(9 * 9 / 20, 2, 9):.4f}",
        1,
    ),
    "the complement": (AT_10 + "entries: 1 - x", f"ω Wilks\n5 {1 - power(5, 10):.4f}\n9 {1 - power(9, 10):.4f}", 2),
}


@pytest.mark.parametrize(("spec", "table", "count"), TABLES.values(), ids=TABLES)
def test_a_table_is_read_unedited(diff, spec, table, count):
    result = diff(filled(table), spec=spec)
    assert f": {count} cells: {count} agree" in result.stdout and "warning" not in result.stderr, result.output


def test_a_word_document(diff):
    document, file = docx.Document(), io.BytesIO()
    document.add_paragraph("Table 1. Power at α = .05")
    rows = [["df_e", "ω", "Wilks"], ["10", "5", "<5,10>"], ["", "9", "<9,10>"]]
    table = document.add_table(3, 3)
    for cells, texts in zip(table.rows, rows, strict=True):
        for cell, text in zip(cells.cells, texts, strict=True):
            cell.text = filled(text)
    table.cell(1, 0).merge(table.cell(2, 0))
    table.cell(2, 2).paragraphs[0].add_run("a").font.superscript = True
    document.save(file)
    assert "2 cells: 2 agree" in diff(file.getvalue(), spec=POWER).stdout


QUESTIONS = {
    "two usual meanings": (AT_10, "λ Wilks Roy\n5 <5,10> <5,10>", "1: the heading 'λ'", "{λ: KEY}", "{λ: omega}"),
    "an unknown key": (
        AT_10,
        "δ Wilks Roy\n5 <5,10> <5,10>",
        "1: cannot tell what the heading 'δ'",
        "{δ: KEY}",
        "{δ: omega}",
    ),
    "criteria by letter": (
        AT_10,
        "Title\nω,V,LR\n5,<5,10>,<5,10>",
        "2: cannot tell what the heading 'LR'",
        "{V: {criterion: NAME}, LR: {criterion: NAME}}",
        "{V: {criterion: pillai}, LR: {criterion: wilks}}",
    ),
    "a row of means": (
        AT_10,
        "ω Wilks Roy\n5 <5,10> <5,10>\nAverage .3 .3",
        "3: cannot tell what the row 'Average'",
        "{Average: ignore}",
        "{Average: ignore}",
    ),
    "a key that does not fit": (
        AT_10,
        "f² Wilks Roy\n0.5 <6,10> <6,10>",
        "1: the heading 'f²' does not fit",
        "{f²: KEY}",
        "{f²: omega / 12}",
    ),
    "words for a key": (
        POWER + "omega: 5\n",
        "Sample size   Wilks   Roy\n12            <5,10>   <5,10>",
        "1: cannot tell what the heading 'Sample size'",
        "{Sample size: KEY}",
        "{Sample size: df_e + 2}",
    ),
    "an unknown key in a pair": (
        AT_10,
        "Test   τ = 5   τ = 9\nRoy    <5,10>   <9,10>",
        "1: cannot tell what the heading 'τ'",
        "{τ: KEY}",
        "{τ: omega}",
    ),
}


@pytest.mark.parametrize(("spec", "table", "words", "block", "answer"), QUESTIONS.values(), ids=QUESTIONS)
def test_a_heading_that_is_not_understood_is_a_question(diff, spec, table, words, block, answer):
    asked = diff(filled(table), spec=spec)
    assert asked.exit_code == 2 and f"page.csv:{words}" in asked.stderr and "t.yaml" not in asked.stderr, asked.output
    assert asked.stderr.rstrip().endswith(f"heads: {block}")
    assert "2 cells: 2 agree" in diff(filled(table), spec=f"{spec}heads: {answer}").stdout


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("ω Wilks Roy\nNormal\n5 <5,10> <5,10>\nSkewed\n5 .111 .222", "appear twice with different numbers"),
        ("ω Wilks Roy\n5 <5,10> (0.351) <5,10> (0.344)", "do not look like standard errors"),
        ("ω Wilks Roy\n5 <5,10> (0.049) <5,10> (0.052)", "do not look like standard errors"),
        ("ω\nWilks\nRoy\n5\n<5,10>\n<5,10>\n9\n<9,10>\n<9,10>", "the columns are lost"),
        ("ω Wilks Roy\n5 <5,10> 3.70\n9 <9,10> <9,10>", "1 rate above 1"),
        ("Power for p = 3\nω Wilks Roy\n5 <5,10> <5,10>", "its title gives p = 3"),
        ("ω Wilks Roy\n5 <5,10> <5,10>\nω LRT Wald\n9 <9,10> <9,10>", "the heading 'Wald'"),
    ],
    ids=range(7),
)
def test_what_may_be_misread_is_never_silent(diff, table, words):
    assert words in diff(filled(table), spec=AT_10).stderr


def test_the_reading_is_shown(diff):
    table = filled("Table 4. Power (%)\nδ  Wilks  time\n2.5  <%5,10>  1.5\n4.5  99.9  1.5\n")
    spec = AT_10 + "heads: {δ: omega / 2, time: ignore}"
    lines = [" ".join(line.split()) for line in diff(table, None, "--explain", spec=spec).stdout.splitlines()]
    assert lines[:3] == [
        "page.csv was read as plain text:",
        "rows omega (headed δ = omega / 2): 5, 9",
        "columns criterion: wilks",
    ]
    assert {"entries 2 on lines 3 to 4: power in percent", "line 2: the column 'time'"} <= {*lines}
    assert (
        "read rows omega (headed δ = omega / 2); columns criterion; entries power in percent"
        in diff(table, spec=spec).stderr
    )
    assert "read rows" not in diff(table.replace("99.9", filled("<%9,10>")), spec=spec).stderr


@pytest.mark.parametrize(
    ("spec", "table"),
    [
        ("quantity: critical-value\ncriterion: box-m\nalpha: .05\np: 2\n", "per_group \\ groups,2,3\n6,9.97,15.63\n"),
        (
            "quantity: critical-value\ncriterion: box-m\nalpha: .05\np: 2\n",
            "       groups\nper group  2  3\n6  9.97  15.63",
        ),
        (
            "quantity: sample-size\ncriterion: univariate-f\nalpha: .05\npower: .8\nheads: {f: cohen_f}\n",
            "Subjects in each group\n\n| k | f = 0.1 (small) | f = 0.25 (medium) |\n|---|---|---|\n| 3 | 323 | 53 |\n",
        ),
    ],
    ids=range(3),
)
def test_keys_that_are_also_the_names_of_items(diff, spec, table):
    assert "2 cells: 2 agree" in diff(table, spec=spec + "reference: page.csv").stdout
