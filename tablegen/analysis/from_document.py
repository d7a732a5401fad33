"""This module runs a spec that names a data file: it analyses the data, or plans a study with them as its pilot."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tablegen.analysis.analysis_options import read_options
from tablegen.analysis.data.frame import MAX_DATA_MB, frame_of_columns, read_frame
from tablegen.analysis.flat_report import FlatReport, flattened
from tablegen.analysis.hypotheses.analysis_choice import Reader
from tablegen.analysis.pilot import OPTIMISTIC, read_pilot
from tablegen.analysis.reporting import analyse, analyse_each
from tablegen.computing.runner import Runner
from tablegen.errors import InputError
from tablegen.reading.delimited import stated_separator
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.comma_readings import by_the_reading_that_fits
from tablegen.spec.declaration import Values
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec, beside, spec_of_file
from tablegen.spec.schema import DATA, take_pilot_keys


@contextmanager
def _reading(document: Document, keys: Values, data: object) -> Iterator[tuple[Reader, Source]]:
    """Yield a function that reads the data, and their Source.

    An InputError in the block that names no location is prefixed with the data file's name.
    """
    where = data if isinstance(data, Path) else Path("data")
    separator = stated_separator(keys[k.SEPARATOR]) if k.SEPARATOR in keys else None
    source = Source(where, MAX_DATA_MB, document.warnings, keys.get(k.ENCODING), keys.get(k.SHEET), separator)
    try:
        yield (lambda names: read_frame(source, names) if where is data else frame_of_columns(source, data)), source
    except InputError as error:
        starts = (str(source), document.source, "--", *DATA, *(f"{name}:" for name in k.PARAMETERS))
        raise error if str(error).startswith(tuple(filter(None, starts))) else source.error(str(error)) from None


def _analysed(document: Document, path: Path | None, data: object, runner: Runner) -> FlatReport:
    options, outline = read_options(document)
    if data is None:
        data = beside(path, options.design[k.DATA])
    with _reading(document, options.design, data) as (read, source):
        found = analyse_each(read, options, runner) if k.BY in options.design else analyse(read, options, runner)
    flat = flattened(found, options, outline)
    document.warnings[:] = dict.fromkeys(document.warnings)
    flat.path = path
    flat.document = Document(str(source), warnings=document.warnings)  # what can still fail is the data's doing
    return flat


def analysis_of(document: Document, runner: Runner, data: object = None, path: Path | None = None) -> FlatReport:
    """Run the analysis that a spec describes on `data`, a path or a data frame, or else on the file that it names.

    `path` is the spec's own file, from whose folder the data file is found.
    """
    return by_the_reading_that_fits(document, lambda each: _analysed(each, path, data, runner))


def spec_of_pilot(document: Document, path: Path | None) -> Spec:
    """Return the spec of a planned study, completed with estimates from the pilot data that the document names."""
    keys, rest = take_pilot_keys(document)
    with _reading(document, keys, beside(path, keys[k.PILOT])) as (read, source):
        pilot = read_pilot(document, keys, read, k.SIZES.name in rest or k.ALLOCATION.name in rest)
    if k.COVARIATES.name in rest.keys() & pilot.keys.keys():
        raise document.error((k.COVARIATES.name,), "the pilot's model gives this; remove it")
    if rest.get(k.QUANTITY.name) == "detectable-effect":
        pilot.keys.pop(k.RHO.name, None)
    spec = spec_of_file(replace(document, data=rest | pilot.keys), path)
    spec.origin = f"Pilot {Path(str(source)).name}. {pilot.account} {OPTIMISTIC}"
    return spec
