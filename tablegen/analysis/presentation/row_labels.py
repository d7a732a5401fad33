"""The labels of a report's lines: the headings of a table's blocks, and its columns of labels."""

from collections.abc import Iterator
from typing import NamedTuple

from tablegen.analysis.presentation.contents import Contents
from tablegen.analysis.sections import OF_FUNCTIONS, Section
from tablegen.render.labels import Label
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter

IN_TOPICS = (k.TERM, k.RESPONSE, k.CRITERION, k.P, k.DF_H, k.DF_E)
"""These keys get no column of labels, because the line's effect, test or degrees of freedom already show them."""


class LabelColumn(NamedTuple):
    key: Parameter | None
    heading: Label
    labels: list[Label]


def _named(table: Contents, name: str | None, usual: str | None) -> Label:
    """Return the heading that the user has given to `name` or, if there is none, the usual one."""
    return table.words.renamed(name or "") or Label.plain(usual or "")


def _column(table: Contents, key: Parameter, heading: str, labels: list[Label]) -> LabelColumn:
    return LabelColumn(key, _named(table, key.name, heading), labels)


def _of_key(table: Contents, key: Parameter) -> LabelColumn:
    return LabelColumn(
        key, table.words.key(key), [table.words.value(key, line.conditions.get(key)) for line in table.lines]
    )


def _subjects(table: Contents) -> Iterator[LabelColumn]:
    """Yield the label columns of a report's table that name each line's comparison, --by value and response."""
    details = [Label.plain(", ".join(line.topic.detail)) for line in table.lines]
    has_details = any(label.text for label in details)
    if has_details and table.section not in OF_FUNCTIONS:
        yield LabelColumn(None, Label.plain(table.wording.detail), details)
    if table.spec.by:
        by = table.spec.by
        yield LabelColumn(by, table.words.key(by), [table.words.value(by, line.part) for line in table.lines])
    names = [line.topic.response for line in table.lines]
    is_obvious = table.has_intervals and has_details and len(set(names)) == 1
    if any(names) and not is_obvious and table.section is not Section.EFFECT_SIZES:  # whose effects name them
        heading = "Variable" if table.section in OF_FUNCTIONS else "Response"
        yield _column(table, k.RESPONSE, heading, [_named(table, name, name) for name in names])


def _tests(table: Contents) -> LabelColumn:
    within = table.section is Section.WITHIN
    names = [table.words.test(line.criterion, within) if line.criterion else Label() for line in table.lines]
    return _column(table, k.CRITERION, "Test", names)


def _settings(table: Contents) -> Iterator[LabelColumn]:
    """Yield a column for each key to which the user gave several values, such as alpha."""
    spec = table.spec
    for key in [key for key in spec.varying if key not in (*IN_TOPICS, spec.by)]:
        follows_the_criterion = key is k.RULE and key in spec.case_keys
        if len({line.conditions.get(key) for line in table.lines}) > 1 and not follows_the_criterion:
            is_confidence = key is k.ALPHA and table.has_intervals
            levels = [Label.plain(line.confidence) for line in table.lines]
            yield _column(table, key, "Confidence", levels) if is_confidence else _of_key(table, key)


def row_labels(table: Contents) -> tuple[list[Label], list[LabelColumn]]:
    """Return the subheading under which each line of a report's table falls, and the table's columns of row labels.

    Lines are grouped under their effect, unless every effect has just one line.
    """
    no_headings = [Label()] * len(table.lines)
    effects = [_named(table, line.topic.term, line.topic.effect) for line in table.lines]
    effects = no_headings if table.title_names_the_effect else effects
    has_effects, columns = any(label.text for label in effects), [*_subjects(table)]
    if len(table.criteria) > 1 or (table.criteria and not columns and not has_effects):
        columns.append(_tests(table))
    columns += _settings(table)
    if table.section in OF_FUNCTIONS:
        functions = (Label.plain(", ".join(line.topic.detail)) for line in table.lines)
        return [Label.joined(pair, ": ") for pair in zip(effects, functions, strict=True)], columns
    if has_effects and len(set(effects)) == len(effects):
        return no_headings, [_column(table, k.TERM, table.wording.effect, effects), *columns]
    return effects, columns
