"""This module implements `tablegen build`, which writes the tables of specs or checks that they are up to date."""

from collections.abc import Sequence
from pathlib import Path

from tablegen.cli.console import DIFFERENT, Console
from tablegen.cli.files import SpecFile, find_specs, with_suffix
from tablegen.errors import InputError
from tablegen.reading.source import Note
from tablegen.render.formats import FORMATS, character_warnings, check_limits, check_requirements
from tablegen.render.page import Page
from tablegen.render.quotes import check_quoted_names
from tablegen.render.signatures import is_ours
from tablegen.render.writing import Outputs, changed, write_all
from tablegen.routing import page_of, spec_of
from tablegen.spec import as_printed as authors
from tablegen.spec.declaration import Values
from tablegen.spec.document import Document
from tablegen.spec.keys import REFERENCE, SHEET
from tablegen.spec.reader import Spec, named_files, read_document
from tablegen.tables.advice import advice


class SpecBatch:
    """This holds the specs of one run, each parsed once, and keeps the files that they name from being overwritten."""

    def __init__(self, arguments: Sequence[Path], console: Console, encoding: str | None, force: bool) -> None:
        self._console, self._encoding = console, encoding
        found: dict[Path, SpecFile] = {}
        for argument in arguments:
            with console.working_on(argument):
                for each in find_specs(argument):
                    found.setdefault(each.path.absolute(), each)
        self.found = list(found.values())
        self._documents: dict[Path, Document | InputError] = {}
        inputs = [each.path for each in self.found]
        for path, _, _ in self.found:
            try:
                document = self._documents[path] = read_document(path, encoding)
                inputs += named_files(document, path)
            except InputError as error:
                self._documents[path] = error
        self.outputs = Outputs(inputs, force)
        self._quoted_by: dict[tuple[Path, str], Path] = {}

    def claim_quotes(self, spec: Spec, path: Path, folder: Path) -> None:
        """Reserve the LaTeX commands that a spec's `quote` names, refusing any already taken in this output folder."""
        check_quoted_names(spec)
        for name in spec.quotes:
            if (other := self._quoted_by.setdefault((folder, name), path)) != path:
                raise spec.document.error(("quote", name), f"{other} has this name too; change one, or LaTeX will stop")

    def load(self, path: Path, sheet: str | None = None) -> Spec:
        document = self._documents.pop(path)
        if isinstance(document, InputError):
            raise document
        if sheet and isinstance(document.data, dict) and REFERENCE.name in document.data:
            document.data[SHEET.name] = sheet
        try:
            return spec_of(document, self._console.runner, path, self._encoding)
        finally:
            self._console.warn(*document.warnings)
            document.warnings.clear()


def publish(page: Page, targets: dict[str, Path], console: Console, subject: str, check: bool = False) -> None:
    """Write the page in each format or, with `check`, only say which files are out of date.

    A format that fails does not cost the others.
    """
    console.report_marks(page.table, subject)
    files = {}
    for name, target in targets.items():
        with console.working_on(subject):
            files[target] = FORMATS[name].render(page)
    console.warn(*(f"{subject}: {text}" for text in character_warnings(page, targets)))
    new = changed(files)
    if check:
        for target in new:
            console.fail(DIFFERENT)
            console.show(f"{target} {'would change' if target.exists() else 'is missing'}; build {subject}")
        return
    write_all(new)
    if new:
        console.tell(f"wrote {', '.join(map(str, new))}")
    if kept := [str(target) for target in files if target not in new]:
        console.tell(f"unchanged: {', '.join(kept)}")


def _report_orphans(out: Path, stems: Sequence[Path], console: Console) -> None:
    """Report, as a difference, each file under `out` that tablegen wrote for a spec that is not in this run."""
    endings = [start + each.suffix for each in FORMATS.values() for start in ("", ".as-printed", ".diff")]
    expected = {with_suffix(out / stem, ending) for stem in stems for ending in endings}
    for path in sorted(out.rglob("*")):
        if (
            path not in expected
            and path.name.endswith(tuple(endings))
            and path.is_file()
            and path.stat().st_size
            and is_ours(path)
        ):
            console.fail(DIFFERENT)
            console.show(f"{path} was written for a spec that no longer exists; delete it")


def _report_stale_quotes(stem: Path, spec: Path, console: Console, check: bool) -> None:
    """Report a leftover .values.tex file of a spec that no longer has `quote`, since an article would still use it."""
    if (path := with_suffix(stem, FORMATS["values"].suffix)).is_file() and path.stat().st_size and is_ours(path):
        message = f"{path} holds numbers that {spec} no longer quotes; delete it"
        if check:
            console.fail(DIFFERENT)
            console.show(message)
        else:
            console.warn(message)


def targets_of(stem: Path, formats: Sequence[str]) -> dict[str, Path]:
    """Return the path of the output file for each format."""
    return {name: with_suffix(stem, FORMATS[name].suffix) for name in formats}


def _differing(spec: Spec, console: Console) -> set[tuple[Values, str]]:
    from tablegen.audit.compare.comparison import Verdict, compare

    findings = compare(spec, console.runner).findings if spec.reference else []
    return {
        (each.row.place, each.row.item) for each in findings if each.verdict in (Verdict.ERRATUM, Verdict.UNEXPLAINED)
    }


def build_specs(
    specs: Sequence[Path],
    out: Path,
    formats: Sequence[str],
    jobs: int | None,
    mark: bool,
    quiet: bool,
    as_printed: bool,
    encoding: str | None,
    force: bool,
    explain: bool,
    check: bool,
) -> int:
    console = Console(jobs, takes_jobs=True)
    with console.working_on(out):
        check_requirements(formats)
    if console.status:
        return console.status
    batch = SpecBatch(specs, console, encoding, force or check)
    for path, stem, in_folder in batch.found:
        with console.working_on(path):
            spec = batch.load(path)
            if as_printed and in_folder and not spec.changes:
                console.tell(f"{path}: skipped (no as_printed)")
                continue
            if as_printed:
                spec, stem = authors.as_printed(spec), with_suffix(stem, ".as-printed")
            targets = targets_of(out / stem, [*formats, "values"] if spec.quotes else formats)
            batch.outputs.claim(list(targets.values()), path)
            batch.claim_quotes(spec, path, (out / stem).parent)
            if not spec.is_analysis:
                check_limits(formats, spec)
            name = "-".join(stem.parts)
            page = page_of(spec, console.runner, name, _differing(spec, console) if mark else set())
            if not (quiet or check):
                console.show_table(page)
            if explain:
                console.explain(page.table)
            console.warn(*spec.warnings, *(Note(f"{path}: {text}") for text in advice(spec)))
            publish(page, targets, console, str(path), check)
            if not spec.quotes:
                _report_stale_quotes(out / stem, path, console, check)
    if check and any(each.in_folder for each in batch.found):
        _report_orphans(out, [each.stem for each in batch.found], console)
    return console.status
