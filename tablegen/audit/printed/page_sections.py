"""A page is cut into sections, each with one heading, its rows, and the captions that belong to them."""

from collections.abc import Iterator, Sequence

from tablegen.audit.printed.forms.cell_grid import GridLine
from tablegen.audit.printed.line_roles import Role
from tablegen.audit.printed.vocabulary import Vocabulary
from tablegen.reading.source import Source

Section = Sequence[tuple[Role, GridLine]]


def _cut_after_rows(roles: Section) -> Iterator[Section]:
    """Split the lines of a printed table after the last row under each set of column headings, and yield the parts.

    Any lines after the final row come last.
    """
    start = end = 0
    for at, (role, _) in enumerate(roles):
        if role is Role.HEADING and end > start:
            yield roles[start:end]
            start = end
        elif role is Role.ROW:
            end = at + 1
    yield roles[start:end]
    yield roles[end:]


def _captions(section: Section, vocabulary: Vocabulary) -> dict[int, set[str]]:
    """Return, by line index, the parameters to which each caption above a table's column headings gives a value."""
    found = {}
    for at, (role, line) in enumerate(section):
        if role in (Role.HEADING, Role.ROW):
            break
        if role is Role.BLOCK and (words := vocabulary.words(line.text)):
            found[at] = {*vocabulary.resolved(words)}
        elif role is Role.PROSE:
            found[at] = {*vocabulary.mentioned(line.text)}
    return found


def sections_of(roles: Section, vocabulary: Vocabulary, source: Source) -> list[Section]:
    """Split a printed page into its subtables, moving captions that are printed below their subtables above them.

    Captions are below if every subtable is followed by a value of some parameter, and the first has none above it.
    """
    sections = [section for section in _cut_after_rows(roles) if section]
    if len(sections) < 3 or sections[-1][-1][0] is Role.ROW:
        return sections
    captions = [_captions(section, vocabulary) for section in sections]
    above_first, *after_panels = (set[str]().union(*each.values()) for each in captions)
    if not (keys := set.intersection(*after_panels) - above_first):
        return sections
    moved = [[at for at, own in each.items() if own & keys] for each in captions]
    source.note("took each caption for the panel above it", sections[1][moved[1][0]][1].number)
    result: list[Section] = []
    for section, own, following, theirs in zip(sections, moved, [*sections[1:], ()], [*moved[1:], []], strict=True):
        result.append([*(following[at] for at in theirs), *(x for at, x in enumerate(section) if at not in own)])
    return result
