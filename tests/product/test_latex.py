"""Tables are compiled, and read back from the PDF."""

import re
import subprocess
import unicodedata
from pathlib import Path

import pytest

import tablegen
from tablegen.render.escape import tex_character, tex_text
from tablegen.render.pdf import compile_document

pytestmark = pytest.mark.usefixtures("tex")
SPEC = {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "s": 2, "m": [0, 1], "n": [5, 10]}


def pages_of(pdf):
    text = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout.decode()
    return [" ".join(unicodedata.normalize("NFKC", page).split()) for page in text.split("\f")[:-1]]


def compiled(body, options=""):
    pdf, log = compile_document(body, options=options)
    assert not re.findall(r"Overfull.*|Float too large.*|multiply defined.*|Missing character.*", log)
    return pages_of(pdf)


@pytest.fixture
def typeset(build):
    def typeset(spec, before="", options=""):
        assert build(spec).exit_code == 0
        return compiled(before + Path("outputs/t.tex").read_text(), options)

    return typeset


@pytest.mark.parametrize(
    "text",
    [
        "Upper 5% points, A&B_1 {x}",
        r"# ~ ^ \ $x$ \input{a} <b> | [c] *",
        "Díaz-García, Müller, Łoś, Ångström",
        "α θ λ Λ ≤ ±",
        "a--b,,c",
    ],
)
def test_text_reads_the_same_in_the_pdf(typeset, text):
    spec = SPEC | {"title": text, "note": text, "cases": [{"label": text}, {"label": "b", "s": 3}]}
    (page,) = typeset(spec | {"m": 0, "n": 5, "layout": {"blocks": "label"} if len(text) > 30 else {}})
    assert page.replace(" ", "").count(text.replace(" ", "")) == 3


def test_every_character_that_is_said_to_be_settable_compiles():
    chars = [chr(code) for code in range(0xA1, 0x20000) if tex_character(chr(code))]
    assert len(chars) > 400 and len(compiled(r"\raggedright " + " ".join(map(tex_text, chars)))) == 1


def test_other_characters_are_shown_by_number_with_a_warning(build):
    assert "pdflatex cannot set 表" in build(SPEC | {"title": "a 表"}).stderr
    assert "a [U+8868]" in compiled(Path("outputs/t.tex").read_text())[0]


def test_raw_tex_has_a_key_of_its_own(typeset):
    assert "Points of Ω" in typeset(SPEC | {"title": "plain", "title_tex": r"Points of $\Omega$"})[0]


def test_a_long_table_has_one_label_one_entry_and_a_header_on_every_page(typeset):
    spec = SPEC | {"title": "Long one", "label": "tab:long", "n": "1(1)200"}
    contents, *pages = typeset(spec, r"\listoftables See \ref{tab:long}.\clearpage")
    assert contents.count("Long one") == 1 and "See 1." in contents
    assert len(pages) > 3 and all("m n 0 1" in page for page in pages)
    assert Path("outputs/t.tex").read_text().count(r"\label") == 1


@pytest.mark.parametrize("options", ["10pt", "12pt"])
@pytest.mark.parametrize(
    "keys",
    [
        {"m": "0(1)30"},
        {"m": "0(1)20", "n": "1(1)60", "alpha": [0.05, 0.01], "digits": 9},
        {"criterion": ["wilks", "roy", "hotelling", "pillai"], "rule": ["unbiased", "equal-tails"], "m": 1},
        {"title": "word " * 150, "note": "x" * 300},
    ],
    ids=["wide", "wide and long", "spanned", "wordy"],
)
def test_nothing_overflows_and_no_cell_is_lost(typeset, keys, options):
    words = " ".join(typeset(SPEC | keys, options=options)).replace("−", "-").replace("×10", "e").split()
    values = [row["text"] for row in tablegen.build(SPEC | keys)]
    assert not [value for value in set(values) if words.count(value) < values.count(value)]


def test_headings_are_mathematics_and_small_values_are_powers_of_ten(build, typeset):
    typeset(
        {
            "quantity": "p-value",
            "criterion": ["wilks", "hotelling"],
            "p": 3,
            "df_h": [2, 3],
            "df_e": 99,
            "statistic": 0.5,
        }
    )
    tex = Path("outputs/t.tex").read_text()
    assert all(part in tex for part in (r"\nu_H", r"\Lambda", "U^{(s)}", r"{\times}10^{-", "booktabs"))


def test_a_pdf_is_written_with_shell_escape_off(build):
    assert build(SPEC | {"title_tex": r"Escape \the\pdfshellescape"}, "--format", "pdf").exit_code == 0
    assert "Escape 0" in pages_of(Path("outputs/t.pdf").read_bytes())[0]


def test_faulty_raw_tex_is_reported(build):
    result = build(SPEC | {"title_tex": r"\nosuchcommand"}, "--format", "pdf")
    assert result.exit_code == 2 and "Undefined control sequence" in result.stderr
