"""This module reads an errata file, which lists the wrong numbers of a printed table with their correct values."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from tablegen.audit.compare.causes import Computation
from tablegen.audit.compare.cell_finder import CellFinder
from tablegen.audit.printed.forms.delimited_reader import comment_test, lines_of
from tablegen.audit.printed.numeral_text import NotANumber, bound_of, printed_value
from tablegen.audit.printed.transcription import MAX_REFERENCE_MB
from tablegen.errors import InputError
from tablegen.reading.any_table import read_rows
from tablegen.reading.rows import Expected
from tablegen.spec.declaration import normal_key
from tablegen.spec.keys import ERRATA, LABEL
from tablegen.spec.reader import Spec

FIELDS = ("printed", "exact", "cause", "detail", "confirmed_by")
COMPUTATION = "computed_as"


@dataclass(frozen=True)
class Erratum:
    line: int
    index: int
    item: str
    printed: str
    """The wrong number that an erratum corrects, in a standard spelling that keeps its printed decimals."""
    exact: Decimal | None
    cause: str
    detail: str
    confirmed_by: str
    """The independent method by which an erratum's corrected value was checked. It is empty in a draft erratum."""
    computed_as: str = ""
    computation: Computation | None = None


def standard_form(value: Decimal | None, text: str) -> str:
    return text.lower() if value is None else bound_of(text) + str(value)


def read_errata(spec: Spec) -> list[Erratum]:
    path = spec.errata
    if path is None or not path.is_file():
        if ERRATA in spec.settings:
            raise spec.error(ERRATA, f"there is no file {path}; give its path from the spec's folder")
        return []
    labels = [*{place.get(LABEL) or "" for place in spec.places}]
    expected = Expected([*map(str, spec.keys), *FIELDS], comment_test(labels))
    rows = read_rows(spec.source(path, MAX_REFERENCE_MB), expected)
    lines, delimiter = lines_of(rows, labels), rows.separator
    lines = lines[next((at for at, line in enumerate(lines) if "printed" in map(normal_key, line.fields)), 0) :]
    if not lines:
        return []
    names, finder, errata = [normal_key(name) for name in lines[0].fields], CellFinder(spec, str(path)), []
    if not {"printed", "exact"} <= set(names):
        raise InputError(f"{path}:{lines[0].number}: the header must name the parameters, then {', '.join(FIELDS)}")
    computations: dict[str, Computation | None] = {"": None}
    for number, fields in lines[1:]:
        if len(fields) > len(names):
            raise InputError(
                f"{path}:{number}: {len(fields)} fields under a header of {len(names)}; quote text with commas"
            )
        record = dict.fromkeys((*names, *FIELDS, COMPUTATION), "") | dict(zip(names, fields, strict=False))
        index, item = finder.find(
            {key: text for key, text in record.items() if key not in (*FIELDS, COMPUTATION)}, number
        )
        try:
            printed, exact = None, printed_value(record["exact"], delimiter != ",")
            with suppress(NotANumber):  # a misprint such as .37A is matched by its text
                printed = printed_value(record["printed"], delimiter != ",")
            if (text := record[COMPUTATION]) not in computations:
                computations[text] = Computation.parse(text)
        except ValueError as error:
            raise InputError(f"{path}:{number}: {error}") from None
        cause, detail, confirmed_by = (record[key] for key in FIELDS[2:])
        errata.append(
            Erratum(
                number,
                index,
                item,
                standard_form(printed, record["printed"]),
                exact,
                cause,
                detail,
                confirmed_by,
                text,
                computations[text],
            )
        )
    return errata
