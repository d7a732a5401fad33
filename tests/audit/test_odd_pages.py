"""Pages with footnotes, misprints, stray lines or two levels in a cell. The entries come from SciPy's F and χ²."""

import re
from pathlib import Path

import pytest
from scipy import stats

NO_LEVEL = "quantity: critical-value\ncriterion: hotelling\np: 1\ntransform: x * df_e / df_h\nreference: page.csv\n"
F_TABLE = NO_LEVEL + "alpha: .05\n"
TWO_LEVELS = NO_LEVEL + "alpha: [.05, .01]\n"
CHI_SQUARE = "quantity: critical-value\ncriterion: largest-wishart\np: 1\nreference: page.csv\n"
POWER = "quantity: power\ncriterion: wilks\nalpha: .05\np: 1\ndf_h: 2\ndf_e: 30\nreference: page.csv\n"
HEAD = "ν2 \\ ν1     2       4\n"
ROW_8, ROW_10 = "   8     <2,8>    <4,8>\n", "  10     <2,10>    <4,10>\n"
AT_1_PERCENT = re.sub(">", ",.01>", ROW_8 + ROW_10)


def filled(template):
    """<2,8> becomes the upper 5% point of F on 2 and 8 degrees of freedom, and <2,8,.01> the 1% point."""

    def entry(match):
        df_h, df_e, alpha = [*map(float, match[1].split(",")), 0.05][:3]
        return f"{stats.f.isf(alpha, df_h, df_e):.2f}"

    return re.sub(r"<(\d[\d,.]*)>", entry, template)


def power(omega):
    return stats.ncf.sf(stats.f.isf(0.05, 2, 30), 2, 30, omega)


def tabular(row):
    return (
        "\\begin{tabular}{rcc}\n$\\nu_2$ & $\\nu_1=2$ & $\\nu_1=4$\\\\\n8 & <2,8> & <4,8>\\\\\n"
        + row
        + "\\end{tabular}\n"
    )


def markdown(row):
    return "| ν2 \\ ν1 | 2 | 4 |\n|-|-|-|\n| 8 | <2,8> | <4,8> |\n" + row + "\n"


def html(cells):
    return f"<table><tr><th>ν2<th>ν1 = 2<th>ν1 = 4<tr><td>8<td><2,8><td><4,8><tr>{cells}</table>"


def in_groups(df_h, df_e):
    text = f"{stats.f.isf(0.05, df_h, df_e):.5f}"
    return f"{text[:-2]} {text[-2:]}"


FOUR_CELLS = {
    "an entry in parentheses": (F_TABLE, tabular("10 & (<2,10>) & [<4,10>]")),
    "a row in parentheses": (F_TABLE, HEAD + ROW_8 + "  10    (<2,10>)  (<4,10>)\n"),
    "parentheses next to a neighbour": (F_TABLE, HEAD + ROW_8 + "  10     <2,10>   (<4,10>)\n"),
    "a numbered mark on a label": (F_TABLE, tabular("10$^{2}$ & <2,10> & <4,10>") + "$^2$ Added later."),
    "a numbered mark on an entry": (F_TABLE, HEAD + ROW_8 + "  10     <2,10>¹   <4,10>\n\n¹ Interpolated.\n"),
    "numbered marks in HTML": (
        F_TABLE,
        html("<td>10<sup>1</sup><td><2,10><sup>1,2</sup><td><4,10>") + "<p><sup>1</sup> New. <sup>2</sup> Checked.",
    ),
    "a power of ten with no such note": (F_TABLE, tabular("$10^2$ & <2,100> & <4,100>") + "$^1$ Added later."),
    "a numbered note with a factor": (F_TABLE, HEAD + ROW_8 + "  10     <2,10>   34.8¹\n¹ Multiply entry by 10⁻¹.\n"),
    "digits in groups": (
        F_TABLE,
        "ν2 \\ ν1  2          4\n" + "".join(f"{n:>4}   {in_groups(2, n)}   {in_groups(4, n)}\n" for n in (8, 10)),
    ),
    "a remark after a row": (F_TABLE, HEAD + ROW_8 + "  10     <2,10>    <4,10>   (used here)\n"),
    "a remark in a cell": (F_TABLE, markdown("| 10 | <2,10> (used here) | ≈<4,10> |")),
    "struck out in LaTeX": (F_TABLE, tabular("10 & \\sout{9.99} <2,10> & <4,10>")),
    "struck out in Markdown": (F_TABLE, markdown("| 10 | ~~9.99~~ <2,10> | <4,10> |")),
    "struck out in HTML": (F_TABLE, html("<td>10<td><del>9.99</del> <2,10><td><4,10>")),
    "a Markdown title": (NO_LEVEL, "## Points of F ($$\\alpha = 0.05$$)\n\n" + markdown("| 10 | <2,10> | <4,10> |")),
    "display math in a corner": (
        F_TABLE,
        markdown("| 10 | <2,10> | <4,10> |").replace("ν2 \\ ν1", "$$df_2 \\setminus df_1$$"),
    ),
    "the start of a running head": (
        F_TABLE + "heads: {88 Annals: ignore}\n",
        HEAD + ROW_8 + "88          Annals of Tables 12 (1999)\n" + ROW_10,
    ),
}


