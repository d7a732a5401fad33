"""The rows of an analysis → the results of each table of its report."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from tablegen.computing.evaluate import Row
from tablegen.distributions.criteria.catalogue import CRITERIA, LEFT_OUT_OF_REPORTS
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.render.headings import Headings
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.findings import Section, Topic
from tablegen.spec.reader import Spec

_BY_DESIGN = {"sphericity": Section.SPHERICITY, "groups": Section.COVARIANCES}


class Reported(NamedTuple):
    """One line of a table."""

    topic: Topic
    place: Values
    rows: dict[str, Row]
    """By item."""
    stands_for_all: bool = False
    """There is one root, so the criteria that are left out give this same test."""

    @property
    def criterion(self) -> Criterion | None:
        return CRITERIA[self.place[k.CRITERION]] if k.CRITERION in self.place else None

    @property
    def confidence(self) -> str:
        """As 95%; nothing if it has no level."""
        return f"{(100 - 100 * self.place[k.ALPHA]).normalize():f}%" if k.ALPHA in self.place else ""

    @property
    def has_one_root(self) -> bool:
        is_of_roots = self.criterion and self.criterion.design == "roots" and not self.criterion.two_samples
        is_one_sided = self.place.get(k.RULE) in (None, "one-sided")
        return bool(is_of_roots and is_one_sided and 1 in self.place.at((k.P, k.DF_H)))

    @property
    def has_exact_f(self) -> bool:
        """The usual F has the p-value of the test itself, or is the test."""
        exact, usual = self.rows.get("p-value"), self.rows.get("f-p-value")
        return usual is None or (exact is not None and exact.value == usual.value)


def _section(topic: Topic, place: Values) -> Section:
    design = CRITERIA[place[k.CRITERION]].design
    if topic.section is Section.WITHIN and design not in ("averaged", *_BY_DESIGN):
        return Section.TERMS
    return _BY_DESIGN.get(design, topic.section)


def _without_repeats(spec: Spec, lines: list[Reported]) -> list[Reported]:
    """Of criteria that give one and the same test, and were not asked for by name, the first."""
    kept: list[Reported] = []
    hypothesis = (*filter(None, [spec.by]), k.TERM, k.RESPONSE)
    left_out = [name for name in LEFT_OUT_OF_REPORTS if not Headings.of(spec.settings).renamed(name)]
    firsts: dict[tuple[object, ...], int] = {}
    for line in lines:
        if line.place.get(k.CRITERION) in left_out:
            continue
        at = firsts.setdefault(line.place.at(hypothesis), len(kept)) if line.has_one_root else len(kept)
        if at < len(kept) and kept[at].criterion is not line.criterion:
            kept[at] = kept[at]._replace(stands_for_all=True)
        else:
            kept.append(line)
    return kept


def sectioned(spec: Spec, rows: Sequence[Row]) -> dict[Section, list[Reported]]:
    assert spec.findings
    described = {each.place: each.topic for each in spec.findings.descriptions}
    found: dict[Section, list[Reported]] = {section: [] for section in Section}
    for place, own in itertools.groupby(rows, lambda row: row.place):
        if (topic := described.get(place)) is None:
            topic = spec.findings.topics[place.get(k.TERM) or "", place.get(k.RESPONSE) or ""]
            topic = topic._replace(section=_section(topic, place))
        found[topic.section].append(Reported(topic, place, {row.item: row for row in own}))
    return {
        section: _without_repeats(spec, lines) if spec.brief else lines for section, lines in found.items() if lines
    }
