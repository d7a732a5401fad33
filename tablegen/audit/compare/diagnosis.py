"""This module suggests a change to the spec when many cells of a printed table differ from the computed values.

Such a table usually prints something else, such as another tail or scale. A change is offered only after the whole
table has been compared under it.
"""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from tablegen.audit.compare.cell_finder import Printed
from tablegen.audit.compare.comparison import Comparison, Verdict, compare
from tablegen.audit.compare.patterns import likely_runs
from tablegen.audit.compare.reference import Reference, read_reference
from tablegen.audit.printed.completion import spec_with_reference
from tablegen.audit.printed.entry_scales import PERCENT, RATE_ITEMS
from tablegen.audit.printed.open_questions import heads_line
from tablegen.computing.runner import Runner
from tablegen.distributions.criteria.catalogue import CLASSICAL, CRITERIA, FOR_ONE_CONTRAST
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.wide import wide
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import test_of
from tablegen.spec.declaration import field_text
from tablegen.spec.reader import Spec
from tablegen.spec.reference_kinds import HeadMeaning
from tablegen.spec.values import Raw

NEARLY_ALL, FEWEST_CELLS = 0.9, 3
MOST_OF_A_SIMULATION = 0.8
"""The hint that a printed table was simulated is offered only if this share of its cells then agree.

It is lower than for other hints, since small tables with a misprint are common.
"""
SCREENED = 6
"""A suggested change to the spec is first tried on this many printed cells, and is dropped unless over half agree."""
SCALES = (
    *("none", "sqrt", "log", "x^2", "1 - x", "1/x", "-log(x)", "100 * x", "1000 * x", "x/(1 - x)", "x/(1 + x)"),
    *("x/s", "x/p", "x/df_e", "x * df_e", "x * df_e / df_h", "x * (df_e + df_h)", "x * df_e / (p * df_h)"),
    *("x * (df_e - p + 1) / (p * df_e)", "-df_e * log(x)", "-(df_e - (p - df_h + 1)/2) * log(x)"),
    "-(df_e - (p - df_h + 1)/2) * log(x) / chi2(p * df_h)",
    "x / chi2((groups - 1) * p * (p + 1)/2)",
)
RATE_SCALES = {
    PERCENT: "the entries are percentages",
    "x * 1000": "the entries are counts per thousand",
    "x * 10000": "the entries are counts per ten thousand",
    "1 - x": "the entries are the complements",
    "100 * (1 - x)": "the entries are the complements, in percent",
}
_TOTALS = ("(df_e + df_h + 1)", "(2 * (s + m + n) + 3)", "total")
HEADS = {
    "df_e": ("df_e + 1", "df_e + 2", "df_e - 1", "df_e + df_h + 1", "df_e + df_h", "df_e - p + 1", "(df_e - p - 1)/2"),
    "df_h": ("df_h + 1", "df_h - 1"),
    "per_group": ("per_group - 1", "per_group + 1", "per_group * groups"),
    "n": ("2 * n + s + 1", "2 * n + 2", "n + 1"),
    "m": ("2 * m + s + 1", "2 * m + 2", "m + 1"),
    "alpha": ("2 * alpha", "alpha / 2", "1 - alpha"),
    "omega": (
        *("omega / 2", "2 * omega", *(f"omega / {total}" for total in _TOTALS), "omega / df_e", "omega / df_h"),
        *("omega * (df_h + 1) / (df_e + df_h + 1)", "omega / (p * (df_e + df_h + 1))"),
        *("omega / (df_h * (df_e + df_h + 1))", "sqrt(omega)", "sqrt(omega / (df_h + 1))"),
        "sqrt(omega / (df_e + df_h + 1))",
    ),
    "lambda": ("omega", "omega / 2"),
}
USUAL_LEVELS = tuple(map(Decimal, ("0.05", "0.01", "0.1")))
APPROXIMATIONS = {
    "f": "the F approximation",
    "chi-square": "the χ² approximation",
    "mckeon": "McKeon's F approximation",
    "obrien-shieh": "O'Brien and Shieh's noncentral F",
    "muller-peterson": "Muller and Peterson's noncentral F",
}


@dataclass(frozen=True)
class Hint:
    """A suggested change to a spec that may make a printed table agree with the computed values, with its reason."""

    reason: str
    keys: Mapping[str, str]
    heads: Mapping[str, HeadMeaning] | None = None
    removed: tuple[str, ...] = ()
    """The keys that a suggested change takes out of the spec, since the printed table must then give their values."""
    outcome: Comparison | None = None
    """The comparison of printed with computed values after the suggested change is made to the spec."""

    @property
    def lines(self) -> list[str]:
        return [
            *(f"{key}: {value}" for key, value in self.keys.items()),
            *([heads_line(self.heads)] if self.heads else []),
        ]

    def applied(self, data: dict[str, Raw]) -> dict[str, Raw]:
        changed: dict[str, Raw] = {key: raw for key, raw in data.items() if key not in self.removed} | {**self.keys}
        if self.heads:
            changed[k.HEADS.name] = {head: x if isinstance(x, str) else dict(x) for head, x in self.heads.items()}
        return changed


