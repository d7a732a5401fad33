"""Every cell of a spec is computed and rounded, which gives its table."""

from tablegen.computing.evaluate import Request
from tablegen.computing.rounding import Precision
from tablegen.computing.runner import Runner, Table
from tablegen.spec import keys
from tablegen.spec.reader import Spec


def build_table(spec: Spec, runner: Runner) -> Table:
    precision = Precision(spec.settings[keys.DIGITS], spec.settings.get(keys.DECIMALS))
    sentences_are_rows = bool(spec.settings.get(keys.SENTENCES)) or "sentence" in spec.items
    has_sentences = sentences_are_rows or (len(spec.cells) == 1 and keys.SENTENCES not in spec.settings)
    requests = [Request(cell, precision, spec.items, sentence=has_sentences) for cell in spec.cells]
    rows = [row for result in runner.run(spec.places, requests, spec.simulation) for row in result]
    sentences = [row.value for row in rows if row.item == "sentence" and row.value]
    if not sentences_are_rows:
        rows = [row for row in rows if row.item != "sentence"]
    return Table(spec, rows, sentences).checked()
