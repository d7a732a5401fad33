"""Data that could be misread: the right answer, or a message that names the flag that settles it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

RNG = np.random.default_rng(5)
DATA = pd.DataFrame(
    {"kind": list("aaaabbbbcccc"), "x": RNG.normal(5, 1, 12).round(2), "y": RNG.normal(5, 1, 12).round(2)}
)
CLEAN = DATA.to_csv(index=False)


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def labelled(*labels):
    return text(DATA.assign(kind=np.repeat(labels, 4)))


@pytest.mark.parametrize(
    ("name", "values", "word"),
    [
        ("subject_id", [101, 102, 103, 104, 201, 202, 203, 204, 301, 302, 303, 304], "identifiers"),
        ("mouse", [101, 102, 103, 104, 201, 202, 203, 204, 301, 302, 303, 304], "identifiers"),
        ("PatientID", RNG.integers(1000, 9999, 12), "identifiers"),
        ("tag", [f"{n:04}" for n in RNG.integers(1, 999, 12)], "identifiers"),
        ("rep", [1, 2, 3, 4] * 3, "identifiers"),
        ("cohort", RNG.integers(1995, 2024, 12), "years"),
        ("seen", [f"202403{day}" for day in range(10, 22)], "dates"),
        ("seen", [f"2024-03-{day}" for day in range(10, 22)], "dates"),
        ("seen", [f"{day}.03.2024" for day in range(10, 22)], "dates"),
        ("seen", [f"{day} Mar 2024" for day in range(10, 22)], "dates"),
    ],
)
def test_what_is_no_measurement_is_left_out_aloud(analyse, name, values, word):
    result = analyse(text(DATA.assign(**{name: values})))
    assert f"left out the column '{name}', which holds {word}" in result.stderr and "--responses" in result.stderr
    assert "Responses: x, y." in result.stdout and result.texts == analyse(CLEAN).texts


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("score", RNG.integers(1, 6, 12)),
        ("iq", [98, 99, 101, 97, 104, 88, 110, 102, 100, 121, 95, 103]),
        ("eggs", [0, 0, 1, 3, 0, 9, 2, 14, 1, 0, 40, 5]),
        ("dose", range(1, 13)),
        ("mg", range(10, 130, 10)),
        ("years", RNG.integers(8, 20, 12)),
        ("change", [-9, 3, 1, -1, 0, 4, -7, 2, 5, -2, 8, 1]),
        ("ratio", [f"{x:.3f}" for x in RNG.uniform(1, 9, 12)]),
    ],
)
def test_a_clean_file_gets_no_message(analyse, name, values):
    result = analyse(text(DATA.assign(**{name: values})))
    assert result.stderr == "wrote outputs/d.json\n" and f"Responses: x, y, {name}." in result.stdout


@pytest.mark.parametrize("code", [-99, 999, -9, 9999, 99.9, -999])
def test_a_code_for_a_missing_value(analyse, code):
    coded = text(DATA.assign(x=[code, *DATA.x[1:]]))
    assert f"--missing={code}" in analyse(coded).stderr
    assert "warning" not in analyse(coded, "--group", "kind", "--literal", code).stderr
    result = analyse(coded, "--group", "kind", "--missing", f"{code},-1")
    assert "1 of 12 rows (line 2)" in result.stdout.replace("\n", " ")
    assert result.texts == analyse(text(DATA[1:])).texts


def test_a_point_that_may_separate_thousands(analyse):
    values = ["950", "1.020", "987", "1.105", "1.200", "890"]
    content = "kind;y\n" + "".join(f"{kind};{y}\n" for kind, y in zip("aaabbb", values, strict=True))
    assert "--decimal comma" in analyse(content).stderr and analyse(content.replace(";", ",")).exit_code == 2
    assert analyse(content, "--group", "kind", "--decimal", "comma").texts == analyse(content.replace(".", "")).texts


@pytest.mark.parametrize(
    "content",
    [
        text(DATA.assign(x=[f"${1000 * x:,.2f}" for x in DATA.x])),
        text(DATA.assign(x=[f"{x}%" for x in DATA.x])),
        text(DATA.assign(x=[f"({x})" for x in DATA.x])),
        text(DATA.assign(x=[f"{x}-" for x in DATA.x])),
        text(DATA.assign(remark=["one\ntwo, three\n\nfour\nfive", *["fine"] * 11])),
        text(DATA.assign(pipe='bore 5"')).replace('"bore 5"""', 'bore 5"'),
        text(DATA, quoting=1).replace('",', '" ,'),
        CLEAN.replace("\n", "\n,(cm),(kg)\n", 1),
        CLEAN + f"Total,{DATA.x.sum():.2f},{DATA.y.sum():.2f}\n",
        CLEAN + f",{DATA.x.sum():.2f},{DATA.y.sum():.2f}\n",
        f"```csv\n{CLEAN}```\n",
        labelled("AA", "Aa", "aa"),
        labelled("-", "0", "+"),
        labelled("null", "alt", "other"),
        labelled("-", "low", "high"),
        labelled("control", "low", "high").replace("control", "Control.", 1),
        labelled("1", "2", "3").replace("\n1,", "\n1.0,", 1),
    ],
    ids=range(17),
)
def test_as_the_clean_file(analyse, content):
    assert analyse(content).texts == analyse(CLEAN).texts


