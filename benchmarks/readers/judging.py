"""A written table must pass as it is, and must fail on one cell alone when that cell has been changed."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.readers.tables import drawn_table
from tablegen.audit.compare.comparison import Verdict, compare
from tablegen.computing.runner import Runner
from tablegen.errors import InputError
from tablegen.routing import spec_of
from tablegen.spec.document import from_python


def fault_in(written, table, slip):
    """Return what is wrong with the reading of a file, or an empty string. `slip` is its one wrong number, if any."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "page")
        path.write_bytes(written if isinstance(written, bytes) else written.encode())
        try:
            spec = spec_of(from_python(table.spec | {"reference": str(path)}), Runner())
            findings = compare(spec, Runner()).findings
        except InputError as error:
            return f"refused: {error}"
    differing = [(each.printed.value, each.verdict) for each in findings if each.verdict is not Verdict.AGREES]
    if len(findings) != len(table.cells) or differing != ([] if slip is None else [(slip, Verdict.UNEXPLAINED)]):
        return f"misread: {len(findings)} of {len(table.cells)} cells were found, and {len(differing)} differ"
    return ""


def faults_of(seed, writers):
    """Draw one table, and return each writer's fault with the file that shows it, or an empty string."""
    rng = np.random.default_rng(seed)
    table = drawn_table(rng)
    faults = dict.fromkeys(writers, "")
    for version, slip in ((table, None), table.with_a_slip(rng)):
        for name, writer in writers.items():
            if not faults[name] and (fault := fault_in(written := writer(version), version, slip)):
                shown = written if isinstance(written, str) else written.decode(errors="replace")
                faults[name] = f"{fault}\n{table.spec}\n{'' if shown.startswith('PK') else shown}"
    return faults
