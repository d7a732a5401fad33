"""The papers' conclusions against exact values. Each function yields a claim and what the numbers say of it."""

import itertools
import math

from tablegen.render.records import records
from tablegen.spec.reader import read_spec, spec_from_mapping
from tests.support import ROOT

NAMES = {"roy-theta": "Roy", "hotelling": "Hotelling", "wilks": "Wilks", "pillai": "Pillai", "extremes": "LS"}
FOUR = ["Roy", "Hotelling", "Wilks", "Pillai"]
# Closer powers than this are counted as ties, so that rounding decides nothing.
MARGIN = 1e-9


def exact(runner, name):
    return records(runner.build(read_spec(ROOT / "specs" / f"{name}.yaml")))


def grouped(rows, keys, by):
    """For each combination of `keys`, the values under the name that `by` gives each row."""
    groups = {}
    for row in rows:
        place = tuple(tuple(row[key]) if isinstance(row[key], list) else row[key] for key in keys)
        groups.setdefault(place, {})[by(row)] = row["value"]
    return groups


def verdict(outcomes):
    share = sum(outcomes := list(outcomes)) / len(outcomes)
    word = "Holds" if share == 1 else "Mostly holds" if share >= 0.75 else "Mixed" if share >= 0.4 else "Fails"
    return f"**{word}**: {sum(outcomes):,} of {len(outcomes):,} cases"


def _test_name(row):
    return row["rule"], NAMES.get(row["criterion"], "Z")


def _rankings(powers):
    def where(condition):
        return [found for (*_, roots), found in powers.items() if condition(*sorted(roots))]

    def straddling(sign):
        return lambda a, b: a < 1 < b and (round(a + b - 2, 9) > 0) - (round(a + b - 2, 9) < 0) == sign

    for words, condition, rule, order in [
        ("one root well above 1", lambda a, b: a == 1 and b >= 4, "unbiased", "Roy Hotelling Wilks LS Pillai"),
        ("both above 1 and close", lambda a, b: 1 < a > b - 0.2, "unbiased", "Pillai Wilks Hotelling Roy LS"),
        ("both above 1 and apart", lambda a, b: 1 < a < b - 1, "unbiased", "Hotelling Wilks Pillai Roy LS"),
        ("either side of 1, sum under 2", straddling(-1), "unbiased", "Hotelling Wilks Roy Pillai LS"),
        ("either side of 1, sum 2", straddling(0), "unbiased", "LS Roy Hotelling Wilks Pillai"),
        ("either side of 1, sum over 2", straddling(1), "unbiased", "Roy Hotelling Wilks LS Pillai"),
        ("both below 1", lambda a, b: b < 1, "unbiased", "Pillai Wilks Hotelling Roy LS"),
        ("both below 1", lambda a, b: b < 1, "equal-tails", "Roy Hotelling Wilks Pillai"),
    ]:
        lists = [[found[rule, name] for name in order.split()] for found in where(condition)]
        whole = verdict(all(a > b - MARGIN for a, b in itertools.pairwise(each)) for each in lists)
        first = sum(each[0] > max(each) - MARGIN for each in lists)
        yield f"{words.capitalize()}, {rule}: {' > '.join(order.split())}", f"{whole}; the first is best in {first}."
    for words, condition, better, worse in [
        ("No root below 1: equal tails beat unbiased limits", lambda a, b: a >= 1, "equal-tails", "unbiased"),
        ("Both below 1: unbiased limits beat equal tails", lambda a, b: b < 1, "unbiased", "equal-tails"),
    ]:
        yield words, verdict(x[better, name] > x[worse, name] - MARGIN for x in where(condition) for name in FOUR) + "."


def chu_and_pillai(runner):
    powers = grouped(exact(runner, "chu-pillai-1978/table-4"), ("m", "n", "lambda"), _test_name)
    yield from _rankings(powers)
    least = [min(found["equal-tails", name] for found in powers.values()) for name in FOUR]
    figures = ", ".join(f"{name} {value:.5f}" for name, value in zip(FOUR, least, strict=True))
    word = "Holds" if least == sorted(least, reverse=True) else "Fails"
    yield "Bias grows from Roy to Hotelling, Wilks and Pillai", f"**{word}**. The least equal-tails power: {figures}."
    with_z = grouped(exact(runner, "chu-pillai-1978/table-5"), ("df_h", "lambda"), _test_name)
    balanced = [found for (_, roots), found in with_z.items() if math.isclose(sum(roots), 2)]
    best = verdict(x["lower", "Z"] > max(x["unbiased", name] for name in NAMES.values()) - MARGIN for x in balanced)
    yield "Either side of 1, sum 2: the likelihood ratio is best (Table 5)", best + "."
    losses = {
        name: [max(x["unbiased", other] for other in FOUR) - x["unbiased", name] for x in powers.values()]
        for name in FOUR
    }
    worst = ", ".join(f"{name} {max(loss):.3f}" for name, loss in sorted(losses.items(), key=lambda x: max(x[1])))
    best = verdict(loss < MARGIN for loss in losses["Roy"])
    yield (
        "Roy's root is the one test to recommend",
        f"{best} have it as the best of the four unbiased tests. The most that each loses to the best: {worst}.",
    )