def _of_the_statistic(spec: Spec, stated: list[str]) -> Iterator[Hint]:
    place, test = spec.places[0], test_of(spec.places[0])
    fixed = [
        key for key in (k.CRITERION, k.RULE, k.ALPHA, k.TRANSFORM) if key not in spec.varying and key.name not in stated
    ]
    if k.CRITERION in fixed and test.criterion.design == "roots":
        for name in [name for name in (*CLASSICAL, *FOR_ONE_CONTRAST) if name != test.criterion.name]:
            yield Hint(f"the table holds {CRITERIA[name].title}", {"criterion": name})
    if k.RULE in fixed:
        for rule in [rule for rule in ("lower", "upper") if rule != test.rule]:
            yield Hint(f"the table is of the {rule} tail", {"rule": rule})
    if k.ALPHA in fixed and (alpha := place.get(k.ALPHA)):
        for level in dict.fromkeys(x for x in (alpha / 2, 2 * alpha, *USUAL_LEVELS) if x != alpha):
            yield Hint(f"the level is {field_text(level)}", {"alpha": field_text(level)})
    if k.TRANSFORM in fixed and (place[k.QUANTITY] != "power" or place.among(k.CRITICAL, k.LIMITS)):
        for scale in [scale for scale in SCALES if scale != place[k.TRANSFORM]]:
            reason = "the table holds the plain statistic" if scale == "none" else "the statistic is on another scale"
            yield Hint(reason, {"transform": scale})


def _of_the_entries(reference: Reference) -> Iterator[Hint]:
    if all(cell.item in RATE_ITEMS for cell in reference.cells):
        for scale, reason in RATE_SCALES.items():
            if scale != reference.cells[0].scale:
                yield Hint(reason, {"entries": scale})


def _of_the_heads(spec: Spec, stated: list[str], data: dict[str, Raw]) -> Iterator[Hint]:
    own = dict(spec.settings.get(k.HEADS) or ())
    named = {head: re.search(r"(?!sqrt)\b[a-z]\w*", x) for head, x in own.items() if isinstance(x, str)}
    heads = {found[0]: head for head, found in named.items() if found}

    def hint(reason: str, meanings: dict[str, str], moves_keys: bool) -> Hint:
        renamed: dict[str, HeadMeaning] = {heads.get(name, name): meaning for name, meaning in meanings.items()}
        stale = [*meanings, *(["layout", "as_printed"] if moves_keys else [])]
        return Hint(reason, {}, own | renamed, tuple(name for name in stale if name in data))

    dimensions = [name for name in stated if name in ("s", "m", "n", "p", "df_h", "df_e", "groups", "per_group")]
    for first, second in itertools.combinations(dimensions, 2):
        yield hint(f"{first} and {second} have changed places", {first: second, second: first}, False)
    for name in stated:
        for meaning in (*HEADS.get(name, ()), *([name] if name in heads else [])):
            yield hint(f"what is headed {heads.get(name, name)} is {meaning}", {name: meaning}, name not in meaning)


def _of_the_method(spec: Spec, stated: list[str]) -> Iterator[Hint]:
    if k.METHOD in spec.varying or k.METHOD.name in stated or k.APPROXIMATION in spec.varying:
        return
    offered = {name for each in {place[k.CRITERION] for place in spec.places} for name in CRITERIA[each].approximations}
    for name, words in APPROXIMATIONS.items():
        if name in offered:
            yield Hint(f"the table was computed by {words}", {"method": "approximation", "approximation": name})


def _spread(cells: list[Printed], count: int) -> list[Printed]:
    """Return `count` cells scattered over a printed table, in golden-ratio steps to avoid any one row or column."""
    order = sorted(range(len(cells)), key=lambda at: at * 0.6180339887 % 1)
    return [cells[at] for at in order[:count]]


def _passing(comparison: Comparison) -> int:
    return sum(comparison.counts[verdict] for verdict in (Verdict.AGREES, Verdict.ONE_UNIT, Verdict.ERRATUM))


def _outcome(hint: Hint, spec: Spec, data: dict[str, Raw], runner: Runner) -> Comparison | None:
    """Compare the printed table with computed values again, after changing the spec as `hint` suggests.

    The result is None if the changed spec fails, or if a trial on a few cells shows that it does not help.
    """
    document = replace(spec.as_given or spec.document, data=hint.applied(data), warnings=[])
    try:
        other = spec_with_reference(document, spec.path, spec.encoding)
        reference = read_reference(other)
        cells = [cell for cell in reference.cells if cell.value]  # a 0 agrees with too much
        screened = replace(reference, cells=_spread(cells, SCREENED))
        if len(cells) < FEWEST_CELLS or 2 * _passing(compare(other, runner, screened)) <= len(screened.cells):
            return None
        return compare(other, runner, reference)
    except (InputError, AccuracyError):
        return None


@wide()
def best_hint(comparison: Comparison, runner: Runner) -> Hint | None:
    """Return a change to the spec, such as another α or scale, under which nearly all of a printed table agrees.

    The result is None if few cells differ as it is, or if none of the usual changes helps.
    """
    spec, stated = comparison.spec, comparison.reference.keys
    data, unexplained = (spec.as_given or spec.document).data, comparison.counts[Verdict.UNEXPLAINED]
    most_differ = 2 * unexplained > len(comparison.findings)
    many_differ = unexplained >= FEWEST_CELLS and 10 * unexplained > len(comparison.findings)
    if not (most_differ or many_differ) or not isinstance(data, dict) or spec.is_analysis:
        return None
    hints: list[Hint] = []
    if most_differ:
        hints += [*_of_the_entries(comparison.reference), *_of_the_statistic(spec, stated)]
        hints += _of_the_heads(spec, stated, data)
    hints += _of_the_method(spec, stated)
    if not comparison.is_simulated and (runs := likely_runs(comparison)):
        hints.append(
            Hint(f"the rates were simulated; their scatter suggests {runs:,} runs", {"replications": str(runs)})
        )
    for hint in hints:
        outcome = _outcome(hint, spec, data, runner)
        share = MOST_OF_A_SIMULATION if k.REPLICATIONS.name in hint.keys else NEARLY_ALL
        is_better = outcome and 2 * outcome.counts[Verdict.UNEXPLAINED] < unexplained
        if outcome and is_better and _passing(outcome) >= share * len(outcome.findings):
            return replace(hint, outcome=outcome)
    return None
