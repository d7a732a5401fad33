"""Where most cells of a table differ, the usual reason is that it prints something else than the spec says."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from tablegen.audit.compare.cell_finder import Printed
from tablegen.audit.compare.comparison import Comparison, Verdict, judge, precision_for
from tablegen.audit.compare.reference import read_reference
from tablegen.audit.compare.work import Work
from tablegen.audit.printed.completion import spec_with_reference
from tablegen.computing.runner import Runner
from tablegen.distributions.criteria.catalogue import CLASSICAL, CRITERIA, FOR_ONE_CONTRAST
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.wide import wide
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import test_of
from tablegen.spec.declaration import field_text
from tablegen.spec.reader import Spec
from tablegen.spec.values import Raw

NEARLY_ALL, FEWEST_CELLS = 0.9, 3
SCREENED, CONFIRMED = 6, 400
"""A reading is tried on so many cells, spread over the table; and if half agree, on so many."""
SCALES = (
    *("none", "sqrt", "log", "x^2", "1 - x", "1/x", "-log(x)", "100 * x", "1000 * x", "x/(1 - x)", "x/(1 + x)"),
    *("x/s", "x/p", "x/df_e", "x * df_e", "x * df_e / df_h", "x * (df_e + df_h)", "x * df_e / (p * df_h)"),
    *("x * (df_e - p + 1) / (p * df_e)", "-df_e * log(x)", "-(df_e - (p - df_h + 1)/2) * log(x)"),
    "-(df_e - (p - df_h + 1)/2) * log(x) / chi2(p * df_h)",
    "x / chi2((groups - 1) * p * (p + 1)/2)",
)
HEADS = {
    "df_e": ("df_e + 1", "df_e + 2", "df_e - 1", "df_e + df_h + 1", "df_e + df_h", "df_e - p + 1", "(df_e - p - 1)/2"),
    "df_h": ("df_h + 1", "df_h - 1"),
    "per_group": ("per_group - 1", "per_group + 1", "per_group * groups"),
    "n": ("2 * n + s + 1", "2 * n + 2", "n + 1"),
    "m": ("2 * m + s + 1", "2 * m + 2", "m + 1"),
    "alpha": ("2 * alpha", "alpha / 2", "1 - alpha"),
}
USUAL_LEVELS = tuple(map(Decimal, ("0.05", "0.01", "0.1")))


@dataclass(frozen=True)
class OtherReading:
    reason: str
    key: str
    value: str | dict[str, str]
    removed: tuple[str, ...] = ()
    """Keys that the reference must then give."""
    agreeing: int = 0
    tried: int = 0

    @property
    def line(self) -> str:
        if isinstance(self.value, str):
            return f"{self.key}: {self.value}"
        return f"{self.key}: {{{', '.join(f'{head}: {meaning}' for head, meaning in self.value.items())}}}"


def _of_the_statistic(spec: Spec, stated: list[str]) -> Iterator[OtherReading]:
    place, test = spec.places[0], test_of(spec.places[0])
    fixed = [
        key for key in (k.CRITERION, k.RULE, k.ALPHA, k.TRANSFORM) if key not in spec.varying and key.name not in stated
    ]
    if k.CRITERION in fixed and test.criterion.design == "roots":
        for name in [name for name in (*CLASSICAL, *FOR_ONE_CONTRAST) if name != test.criterion.name]:
            yield OtherReading(f"the table holds {CRITERIA[name].title}", "criterion", name)
    if k.RULE in fixed:
        for rule in [rule for rule in ("lower", "upper") if rule != test.rule]:
            yield OtherReading(f"the table is of the {rule} tail", "rule", rule)
    if k.ALPHA in fixed and (alpha := place.get(k.ALPHA)):
        for level in dict.fromkeys(x for x in (alpha / 2, 2 * alpha, *USUAL_LEVELS) if x != alpha):
            yield OtherReading(f"the level is {field_text(level)}", "alpha", field_text(level))
    if k.TRANSFORM in fixed:
        for scale in [scale for scale in SCALES if scale != place[k.TRANSFORM]]:
            reason = "the table holds the plain statistic" if scale == "none" else "the statistic is on another scale"
            yield OtherReading(reason, "transform", scale)


def _of_the_heads(spec: Spec, stated: list[str], data: dict[str, Raw]) -> Iterator[OtherReading]:
    own = dict(spec.settings.get(k.HEADS) or ())
    heads = {meaning.replace("(", " ").replace("*", " ").split()[0]: head for head, meaning in own.items()}

    def reading(reason: str, meanings: dict[str, str]) -> OtherReading:
        renamed = {heads.get(name, name): meaning for name, meaning in meanings.items()}
        return OtherReading(reason, "heads", own | renamed, tuple(name for name in meanings if name in data))

    sizes = [name for name in stated if name in ("s", "m", "n", "p", "df_h", "df_e", "groups", "per_group")]
    for first, second in itertools.combinations(sizes, 2):
        yield reading(f"{first} and {second} have changed places", {first: second, second: first})
    for name in stated:
        for meaning in (*HEADS.get(name, ()), *([name] if name in heads else [])):
            yield reading(f"what is headed {heads.get(name, name)} is {meaning}", {name: meaning})


def _spread(cells: list[Printed], count: int) -> list[Printed]:
    """Steps of the golden ratio fall into no one row or column."""
    order = sorted(range(len(cells)), key=lambda at: at * 0.6180339887 % 1)
    return [cells[at] for at in order[:count]]


def _agreeing(spec: Spec, cells: list[Printed], runner: Runner) -> int:
    work = Work()
    wanted = [work.want((spec.cells[x.index], x.item), spec.places[x.index], precision_for(x.value)) for x in cells]
    work.run(spec, runner)
    findings = [judge(cell, work.rows[own]) for cell, own in zip(cells, wanted, strict=True) if own in work.rows]
    return sum(finding.verdict in (Verdict.AGREES, Verdict.ONE_UNIT) for finding in findings)


def _tried(reading: OtherReading, spec: Spec, data: dict[str, Raw], runner: Runner) -> OtherReading | None:
    value: Raw = reading.value if isinstance(reading.value, str) else {**reading.value}
    kept = {key: raw for key, raw in data.items() if key not in (*reading.removed, "layout", "as_printed")}
    kept |= {"layout": data["layout"]} if "layout" in data and reading.key != "heads" else {}
    try:
        other = spec_with_reference(
            replace(spec.document, data=kept | {reading.key: value}, warnings=[]), spec.path, spec.encoding
        )
        cells = [cell for cell in read_reference(other).cells if cell.value]  # a 0 agrees with too much
        screened = _spread(cells, SCREENED)
        if len(cells) < FEWEST_CELLS or 2 * _agreeing(other, screened, runner) <= len(screened):
            return None
        confirmed = _spread(cells, CONFIRMED)
        return replace(reading, agreeing=_agreeing(other, confirmed, runner), tried=len(confirmed))
    except (InputError, AccuracyError):
        return None


@wide()
def better_reading(comparison: Comparison, runner: Runner) -> OtherReading | None:
    """The first of the usual readings under which nearly all cells agree, if most do not as the spec has it."""
    spec, stated = comparison.spec, comparison.reference.keys
    data = (spec.as_given or spec.document).data
    if 2 * comparison.counts[Verdict.UNEXPLAINED] <= len(comparison.findings) or not isinstance(data, dict):
        return None
    for reading in itertools.chain(_of_the_statistic(spec, stated), _of_the_heads(spec, stated, data)):
        found = _tried(reading, spec, data, runner)
        if found and found.agreeing >= NEARLY_ALL * found.tried:
            return found
    return None
