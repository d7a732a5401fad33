"""The results of each section → a small table with its own columns and notes."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tablegen.render.analysis.columns import shown_column
from tablegen.render.analysis.sections import COLUMNS, IF_COVARIANCES_DIFFER, LIMITS, NEEDS_SPHERICITY, SECTIONS
from tablegen.render.analysis.topics import Reported
from tablegen.render.grid import Block, Entry, Grid, Line, Stub
from tablegen.render.headings import Headings
from tablegen.render.labels import INDENT, Label
from tablegen.render.notes import Notes, setting, title_of
from tablegen.render.numerals_shown import NumberStyle
from tablegen.render.prose import prose, title_case, with_symbols, worded
from tablegen.spec import keys as k
from tablegen.spec.declaration import field_text
from tablegen.spec.findings import Section
from tablegen.spec.reader import Spec
from tablegen.table.evaluate import Row

_IN_LABELS = (k.TERM, k.RESPONSE, k.CRITERION, k.P, k.DF_H, k.DF_E)
"""The keys that a topic or a column stands for."""
_MAIN = (Section.TERMS, Section.CORRELATIONS, Section.COVARIANCES)
"""If one of these comes first, it takes the title of the analysis."""
_BY_TYPE = (Section.TERMS, Section.WITHIN, Section.RESPONSES, Section.JOINT)
_OF_FUNCTIONS = (Section.COEFFICIENTS, Section.CANONICAL_COEFFICIENTS)
_OF_INTERVALS = (Section.INTERVALS, Section.MEAN_INTERVALS, Section.MEANS, Section.EFFECT_SIZES)


class _Labels(NamedTuple):
    """One column of row labels."""

    stub: Stub
    labels: list[Label]

    @property
    def is_constant(self) -> bool:
        return len(set(self.labels)) == 1


class _Table:
    def __init__(self, spec: Spec, section: Section, lines: list[Reported], is_first: bool) -> None:
        assert spec.findings
        self.spec, self.findings, self.section, self.wording = spec, spec.findings, section, SECTIONS[section]
        self.words, self.style, self.is_first = Headings.of(spec.settings), NumberStyle.of(spec.settings), is_first
        order = {effect: at for at, effect in enumerate(dict.fromkeys(line.topic.effect for line in lines))}
        self.lines = sorted(lines, key=lambda line: order[line.topic.effect])
        tested = () if section in _OF_INTERVALS else filter(None, (line.criterion for line in lines))
        self.criteria = [*dict.fromkeys(tested)]
        self.columns = self._columns()
        self.is_named_in_title = len(order) == 1 and bool(self.wording.of and lines[0].topic.effect)
        self.title = self._title()

    def _items(self) -> list[str]:
        if self.spec.items:
            return self.spec.items
        left_out = set[str]()
        if self.style.is_apa or all(line.has_exact_f for line in self.lines):
            left_out.add("f-p-value")
        if all("f" in x.rows and x.criterion and x.criterion.symbol == "F" for x in self.lines):
            left_out.add("statistic")
        decision = ["decision"] * (k.ALPHA in self.spec.varying)  # or the lines of two levels would look alike
        return [item for item in self.wording.items.split() if item not in left_out] + decision

    def _columns(self) -> dict[str, list[Row | None]]:
        found = {item: shown_column(self.lines, item, self.style, bool(self.spec.by)) for item in self._items()}
        columns = {item: rows for item, rows in found.items() if any(rows)}
        failed = [at for at in range(len(self.lines)) if not any(rows[at] for rows in columns.values())]
        for at in [at for at in failed if not any(row.value for row in self.lines[at].rows.values())]:
            first = columns.setdefault(next(iter(columns or found)), [None] * len(self.lines))
            first[at] = next(iter(self.lines[at].rows.values()))
        return columns

    def _title(self) -> Label:
        if self.is_first and not self.findings.title:
            return title_of(self.spec)
        own, names = self.wording.title, ""
        if self.is_first and self.section in _MAIN:
            own, by, name = self.findings.title.partition(" by ")
            names = by + name
        elif self.is_named_in_title:
            names = f" {self.wording.of} {self.lines[0].topic.effect}"
        title = with_symbols(title_case(own) if self.style.is_apa else own).then(Label.plain(names))
        return title._replace(tex=(self.is_first and self.spec.settings.get(k.TITLE_TEX)) or title.tex)

    def _named(self, name: str, usual: str, is_ours: bool = True) -> Label:
        """The user's own name for it, if there is one."""
        return self.words.renamed(name) or (worded(usual) if is_ours else Label.plain(usual))

    def _other_labels(self) -> Iterator[_Labels]:
        for key in [key for key in self.spec.varying if key not in (*_IN_LABELS, self.spec.by)]:
            values = [line.place.get(key) for line in self.lines]
            if len(set(values)) > 1 and not (key is k.RULE and key in self.spec.case_keys):
                yield _Labels(Stub(self.words.key(key)), [self.words.value(key, value) for value in values])

    def _row_labels(self) -> tuple[list[Label], list[_Labels]]:
        """For each line the heading of its block, and the columns of labels."""
        lines, by = self.lines, self.spec.by
        effects = [self._named(x.place.get(k.TERM) or "", x.topic.effect, False) for x in lines]
        details = [Label.plain(", ".join(line.topic.detail)) for line in lines]
        names = [self._named(x.place.get(k.RESPONSE) or "", x.place.get(k.RESPONSE) or "", False) for x in lines]
        variable = "Variable" if self.section in _OF_FUNCTIONS else "Response"
        inner = [_Labels(Stub(worded(self.wording.detail)), details)]
        inner += (
            [_Labels(Stub(self.words.key(by)), [self.words.value(by, x.place.get(by)) for x in lines])] if by else []
        )
        responses = _Labels(Stub(self._named(k.RESPONSE.name, variable)), names)
        is_nameless = self.section in (Section.MEANS, Section.INTERVALS) and responses.is_constant
        inner += (
            []
            if self.section is Section.EFFECT_SIZES or (is_nameless and any(x.text for x in details))
            else [responses]
        )
        tests = [
            self.words.test(x.criterion, self.section is Section.WITHIN) if x.criterion else Label() for x in lines
        ]
        is_in_title = self.is_named_in_title or (
            len(set(effects)) == 1 and self.title.text.endswith(f" by {effects[0].text}")
        )
        effects = [Label()] * len(lines) if is_in_title else effects
        inner = [each for each in inner if any(label.text for label in each.labels)]
        if len(self.criteria) > 1 or (self.criteria and not inner and not any(x.text for x in effects)):
            inner.append(_Labels(Stub(self._named(k.CRITERION.name, "Test")), tests))
        inner += self._other_labels()
        if self.section in _OF_FUNCTIONS:
            return [Label.joined(pair, ": ") for pair in zip(effects, details, strict=True)], inner[1:]
        if any(x.text for x in effects) and len(set(effects)) == len(lines):
            return [Label()] * len(lines), [
                _Labels(Stub(self._named(k.TERM.name, self.wording.effect)), effects),
                *inner,
            ]
        return effects, inner

    @property
    def _level(self) -> str:
        levels = {line.place.get(k.ALPHA) for line in self.lines}
        alpha = levels.pop() if len(levels) == 1 else None
        return f"{field_text((100 - 100 * alpha).normalize())}%" if alpha else "1 − α"

    def _head(self, item: str) -> Label:
        if renamed := self.words.renamed(item):
            return renamed
        if item == "statistic" and len(self.criteria) == 1 and k.TRANSFORM not in self.spec.keys:
            return worded(f"${self.criteria[0].symbol.removesuffix('^{(s)}')}$")
        if item == "estimate" and self.section in (Section.MEANS, Section.MEAN_INTERVALS):
            return worded("$M$" if self.style.is_apa else "Mean")
        if item in LIMITS and self.section in _OF_INTERVALS and self.style.is_apa:
            return worded(r"$\mathit{LL}$" if item.endswith("lower") else r"$\mathit{UL}$")
        return worded(COLUMNS[item].head) if item in COLUMNS else self.words.value(k.ITEM, item)

    def _heads(self) -> tuple[list[list[Label]], list[list[Label]]]:
        heads = {item: self._head(item) for item in self.columns}
        limits = [item for item in heads if item in LIMITS and self.section in _OF_INTERVALS]
        if not limits:
            return [[head] for head in heads.values()], [[head] for head in heads.values()]
        plain = [[Label.plain(f"{x.text} {self._level}") if item in limits else x] for item, x in heads.items()]
        return plain, [[Label.plain(f"{self._level} CI" if item in limits else ""), x] for item, x in heads.items()]

    def _notes_on_tests(self, notes: Notes, names_tests: bool) -> Iterator[Label]:
        if len(self.criteria) == 1 and not names_tests and self.section not in (Section.SPHERICITY, Section.RESPONSES):
            yield worded("The statistic is ").then(with_symbols(self.criteria[0].title), ".")
        if self.findings.kind and self.section in _BY_TYPE and "type II" not in self.title.text.replace("Type", "type"):
            yield worded(f"Sums of squares are of type {self.findings.kind}.")
        if any(line.stands_for_all for line in self.lines):
            yield worded("Where there is one root, every criterion gives the same test.")
        if self.section is Section.TWO_COVARIANCES and k.RULE in self.spec.case_keys:
            yield worded("The tests of the roots are two-sided, by the unbiased rule.")
        p_values = [row for row in self.columns.get("p-value", ()) if row]
        if any(row.computed_by == "exact" and not notes.marks(row) for row in p_values):
            yield worded(f"{'Unmarked' if any(map(notes.marks, p_values)) else 'The'} $p$-values are exact.")
        if self.section is Section.WITHIN and not all(each.caption for each in self.criteria):
            yield worded(NEEDS_SPHERICITY)
        if "f" in self.columns and not all(line.has_exact_f for line in self.lines):
            text = "$F$ is the usual approximation, and " + (
                "$p(F)$ is its $p$-value" if "f-p-value" in self.columns else "$p$ does not rest on it"
            )
            is_bound = "f-p-value" in self.columns and any(each.f_is_bound for each in self.criteria)
            yield worded(text + ", which for Roy's root is only a lower bound" * is_bound + ".")

    def _dimensions(self) -> Label:
        """Those that all its tests share, by which a reader can find them in a printed table."""
        if self.style.is_apa or self.section not in (Section.TERMS, Section.CORRELATIONS, Section.TWO_COVARIANCES):
            return Label()
        own = replace(self.spec, places=[line.place for line in self.lines])
        sizes = setting(own, self.words, [key for key in own.keys if key not in (k.P, k.DF_H, k.DF_E)])
        return worded("Dimensions: ").then(sizes) if sizes.text else sizes

    def _notes(self, notes: Notes, names_tests: bool) -> Iterator[Label]:
        yield self._dimensions()
        yield worded(self.wording.note.format(level=self._level))
        if self.section is Section.MEANS:
            yield worded(self.findings.averaging)
        yield from self._notes_on_tests(notes, names_tests)
        if self.section is Section.COVARIANCES and "assumptions" in self.findings.shown:
            yield worded(IF_COVARIANCES_DIFFER)
        yield from (worded(COLUMNS[item].note) for item in self.columns if item in COLUMNS)
        if self.style.is_apa and self.section in _OF_INTERVALS:
            yield worded(
                r"CI is the confidence interval, from the lower limit $\mathit{LL}$ to the upper $\mathit{UL}$."
            )
        if not all(row for rows in self.columns.values() for row in rows):
            yield worded("A cell is blank where the test has no such value.")

    def grid(self, last_notes: Sequence[Label]) -> Grid:
        headings, labels = self._row_labels()
        rows = [row for line in zip(*self.columns.values(), strict=True) for row in line if row]
        notes = Notes(self.spec, [replace(row, note="") if row.item == "bonferroni-p-value" else row for row in rows])

        def entry(row: Row | None) -> Entry:
            is_marked = row and row.item != "bonferroni-p-value"  # the table's own note says what it is
            return Entry(row.value or "–", tuple(notes.marks(row)) if is_marked else ()) if row else Entry()

        def line(at: int) -> Line:
            stub = [each.labels[at] for each in labels]
            stub[:1] = [INDENT.then(label) if headings[at].text else label for label in stub[:1]]
            return Line(stub, [entry(column[at]) for column in self.columns.values()])

        shown = [at for at in range(len(self.lines)) if any(column[at] for column in self.columns.values())]
        blocks = [Block(heading, [*map(line, run)]) for heading, run in itertools.groupby(shown, headings.__getitem__)]
        is_unusual = any(key in self.spec.keys and key not in self.spec.varying for key in (k.TRANSFORM, k.RULE))
        hidden = [
            *(key for key in _IN_LABELS if key is not k.CRITERION or not is_unusual),
            *[k.ALPHA] * (not any(row.flagged or row.item == "decision" for row in rows)),
        ]
        common = setting(self.spec, self.words, hidden) if self.criteria else Label()
        names_tests = any(each.stub.heading == self._named(k.CRITERION.name, "Test") for each in labels)
        general = [note for note in (common, *self._notes(notes, names_tests), *last_notes) if note.text]
        stubs, name = [each.stub for each in labels], self.section.name.lower().replace("_", "-")
        return Grid(self.title, stubs, *self._heads(), blocks, common, general, notes.marked, name)


def report_tables(
    spec: Spec, sections: Mapping[Section, list[Reported]], remarks: Sequence[str] = (), leads: bool = True
) -> list[Grid]:
    """If they lead the page, the first has its title, and says what was analysed."""
    about = [*map(prose, remarks), with_symbols(spec.account), Label.plain(spec.settings.get(k.NOTE) or "")]
    grids: list[Grid] = []
    for section, lines in sections.items():
        is_first = leads and not grids
        if (table := _Table(spec, section, lines, is_first)).columns:
            grids.append(table.grid(about if is_first else ()))
    return grids
