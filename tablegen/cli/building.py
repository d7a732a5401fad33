"""`tablegen build`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tablegen.cli.console import Console
from tablegen.cli.files import Found, Outputs, find_specs, with_suffix, write_all
from tablegen.errors import InputError
from tablegen.render.escape import unsettable
from tablegen.render.formats import FORMATS, check_requirements
from tablegen.render.page import Page
from tablegen.spec.declaration import Values
from tablegen.spec.keys import LABEL, NOTE, TITLE
from tablegen.spec.reader import Spec, named_files, read_spec


def gather(arguments: Sequence[Path], console: Console) -> tuple[list[Found], Outputs]:
    """The specs, each once, and a guard that knows every file they name, even those of a spec with an error."""
    found: dict[Path, Found] = {}
    for argument in arguments:
        with console.working_on(argument):
            for each in find_specs(argument):
                found.setdefault(each.path.absolute(), each)
    inputs: list[Path] = []
    for each in found.values():
        inputs.append(each.path)
        with suppress(InputError):
            inputs += named_files(each.path)
    return list(found.values()), Outputs(inputs)


def load(path: Path, console: Console) -> Spec:
    spec = read_spec(path)
    console.warn(*spec.warnings)
    spec.warnings.clear()
    return spec


def publish(page: Page, targets: dict[str, Path], console: Console, subject: str) -> None:
    """A format that fails does not cost the others."""
    console.report_marks(page.table, subject)
    files = {}
    for name, target in targets.items():
        with console.working_on(subject):
            files[target] = FORMATS[name].render(page)
    if {"tex", "pdf"} & targets.keys():
        spec = page.table.spec
        texts = [spec.settings.get(TITLE), spec.settings.get(NOTE), *(place.get(LABEL) for place in spec.places)]
        if missing := unsettable("".join(filter(None, set(texts)))):
            console.warn(
                f"{subject}: pdflatex cannot set {missing}, so LaTeX shows code points; title_tex takes raw TeX"
            )
    write_all(files)
    if files:
        console.tell(f"wrote {', '.join(map(str, files))}")


def targets_of(stem: Path, formats: Sequence[str]) -> dict[str, Path]:
    return {name: with_suffix(stem, FORMATS[name].suffix) for name in formats}


def _differing(spec: Spec, console: Console) -> set[tuple[Values, str]]:
    from tablegen.compare.comparison import Verdict, compare

    findings = compare(spec, console.runner).findings if spec.reference else []
    return {
        (each.row.place, each.row.item) for each in findings if each.verdict in (Verdict.ERRATUM, Verdict.UNEXPLAINED)
    }


def build_specs(
    specs: Sequence[Path], out: Path, formats: Sequence[str], jobs: int | None, mark: bool, quiet: bool
) -> int:
    console = Console(jobs)
    with console.working_on(out):
        check_requirements(formats)
    if console.status:
        return console.status
    found, outputs = gather(specs, console)
    for path, stem, _ in found:
        with console.working_on(path):
            spec, targets = load(path, console), targets_of(out / stem, formats)
            outputs.claim(list(targets.values()), path)
            name = "-".join(stem.parts)
            page = Page(console.runner.build(spec), name, _differing(spec, console) if mark else set())
            if not quiet:
                console.show_table(page)
            publish(page, targets, console, str(path))
    return console.status
