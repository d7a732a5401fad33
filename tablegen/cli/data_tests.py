"""The command `tablegen test`, which analyses a data file and writes the report."""

from collections.abc import Sequence
from pathlib import Path

from tablegen.analysis.from_document import analysis_of
from tablegen.cli.building import publish, targets_of
from tablegen.cli.console import Console
from tablegen.cli.numbers import flag_values
from tablegen.errors import InputError
from tablegen.reading.source import STANDARD_INPUT
from tablegen.render.formats import check_requirements
from tablegen.render.writing import Outputs
from tablegen.routing import page_of
from tablegen.spec.document import from_python


def _stem(data: Path, name: str | None) -> str:
    if name is not None and (not name.strip(".") or "/" in name or "\\" in name):
        raise InputError("--name: give a file name with no folder and no ending; --out chooses the folder")
    return name or ("test" if data == STANDARD_INPUT else data.stem)


def test_data(
    data: Path, out: Path, formats: Sequence[str], force: bool, name: str | None, explain: bool, **flags: Sequence[str]
) -> int:
    console = Console()
    with console.working_on(data):
        check_requirements(formats)
        targets = targets_of(out / _stem(data, name), formats)
        Outputs([data], force).claim(list(targets.values()), data)
        document = from_python(flag_values(flags), str(data), flags=True)
        try:
            spec = analysis_of(document, console.runner, data)
        finally:
            console.warn(*document.warnings)
        page = page_of(spec, console.runner, _stem(data, name))
        console.show_table(page)
        if explain:
            console.explain(page.table)
        publish(page, targets, console, spec.document.source)
    return console.status
