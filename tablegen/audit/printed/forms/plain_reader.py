"""Text whose columns are parted by spaces alone, as from a PDF, R or pandas, is read into lines of words."""

import itertools
import re

from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, PrintedPage, Split
from tablegen.audit.printed.forms.tex_text import with_math_as_text
from tablegen.audit.printed.numeral_text import is_blank, is_entry

BARS = "|│┃║┆┊"
RULE_SIGNS = "-=_+:~─━—═╌┄┌┐└┘├┤┬┴┼╒╕╘╛╞╡╤╧╪╔╗╚╝╠╣╦╩╬╭╮╰╯┏┓┗┛┣┫┳┻╋┡┩╇╟╢╫"
_WORD = re.compile(rf"(?:\([^()]{{1,60}}\)|\[[^\[\]]{{1,40}}\]|\$[^$]{{1,80}}\$|[^\s{BARS}])+")
_LONGEST_CELL = 200
# Each pair is the end of one word and the start of the next, which one space does not part.
_HALVES = [
    (re.compile(f"(?:{end})$"), re.compile(start))
    for end, start in (
        (r"[=\\≤≥±]", "."),  # p = 2; n \ m
        (".", r"[=\\±]|[≤≥]$|\+/-"),
        (r"^[<>]|^[≈~]$|\+/-", r"[\d.]"),
        (r"(?:^|\\ ?)[νv]", r"[EH](?:\b|\\)"),  # a subscript that came apart from its letter
        (r"[\d%*†‡]", r"[(\[][-−+]?[\d.][^()]*[)\]]\W?$|%$"),  # 1.32 (-5); .276 (.014); 27.6 %
        (r"\d", r"[×x](?:10|$)"),
        (r"(?<![\d.])\d{1,3}", "000$"),  # 1 000
        (r"[\d ][×x]", "10"),
        (r"0[\^_]\d", r"\d"),  # .0^3 641
    )
]
_DECIMAL, _BRACKETED_DECIMAL = re.compile(r"\d*[.,]\d+\W?"), re.compile(r"\(\d*[.,]\d+\)|±.*")


def _belongs_to(cell: GridCell, word: re.Match[str]) -> bool:
    gap = word.start() - cell.end
    if len(cell.text) > _LONGEST_CELL or word.string[cell.end : word.start()].strip():
        return False
    if gap > 1:  # typesetting widens the space before a standard error
        return gap < 4 and bool(_DECIMAL.fullmatch(cell.text) and _BRACKETED_DECIMAL.fullmatch(word[0]))
    if word[0].startswith("(") and ", " in word[0] and not _DECIMAL.fullmatch(cell.text):
        return cell.text.endswith("=")  # a list of roots, beside another label
    return any(start.match(word[0]) and end.search(cell.text) for end, start in _HALVES)


def words_of(line: str) -> list[GridCell]:
    """Return the words of a line, with each number whole and each pair such as p = 2 as one word."""
    cells: list[GridCell] = []
    for word in _WORD.finditer(line):
        if cells and _belongs_to(cells[-1], word):
            cells[-1] = GridCell(line[cells[-1].start : word.end()], cells[-1].start, word.end())
        else:
            cells.append(GridCell(word[0], *word.span()))
    return [cell._replace(text=_without_markup(cell.text)) for cell in cells]


def _without_markup(text: str) -> str:
    return with_math_as_text(re.sub(r'^(\*\*|")(.+)\1$', r"\2", re.sub(" +", " ", text)))


def spaced_line(number: int, line: str) -> GridLine:
    as_typed = " ".join(with_math_as_text(line).strip(f" {BARS}").split())
    return GridLine(number, words_of(line), Split.SPACES, as_typed)


def is_rule(line: str) -> bool:
    """Return whether the line is empty, or only draws a rule."""
    return not line.strip(f" {RULE_SIGNS}{BARS}")


def is_plain_table(lines: list[str]) -> bool:
    """Return whether many of the lines that hold numbers end in numbers with only spaces between them."""
    sample = [line[:2000] for line in lines[:2000] if len(re.findall(r"\d+(?:[.,]\d+)?", line[:2000])) > 1]
    rows = [[cell.text for cell in words_of(line)] for line in sample]
    spaced = [
        row
        for row in rows
        if len(row) > 1
        and not any(text[-1:] in ",;" for text in row)
        and all(is_entry(text) or is_blank(text) for text in row[max(len(row) // 2, 1) :])
    ]
    has_tabs = sum("\t" in line for line in lines) > len(spaced) / 2
    return 3 * len(spaced) > len(rows) and not has_tabs


def as_displayed(lines: list[str]) -> list[str]:
    """Return the lines without tabs, form feeds, or the backslash with which pandas continues a wide frame."""
    return [line.expandtabs().replace("\f", "").rstrip().removesuffix("  \\") for line in lines]


def _without_line_numbers(lines: list[str]) -> list[str]:
    """Return the lines without the numbers in the margin of a manuscript, which its text has as well as its rows."""
    found = [re.match(r" *([0-9]{1,5})(?:  |$)", line) for line in lines if line]
    numbers = [int(match[1]) for match in found if match]
    is_counted = len(numbers) == len(found) > 2 and all(0 < b - a < 4 for a, b in itertools.pairwise(numbers))
    if not is_counted or not any(sum(map(str.isalpha, line)) > 3 for line in lines):
        return lines
    return [re.sub(r"^ *[0-9]+", lambda number: " " * len(number[0]), line) for line in lines]


def read_plain(lines: list[str]) -> PrintedPage:
    lines = _without_line_numbers(as_displayed(lines))
    page = [spaced_line(number, line) for number, line in enumerate(lines, 1) if not is_rule(line)]
    return PrintedPage("plain text", [line for line in page if line.filled], " ", may_be_tidy=True)