@pytest.mark.parametrize(("spec", "table"), FOUR_CELLS.values(), ids=FOUR_CELLS)
def test_an_odd_cell_is_read(diff, spec, table):
    result = diff(filled(table), spec=spec)
    assert ": 4 cells: 4 agree" in result.stdout, result.output


def test_a_mark_that_could_be_a_power_of_ten_is_told(diff):
    table = filled(tabular("10$^{2}$ & <2,100> & <4,100>") + "$^2$ Added later.")
    assert 'give its value in heads: {"10^{2}"' in diff(table, spec=F_TABLE).stderr
    assert diff(table, spec=F_TABLE + 'heads: {"10^{2}": {df_e: 100}}').exit_code == 0


def test_parentheses_are_a_minus_sign_on_a_scale_that_has_one(diff):
    result = diff(filled(tabular("")).replace("4.46", "(4.46)").replace("3.84", "(3.84)"), spec=F_TABLE + "entries: -x")
    assert "2 cells: 2 agree" in result.stdout and "as negative" in result.stderr


def test_a_misprint_is_one_unexplained_cell_and_can_be_an_erratum(diff):
    table = filled(HEAD + ROW_8 + "  10     4.1O    <4,10>\n")
    result = diff(table, None, "--draft-errata", spec=F_TABLE)
    assert result.exit_code == 1 and "3 agree" in result.stdout and "unexplained: not a number" in result.stdout
    errata = Path("t.errata.draft.csv").read_text().rstrip() + "SciPy\n"
    assert diff(table, errata, spec=F_TABLE).exit_code == 0


def test_a_table_of_mostly_words_is_refused(diff):
    result = diff(filled("df_e,df_h,value\n8,2,<2,8>\n9,2,high\n10,2,low\n"), spec=F_TABLE)
    assert result.exit_code == 2 and "page.csv:3: 'high' is not a number" in result.stderr


def test_about_one_is_checked_to_two_places(diff):
    result = diff(f"ω,Wilks\n5,{power(5):.3f}\n12,≈1\n60,≈1\n", spec=POWER)
    assert "2 agree" in result.stdout and re.search(r"12 +≈1 .*unexplained", result.stdout)


def test_second_numbers_are_standard_errors_only_until_the_spec_says_otherwise(diff):
    table = f"ω    Wilks\n3    {power(3):.3f} (0.014)\n6    {power(6) + 0.03:.3f} (0.015)\n"
    guessed = diff(table, spec=POWER)
    assert guessed.exit_code == 0 and "judged with their standard errors" in guessed.stdout
    assert "if they are not, write entries: x" in guessed.stderr
    stated = diff(table, spec=POWER + "entries: x\n")
    assert stated.exit_code == 1 and "1 agree" in stated.stdout and "judged with" not in stated.stdout


