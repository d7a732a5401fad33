"""A page in any form → lines of fields that know where they stand."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tablegen.audit.printed.numeral_text import is_blank, is_entry

_HEAD_IN_WORDS = re.compile(
    r"(?i)^ *(?:degrees of )?freedom(?:,? \(?([νvfn]\w?)\b\)?)?(?=  | p ?=)|(?<!\S)1 [-−–] α(?!\S)"
)
_RULER = re.compile(r" *-+( +-+)+ *")
_ONE_FIELD = (
    r"[^\s|]+ ?[=\\≤≥] ?(?=[^\s|])",  # p = 2; n \ m
    r"[<>] (?=[\d.])",
    r"(?<![^\s\\])[νv] (?=[EH](?:\b|\\))",  # a subscript that came apart from its letter
    r"[^\s|]+ (?=\([-−+]?\d+\)(?!\d))",  # 1.32 (-5)
    r"[^\s|]+ ?[×x] ?(?=10)",
    r"[^\s|]*0[\^_]\d (?=\d)",  # .0^3 641
)
_FIELD = re.compile(rf"(?:{'|'.join(_ONE_FIELD)})*[^\s|]+")


class Field(NamedTuple):
    text: str
    start: int
    end: int
    """Its first column and the one after its last; in spaced text, its characters likewise."""

    @property
    def centre(self) -> float:
        return (self.start + self.end) / 2


class PageLine(NamedTuple):
    number: int
    fields: list[Field]
    is_spaced: bool = False
    """Only spaces part its fields, so that an empty one leaves no trace."""
    as_typed: str = ""

    @property
    def texts(self) -> list[str]:
        return [field.text for field in self.fields]

    @property
    def text(self) -> str:
        return self.as_typed or " ".join(filter(None, self.texts))


class Pasted(NamedTuple):
    lines: list[PageLine]
    separator: str | None = "&"
    """None if the file stores numbers as numbers."""
    may_be_tidy: bool = False
    omits_repeats: bool = True
    """An empty row label stands for the one above."""
    has_whole_headings: bool = False
    """The heading of a block says all about it, as in our own tables, and nothing carries over from the last."""


def in_columns(number: int, cells: Iterable[tuple[str, int]]) -> PageLine:
    """Each cell comes with the number of columns that it spans."""
    fields, start = [], 0
    for text, span in cells:
        fields.append(Field(text.strip(), start, start := start + span))
    return PageLine(number, fields)


def one_each(number: int, texts: Iterable[str]) -> PageLine:
    return in_columns(number, ((text, 1) for text in texts))


def _spaced(number: int, line: str, is_phrase: Callable[[str], bool]) -> PageLine:
    fields: list[Field] = []
    for match in _FIELD.finditer(line):
        fields.append(Field(match[0], *match.span()))
        for count in (4, 3, 2) if not match[0][-1].isdigit() else ():
            phrase = line[fields[-count].start : match.end()] if len(fields) >= count else "  "
            if "  " not in phrase and is_phrase(phrase):
                fields[-count:] = [Field(phrase, fields[-count].start, match.end())]
                break
    return PageLine(number, fields, True, " ".join(line.strip(" |").split()))


def is_spaced_table(lines: list[str]) -> bool:
    """Whether most lines that hold numbers hold nothing else, with only spaces between."""
    rows = [_FIELD.findall(line) for line in lines[:2000] if len(re.findall(r"\d+(?:[.,]\d+)?", line)) > 1]
    spaced = [row for row in rows if len(row) > 1 and all(is_entry(text) or is_blank(text) for text in row[1:])]
    has_tabs = sum("\t" in line for line in lines) > len(spaced) / 2
    return any(map(_RULER.fullmatch, lines)) or (3 * len(spaced) > len(rows) and not has_tabs)


def _cut_by_ruler(number: int, line: str, ruler: str) -> PageLine | None:
    """None if the line does not keep to the ruler's columns."""
    starts = [match.start() for match in re.finditer("-+", ruler)]
    if any(line[start - 1 : start].strip() for start in starts[1:]):
        return None
    return one_each(number, (line[start:end] for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True)))


def _as_one_word(head: re.Match[str]) -> str:
    """Padded, so that the columns stay where they are."""
    return ("1-α" if head[0].startswith("1") else head[1] or "df").rjust(len(head[0]))


def spaced_text(lines: list[str], is_phrase: Callable[[str], bool]) -> Pasted:
    """As pdftotext -layout writes it; or with a ruler of dashes under the heads, as in our terminal."""
    lines, found = [line.expandtabs().replace("\f", "").rstrip() for line in lines], dict[int, PageLine | None]()
    lines = [_HEAD_IN_WORDS.sub(_as_one_word, line) for line in lines]
    for at in [at for at, line in enumerate(lines) if at and _RULER.fullmatch(line)]:
        first, last = at - 1, at
        while first and lines[first - 1].startswith(" "):
            first -= 1
        while last + 1 < len(lines) and lines[last + 1]:
            last += 1
        found |= {row: _cut_by_ruler(row + 1, lines[row], lines[at]) for row in range(first, last + 1)}
    page = [
        found.get(row) or _spaced(row + 1, line, is_phrase)
        for row, line in enumerate(lines)
        if not re.fullmatch(r"[-=_+|─━—\s]*", line)
    ]
    return Pasted(page, " ", not found, not found, bool(found))


def is_markdown(lines: list[str]) -> bool:
    return any(re.fullmatch(r" *\|?( *:?-+:? *\|)+( *:?-+:? *\|?)? *", line) for line in lines)


def markdown_text(lines: list[str], is_ours: bool) -> Pasted:
    page = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if re.fullmatch(r"[-:| ]*|<!--.*-->", line):
            continue
        cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", line))
        plain = (re.sub(r"^\s*(\*\*?)(.*[^\\])\1\s*$", r"\2", cell) for cell in cells)
        page.append(one_each(number, (re.sub(r"\\([\\`*\[\]<>|&#~$_])", r"\1", cell) for cell in plain)))
    return Pasted(page, "|", not is_ours, not is_ours, is_ours)
