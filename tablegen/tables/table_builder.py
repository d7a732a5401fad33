"""This module builds a spec's table, by computing and rounding every cell."""

from tablegen.computing.evaluate import Request
from tablegen.computing.rounding import Precision
from tablegen.computing.runner import Runner, Table
from tablegen.spec import keys
from tablegen.spec.reader import Spec
from tablegen.tables.baselines import add_differences, baseline_of_each
from tablegen.tables.emphasis import mark_bold


def build_table(spec: Spec, runner: Runner) -> Table:
    precision = Precision(spec.settings[keys.DIGITS], spec.settings.get(keys.DECIMALS))
    sentences_are_rows = bool(spec.settings.get(keys.SENTENCES)) or "sentence" in spec.items
    has_sentences = sentences_are_rows or (len(spec.cells) == 1 and keys.SENTENCES not in spec.settings)
    baselines, items = baseline_of_each(spec) if spec.baseline else {}, spec.items
    if baselines and items:  # the compared item is computed even if only the differences are shown
        items = [*dict.fromkeys([*items, *(spec.compared_item(spec.places[at]) for at in baselines)])]
    share = float(spec.settings.get(keys.LEVEL_WITHIN) or 0) or None
    requests = [Request(cell, precision, items, sentence=has_sentences, level_within=share) for cell in spec.cells]
    results = runner.run(spec.places, requests, spec.simulation)
    if baselines:
        add_differences(spec, baselines, results, runner)
    rows = [row for result in results for row in result]
    sentences = [row.value for row in rows if row.item == "sentence" and row.value]
    rows = [
        row
        for row in rows
        if (sentences_are_rows if row.item == "sentence" else row.item in (spec.items or [row.item]))
    ]
    mark_bold(spec, rows)
    return Table(spec, rows, sentences).checked()