CURED_BY_THE_MESSAGE = {
    "a running head": (F_TABLE, HEAD + ROW_8 + "88          Annals of Tables 12 (1999)\n" + ROW_10),
    "a spreadsheet's letters": (F_TABLE, "| A | B | C |\n|-|-|-|\n" + markdown("| 10 | <2,10> | <4,10> |")),
    "an infinite column": (F_TABLE, "ν2 \\ ν1,2,4,∞\n8,<2,8>,<4,8>,2.93\n∞,3.00,2.37,1.00\n"),
    "two levels in rows": (TWO_LEVELS, markdown("| | <2,8,.01> | <4,8,.01> |")),
    "two levels in spaced rows": (TWO_LEVELS, HEAD + ROW_8 + "         <2,8,.01>    <4,8,.01>\n"),
    "a second level in a row of brackets": (TWO_LEVELS, HEAD + ROW_8 + "        (<2,8,.01>)  (<4,8,.01>)\n"),
    "a second level in brackets": (TWO_LEVELS, HEAD + "8   <2,8> (<2,8,.01>)   <4,8> (<4,8,.01>)\n"),
    "a second level after a stroke": (TWO_LEVELS, "ν2 \\ ν1,2,4\n8,<2,8>/<2,8,.01>,<4,8>/<4,8,.01>\n"),
    "counts of rejections": (
        POWER + "replications: 500\n",
        "ω,Wilks\n" + "".join(f"{omega},{500 * power(omega):.0f}\n" for omega in (4, 6, 8, 10)),
    ),
}


@pytest.mark.parametrize(("spec", "table"), CURED_BY_THE_MESSAGE.values(), ids=CURED_BY_THE_MESSAGE)
def test_the_line_that_a_message_offers_cures_the_table(diff, spec, table):
    first = diff(filled(table), spec=spec)
    offers = re.findall(r"(?m)(?:write|over: ) ((?:heads|layout|entries): .*(?:\}|\d))$", first.stderr)
    assert first.exit_code and offers, first.output
    assert ": 4 cells: 4 agree" in diff(filled(table), spec=f"{spec}{offers[0]}\n").stdout


def test_levels_are_taken_in_the_order_of_the_spec(diff):
    table = filled(markdown("| | <2,8,.01> | <4,8,.01> |"))
    assert "4 unexplained" in diff(table, spec=NO_LEVEL + "alpha: [.01, .05]\nlayout: {rows: [df_e, alpha]}").stdout


def test_a_cell_that_lacks_one_of_its_levels_is_refused(diff):
    result = diff(filled(markdown("| | <2,8,.01> | |")), spec=TWO_LEVELS + "layout: {columns: alpha}")
    assert result.exit_code == 2 and "a cell has 1 number, but the spec has 2 values of alpha" in result.stderr


@pytest.mark.parametrize("captions", [("Table 1: Upper 5% points", "Table 2: Upper 1% points"), ("α = .05", "α = .01")])
@pytest.mark.parametrize("order", ["{0}\n{2}\n{1}\n{3}", "{2}{0}\n\n{3}{1}\n"], ids=["above", "below"])
def test_captions_stand_above_or_below_their_panels(diff, captions, order):
    page = order.format(*captions, HEAD + ROW_8 + ROW_10, HEAD + AT_1_PERCENT)
    assert ": 8 cells: 8 agree" in diff(filled(page), spec=NO_LEVEL).stdout


def test_columns_of_cumulative_probabilities(diff):
    table = "df,0.90,0.95\n" + "".join(
        f"{n},{stats.chi2.ppf(0.9, n):.3f},{stats.chi2.ppf(0.95, n):.3f}\n" for n in (3, 7)
    )
    assert "add heads: {alpha: 1 - alpha}" in diff(table, spec=CHI_SQUARE).stderr
    cured = CHI_SQUARE + "layout: {columns: alpha}\nheads: {alpha: 1 - alpha}\n"
    assert ": 4 cells: 4 agree" in diff(table, spec=cured).stdout


def test_a_misprinted_label_can_be_given_its_value(diff):
    table = filled(HEAD + ROW_8 + ROW_10.replace("  10", "  1O"))
    assert '{"1O": {df_e: VALUE}}' in diff(table, spec=F_TABLE).stderr
    assert ": 4 cells: 4 agree" in diff(table, spec=F_TABLE + "heads: {1O: {df_e: 10}}").stdout


