"""One number, or a small table, straight from flags."""

from collections.abc import Mapping

from tablegen.cli.console import Console
from tablegen.criteria.catalogue import AMBIGUOUS, CRITERIA
from tablegen.errors import InputError
from tablegen.render.page import Page
from tablegen.spec.document import from_python, from_yaml
from tablegen.spec.keys import CRITERION, TITLE
from tablegen.spec.reader import build_spec
from tablegen.spec.values import word


def flag_values(flags: Mapping[str, str | None]) -> dict[str, object]:
    """A flag holds what its key holds in a spec."""
    return {
        key: from_yaml(text, f"--{key}").data if key != TITLE.name and text.lstrip().startswith("[") else text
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
            if (name := word(flags[CRITERION.name] or "")) in AMBIGUOUS:
                console.tell(f"note: {name} means {AMBIGUOUS[name][0]}, {CRITERIA[AMBIGUOUS[name][0]].title}")
        console.report_marks(table, "", count_simulated=len(table.spec.cells) > 1)
    return console.status
