"""The shipped tables. `make diff confirm` checks every cell; these are the quick checks."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

from tablegen.audit.compare.errata import read_errata
from tablegen.audit.compare.reference import read_reference
from tablegen.audit.compare.slips import miscopied
from tests.oracle.cells import second_value
from tests.support import ROOT
from tools.causes import MEANINGS, UNEXPLAINED
from tools.confirm import confirms, named
from tools.papers import PAPERS, printed_specs

SPECS = {f"{spec.path.parent.name}/{spec.path.stem}": spec for spec in printed_specs()}


def test_all_28_tables_have_a_spec_and_all_but_the_lost_one_a_reference():
    assert sum(len(list((ROOT / "specs" / paper).glob("table-*.yaml"))) for paper in PAPERS) == 28 == len(SPECS) + 1


@pytest.mark.parametrize("name", SPECS)
def test_the_transcription_and_its_errata(name):
    spec = SPECS[name]
    reference, errata = read_reference(spec), read_errata(spec)
    assert "Model-transcribed" in spec.reference.read_text().splitlines()[0]
    assert len(reference.cells) >= 19 * len(reference.unplaced) or name == "chu-pillai-1978/table-6"
    assert all(
        erratum.confirmed_by and erratum.cause in (MEANINGS if erratum.computation else [UNEXPLAINED])
        for erratum in errata
    )
    for erratum in errata[:1] + errata[-1:]:
        second, _ = second_value(named(spec.places[erratum.index]), erratum.item, float(erratum.printed))
        assert confirms(second, Decimal(erratum.printed), erratum.exact)
        assert not confirms(float(erratum.printed), Decimal(erratum.printed), erratum.exact)


@pytest.mark.parametrize("name", ["chu-pillai-1978/table-2", "pillai-1965/table-5", "diaz-garcia-2007/table-1"])
def test_a_table_diffs_clean_and_builds_as_committed(run, tmp_path, name):
    paper, table = name.split("/")
    assert run("diff", SPECS[name].path).exit_code == run("build", SPECS[name].path).exit_code == 0
    assert (tmp_path / f"outputs/{table}.csv").read_text() == (ROOT / f"outputs/{paper}/{table}.csv").read_text()


@pytest.mark.parametrize(
    ("printed", "is_slip"),
    [
        *((text, True) for text in ("5.705777", "5.07577", "5.807577", "57.07577", "5.7007577", "5.707757")),
        *((text, False) for text in ("5.805577", "5.707537", "5.707573", "5.707577")),
    ],
)
def test_what_counts_as_a_slip(printed, is_slip):
    assert (miscopied(Decimal(printed), Decimal("5.7075771")) is not None) == is_slip


def test_a_table_as_its_authors_computed_it(run):
    spec = SPECS["pillai-1965/table-5"]
    assert run("build", spec.path, "--as-printed").exit_code == 0
    rows = csv.DictReader(Path("outputs/table-5.as-printed.csv").read_text().splitlines())
    built = {(row["m"], row["n"]): (row["value"], row["computed_by"]) for row in rows}
    assert built["4", "1000"] == ("0.031498", "approximation")  # as printed; the exact point is 0.031501
    assert "the authors' method gives 139" in run("diff", spec.path).stdout
