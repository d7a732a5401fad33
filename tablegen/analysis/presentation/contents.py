"""What one table of a report holds: its lines, its columns of numbers, and its title."""

from functools import cached_property

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.presentation.columns import shown_column, unify_notation
from tablegen.analysis.results import Result, TestResult
from tablegen.analysis.sections import MAIN, Section
from tablegen.computing.evaluate import Row
from tablegen.distributions.criteria.catalogue import LEFT_OUT_OF_REPORTS
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.notes import title_of
from tablegen.render.numerals_shown import NumberStyle
from tablegen.render.prose import title_case, with_symbols
from tablegen.spec import keys as k


def _without_repeats(lines: list[Result]) -> list[Result]:
    """Keep only the first criterion of a hypothesis with one root, since the others give the same test."""
    first_criteria: dict[tuple[str, ...], Criterion | None] = {}

    def is_first(test: TestResult) -> bool:
        about = test.part, test.topic.term, test.topic.response
        return first_criteria.setdefault(about, test.criterion) is test.criterion

    return [line for line in lines if not (isinstance(line, TestResult) and line.has_one_root) or is_first(line)]


class Contents:
    """The lines, columns of numbers and title of one table of a report, before it is laid out."""

    def __init__(self, spec: FlatReport, section: Section, lines: list[Result], is_first: bool) -> None:
        self.spec, self.section, self.wording, self.is_first = spec, section, section.value, is_first
        self.words, self.style = Headings.of(spec.settings), NumberStyle.of(spec.settings)
        self.has_merged_tests = False
        """Whether some criteria are left out because they give the same test as one that is shown."""
        if not spec.options.criteria:
            left_out = [name for name in LEFT_OUT_OF_REPORTS if not self.words.renamed(name)]
            every = [line for line in lines if line.conditions.get(k.CRITERION) not in left_out]
            lines = _without_repeats(every)
            self.has_merged_tests = len(lines) < len(every)
        self.effects = [*dict.fromkeys(line.topic.effect for line in lines)]
        order = {effect: at for at, effect in enumerate(self.effects)}
        self.lines = sorted(lines, key=lambda line: order[line.topic.effect])

    @cached_property
    def criteria(self) -> list[Criterion]:
        return [*filter(None, dict.fromkeys(line.criterion for line in self.lines))]

    @cached_property
    def has_intervals(self) -> bool:
        return not self.criteria and any(k.ALPHA in line.conditions for line in self.lines)

    @property
    def has_exact_f(self) -> bool:
        return all(line.has_exact_f for line in self.lines)

    def _items(self) -> list[str]:
        if self.spec.items:
            return self.spec.items
        left_out = set[str]()
        if self.style.is_apa or self.has_exact_f:
            left_out.add("f-p-value")
        if self.style.is_apa:
            left_out.add("chi-square-p-value")
        computed = [line for line in self.lines if any(row.value for row in line.rows.values())]
        if computed and all("f" in line.rows and line.criterion and line.criterion.symbol == "F" for line in computed):
            left_out.add("statistic")
        decision = ["decision"] if k.ALPHA in self.spec.varying else []  # or the lines of two levels would look alike
        return [item for item in self.wording.items.split() if item not in left_out] + decision

    @cached_property
    def columns(self) -> dict[str, list[Row | None]]:
        """The formatted columns of one table of a report, by name, such as "p-value".

        A line that could not be computed gives its reason in the first column.
        """
        found = {item: shown_column(self.lines, item, self.style, bool(self.spec.by)) for item in self._items()}
        columns = {item: rows for item, rows in found.items() if any(rows)}
        if self.style.is_stated or self.spec.by:
            unify_notation(columns)
        for at, line in enumerate(self.lines):
            has_failed = bool(line.rows) and not any(row.value for row in line.rows.values())
            if has_failed and not any(rows[at] for rows in columns.values()):
                first = columns.setdefault(next(iter(columns or found)), [None] * len(self.lines))
                first[at] = next(iter(line.rows.values()))
        return columns

    @cached_property
    def title(self) -> Label:
        if self.is_first and not self.spec.heading:
            return title_of(self.spec)
        own, names = self.wording.title, ""
        if self.is_first and self.section in MAIN:
            own, by, name = self.spec.heading.partition(" by ")
            names = by + name
        elif self.wording.of and len(self.effects) == 1 and self.effects[0]:
            names = f" {self.wording.of} {self.effects[0]}"
        title = with_symbols(title_case(own) if self.style.is_apa else own).then(Label.plain(names))
        raw_tex = self.spec.settings.get(k.TITLE_TEX) if self.is_first else None
        return title._replace(tex=raw_tex or title.tex)

    @property
    def title_names_the_effect(self) -> bool:
        return len(self.effects) == 1 and self.title.text.endswith(f" {self.wording.of or 'by'} {self.effects[0]}")

    @property
    def confidence(self) -> str:
        """The confidence level, such as 95%, that all lines of a report's table share; empty if they have several."""
        levels = {line.confidence for line in self.lines}
        return levels.pop() if len(levels) == 1 else ""
