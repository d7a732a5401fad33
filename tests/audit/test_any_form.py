"""Tables that other programs write are read, and no damage to a table ends in a fault of ours."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from benchmarks.readers.judging import faults_of
from benchmarks.readers.writers import IN_PYTHON
from tablegen.audit.compare.reference import read_reference
from tablegen.audit.printed.completion import spec_with_reference
from tablegen.errors import InputError
from tablegen.spec.yaml_text import from_yaml
from tests.audit import test_journal_tables, test_pasted_tables

TABLES = [
    (spec, test_journal_tables.filled(table))
    for spec, table, _ in (*test_journal_tables.TABLES.values(), *test_pasted_tables.CASES.values())
]
PIECES = [
    *"{}[]()$&%#^_|,;=\\<>*±×∞ \t\n\n05.-",
    *("\\\\", "\\multicolumn{3}{c}{x}", "\\multirow{-9}", "\\begin{tabular}", "\\end{tabular}", "\\frac", "\\endhead"),
    *("<tr>", "<td rowspan=9 colspan=0>", "</table>", "<![", "<sup>", "---  ---\n", "|-|-|\n", "1e999", "1e-99999"),
    *("p = ", "ω", "νE", "value", "Wilks", "SE", "note", "(1)", "× 10³", "unplaced", "item", "label", "      "),
]


def damaged(text, rng):
    for _ in range(rng.integers(1, 4)):
        lines, at = text.split("\n"), int(rng.integers(len(text) + 1))
        first, second = rng.integers(len(lines), size=2)
        match rng.integers(6):
            case 0:
                text = "\n".join(lines[:first] + lines[first + 1 :])
            case 1:
                text = "\n".join([*lines[:first], lines[second], *lines[first:]])
            case 2:
                text = text[:at] + text[at + int(rng.integers(1, 15)) :]
            case _:
                text = text[:at] + PIECES[rng.integers(len(PIECES))] + text[at + int(rng.integers(3)) :]
    return text


def read_or_refuse(seed, folder):
    rng = np.random.default_rng(seed)
    spec, table = TABLES[rng.integers(len(TABLES))]
    Path(folder, "page.csv").write_text(damaged(table, rng))
    with suppress(InputError):
        assert read_reference(spec_with_reference(from_yaml(spec, "t.yaml"), Path(folder, "t.yaml"), None)).cells


@pytest.mark.parametrize(
    "seeds", [range(300), pytest.param(range(300, 6000), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_a_damaged_table_is_read_or_refused(tmp_path, seeds):
    for seed in seeds:
        read_or_refuse(seed, tmp_path)


def test_pandas_and_tabulate_write_the_table():
    """`make readers` draws many more tables, and adds pandoc and R."""
    assert {name: fault for name, fault in faults_of(1, IN_PYTHON).items() if fault} == {}
