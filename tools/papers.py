"""The tables that have a printed reference."""

from tablegen.spec.reader import read_spec
from tests.support import ROOT

PAPERS = {
    "chu-pillai-1978": "Chu and Pillai",
    "pillai-1965": "Pillai",
    "pillai-sudjana-1975": "Pillai and Sudjana",
    "inada-1979": "Inada et al.",
    "diaz-garcia-2007": "Díaz-García and Caro-Lopera",
}


def printed_specs():
    specs = (read_spec(path) for paper in PAPERS for path in sorted((ROOT / "specs" / paper).glob("table-*.yaml")))
    return [spec for spec in specs if spec.reference]