@pytest.mark.parametrize("marks", [(2, 7), (2, 3), (2,)])
@pytest.mark.parametrize("column", [0, 3])
def test_stray_quotes_lose_no_row(analyse, marks, column):
    rows = [[*line.split(","), "seen"] for line in CLEAN.splitlines()]
    for mark in marks:
        rows[mark][column] = '"'
    result = analyse("\n".join(map(",".join, rows)))
    assert result.exit_code == 2 and "d.csv:3: " in result.stderr and "ditto" in result.stderr


def test_a_group_named_like_a_missing_value(analyse):
    content = labelled("NA", "EU", "AS")
    assert "--literal=NA" in analyse(content).stderr
    assert analyse(content, "--group", "kind", "--literal", "NA").texts == analyse(CLEAN).texts


def test_lists_add_up_and_other_flags_are_given_once(analyse):
    result = analyse(CLEAN, "--group", "kind", "--responses", "x", "--responses", "y", "--alpha", 0.05, "--alpha", 0.01)
    assert "Responses: x, y." in result.stdout and "0.01" in result.stdout and "0.05" in result.stdout
    for flags in (["--group", "x"], ["--digits", 3, "--digits", 4], ["--out", "a", "--out", "b"]):
        assert "given twice" in analyse(CLEAN, "--group", "kind", *flags).stderr


@pytest.mark.parametrize(("whole", "places"), [(1, 2), (1, 3), (100, 0), (100, 1)])
def test_rounded_shares(analyse, whole, places):
    shares = (whole * np.random.default_rng(1).dirichlet([4, 5, 6], 12)).round(places)
    result = analyse(text(DATA.assign(u=shares[:, 0], v=shares[:, 1], w=shares[:, 2])))
    assert (
        result.exit_code == 2
        and f"u, v, w sum to {whole} but for rounding" in result.stderr
        and "drop w" in result.stderr
    )


def test_a_column_that_is_another_in_other_units(analyse):
    assert "but for rounding" in analyse(text(DATA.assign(inches=(DATA.x / 2.54).round(3)))).stderr


def test_the_order_of_two_covariance_matrices(analyse):
    flags = "--group", "kind", "--covariances"
    forward, backward = (analyse(text(rows), *flags) for rows in (DATA[:8], DATA[7::-1]))
    assert next(iter(forward.values)) == ("box-m", "statistic")
    assert (
        "from the group a," in " ".join(forward.stdout.split())
        and "from the group b," in " ".join(backward.stdout.split())
        and "--first" in backward.stderr
    )
    assert forward.values["box-m", "p-value"] == pytest.approx(backward.values["box-m", "p-value"], 1e-7)
    assert forward.values["box-m", "p-value"] == pytest.approx(forward.values["modified-lr", "p-value"], 1e-6)
    assert analyse(text(DATA[7::-1]), *flags, "--first", "a").texts == forward.texts


def test_every_format_says_what_was_analysed(run):
    Path("d.csv").write_text(CLEAN + "c,NA,1\n")
    run("test", "d.csv", "--group", "kind", "--name", "result", "--format", "csv,tex,md,json,grid,html")
    files = list(Path("outputs").glob("result.*"))
    assert len(files) == 6
    for path in files:
        for words in ("Responses: x, y.", "kind: a (4), b (4), c (4)", "1 of 13 rows (line 14)"):
            assert words in path.read_text(), path


def test_the_limit_on_groups(analyse):
    content = "kind,x\n" + "".join(f"g{n % 10_001},{n % 7}.5\n" for n in range(20_002))
    assert "over the limit of 10,000 groups" in analyse(content).stderr
    assert analyse(content.replace("g10000", "g1"), "--group", "kind", "--criterion", "wilks").exit_code == 0
