"""A spec's reference → its printed numbers, each with the cell of the spec that it belongs to."""

from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.audit.compare.cell_finder import CellFinder, Printed
from tablegen.audit.printed.grid_reader import TEXT_ITEMS, PrintedEntry
from tablegen.audit.printed.numeral_text import bound_of, printed_value
from tablegen.audit.printed.transcription import MAX_REFERENCE_MB, Context, transcribe
from tablegen.reading.source import Source
from tablegen.render.layout import choose_axes
from tablegen.spec.keys import REFERENCE, SHEET, TRANSFORM
from tablegen.spec.reader import Spec


@dataclass
class Reference:
    cells: list[Printed] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    """Numbers on the page whose cell is not known."""
    keys: list[str] = field(default_factory=list)
    """Those that it states."""


def _context(spec: Spec) -> Context:
    given = {key: [*dict.fromkeys(place.get(key) for place in spec.places if key in place)] for key in spec.keys}
    axes = choose_axes(spec, has_items=False)
    rows, columns = ([key.name for key in keys if key is not TRANSFORM] for keys in (axes.rows, axes.columns))
    return Context(spec.document, given, spec.settings, rows, columns)


def _value(entry: PrintedEntry, source: Source, decimal_comma: bool) -> Decimal | None:
    if entry.stated.get("item") in TEXT_ITEMS:
        return None
    try:
        value = printed_value(entry.text, decimal_comma)
    except ValueError as error:
        raise source.error(str(error), entry.line) from None
    return value if value is None or not entry.exponent else value.scaleb(entry.exponent)


def _warn_of_lost_zeros(spec: Spec, cells: list[Printed]) -> None:
    shapes = [cell.value.as_tuple() for cell in cells if cell.value]
    uneven = len({shape.exponent for shape in shapes}) > 1 and len({len(shape.digits) for shape in shapes}) > 1
    if uneven and all(shape.digits[-1] for shape in shapes):
        spec.warnings.append(
            f"{spec.reference}: a workbook keeps no trailing zeros, so .2950 is checked to three places only; "
            "format the cells as text to check them all"
        )


def read_reference(spec: Spec) -> Reference:
    assert spec.reference
    if not spec.reference.is_file():
        raise spec.error(REFERENCE, f"there is no file {spec.reference}; give its path from the spec's folder")
    source = spec.source(spec.reference, MAX_REFERENCE_MB)
    source.sheet = spec.settings.get(SHEET)
    transcript, finder = transcribe(source, _context(spec)), CellFinder(spec, str(source))
    keys = [*dict.fromkeys(name for entry in transcript.entries for name in entry.stated)]
    reference = Reference([], transcript.unplaced, keys)
    for entry in transcript.entries:
        value = _value(entry, source, transcript.separator != ",")
        text = entry.text
        if entry.exponent and value is not None:  # in a form that an errata file can hold too
            text = f"{bound_of(text)}{value.scaleb(-entry.exponent):f} × 10^{entry.exponent}"
        reference.cells.append(Printed(entry.line, *finder.find(entry.stated, entry.line), text, value))
    if transcript.separator is None:
        _warn_of_lost_zeros(spec, reference.cells)
    return reference
