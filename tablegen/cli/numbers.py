"""One number, or a small table, straight from flags."""

from collections.abc import Mapping
from typing import Any

from tablegen.cli.console import Console
from tablegen.errors import InputError
from tablegen.render.page import Page
from tablegen.spec.document import from_python, from_yaml
from tablegen.spec.reader import build_spec


def flag_values(flags: Mapping[str, str | None]) -> dict[str, Any]:
    """A flag holds what its key holds in a spec."""
    return {
        key: from_yaml(text, f"--{key}").data if key != "title" and text.lstrip().startswith("[") else text
        for key, text in flags.items()
        if text is not None
    }


def show_numbers(quantity: str, flags: Mapping[str, str | None]) -> int:
    console = Console(None)
    with console.working_on(quantity):
        values = flag_values(flags)
        if not values:
            raise InputError(f"no flags are given; `tablegen {quantity} --help` lists them, with an example")
        table = console.runner.build(build_spec(from_python({"quantity": quantity, **values}, flags=True)))
        if len(table.spec.cells) > 1:
            console.show_table(Page(table, quantity))
        else:
            width = max(len(row.item) for row in table.rows) + 2
            for row in table.rows:
                text = row.shown + (f" ± {row.error}" if row.error and not row.bound else "")
                console.show(row.item.ljust(width) + text if len(table.rows) > 1 else text)
            for note in dict.fromkeys(row.note for row in table.rows if row.note and not row.status):
                console.tell(f"note: {note}")
            if (flags["criterion"] or "").strip().lower() == "roy":
                console.tell("note: roy means roy-theta, the largest θ")
        console.report_marks(table, "", count_simulated=len(table.spec.cells) > 1)
    return console.status
