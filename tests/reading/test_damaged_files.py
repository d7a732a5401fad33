"""No input gives a traceback: good files are damaged at random, and must give a result or an InputError."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import read_frame
from tablegen.analysis.data.sample import draw_sample
from tablegen.analysis.hypotheses import analyses
from tablegen.audit.compare.comparison import compare
from tablegen.computing.runner import Runner
from tablegen.errors import InputError
from tablegen.reading.source import Source
from tablegen.render.formats import FORMATS
from tablegen.routing import page_of
from tablegen.spec.keys import PARAMETERS
from tablegen.spec.reader import read_spec
from tests.support import ERRATA, GRID, SPEC

PIECES = [
    *"[]{}(),;:#&*!|-\"'\\%=./ \t\n0195e−½²\x00\ufeff",
    *("1e999", "1e-999", "NA", "inf", "value", "item", "label", "cases", "layout", "unplaced", "rows", "test"),
    *PARAMETERS,
]
SPECS = [
    SPEC,
    "quantity: power\ncriterion: [wilks]\nalpha: 5%\ncases:\n- {p: 1, df_h: 2(1)3, df_e: 9, label: x}\nomega: [[1], 2]",
    "quantity: test\ncriterion: wilks\nH: [[1, 2], [2, 9]]\nE: [[9, 1], [1, 8]]\ndf_h: 3\ndf_e: 9\ntitle: 'a'",
]
DATA = "g,x,y\na,1.5,2\na,2,1\na,4,4\nb,3,7\nb,5,NA\nb,6,2.25\nb,9,1\n"
FUZZ = settings(derandomize=True, database=None, deadline=None, max_examples=400)


@st.composite
def damaged(draw, texts):
    data = draw(st.sampled_from(texts)).encode()
    insertions = st.sampled_from(PIECES).map(str.encode) | st.text(max_size=2).map(str.encode) | st.binary(max_size=1)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(insertions) + data[at + draw(st.integers(0, 4)) :]
    return data


def assert_result_or_message(files, work):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            assert work(Path(folder))
        except InputError as error:
            assert folder in str(error), "the message must name the file"


@FUZZ
@given(damaged(SPECS))
def test_specs(spec):
    def work(folder):
        page = page_of(read_spec(folder / "t.yaml"), Runner(), "t")
        return all(FORMATS[name].render(page) for name in ("csv", "tex", "md", "json", "grid", "html"))

    assert_result_or_message({"t.yaml": spec}, work)


def compared(folder):
    return [finding.computed for finding in compare(read_spec(folder / "t.yaml"), Runner()).findings]


@FUZZ
@given(damaged([GRID, GRID.replace(",", " "), "m,n,item,value\n0,5,critical,.6689\n", "m=0\nn,value\n5,.67\n"]))
def test_references(reference):
    assert_result_or_message({"t.yaml": SPEC, "page.csv": reference}, compared)


@FUZZ
@given(damaged([ERRATA]))
def test_errata(errata):
    assert_result_or_message(
        {"t.yaml": SPEC, "page.csv": GRID.replace("6689", "6869"), "t.errata.csv": errata}, compared
    )


@FUZZ
@given(damaged([DATA, DATA.replace(",", ";").replace(".", ","), DATA.replace(",", " ")]))
def test_data(data):
    def work(folder):
        def sample(numeric, labelled):
            return draw_sample(
                read_frame(Source(folder / "d.csv", 1), numeric + labelled), numeric, labelled, Conventions()
            )

        with suppress(InputError):
            analyses.correlation(sample(["x", "y"], []), 1)
        with suppress(InputError):
            analyses.covariances(sample([], ["g"]), None)
        return analyses.manova(sample([], ["g"]))

    assert_result_or_message({"d.csv": data}, work)
