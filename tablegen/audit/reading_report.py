"""This module tells how a printed table was read: its rows, its columns, its entries, and what was passed over."""

from tablegen.audit.compare.comparison import Comparison
from tablegen.audit.printed.entry_scales import PERCENT
from tablegen.audit.printed.open_questions import meaning_text
from tablegen.messages import counted, listed
from tablegen.spec import keys as k
from tablegen.spec.declaration import field_text

_LISTED_LINES = 40


def _axes(comparison: Comparison) -> dict[str, list[str]]:
    """Return the parameters that a printed table gives in its rows, its columns, and its subheadings or titles."""
    transcript, stated = comparison.reference.transcript, comparison.reference.keys
    rows = [name for name in transcript.rows if name in stated] if not transcript.is_tidy else stated
    columns = [name for name in transcript.columns if name in stated and name not in rows]
    return {"rows": rows, "columns": columns, "blocks and titles": [x for x in stated if x not in (*rows, *columns)]}


def _key(comparison: Comparison, name: str) -> str:
    """Return a parameter's name with the printed table's own heading for it, as in df_e (headed νE)."""
    heading, heads = (
        comparison.reference.transcript.headings.get(name),
        dict(comparison.spec.settings.get(k.HEADS) or ()),
    )
    if not heading:
        return name if k.COORDINATES[name].kind.named else f"{name} (not named in the table)"
    if isinstance(meaning := heads.get(heading.text, heads.get(name, name)), str) and meaning != name:
        return f"{name} (headed {heading.text} = {meaning_text(meaning)})"
    return name if heading.text == name else f"{name} (headed {heading.text})"


def _entries(comparison: Comparison) -> str:
    cells = comparison.reference.cells
    words = {"": "as printed", PERCENT: "in percent"}
    scales = [words.get(scale, f"as {scale}") for scale in dict.fromkeys(cell.scale for cell in cells)]
    items = [{"critical": "critical value"}.get(item, item) for item in dict.fromkeys(cell.item for cell in cells)]
    parts = [f"{listed(items)} {' or '.join(scales)}"]
    for exponent in sorted({entry.exponent for entry in comparison.reference.transcript.entries} - {0})[:5]:
        count = sum(entry.exponent == exponent for entry in comparison.reference.transcript.entries)
        parts.append(f"{count:,} of them times 1e{exponent}")
    if runs := comparison.spec.settings.get(k.REPLICATIONS):
        parts.append(f"simulated in {runs:,} runs")
    elif comparison.is_simulated:
        parts.append("with standard errors")
    return ", ".join(parts)


def reading_in_one_line(comparison: Comparison) -> str:
    transcript = comparison.reference.transcript
    axes = [
        f"{axis} {', '.join(_key(comparison, x) for x in keys)}" for axis, keys in _axes(comparison).items() if keys
    ]
    lines = {line for line, _ in transcript.passed_over}
    passed = [f"passed over text on {counted(len(lines), 'line')}"] if lines else []
    parts = "; ".join([*axes, f"entries {_entries(comparison)}", *passed])
    return f"{comparison.spec.reference}: read {parts}; --explain shows more"


def reading_in_full(comparison: Comparison) -> str:
    spec, transcript = comparison.spec, comparison.reference.transcript
    lines: list[tuple[str, str]] = []
    for axis, keys in _axes(comparison).items():
        for at, name in enumerate(keys):
            values = list(dict.fromkeys(filter(None, (entry.stated.get(name) for entry in transcript.entries))))
            lines.append(("" if at else axis, f"{_key(comparison, name)}: {listed(values, 8)}"))
    place, stated = spec.places[0], comparison.reference.keys
    own = [key for key in spec.keys if key.name not in stated and key in place and key not in spec.varying]
    lines.append(
        ("from the spec", ", ".join(f"{key} = {field_text(place.get(key))}" for key in own if not key.kind.bulky))
    )
    numbers = [cell.line for cell in comparison.reference.cells]
    lines.append(("entries", f"{len(numbers):,} on lines {min(numbers)} to {max(numbers)}: {_entries(comparison)}"))
    passed = [f"line {line}: {what}" for line, what in sorted(transcript.passed_over, key=lambda each: each[0])]
    if len(passed) > _LISTED_LINES:
        passed[_LISTED_LINES:] = [f"and {len(passed) - _LISTED_LINES:,} more"]
    lines += [("" if at else "passed over", text) for at, text in enumerate(passed or ["nothing"])]
    width = max(len(title) for title, _ in lines)
    body = [f"  {title.ljust(width)}  {text}" for title, text in lines]
    return "\n".join([f"{spec.reference} was read as {transcript.form}:", *body])
