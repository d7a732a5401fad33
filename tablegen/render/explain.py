"""This module writes what `--explain` prints: each number's algorithm and error estimate, and the sources."""

import textwrap
from decimal import ROUND_CEILING

from tablegen.computing.evaluate import Row
from tablegen.computing.rounding import to_digits
from tablegen.computing.runner import Table
from tablegen.distributions.engines.bibliography import BIBLIOGRAPHY
from tablegen.distributions.engines.declared import ENGINES
from tablegen.distributions.engines.engine import Engine
from tablegen.manual import manual_page
from tablegen.messages import printable
from tablegen.render.text_columns import filled, listed_in_columns
from tablegen.spec.declaration import field_text
from tablegen.spec.keys import CRITERION, RESPONSE, TERM

CAUTION = "Each error estimate is for the unrounded value. The estimates are tested, but not proved. The evidence is in"


def _error(row: Row) -> str:
    estimate = row.estimate
    if estimate is None or not estimate.error:
        return ""
    if not estimate.error.is_finite():
        return "unknown"
    text = f"± {to_digits(estimate.error, 2, ROUND_CEILING):.1e}"
    return f"{text} (99%)" if estimate.draws else text


def _account(engine: Engine, width: int) -> str:
    """Return a description of one numerical algorithm: its method, error estimate, checks and literature.

    The path of its page in the manual is never wrapped, so that it can be copied.
    """
    lines = [f"error estimate: {engine.error}", f"tested against: {engine.second_method}"]
    lines += [f"source: {BIBLIOGRAPHY[key]}" for key in engine.sources]
    paragraphs = [f"{engine.name}: {engine.method}", *(f"  {line}" for line in lines)]
    wrapped = [textwrap.fill(text, width, subsequent_indent="    ") for text in paragraphs]
    return "\n".join([*wrapped, f"  derivation: {manual_page(f'methods/{engine.page}.md')}"])


def explanation(table: Table, width: int) -> str:
    """Return a listing of the algorithm and error estimate behind each number of a table, and then their sources."""
    spec, rows = table.spec, [row for row in table.rows if row.item != "sentence"]
    described = (TERM, RESPONSE) if any(CRITERION not in row.place for row in rows) else ()
    keys = [key for key in spec.keys if key in (*spec.varying, *described)]
    header, lines = [*map(str, keys), "item", "value", "engine", "error estimate"], []
    for row in rows:
        place = (printable(field_text(value)) for value in row.place.at(keys))
        lines.append([*place, row.item, row.shown, row.engine, _error(row)])
    listing = listed_in_columns(header, lines, width, range(len(keys)))
    used = dict.fromkeys(row.engine for row in rows if row.engine)
    accounts = [_account(ENGINES[name], min(width, 100)) for name in used]
    caution = f"{filled(CAUTION, width)}\n{manual_page('accuracy.md')}\n"
    return "\n\n".join([listing, *accounts, caution])
