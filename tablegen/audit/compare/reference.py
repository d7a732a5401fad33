"""This module reads the printed table that a spec audits, and matches each number to a cell of the spec."""

from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.audit.compare.cell_finder import CellFinder, Printed
from tablegen.audit.printed.context import Context
from tablegen.audit.printed.entry_scales import RATE_ITEMS
from tablegen.audit.printed.numeral_text import NotANumber, bound_of, printed_value
from tablegen.audit.printed.transcript import TEXT_ITEMS, PrintedEntry, Transcript
from tablegen.audit.printed.transcription import MAX_REFERENCE_MB, transcribe
from tablegen.audit.printed.vocabulary import EFFECTS
from tablegen.errors import InputError
from tablegen.messages import counted, quoted
from tablegen.reading.source import Source
from tablegen.render.layout import choose_axes
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.reader import Spec


@dataclass
class Reference:
    transcript: Transcript
    cells: list[Printed] = field(default_factory=list)

    @property
    def unplaced(self) -> list[str]:
        """The numbers of a printed table that cannot be checked, since their row and column are not known."""
        return self.transcript.unplaced

    @property
    def keys(self) -> list[str]:
        """The names of the parameters whose values the printed table gives, in its headings, labels or titles."""
        return self.transcript.keys


def _context(spec: Spec) -> Context:
    given = {key: [*dict.fromkeys(place.get(key) for place in spec.places if key in place)] for key in spec.keys}
    axes = choose_axes(spec, has_items=False)
    rows, columns = ([key.name for key in keys if key is not k.TRANSFORM] for keys in (axes.rows, axes.columns))
    optional = [key.name for key in spec.case_keys if not all(key in place for place in spec.places)]
    return Context(spec.document, given, spec.settings, rows, columns, optional)


def _value(entry: PrintedEntry, source: Source, decimal_comma: bool) -> Decimal | None:
    """Return the number in a printed entry, times any power of ten that the table states for it.

    The result is None if the entry is meant to be words. Any other text raises NotANumber.
    """
    if entry.stated.get("item") in TEXT_ITEMS:
        return None
    try:
        value = printed_value(entry.text, decimal_comma)
    except NotANumber:
        raise
    except ValueError as error:
        raise source.error(str(error), entry.line) from None
    return value if value is None or not entry.exponent else value.scaleb(entry.exponent)


def _is_power_with_no_effect(place: Values) -> bool:
    """Return whether these parameter values ask for power under the null hypothesis, which is the true size."""
    effects = place.among(*EFFECTS, k.MEANS, k.MEAN, k.DELTA, k.EFFECT)
    return place[k.QUANTITY] == "power" and not any(key.identity(place.get(key)) for key in effects)


def _warn_of_lost_zeros(spec: Spec, cells: list[Printed]) -> None:
    shapes = [cell.value.as_tuple() for cell in cells if cell.value]
    uneven = len({shape.exponent for shape in shapes}) > 1 and len({len(shape.digits) for shape in shapes}) > 1
    if uneven and all(shape.digits[-1] for shape in shapes):
        spec.warnings.append(
            f"{spec.reference}: a workbook keeps no trailing zeros, so .2950 is checked to three places only; "
            "format the cells as text to check them all"
        )


def _warn_of_repeated_cells(cells: list[Printed], source: Source) -> None:
    """Warn if many cells are printed twice with different numbers, since some heading must then tell them apart."""
    first: dict[tuple[int, str], Printed] = {}
    pairs = [(first[x.index, x.item], x) for x in cells if first.setdefault((x.index, x.item), x).value != x.value]
    if len(pairs) > 1 and 5 * len(pairs) >= len(first):
        source.warn(
            f"{counted(len(pairs), 'cell')} appear twice with different numbers, "
            f"as here and on line {pairs[0][0].line}; "
            "--explain lists the lines that were passed over, and heads can say what one of them means; "
            "if each cell has two levels, list both under alpha and write layout: {columns: alpha}",
            pairs[0][1].line,
        )


def read_reference(spec: Spec) -> Reference:
    assert spec.reference
    if not spec.reference.is_file():
        raise spec.error(k.REFERENCE, f"there is no file {spec.reference}; give its path from the spec's folder")
    source = spec.source(spec.reference, MAX_REFERENCE_MB)
    source.sheet = spec.settings.get(k.SHEET)
    transcript, finder = transcribe(source, _context(spec)), CellFinder(spec, str(source))
    reference = Reference(transcript)
    for entry in transcript.entries:
        value, text, is_garbled = None, entry.text, False
        try:
            value = _value(entry, source, transcript.separator != ",")
        except NotANumber:
            is_garbled = True
        if entry.exponent and value is not None:  # in a form that an errata file can hold too
            text = f"{bound_of(text)}{value.scaleb(-entry.exponent):f} × 10^{entry.exponent}"
        try:
            index, item = finder.find(entry.stated, entry.line)
        except InputError as error:
            raise InputError(spec.reference_problem or str(error)) from None
        if item == "size" and item not in spec.items and _is_power_with_no_effect(spec.places[index]):
            item = "power"
        reference.cells.append(
            Printed(entry.line, index, item, text, value, entry.scale, entry.standard_error, is_garbled)
        )
    if 2 * len(garbled := [cell for cell in reference.cells if cell.is_garbled]) > len(reference.cells):
        problem = f"{quoted(garbled[0].text)} is not a number, and nor are most of the entries"
        raise source.error(f"{problem}; if their column holds something else, ignore it in heads", garbled[0].line)
    if k.REPLICATIONS in spec.settings and not any(cell.item in RATE_ITEMS for cell in reference.cells):
        raise spec.error(k.REPLICATIONS, "this is for simulated rates, such as powers, and the reference has none")
    if transcript.separator is None:
        _warn_of_lost_zeros(spec, reference.cells)
    _warn_of_repeated_cells(reference.cells, source)
    return reference
