"""What `--explain` prints: each number's engine and error estimate, and then what each engine rests on."""

import textwrap
from decimal import ROUND_CEILING

from tablegen.computing.evaluate import Row
from tablegen.computing.rounding import to_digits
from tablegen.computing.runner import Table
from tablegen.distributions.engines.bibliography import BIBLIOGRAPHY
from tablegen.distributions.engines.declared import ENGINES
from tablegen.distributions.engines.engine import Engine
from tablegen.messages import printable
from tablegen.render.text_columns import filled, listed_in_columns
from tablegen.spec.declaration import field_text
from tablegen.spec.keys import CRITERION, RESPONSE, TERM

CAUTION = "An error estimate is that of the unrounded value. It is tested, and not a proof: see docs/accuracy.md."


def _error(row: Row) -> str:
    estimate = row.estimate
    if estimate is None or not estimate.error:
        return ""
    if not estimate.error.is_finite():
        return "unknown"
    text = f"± {to_digits(estimate.error, 2, ROUND_CEILING):.1e}"
    return f"{text} (99%)" if estimate.draws else text


def _account(engine: Engine, width: int) -> str:
    lines = [f"error estimate: {engine.error}", f"tested against: {engine.second_method}"]
    lines += [f"derivation: docs/methods/{engine.page}.md", *(f"source: {BIBLIOGRAPHY[key]}" for key in engine.sources)]
    paragraphs = [f"{engine.name}: {engine.method}", *(f"  {line}" for line in lines)]
    return "\n".join(textwrap.fill(text, width, subsequent_indent="    ") for text in paragraphs)


def explanation(table: Table, width: int) -> str:
    """Return the listing of each number's engine and error, followed by the sources of those engines."""
    spec, rows = table.spec, [row for row in table.rows if row.item != "sentence"]
    described = (TERM, RESPONSE) if any(CRITERION not in row.place for row in rows) else ()
    keys = [key for key in spec.keys if key in (*spec.varying, *described)]
    header, lines = [*map(str, keys), "item", "value", "engine", "error estimate"], []
    for row in rows:
        place = (printable(field_text(value)) for value in row.place.at(keys))
        lines.append([*place, row.item, row.shown, row.engine, _error(row)])
    listing = listed_in_columns(header, lines, width, range(len(keys)))
    used = dict.fromkeys(row.engine for row in rows if row.engine)
    return (
        "\n\n".join([listing, *(_account(ENGINES[name], min(width, 100)) for name in used), filled(CAUTION, width)])
        + "\n"
    )
