"""Tables as they are printed and pasted. The entries come from SciPy's F and chi-square, and none from tablegen."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats

T2 = "quantity: critical-value\ncriterion: hotelling-t2\nalpha: .05\nreference: page.csv\n"
WILKS = "quantity: critical-value\ncriterion: wilks\nalpha: .05\nreference: page.csv\n"


def t2(p, df, alpha=0.05):
    value = stats.chi2.isf(alpha, p) if df == np.inf else stats.f.isf(alpha, p, df - p + 1) * p * df / (df - p + 1)
    return f"{value:.3f}"


def wilks(p, df_h, df_e):
    """For one or two variables, where a root of Λ is a beta variable."""
    return stats.beta.ppf(0.05, *((df_e / 2, df_h / 2) if p == 1 else (df_e - 1, df_h))) ** p


def lam(p, df_h, df_e, times=1):
    return f"{times * wilks(p, df_h, df_e):.{2 if times > 1 else 3}f}".removeprefix("0")


def row(label, *texts, width=10):
    return f"{label:>4}" + "".join(f"{text:>{width}}" for text in texts) + "\n"


def lambdas(p, df_e, times=1, mark="", label=None):
    return row(label or df_e, *(lam(p, df_h, df_e, times) + mark for df_h in (1, 2, 3)))


def triangle(width=10, filler=None):
    rows = [[t2(p, df) if p <= df else filler for p in (1, 2, 3)] for df in (1, 2, 3, np.inf)]
    return "".join(row(label, *filter(None, x), width=width) for label, x in zip("123∞", rows, strict=True))


HEAD = "νE \\ νH     1         2         3\n"
BODY = lambdas(2, 5) + lambdas(2, 10)
TWO_BLOCKS = "p = 1\n" + HEAD + lambdas(1, 5) + "p = 2\n" + HEAD + lambdas(2, 5)
SIDE_BY_SIDE = "".join(lambdas(1, a).rstrip() + "  " + lambdas(2, b) for a, b in ((5, 6), (10, 12)))
T2_TABLES = {
    "a triangle": (row("ν", "p = 1", "p = 2", "p = 3") + triangle(), 9),
    "with single spaces": (re.sub(" +", " ", "ν p = 1 2 3\n" + triangle()), 9),
    "with dashes": (row("df", 1, 2, 3) + triangle(filler="—"), 9),
    "with zeros": ("Degrees of\nfreedom\n" + row("", "", "p") + row("ν", 1, 2, 3) + triangle(filler=".000"), 9),
    "the key of the columns below": (row("p", 1, 2, 3) + "ν\n" + triangle(), 9),
    "both keys above": (row("ν", "", "p") + row("", 1, 2, 3) + triangle(), 9),
    "a gap shown by position": (
        row("ν \\ p", 1, 2, 3) + row(5, "", t2(2, 5), t2(3, 5)) + row(9, t2(1, 9), "", t2(3, 9)),
        4,
    ),
    "rules and a page number": ("  ν | 1 2\n----+--------\n" + f"  5 | {t2(1, 5)} {t2(2, 5)}\n\f   512\n", 2),
    "a head in words": ("Degrees of\nFreedom, ν   p = 1   p = 2\n" + f"Inf.  {t2(1, np.inf)}  {t2(2, np.inf)}\n", 2),
    "levels as heads": (f"p = 2\nν  5%\n5  {t2(2, 5)}\n9  {t2(2, 9)}\n", 2),
    "the complement": (f"ν  1 − α  p = 1  p = 2\n5  .95  {t2(1, 5)}  {t2(2, 5)}\n", 2),
    "tabs": (f"v\tp=1\tp=2\n1\t{t2(1, 1)}\n1,000\t{t2(1, 1000)}\t{t2(2, 1000)}\n", 3),
    "LaTeX": (
        "\\begin{table}\\caption{Upper 5\\% points}\n\\begin{tabular}{r|*{2}{r}} \\hline\n"
        " & \\multicolumn{2}{c}{$p$} \\\\ \\cline{2-3}\n$\\nu$ & 1 & 2 \\\\ \\hline % head\n"
        f"1 & {t2(1, 1)} & --- \\\\[2pt]\n$\\infty$ & \\textbf{{{t2(1, np.inf)}}} & ${t2(2, np.inf)}$\n"
        "\\end{tabular}\\end{table}",
        3,
    ),
    "rows of LaTeX": (f"\\diagbox{{$\\nu_E$}}{{$p$}} & 1 & 2 \\\\\n5 & {t2(1, 5)} & {t2(2, 5)} \\\\\n", 2),
    "HTML": (f"<table><tr><th>&nu;<th>p = 1<th>p = 2<tr><td>&infin;<td>{t2(1, np.inf)}<td>{t2(2, np.inf)}</table>", 2),
}
SMALL = lambdas(2, 2, 1000)
WILKS_TABLES = {
    "a corner": ("p = 2\n" + HEAD + BODY, 6),
    "p in the title": ("Table A.9. Lower critical values of Λ, α = .05, p = 2\n" + HEAD + BODY, 6),
    "stacked": (TWO_BLOCKS, 6),
    "stacked under one head": (
        row("", "", "νH") + row("νE", 1, 2, 3) + "p = 1\n" + lambdas(1, 5) + "p = 2\n" + BODY,
        9,
    ),
    "continued": (TWO_BLOCKS + "\f562  TABLES\nTable 9 (continued)\np = 2 (continued)\n" + HEAD + lambdas(2, 9), 9),
    "side by side": ("      p = 1           p = 2\n" + HEAD.rstrip() + "   " + HEAD + SIDE_BY_SIDE, 12),
    "groups of columns": (
        "      p = 1           p = 2\n"
        + row("νE \\ νH", 1, 2, 1, 2)
        + row(5, *(lam(p, h, 5) for p in (1, 2) for h in (1, 2))),
        4,
    ),
    "two row labels": (
        "p   νE \\ νH   1         2         3\n1" + lambdas(1, 5) + " " + lambdas(1, 9) + "2" + lambdas(2, 5),
        9,
    ),
    "counted zeros": ("p = 2\nνE \\ νH 1 2 3\n2 .0²250 .0³641 .0^3 287\n", 3),
    "powers of ten": ("p = 2\nνE \\ νH 1 2 3\n2 2.50 (-3) 6.41 × 10⁻⁴ 2.87×10−4\n", 3),
    "a marked entry": ("p = 2\n" + HEAD + lambdas(2, 2, 1000, "ᵃ") + BODY + "ᵃMultiply entry by 10⁻³.\n", 9),
    "a mark that came down": ("p = 2\n" + HEAD + lambdas(2, 2, 1000, "a") + BODY + "a\nMultiply entry by 10−3 .\n", 9),
    "a marked row": ("p = 2\n" + HEAD + lambdas(2, 2, 1000, label="2*") + BODY + "* Entries are multiplied by 1000", 9),
    "rows named": ("p = 2\n" + HEAD + SMALL + BODY + "For νE ≤ 2, multiply the entries by 10^-3.\n", 9),
    "at the end of its row": ("p = 2\n" + HEAD + SMALL.rstrip() + "  (×10⁻³)\n" + BODY, 9),
    "for a block": ("p = 1\n" + HEAD + lambdas(1, 5) + "p = 2 (multiply entries by 10⁻³)\n" + SMALL, 6),
    "for the first block": ("p = 2\n(× 10⁻³)\n" + HEAD + SMALL + "p = 1\n" + lambdas(1, 5), 6),
    "for the table": ("All entries have been multiplied by 10³\np = 2\n" + HEAD + SMALL, 3),
    "a mark after a sentence": (
        "Reject if small. ᵃ Multiply by 10⁻³.\np = 2\n" + HEAD + lambdas(2, 2, 1000, "ᵃ") + BODY,
        9,
    ),
    "a mark in words": (
        "Entries marked * are to be multiplied by 10⁻³\np = 2\n" + HEAD + lambdas(2, 2, 1000, "*") + BODY,
        9,
    ),
    "a note with a mark": ("p = 2\n" + HEAD + lambdas(2, 2, 1000, "*") + BODY + "Note: * Multiply entry by 10^-3.", 9),
    "a block over the values": (
        "$\\nu_E \\backslash \\nu_H$ & 1 & 2 \\\\\n"
        + "".join(
            f"& \\multicolumn{{2}}{{c}}{{$p={p}$}} \\\\\n5 & {lam(p, 1, 5)} & {lam(p, 2, 5)} \\\\\n" for p in (1, 2)
        ),
        4,
    ),
    "decimal commas": ("p = 2\n" + HEAD + BODY.replace(" .", "0,"), 6),
}
CASES = {name: (T2, *x) for name, x in T2_TABLES.items()} | {name: (WILKS, *x) for name, x in WILKS_TABLES.items()}


@pytest.mark.parametrize(("spec", "table", "count"), CASES.values(), ids=CASES)
def test_a_pasted_table_needs_four_lines(diff, spec, table, count):
    result = diff(table, spec=spec)
    assert f": {count} cells: {count} agree" in result.stdout and "lacks" not in result.stdout, result.output
    assert result.exit_code == 0


def test_levels_come_from_the_titles(diff):
    blocks = [f"Upper {100 * x:g}% points\nν 1 2\n5 {t2(1, 5, x)} {t2(2, 5, x)}\n" for x in (0.05, 0.01)]
    assert "4 cells: 4 agree" in diff("".join(blocks), spec=T2.replace("alpha: .05\n", "")).stdout


@pytest.mark.parametrize(
    ("table", "line", "words"),
    [
        ("p = 2\nνE \\ νH 1 2 3\n5 .2 .1\n", 3, "fit in several ways"),
        ("p = 2\nνE \\ νH 1 2 3\n2 .02 250 .0641 .0287\n", 3, "5 fields under a header of 4"),
        ("p = 2 (× 10³)\n" + HEAD + SMALL, 1, "may have been multiplied"),
        (TWO_BLOCKS + "Multiply entries by 10⁻³\n", 7, "cannot tell what this factor is for"),
        ("p = 2\n" + HEAD + BODY + "* Multiply entries by 10⁻³\n", 5, "cannot tell what this factor is for"),
        ("Multiply entries in italics by 10⁻³\np = 2\n" + HEAD + BODY, 1, "cannot tell what this factor is for"),
        ("p = 1   p = 2\nνE \\ νH 1 2 3\n5 .1 .2 .3\n", 1, "cannot tell which columns"),
        ("νE 1 2 3\n5 .1 .2 .3\n", 1, "cannot tell what the heading '1' means"),
    ],
    ids=range(8),
)
def test_what_can_be_read_two_ways_is_refused_with_its_line(diff, table, line, words):
    result = diff(table, spec=WILKS)
    assert result.exit_code == 2 and f"page.csv:{line}: " in result.stderr and words in result.stderr


def test_cells_that_the_reference_lacks_are_counted(diff, run):
    result = diff(T2_TABLES["with zeros"][0], spec=T2 + "p: 1(1)4\ndf_e: [1, 2, 3, 10, inf]\n")
    counts = "0 unexplained; 3 printed as 0 where there is no test; the reference lacks 5 cells of the spec"
    assert result.exit_code == 0 and counts in result.stdout


def test_build_takes_the_rows_and_columns_of_the_reference(diff, run):
    diff(T2_TABLES["a triangle"][0], spec=T2 + "decimals: 3")
    lines = [line.split() for line in run("build", "t.yaml").stdout.splitlines()]
    assert ["2", t2(1, 2), t2(2, 2)] in lines and ["∞", *(t2(p, np.inf) for p in (1, 2, 3))] in lines


def test_the_draft_of_a_multiplied_entry_serves_as_its_erratum(diff, run):
    diff("p = 2\n" + HEAD + BODY + "2 2.90ᵃ .0³641 .0³287\nᵃ Multiply entry by 10⁻³.\n", spec=WILKS)
    run("diff", "t.yaml", "--draft-errata")
    Path("t.errata.csv").write_text(Path("t.errata.draft.csv").read_text().replace(",,\n", ",,SciPy\n"))
    assert "1 errata, 0 unexplained" in run("diff", "t.yaml").stdout


def test_a_reference_with_items_for_columns_keeps_them_there(diff, run):
    spec = "quantity: test\nH: [[2]]\nE: [[6]]\ndf_h: 1\ndf_e: 9\nitem: [statistic, p-value]\nreference: page.csv\n"
    diff("criterion,statistic,p-value\nwilks,.75,.117\npillai,.25,.117\n", spec=spec)
    assert ["criterion", "statistic", "p-value"] in map(str.split, run("build", "t.yaml").stdout.splitlines())


def test_a_title_that_contradicts_the_spec(diff):
    assert "gives the level 1%" in diff("Lower 1% points, p = 2\n" + HEAD + BODY, spec=WILKS).stderr


def test_heads_that_differ_in_case_alone(diff):
    table = "M \\ m 1 2\n" + "".join(f"{df - 1} {lam(2, 1, df)} {lam(2, 2, df)}\n" for df in (4, 9))
    assert "4 cells: 4 agree" in diff(table, spec=WILKS + "p: 2\nheads: {M: df_e - p + 1, m: df_h}").stdout


def test_a_head_that_is_not_our_key(diff):
    table = "N \\ p 1 2\n" + "".join(f"{df + 1} {t2(1, df)} {t2(2, df)}\n" for df in (4, 9, 19))
    question = diff(table, spec=T2).stderr
    assert "page.csv:1: the heading 'N'" in question and "df_e + 1 if the size of one sample" in question
    cure = re.findall(r"heads: \{.*?\}", question)[0].replace("KEY", "df_e + 1")
    assert "6 cells: 6 agree" in diff(table, spec=T2 + cure).stdout
    by_m = "M \\ νH 1 2\n" + "".join(f"{df - 1} {lam(2, 1, df)} {lam(2, 2, df)}\n" for df in (4, 9))
    assert "4 cells: 4 agree" in diff(by_m, spec=WILKS + "p: 2\nheads: {M: df_e - p + 1}").stdout


def grid(value, corner="νE \\ νH", rows=(4, 6, 9, 15), columns=(1, 2, 3, 5)):
    return row(corner, *columns) + "".join(row(e, *(f"{value(h, e):.4f}" for h in columns)) for e in rows)


def root(h, e, alpha=0.05):
    return stats.f.isf(alpha, h, e) * h / e


ONE_ROOT = "quantity: critical-value\ncriterion: roy-lambda\nalpha: .05\np: 1\nreference: page.csv\n"


@pytest.mark.parametrize(
    ("table", "line"),
    [
        (grid(lambda h, e: root(h, e) * e / h), "transform: x * df_e / df_h"),
        (grid(lambda h, e: root(h, e) / (1 + root(h, e))), "criterion: pillai"),
        (grid(lambda h, e: root(h, e, 0.95)), "rule: lower"),
        (grid(lambda h, e: root(h, e, 0.025)), "alpha: 0.025"),
        (grid(lambda h, e: root(e, h)), "heads: {df_e: df_h, df_h: df_e}"),
        (grid(lambda h, e: root(h, e - 1)), "heads: {df_e: df_e + 1}"),
        (grid(lambda h, e: root(h, e - h - 1), rows=(9, 15, 20)), "heads: {df_e: df_e + df_h + 1}"),
    ],
    ids=range(7),
)
def test_when_most_cells_differ_the_line_that_it_prints_mends_the_spec(diff, table, line):
    result = diff(table, spec=ONE_ROOT)
    assert result.exit_code == 1 and result.stdout.splitlines()[2].strip() == line
    cured = yaml.safe_dump(yaml.safe_load(ONE_ROOT) | yaml.safe_load(line), sort_keys=False)
    assert diff(table, spec=cured).exit_code == 0


def test_theta_against_lambda(diff):
    spec = "quantity: critical-value\ncriterion: roy-lambda\nalpha: .05\ns: 3\nreference: page.csv\n"
    assert "  criterion: roy-theta\n" in diff("n \\ m,0,1\n5,.6689,.7292\n10,.4718,.5373\n", spec=spec).stdout


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_numbers_get_no_advice(diff, seed):
    values = iter(np.random.default_rng(seed).permutation([root(h, e) for h in (1, 2, 3, 5) for e in (4, 6, 9, 15)]))
    result = diff(grid(lambda h, e: next(values)), spec=ONE_ROOT)
    assert result.exit_code == 1 and "Most cells differ" not in result.stdout


def random_spec(rng):
    def some(*values):
        return [values[i] for i in rng.permutation(len(values))[: rng.choice([1, 1, 2, 3])]]

    spec = {"quantity": str(rng.choice(["critical-value", "critical-value", "p-value", "power", "sample-size"]))}
    spec["criterion"] = some("wilks", "roy-lambda", "roy-theta", "hotelling-t2", "pillai-w", "wilks-u")
    if spec["quantity"] == "sample-size":
        spec |= {
            "criterion": some("wilks", "roy-theta"),
            "p": some(1, 2),
            "f2": some(0.3, 0.5),
            "power": some(0.8, 0.9),
        }
        spec |= {"alpha": 0.05, "allocation": some([1, 1], [2, 1], [1, 3])}
    elif rng.random() < 0.5:
        spec |= {"s": 1, "m": some(-0.5, 0, 2), "n": some(1, 10, 1000, "inf")}
    else:
        spec |= {"p": some(1, 2), "df_h": 1, "df_e": some(1, 7, 30, "inf")}
    if spec["quantity"] == "critical-value":
        spec |= {"alpha": some(0.05, 0.01, 1e-8), "rule": some("one-sided", "lower", "equal-tails")}
        spec |= {"transform": some("none", "sqrt", "log", "x * df_e / df_h", "1/(1 + x)")}
    elif spec["quantity"] == "p-value":
        spec |= {"statistic": some(0.2, 0.5, 0.999)}
    elif spec["quantity"] == "power":
        spec |= {"alpha": some(0.05, 0.01), "omega": some([0, 0], [3, 0], [9, 0])}
    if rng.random() < 0.25:
        names = ("first", "A & B, 50%", "x_1 | y")
        spec["cases"] = [{"criterion": x, "label": y} for x, y in zip(spec.pop("criterion"), names, strict=False)]
    axes = {"rows": [], "columns": [], "blocks": []}
    for key in rng.permutation([key for key, value in spec.items() if isinstance(value, list) and len(value) > 1]):
        axes[str(rng.choice(list(axes)))].append(str(key))
    layout = {axis: keys for axis, keys in axes.items() if keys and rng.random() < 0.7}
    layout |= {"leading_zero": bool(rng.integers(2))} | ({"headings": {"alpha": "Level"}} if rng.random() < 0.2 else {})
    return spec | {"layout": layout, "digits": int(rng.integers(3, 8))}


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(x, marks=pytest.mark.slow) for x in range(8, 30))])
def test_any_grid_that_we_write_diffs_clean_in_every_text_format(build, run, seed):
    spec = random_spec(np.random.default_rng(seed))
    built = build(spec, "--format", "csv,grid,md,tex,html,json")
    if built.exit_code == 2:
        assert "needs df_e ≥ p" in built.stderr or "without bound" in built.stderr
        return
    Path("outputs/t.txt").write_text(built.stdout)
    count = sum(
        bool(line.split(",")[-4])
        for line in re.sub(r'"[^"]*"', "x", Path("outputs/t.csv").read_text()).splitlines()[1:]
    )
    for path in sorted(Path("outputs").iterdir()):
        Path("again.yaml").write_text(Path("t.yaml").read_text() + f"reference: {path}\n")
        result = run("diff", "again.yaml")
        assert f": {count:,} cells: {count:,} agree" in result.stdout, f"{path}\n{result.output}\n{path.read_text()}"


@pytest.mark.parametrize(
    "size", [{"s": 2, "m": "0(1)3", "n": "5, 10, inf"}, {"p": "1, 2", "df_h": "1(1)9", "df_e": "2, 500"}]
)
def test_the_text_of_our_own_pdf(build, run, tex, size):
    spec = {"quantity": "critical-value", "criterion": "wilks", "alpha": [0.05, 0.01], **size}
    build(spec, "--format", "pdf,csv")
    subprocess.run(["pdftotext", "-layout", "outputs/t.pdf", "page.txt"], check=True)
    Path("again.yaml").write_text(
        "quantity: critical-value\ncriterion: wilks\nreference: page.txt\n" + "s: 2" * ("s" in size)
    )
    count, result = len(Path("outputs/t.csv").read_text().splitlines()) - 1, run("diff", "again.yaml")
    assert f": {count} cells: {count} agree" in result.stdout, result.output + Path("page.txt").read_text()


@pytest.mark.parametrize(
    ("criterion", "grid", "layout"),
    [
        ("box-m", {"p": "2, 3", "groups": "2(1)4", "per_group": "5, 6"}, {"rows": "per_group", "columns": "groups"}),
        ("pillai", {"s": "2, 3", "m": "-0.5, 0, 1", "n": "5, 10"}, {"rows": "n", "columns": "m"}),
    ],
    ids=["box-m", "pillai"],
)
def test_a_page_like_the_handbooks_needs_only_its_criterion(build, run, tex, criterion, grid, layout):
    spec = {"quantity": "critical-value", "criterion": criterion}
    build(spec | grid | {"alpha": "0.05, 0.01", "decimals": 2, "layout": layout}, "--format", "pdf")
    subprocess.run(["pdftotext", "-layout", "outputs/t.pdf", "page.txt"], check=True)
    Path("again.yaml").write_text(yaml.safe_dump(spec | {"reference": "page.txt"}))
    assert ": 24 cells: 24 agree" in run("diff", "again.yaml").stdout
