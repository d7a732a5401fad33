"""Tables are compiled, and read back from the PDF."""

import re
import subprocess
import unicodedata
from collections import Counter
from pathlib import Path

import pytest

import tablegen
from tablegen.render.escape import tex_character, tex_text
from tablegen.render.pdf import compile_document
from tests.support import ROOT
from tools.book import for_an_article

pytestmark = pytest.mark.usefixtures("tex")
SPEC = {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "s": 2, "m": [0, 1], "n": [5, 10]}


def pages_of(pdf):
    text = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout.decode()
    return [" ".join(unicodedata.normalize("NFKC", page).split()) for page in text.split("\f")[:-1]]


def compiled(body, options="", kind="article", preamble=""):
    pdf, log = compile_document(body, preamble, options, kind)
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
    assert page.replace(" ", "").count(text.replace(" ", "")) == 4  # the title, the label and two notes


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


CLASSES = [
    *(("article", f"{size},{columns}") for size in ("10pt", "12pt") for columns in ("onecolumn", "twocolumn")),
    ("amsart", ""),
    ("elsarticle", "review,12pt"),
    ("elsarticle", "5p,twocolumn"),
]
SHAPES = {
    "Short": {},
    "Long": {"n": "1(1)70", "alpha": [0.05, 0.01], "s": 3},
    "Wide": {"m": "0(1)17", "n": "5(5)30", "s": 4, "layout": {"rows": "n"}},
}


@pytest.mark.parametrize("page", ["one-column", "two-column"])
def test_tables_in_the_classes_of_journals(build, page):
    fragments, values = [], Counter()
    for title, keys in SHAPES.items():
        spec = SPEC | keys | {"title": title, "label": title, "layout": keys.get("layout", {}) | {"page": page}}
        build(spec)
        fragments.append(Path("outputs/t.tex").read_text())
        values.update(row["text"] for row in tablegen.build(spec))
    for kind, options in [each for each in CLASSES if page == "one-column" or "twocolumn" in each[1]]:
        pages = compiled("Text.\n".join(fragments), options, kind)
        words = Counter(" ".join(pages).split())
        assert {value: words[value] for value in values} == values, (kind, options)
        for text in [text for text in pages if re.search(r"0\.\d{6}", text)]:
            assert re.search("Short|Long|Wide", text) and re.search(r"\bm .*\bn \d", text) and "α = 0.0" in text, (
                kind,
                options,
            )


@pytest.mark.parametrize(
    ("name", "most", "block"),
    [("chu-pillai-1978/table-4", 12, r"m = \d, n = \d+"), ("pillai-1965/table-1", 8, r"m = \d, α")],
)
def test_every_page_of_a_long_table_can_be_read_alone(name, most, block):
    fragment = (ROOT / f"outputs/{name}.tex").read_text()
    pages = compiled(r"\renewcommand{\scriptsize}{\undefined}" + fragment)
    assert len(pages) <= most
    for text in pages:
        top = re.split(r"\.\d{6}", text)[0]
        assert "Power of" in top and re.search(block, top) and "s = 2" in text


@pytest.mark.parametrize("options", ["10pt", "12pt,twocolumn"])
def test_every_shipped_table_fits(options):
    paths = for_an_article()
    assert len(compiled(r"\clearpage".join(path.read_text() for path in paths), options)) >= len(paths)


def test_a_landscape_table_names_its_package(build):
    build(SPEC | {"m": "0(1)11", "n": "1(1)36", "layout": {"page": "landscape"}}, "--format", "tex,pdf")
    fragment = Path("outputs/t.tex").read_text()
    assert "rotating" in fragment.splitlines()[0] and fragment.count("tabular*}{") == 2
    assert len(compiled(fragment, preamble=r"\usepackage{rotating}")) == 2


def test_notes_give_no_advice_and_no_names_of_keys(typeset):
    (page,) = typeset(
        {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "p": 3, "df_h": 2, "df_e": [2, 9]}
    )
    assert "Needs νE ≥ p" in page.replace("ν E", "νE") and not re.search("df_|dempster|use ", page)
