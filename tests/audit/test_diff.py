from pathlib import Path

import pytest

from tests.support import ERRATA, GRID, SPEC, WRONG


@pytest.mark.parametrize(
    "reference",
    [
        GRID,
        GRID.replace(",", "\t"),
        GRID.replace(",", "   "),
        GRID.replace(",", ";").replace(".", "0,"),
        GRID.replace("n \\ m", ""),
        GRID.replace("n \\ m", "N/M").replace("\n", "\r\n").encode("utf-16"),
        "Table 7. Upper points\n\n" + GRID.replace(".472", "4.72 (-1)").replace(".537", ".537*"),
        "| n | m=0 | m=1 |\n|---|---|---|\n| 5 | .6689 | .7292 |\n| 10 | .472 | .537 |\n",
        "m = 0\nn,value\n5,.6689\n10,.472\nm = 1\n5,.7292\n10,.537\n",
        "M,N,Value\n0,5,.6689\n1,5.0,.7292\n0,10,.472\n1,10,5.37E-01\n",
    ],
    ids=range(10),
)
def test_a_reference_as_people_type_it(diff, reference):
    result = diff(reference)
    assert result.exit_code == 0 and "4 cells: 4 agree, 0 one unit off, 0 errata, 0 unexplained" in result.stdout


@pytest.mark.parametrize(
    ("printed", "verdict", "status"),
    [(".67", "4 agree", 0), (".670", "1 one unit off", 0), (".6700", "1 unexplained", 1), (".6690", "1 one unit", 0)],
)
def test_a_cell_is_compared_at_its_own_precision(diff, printed, verdict, status):
    result = diff(GRID.replace(".6689", printed))
    assert result.exit_code == status and verdict in result.stdout
    assert (f" {printed} " in result.stdout) == ("agree" not in verdict)


def test_a_differing_cell_is_shown_with_its_coordinates(diff):
    assert ["2", "0", "5", ".6869", "0.668932", "unexplained"] in map(str.split, diff(WRONG).stdout.splitlines())


@pytest.mark.parametrize(
    ("reference", "errata", "status", "words"),
    [
        (WRONG, ERRATA, 0, "1 errata, 0 unexplained"),
        (WRONG, ERRATA.replace("0.668932", "0.668933"), 1, "gives the exact value as 0.668933"),
        (WRONG, ERRATA.replace("0.668932", "0.7"), 1, "too few digits"),
        (WRONG, ERRATA.replace("ball arithmetic", ""), 1, "is a draft"),
        (WRONG.replace(".6869", ".6868"), ERRATA, 1, "not needed"),
        (GRID, ERRATA, 1, "t.errata.csv:2: not needed"),
    ],
    ids=range(6),
)
def test_an_erratum_pins_both_values(diff, reference, errata, status, words):
    result = diff(reference, errata)
    assert result.exit_code == status and words in result.stdout


def test_a_draft_never_passes_by_itself(diff):
    assert diff(WRONG, None, "--draft-errata").exit_code == 1
    assert "may hold your edits" in diff(WRONG, None, "--draft-errata").stderr
    draft = Path("t.errata.draft.csv").read_text()
    assert diff(WRONG, draft).exit_code == 1
    assert diff(WRONG, draft.rstrip() + "my own integration\n").exit_code == 0


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        (GRID.replace("10,", "11,"), "page.csv:3: n = 11, m = 0 matches no cell"),
        (GRID.replace(".472", "0,472"), "page.csv:3: 4 fields under a header of 3"),
        ("n,value\n5,.6689\n", "page.csv:2: n = 5 matches several cells; give m one value"),
        ("", "no numbers found"),
    ],
)
def test_a_faulty_reference(diff, reference, message):
    result = diff(reference)
    assert result.exit_code == 2 and message in result.stderr