def pillai(runner):
    for number, key in ((1, "rho2"), (3, "omega")):
        powers = grouped(
            exact(runner, f"pillai-1965/table-{number}"), ("alpha", "m", "n"), lambda row, k=key: tuple(row[k])
        )
        for name, size in (("sum", sum), ("product", math.prod)):
            reversed_somewhere = (
                any(size(a) >= size(b) * (1 - MARGIN) and x[a] < x[b] - MARGIN for a, b in itertools.permutations(x, 2))
                for x in powers.values()
            )
            yield (
                f"Table {number}: power is not monotone in the {name} of the roots",
                verdict(reversed_somewhere) + " (sizes and levels) have less power somewhere at as large a one.",
            )
        spread = (
            x[a] > x[b] - MARGIN
            for x in powers.values()
            for a, b in itertools.permutations(x, 2)
            if math.isclose(sum(a), sum(b)) and max(a) > max(b)
        )
        yield f"Table {number}: at a fixed sum, power rises as the roots part", verdict(spread) + "."


def _span(values, places=3):
    values = list(values)
    return f"{min(values):.{places}f} to {max(values):.{places}f}"


def pillai_and_sudjana(runner):
    rows = exact(runner, "pillai-sudjana-1975/table-1") + exact(runner, "pillai-sudjana-1975/table-2")
    rates = grouped(rows, ("omega", "lambda"), lambda row: (row["m"], row["n"], row["criterion"]))
    shifted, unequal = (_span(rates[place].values()) for place in (((1, 1), (1, 1)), ((0, 0), (1, 1.1))))
    yield "Tests of covariances are not robust to unequal means", f"At ω = (1, 1), 5% tests have sizes of {shifted}."
    yield "Tests of means change modestly for λ near 1", f"At λ = (1, 1.1), 5% tests have sizes of {unequal}."
    gaps = grouped(rows, ("omega", "lambda", "m", "n"), lambda row: row["criterion"]).values()
    beyond = {"quantity": "power", "criterion": list(NAMES)[:4], "alpha": 0.05, "s": 2, "m": 2, "n": 15}
    far = records(runner.build(spec_from_mapping(beyond | {"lambda": [[4, 0.25]]})))
    sizes = ", ".join(f"{NAMES[row['criterion']]} {row['value']:.3f}" for row in far)
    gap = max(max(x.values()) - min(x.values()) for x in gaps)
    yield (
        "No criterion is more robust than another",
        f"On their grid the four differ by {gap:.3f} at most. "
        f"Beyond it they part: at λ = (4, ¼), m = 2, n = 15 the sizes are {sizes}.",
    )


def inada(runner):
    for claim, numbers in (
        ("For μ₁ = μ₂, it beats F when ρ ≤ .7", (1, 3)),
        ("For μ₂ = 0, it beats F when ρ ≥ .3", (2, 4)),
    ):
        rows = [
            row for number in numbers for row in exact(runner, f"inada-1979/table-{number}") if row["item"] == "ratio"
        ]
        ratios = grouped(rows, ("correlation",), lambda row: (row["alpha"], row["delta"], row["df"]))
        wins, losses = (
            [rho for (rho,), x in ratios.items() if all((r > 1) == above for r in x.values())]
            for above in (True, False)
        )
        parts = [
            f"{verb} F at every level, df and Δ for ρ = {_span(found, 1)}"
            for verb, found in (("beats", wins), ("loses to", losses))
            if found
        ]
        yield claim, f"It {', and '.join(parts)}. Its power is {_span(row['value'] for row in rows)} times that of F."


SECTIONS = {
    "Chu and Pillai, §7, on the grid of their Table 4": chu_and_pillai,
    "Pillai, §9": pillai,
    "Pillai and Sudjana, §6": pillai_and_sudjana,
    "Inada et al.: the bivariate t test against F": inada,
}