def test_no_numbers_found_names_the_line_that_has_some(diff):
    result = diff("|level|.10|.05|\n|-|-|-|\n|k|2.706|3.841|\n", spec=CHI_SQUARE + "df_h: 1\n")
    assert "page.csv:3: no numbers found: this line was taken for a heading" in result.stderr


OUR_OWN = {
    "bold sizes": "quantity: power\ncriterion: wilks\nmethod: approximation\napproximation: chi-square\nalpha: .05\n"
    "p: 4\ndf_h: 4\ndf_e: [4, 40]\nlayout: {bold: bradley}",
    "approximations beside the exact value": "quantity: power\ncriterion: wilks\nmethod: [exact, approximation]\n"
    "approximation: [obrien-shieh, muller-peterson]\nalpha: .05\np: 3\ndf_h: 2\ndf_e: [12, 20]\nomega: 9\n"
    "layout: {rows: df_e, columns: method}",
    "a heading that is a key and an item": "quantity: power\ncriterion: wilks\nalpha: .05\np: 2\ngroups: 2\n"
    "f2: [.1, .2]\nper_group: [10, 20]\nlayout: {rows: per_group, columns: f2}",
    "an interaction": "quantity: sample-size\ncriterion: wilks\nalpha: .05\npower: .8\nbetween: {arm: 2}\n"
    "within: {time: 2}\nmeans: [[0, 1], [0, 3]]\nsd: 2\ncorrelation: .5\nlayout: {rows: term}",
    "a case with equal covariances": "quantity: power\ncriterion: wilks\nalpha: .05\np: 2\nsizes: [[5, 9]]\n"
    "half_width: .02\ncases: [{}, {covariance_ratio: [4, 1]}]\nlayout: {rows: covariance_ratio, bold: bradley}",
}


@pytest.mark.parametrize("form", ["tex", "html", "md"])
@pytest.mark.parametrize("spec", OUR_OWN.values(), ids=OUR_OWN)
def test_our_own_table_is_a_reference(run, diff, spec, form):
    Path("own.yaml").write_text(spec)
    built = run("build", "own.yaml", "--out", "out", "--format", form)
    assert built.exit_code == 0, built.output
    result = diff(next(Path("out").glob(f"*.{form}")).read_text(), spec=f"{spec}\nreference: page.csv\n")
    assert result.exit_code == 0 and "lacks" not in result.stdout, result.output


def test_a_stored_table_whose_lambda_is_the_covariance_ratio_keeps_its_verdicts(diff):
    spec = "{quantity: power, criterion: roy, alpha: .05, p: 1, df_h: 4, df_e: 20, reference: page.csv}"
    lines = [f"{ratio},{stats.f.sf(stats.f.isf(0.05, 4, 20) / ratio, 4, 20):.4f}" for ratio in (2, 3, 5)]
    result = diff("\n".join(["λ,value", *lines]), spec=spec)
    assert result.exit_code == 0 and "3 agree" in result.stdout and "heads: {λ: omega}" in result.stderr


def test_the_name_of_a_line_of_headings_is_no_part_of_the_first_criterion(diff):
    powers = [f"{stats.ncf.sf(stats.f.isf(alpha, 1, 10), 1, 10, 12):14.4f}" for alpha in (0.1, 0.1, 0.05, 0.05)]
    lines = [
        "α                   0.1                         0.05",
        "criterion Wilks' lambda Pillai's trace Wilks' lambda Pillai's trace",
        "νE νH",
        f"10 1     {''.join(powers)}",
    ]
    result = diff("\n".join(lines), spec="{quantity: power, p: 1, omega: 12, reference: page.csv}")
    assert "4 cells: 4 agree" in result.stdout


def test_a_number_on_a_line_of_its_own_is_not_passed_over_in_silence(diff):
    spec = "{quantity: critical-value, criterion: wilks, alpha: .05, p: 3, reference: page.csv}"
    result = diff("df_e   df_h=1   df_h=2\n   5     .097     .036\n  10     .396     .243\n\n  .164\n", spec=spec)
    assert "4 agree" in result.stdout and "page.csv:5: passed over this line" in result.stderr
