"""The papers' conclusions as they state them, judged on their own numbers and on the exact ones."""

import itertools
import math
from typing import NamedTuple

from tablegen.render.records import records
from tablegen.spec.reader import spec_from_mapping
from tablegen.tables.table_builder import build_table
from tools.confirm import named

NAMES = {"roy-theta": "Roy", "hotelling": "Hotelling", "wilks": "Wilks", "pillai": "Pillai", "extremes": "LS"}
FOUR = ["Roy", "Hotelling", "Wilks", "Pillai"]
# Closer powers than this are counted as ties, so that rounding error decides nothing.
MARGIN = 1e-9


class Numbers(NamedTuple):
    """Each a list of rows, as dicts."""

    printed: list
    exact: list
    """For the cells that are printed."""
    grid: list
    """Exact, for every cell."""

    def __add__(self, other):
        return Numbers(*(own + more for own, more in zip(self, other, strict=True)))


def _plain(value):
    return tuple(map(float, value)) if isinstance(value, tuple) else value if isinstance(value, str) else float(value)


def numbers_of(comparison, runner):
    def row(found, value):
        cell = {key: _plain(each) for key, each in named(found.place).items()}
        return cell | {"item": found.item, "value": float(value)}

    findings = comparison.findings
    return Numbers(
        [row(each.row, each.printed.value) for each in findings],
        [row(each.row, each.row.estimate.value) for each in findings],
        [row(each, each.estimate.value) for each in build_table(comparison.spec, runner).rows],
    )


def grouped(rows, keys, by):
    """For each combination of `keys`, the values under the name that `by` gives each row."""
    groups = {}
    for row in rows:
        groups.setdefault(tuple(row.get(key) for key in keys), {})[by(row)] = row["value"]
    return groups


def share(outcomes):
    outcomes = list(outcomes)
    return f"{sum(outcomes):,} of {len(outcomes):,}"


def judged(claim, numbers, finding):
    return [claim, *map(finding, numbers)]


def _span(values, places=3):
    values = list(values)
    return f"{min(values):.{places}f} to {max(values):.{places}f}"


def _cases(rows, condition):
    powers = grouped(rows, ("m", "n", "df_h", "lambda"), lambda x: (x["rule"], NAMES.get(x["criterion"], "Z")))
    return [found for (*_, roots), found in powers.items() if condition(*sorted(roots))]


def _straddling(*signs):
    return lambda a, b: a < 1 < b and (round(a + b - 2, 9) > 0) - (round(a + b - 2, 9) < 0) in signs


def _below(a, b):
    return b < 1


def _in_order(rows, condition, rule, names):
    """For each case, among those of the tests that it has. Z has one rule only."""
    for found in _cases(rows, condition):
        powers = [found[key] for name in names if (key := ("lower" if name == "Z" else rule, name)) in found]
        if len(powers) > 1:
            yield all(a > b - MARGIN for a, b in itertools.pairwise(powers))


def _beats(rows, condition, better, worse):
    for found in _cases(rows, condition):
        for name in FOUR:
            if (better, name) in found and (worse, name) in found:
                yield found[better, name] > found[worse, name] - MARGIN


ORDERINGS = [
    ("7.5 One large deviation", lambda a, b: a == 1 and b >= 4, "unbiased", "Roy Hotelling Wilks Z LS Pillai"),
    ("7.5 Both above 1, far apart", lambda a, b: 1 < a < b - 1, "unbiased", "Hotelling Z Wilks Pillai Roy LS"),
    ("7.5 Both above 1, close", lambda a, b: 1 < a > b - 0.2, "unbiased", "Pillai Wilks Hotelling Roy LS Z"),
    ("7.6 Either side, sum under 2", _straddling(-1), "unbiased", "Hotelling Wilks Roy Pillai Z LS"),
    ("7.6 Either side, sum 2", _straddling(0), "unbiased", "Z LS Roy Hotelling Wilks Pillai"),
    ("7.6 Either side, sum over 2", _straddling(1), "unbiased", "Roy Hotelling Wilks LS Z Pillai"),
    ("7.6 Either side, sum up to 2", _straddling(-1, 0), "equal-tails", "Roy Hotelling Wilks Pillai"),
    ("7.6 Either side, sum over 2", _straddling(1), "equal-tails", "Wilks Roy Hotelling Pillai"),
    ("7.7 Both below 1", _below, "unbiased", "Pillai Wilks Hotelling Roy Z LS"),
    ("7.7 Both below 1", _below, "equal-tails", "Roy Hotelling Wilks Pillai"),
]


def _least(rows, rule):
    least = (min(x["value"] for x in rows if (x["rule"], NAMES.get(x["criterion"])) == (rule, name)) for name in FOUR)
    return ", ".join(f"{value:.4f}" for value in least)


def _biased(rows):
    powers = [x["value"] for x in rows if (x["rule"], x["criterion"]) == ("unbiased", "pillai")]
    return f"under .05 in {sum(x < 0.05 - MARGIN for x in powers)} cells; least {min(powers):.4f}"


def _roy_is_best(rows):
    for found in _cases(rows, lambda a, b: a < 1):
        powers = [found[key] for name in FOUR if (key := ("equal-tails", name)) in found]
        if ("equal-tails", "Roy") in found and len(powers) > 1:
            yield powers[0] > max(powers) - MARGIN


