"""This module writes one column of a LaTeX table, aligned on the decimal point, and estimates its width."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tablegen.render.escape import tex_text
from tablegen.render.grid import Entry
from tablegen.render.labels import Label

_NUMBER = re.compile(r"([<>-]?)(\d*)(\.?)(\d*)(?:e\+?(-?\d+))?")
_AS_ZEROS = str.maketrans("123456789", "0" * 9)
# Text wider than this many ems is wrapped, unless the table has room to spare.
WRAP_WIDTH = 13.0
POWER_GAP = 0.4
"""A column with powers of ten is given so many more ems, or an exponent would seem to belong to the next number."""


def tex_width(tex: str) -> float:
    """Estimate the typeset width of some TeX in ems, erring on the wide side. A digit is half an em wide."""
    tex = re.sub(r"\\(mathit|mbox|ensuremath|phantom|bar|hspace\{.*?\}|text(?:super|sub)script)", "", tex)
    tex = tex.replace(r"\quad ", "m").replace("~", " ")
    tex = re.sub(r"[_^]\{\\?\(?(\w+)\)?\}", lambda script: "n" * (len(script[1]) + script[0].count("(")), tex)
    tex = re.sub(r"\\(max|min|log)", r"\1", tex.replace(r"\times ", "+n").replace("=", "+n"))
    tex = re.sub(r"[{}$^_]", "", re.sub(r"\\[a-zA-Z]+ ?", "N", tex))
    widths = ((" .,:;'()[]!ijlft", 0.35), ("0123456789", 0.5), ("mwMW%@&", 1.0), ("abcdeghknopqrsuvxyz", 0.53))
    return sum(next((width for chars, width in widths if char in chars), 0.78) for char in tex)


def superscript(marks: Sequence[str], after_exponent: bool = False) -> str:
    """Return the TeX for footnote marks as a superscript, in parentheses if they follow an exponent."""
    text = ",".join({"†": r"\dagger"}.get(mark, rf"\mathrm{{{mark}}}") for mark in marks)
    return rf"$^{{\;({text})}}$" if after_exponent else f"$^{{{text}}}$"


@dataclass
class LatexColumn:
    """A LatexColumn holds the TeX of a column's cells, its width in ems, and its specifier for `tabular`."""

    cells: list[str]
    width: float
    specifier: str = "c"


def _phantom(text: str) -> str:
    return rf"\phantom{{{text}}}" if text else ""


def _bold(number: str) -> str:
    """Return a number in bold digits of the usual width, so that its column stays aligned."""
    return re.sub(r"[\d.]+(?![^{]*\})", lambda digits: rf"\mbox{{\fontseries{{b}}\selectfont {digits[0]}}}", number)


def _power(exponent: str) -> str:
    return rf"{{\times}}10^{{{exponent}}}" if exponent else ""


def number_column(entries: Sequence[Entry]) -> LatexColumn:
    """Return a column whose numbers are padded so that their decimal points line up."""
    matches = [_NUMBER.fullmatch(entry.text) if entry.text else None for entry in entries]
    parts = [match.groups("") for match in matches if match]
    if not parts:
        cells = [tex_text(entry.text) for entry in entries]
        width = max(map(tex_width, cells))
    else:

        def left(part: Sequence[str]) -> str:
            return (f"{{{part[0]}}}" if part[0] else "") + part[1]

        def right(part: Sequence[str]) -> str:
            return part[2] + part[3] + _power(part[4])

        widest = [
            max(dict.fromkeys(side(part).translate(_AS_ZEROS) for part in parts), key=_math_width)
            for side in (left, right)
        ]

        def padding(text: str, full: str) -> str:
            """Return the TeX space that pads `text` to the width of `full`, as phantom text or a measured gap."""
            shape = text.translate(_AS_ZEROS)
            if full.startswith(shape) and "^" not in shape:
                return _phantom(full[len(shape) :])
            if full.endswith(shape) and "^" not in full:
                return _phantom(full[: len(full) - len(shape)])
            return "" if shape == full else rf"\hspace{{{_math_width(full) - _math_width(shape):.2f}em}}"

        cells = []
        for entry, match in zip(entries, matches, strict=True):
            if not match:
                cells.append(tex_text(entry.text))
                continue
            before, after = left(match.groups("")), right(match.groups(""))
            mark = rf"\rlap{{{superscript(entry.marks, bool(match[5]))}}}" if entry.marks else ""
            number = _bold(before + after) if entry.is_bold else before + after
            cells.append(f"${padding(before, widest[0])}{number}{mark}{padding(after, widest[1])}$")
        width = max(
            [sum(map(_math_width, widest)), *(tex_width(c) for c, m in zip(cells, matches, strict=True) if not m)]
        )
    for index, (entry, match) in enumerate(zip(entries, matches, strict=True)):
        if entry.marks and not match:
            cells[index] += rf"\rlap{{{superscript(entry.marks)}}}"
    room = 0.5 * max(len(",".join(entry.marks)) for entry in entries)
    if any(entry.marks and match and match[5] for entry, match in zip(entries, matches, strict=True)):
        room += 0.9
    if any(part[4] for part in parts):
        width += POWER_GAP
    return LatexColumn(cells, width + room, rf"c<{{\hspace*{{{room:.1f}em}}}}" if room else "c")


def _math_width(tex: str) -> float:
    """Estimate the width, in ems, of a number that is typeset in math mode."""
    body, _, exponent = tex.replace(r"{\times}", "-").partition("^")
    small = 0.41 * sum(map(str.isdigit, exponent)) + 0.65 * exponent.count("-") + (0.06 if exponent else 0)
    return 0.5 * sum(map(str.isdigit, body)) + 0.278 * body.count(".") + 0.78 * sum(map(body.count, "-<>")) + small


def text_column(labels: Sequence[Label], limit: float) -> LatexColumn:
    """Return a left-aligned column of labels, which wraps them if any is wider than `limit` ems."""
    cells = [label.tex for label in labels]
    width = max(map(tex_width, set(cells)))
    if width <= limit:
        return LatexColumn(cells, width, "l")
    return LatexColumn(cells, limit, rf">{{\raggedright\arraybackslash}}p{{{limit:.1f}em}}")
