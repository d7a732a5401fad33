"""The commands, such as `tablegen p-value`, that compute one number or a small table from flags."""

import re
from collections.abc import Mapping, Sequence

from tablegen.cli.console import Console
from tablegen.cli.streams import screen_width
from tablegen.distributions.criteria.catalogue import CRITERIA, SPELLINGS
from tablegen.errors import InputError
from tablegen.render.page import Page
from tablegen.render.text_columns import filled
from tablegen.routing import spec_of, table_of
from tablegen.spec.document import from_python
from tablegen.spec.keys import CRITERION, HEADINGS, RESPONSES, section
from tablegen.spec.schema import with_layout_nested
from tablegen.spec.values import Raw, word
from tablegen.spec.word_lists import column_names
from tablegen.spec.yaml_text import from_yaml
from tablegen.tables.advice import advice

_NAMES = {name for name, key in section("data").items() if key.kind is RESPONSES.kind} | {"term"}
_TEXTS = {name for name, key in section("data", "setting").items() if key.kind.domain == "text"}


def _flag_value(key: str, text: str) -> Raw:
    if key == HEADINGS.name and not text.lstrip().startswith("{"):
        text = "{" + re.sub(r"(^|,)\s*([^,=:]+)[=:]\s*", r"\1 \2: ", text) + "}"
    if key in _NAMES:
        return [*column_names(text)]
    if key in _TEXTS or not text.lstrip().startswith(("[", "{")):
        return text
    document = from_yaml(text, f"--{key}")
    for doubt in document.warnings:
        raise InputError(doubt.replace("read as two numbers, but ", ""))
    return document.data


def flag_values(flags: Mapping[str, Sequence[str]]) -> dict[str, object]:
    """Return the spec's keys that the flags stand for. A flag that is given twice adds to its key's list."""
    values: dict[str, object] = {}
    for key, texts in flags.items():
        if parts := [_flag_value(key, text) for text in texts]:
            joined = [each for part in parts for each in (part if isinstance(part, list) else [part])]
            values[key] = joined if len(parts) > 1 else parts[0]
    return with_layout_nested(values)


def show_numbers(quantity: str, flags: Mapping[str, Sequence[str]], explain: bool) -> int:
    console = Console(None)
    with console.working_on(quantity):
        values = flag_values(flags)
        if not values:
            raise InputError(f"no flags are given; `tablegen {quantity} --help` lists them, with an example")
        document = from_python({"quantity": quantity, **values}, flags=True)
        try:
            table = table_of(spec_of(document, console.runner), console.runner)
        finally:
            console.warn(*document.warnings)
        if len(table.spec.cells) > 1:
            console.show_table(Page(table, quantity))
        else:
            rows = [row for row in table.rows if row.item != "sentence"]
            width = max(len(row.item) for row in rows) + 2
            for row in rows:
                text = row.shown + (f" ± {row.error}" if row.error and not row.bound else "")
                console.show(row.item.ljust(width) + text if len(rows) > 1 else text)
            for note in dict.fromkeys(row.note for row in table.rows if row.note and not row.status):
                console.tell(f"note: {note}")
            for text in filter(None, (table.spec.origin, *table.sentences)):
                console.tell(filled(text, screen_width()))
            criterion = CRITERIA[table.spec.places[0][CRITERION]]
            if (name := word("".join(flags[CRITERION.name]))) in SPELLINGS and name != criterion.name:
                console.tell(f"note: {name} means {criterion.name}, {criterion.title}")
        if explain:
            console.show("")
            console.explain(table)
        console.warn(*advice(table.spec))
        console.report_marks(table, "", count_simulated=len(table.spec.cells) > 1)
    return console.status