def chu_and_pillai(tables, runner):
    main, with_z = tables("chu-pillai-1978", 4), tables("chu-pillai-1978", 5)
    for words, condition, better, worse in [
        (
            "7.1 No root below 1: equal tails generally beat unbiased limits",
            lambda a, b: a >= 1,
            "equal-tails",
            "unbiased",
        ),
        (
            "7.2 Either side, sum up to 2: unbiased limits beat equal tails",
            _straddling(-1, 0),
            "unbiased",
            "equal-tails",
        ),
        ("7.3 Both below 1: unbiased limits beat equal tails", _below, "unbiased", "equal-tails"),
    ]:
        yield [words, *(share(_beats(rows, condition, better, worse)) for rows in main)]
    claim = "7.4 Bias grows from Roy to Hotelling, Wilks and Pillai (least equal-tails power)"
    yield judged(claim, main, lambda rows: _least(rows, "equal-tails"))
    for words, condition, rule, order in ORDERINGS:
        four = [name for name in order.split() if name in FOUR]
        yield [f"{words}, {rule}: {' > '.join(four)}", *(share(_in_order(x, condition, rule, four)) for x in main)]

    def placed(rows, name):
        for _, condition, rule, order in ORDERINGS:
            for pair in itertools.combinations(order.split(), 2):
                yield from _in_order(rows, condition, rule, pair) if name in pair else ()

    yield judged("7.5–7.7 LS stands where they put it, pair by pair", main, lambda rows: share(placed(rows, "LS")))
    yield judged("7.5–7.7 So does Z (Table 5)", with_z, lambda rows: share(placed(rows, "Z")))
    claim = "7.10 With equal tails and a root below 1, Roy's is the best of the four"
    yield judged(claim, main, lambda rows: share(_roy_is_best(rows)))
    yield judged("Pillai's trace with the locally unbiased limits is unbiased", main, _biased)


def _not_monotone(powers, size):
    for found in powers.values():
        pairs = itertools.permutations(found, 2)
        yield any(size(a) >= size(b) * (1 - MARGIN) and found[a] < found[b] - MARGIN for a, b in pairs)


def _rises_apart(powers):
    for found in powers.values():
        for a, b in itertools.permutations(found, 2):
            if math.isclose(sum(a), sum(b)) and max(a) > max(b):
                yield found[a] > found[b] - MARGIN


def pillai(tables, runner):
    for number, key in ((1, "rho2"), (3, "omega")):
        powers = [
            grouped(rows, ("alpha", "m", "n"), lambda row, k=key: row[k]) for rows in tables("pillai-1965", number)
        ]
        for name, size in (("sum", sum), ("product", math.prod)):
            claim = f"Table {number}: power is not monotone in the {name} of the roots (sizes and levels)"
            yield [claim, *(share(_not_monotone(each, size)) for each in powers)]
        claim = f"Table {number}: at a fixed sum, power rises as the roots part (pairs)"
        yield [claim, *(share(_rises_apart(each)) for each in powers)]


def pillai_and_sudjana(tables, runner):
    numbers = tables("pillai-sudjana-1975", 1) + tables("pillai-sudjana-1975", 2)

    def sizes(*place):
        return lambda rows: _span(x["value"] for x in rows if (x["omega"], x["lambda"]) == place)

    def gap(rows):
        groups = grouped(rows, ("omega", "lambda", "m", "n"), lambda row: row["criterion"]).values()
        return f"{max(max(x.values()) - min(x.values()) for x in groups):.3f}"

    yield judged(
        "Tests of covariances are not robust to unequal means (size at ω = (1, 1))", numbers, sizes((1, 1), (1, 1))
    )
    yield judged("Tests of means change modestly for λ near 1 (size at λ = (1, 1.1))", numbers, sizes((0, 0), (1, 1.1)))
    yield judged("No criterion is more robust than another (largest gap)", numbers, gap)
    beyond = {"quantity": "power", "criterion": list(NAMES)[:4], "alpha": 0.05, "s": 2, "m": 2, "n": 15}
    far = records(build_table(spec_from_mapping(beyond | {"lambda": [[4, 0.25]]}), runner))
    found = ", ".join(f"{NAMES[row['criterion']]} {row['value']:.3f}" for row in far)
    yield ["Beyond their grid: sizes at λ = (4, ¼), m = 2, n = 15", "", "", found]


def inada(tables, runner):
    for claim, numbers, condition in (
        ("For μ₁ = μ₂, it beats F when ρ ≤ .7", (1, 3), lambda rho: rho <= 0.7),
        ("For μ₂ = 0, it beats F when ρ ≥ .3", (2, 4), lambda rho: rho >= 0.3),
    ):
        both = tables("inada-1979", numbers[0]) + tables("inada-1979", numbers[1])
        ratios = [[x["value"] for x in rows if x["item"] == "ratio" and condition(x["correlation"])] for rows in both]
        yield [claim, *(f"{share(x > 1 for x in each)}; ratios {_span(each, 2)}" for each in ratios)]


SECTIONS = {
    "Chu and Pillai, §7, on their Table 4": chu_and_pillai,
    "Pillai, §9": pillai,
    "Pillai and Sudjana, §6": pillai_and_sudjana,
    "Inada et al.: the bivariate t test against F": inada,
}