def test_a_column_that_is_no_parameter_is_ignored_aloud(diff):
    result = diff("m,n,value,page\n0,5,.6689,12\n")
    assert result.exit_code == 0 and "page.csv:1: ignored the column 'page'" in result.stderr


def test_unplaced_numbers_are_counted(diff):
    assert "4 cells (and 2 unplaced)" in diff(GRID + "unplaced,.1,.2\n").stdout


def test_more_digits_than_can_be_vouched_for_are_not_passed(diff):
    assert diff(GRID.replace(".6689", "." + "6689320" * 3)).exit_code in (1, 3)


@pytest.mark.parametrize("kind", ["csv", "grid"])
@pytest.mark.parametrize(
    "spec",
    [
        SPEC,
        "quantity: power\ncriterion: [wilks, roy]\nalpha: [.05, .01]\ns: 2\nm: 0\nn: 5\nomega: [1, [3, 9]]\n",
        "quantity: critical-value\nalpha: .05\np: 3\ndf_h: 3\ndf_e: [2, 9]\n"
        "cases: [{criterion: extremes, label: '=both'}, {criterion: wilks, label: one}]\n",
    ],
    ids=range(3),
)
def test_our_own_files_are_read_back(build, diff, kind, spec):
    spec = spec if "reference" in spec else spec + "reference: page.csv"
    build(spec, "--format", kind)
    result = diff(next(Path("outputs").iterdir()).read_bytes(), spec=spec)
    assert result.exit_code == 0 and " agree, 0 one unit off, 0 errata, 0 unexplained" in result.stdout


def test_reports_mark_the_cell_in_the_tables_own_layout(diff):
    diff(WRONG, None, "--report", "report", "--format", "md,csv,svg")
    assert "5,.6869 ≠ 0.668932,.7292" in Path("report/t.diff.csv").read_text()
    assert ".6869 ≠ 0.668932 |" in Path("report/t.diff.md").read_text()
    assert Path("report/t.diff.svg").read_text().count("fill: #990000") == 2  # the cell and the legend


def test_build_marks_the_cell_on_request(diff, run):
    diff(WRONG)
    assert "0.668932†" in run("build", "t.yaml", "--mark").stdout
    assert Path("outputs/t.tex").read_text().count(r"\dagger") == 2  # the cell and the note


def test_a_spec_without_a_reference_is_skipped_only_in_a_folder(diff, run):
    assert diff(GRID, spec=SPEC.replace("reference: page.csv", "")).exit_code == 2
    result = run("diff", ".")
    assert result.exit_code == 0 and "skipped" in result.stdout


@pytest.mark.parametrize(
    ("printed", "computed_as", "status", "words"),
    [
        (".6869", "", 0, "1 errata, 0 unexplained; 1 of the errata without a cause"),
        (".6869", "slip=yes", 0, "0 unexplained; 0 of the errata without a cause"),
        (".7582", "alpha=.01", 0, "0 of the errata without a cause"),
        (".3311", "times=-1 plus=1", 0, "0 of the errata without a cause"),
        (".7585", "alpha=.01", 1, "the cause of its erratum (line 2) gives 0.758161"),
        (".6977", "slip=yes", 1, "1 unexplained"),
    ],
)
def test_a_cause_is_run_again(diff, printed, computed_as, status, words):
    errata = ERRATA.replace("by\n", "by,computed_as\n").replace("arithmetic", f"arithmetic,{computed_as}")
    result = diff(WRONG.replace(".6869", printed), errata.replace(".6869", printed))
    assert result.exit_code == status and words in result.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "as_printed: missing"),
        ("as_printed: {method: series}", "as_printed: method: series gives power only"),
        ("as_printed: [{where: {n: 7}, alpha: .01}]", "t.yaml:9: as_printed.where: this picks no cell"),
        ("as_printed: {alpha: [.1, .2]}", "give one value"),
    ],
)
def test_a_faulty_as_printed(build, line, message):
    assert message in build(SPEC + line, "--as-printed").stderr
