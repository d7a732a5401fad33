"""Delimited text, worksheets and our own JSON are read into a grid."""

import json
import re
from collections.abc import Callable, Iterable, Sequence

from tablegen.audit.printed.forms.cell_grid import PrintedPage, Split, one_column_each
from tablegen.audit.printed.forms.tex_text import with_math_as_text
from tablegen.reading.delimited import SEPARATORS
from tablegen.reading.rows import FileLine, Rows
from tablegen.spec.declaration import field_text


def comment_test(labels: Iterable[object]) -> Callable[[str], bool]:
    """Return a test of whether a line that starts with # is a comment, and not a row with one of these labels."""
    marked = [re.escape(str(label)) for label in labels if str(label).startswith("#")]

    def is_comment(line: str) -> bool:
        if any(re.match(rf'"?{label}"? *[,;\t|]', line) for label in marked):
            return False
        # A quoted field with numbers after it, or a spreadsheet's error, starts a row.
        return not re.match(r'"(?:[^"]|"")*" *[,;\t| ].*\d|#(N/A|[A-Z/0]+[!?])', line[:2000])

    return is_comment


def lines_of(rows: Rows, labels: Sequence[object]) -> list[FileLine]:
    """Return the lines of a table file without its comments, which start with # and are not among the row `labels`."""
    lines = rows.lines()
    if rows.separator is None:
        return [line for line in lines if not line.fields[0].startswith("#") or line.fields[0] in labels]
    return lines


def read_rows_as_page(rows: Rows, labels: Sequence[object]) -> PrintedPage:
    lines = [
        one_column_each(number, (x if x in labels else with_math_as_text(x) for x in fields), Split.SEPARATOR)
        for number, fields in lines_of(rows, labels)
    ]
    form = f"{SEPARATORS.get(rows.separator, 'colon')}-separated text" if rows.separator else f"a {rows.kind}"
    return PrintedPage(form, [line for line in lines if line.filled], rows.separator, may_be_tidy=True)


def read_json(text: str) -> PrintedPage | None:
    """Read tablegen's JSON output as a table with one row for each printed value; return None for any other text."""

    def as_text(value: object) -> str:
        return field_text(tuple(map(as_tuple, value)) if isinstance(value, list) else value)

    def as_tuple(value: object) -> object:
        return tuple(value) if isinstance(value, list) else value

    try:
        rows = json.loads(text)["rows"]
        names = [name for name in rows[0] if name not in ("text", "error")]
        lines = [[as_text(row["text" if name == "value" else name]) for name in names] for row in rows]
        first = 1 + text.count("\n", 0, text.index('"rows"'))
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return PrintedPage("JSON", [one_column_each(*each) for each in enumerate([names, *lines], first)], ",", True)
