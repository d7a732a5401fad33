"""`make arrays`: random distributions, whose values for a large array are judged one by one and in ball arithmetic."""

import argparse
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from tabulate import tabulate

import tablegen
from tablegen.distributions.criteria.catalogue import BY_ROOTS
from tests.oracle import ball

DISTRIBUTIONS, POINTS, JUDGED = 200, 4000, 4
LIMITS = {"tail": 5e-8, "density": 5e-8, "quantile": 5e-10, "tail, in balls": 5e-8}
"""Half a unit in the last digit that is promised."""
SLOW_FAR_OUT = ("hotelling", "pillai-h", "pillai-r", "pillai-t")
"""With three roots or more, one point of their heavy tail can take seconds."""
TRANSFORMS = (None, None, None, "sqrt", "log", "x * df_e", "1/x")


def drawn(rng: np.random.Generator) -> tuple[str, dict[str, object]]:
    p, df_h = (int(rng.choice([1, 1, 2, 2, 3, 5])) for _ in range(2))
    df_e = p + int(rng.choice([3, 8, 40, 300, 5000]))
    criterion = str(rng.choice([*BY_ROOTS, *["roy-theta"] * 4, "mauchly", "box-m", "largest-wishart"]))
    if criterion in ("mauchly", "box-m", "largest-wishart"):
        own = {"mauchly": {"df_e": df_e + 1}, "box-m": {"groups": df_h + 1, "per_group": df_e}}
        return criterion, {"p": p + 1, **own.get(criterion, {"df_h": df_e})}
    keys: dict[str, object] = {"p": p, "df_h": df_h, "df_e": df_e, "transform": rng.choice(np.array(TRANSFORMS))}
    if (min(p, df_h) == 1 or criterion == "wilks") and rng.random() < 0.4:
        keys["omega"] = round(float(rng.uniform(0, 30)), 2)
    return criterion, keys


def _with_sure_entries(verb: object, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    assert callable(verb)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = verb(points)
    is_sure = np.ones(len(points), bool)
    for each in caught:
        assert isinstance(each.message, tablegen.AccuracyWarning), each.message
        is_sure[each.message.entries] = False
    return values, is_sure


def errors_of(seed: int, points: int = POINTS) -> Iterator[tuple[str, float]]:
    """The relative errors of some entries that no warning names. A tail that is not monotone has an infinite one."""
    rng = np.random.default_rng(seed)
    criterion, keys = drawn(rng)
    distribution, upper = tablegen.Distribution(criterion, **keys), bool(rng.integers(2))
    depth = rng.choice([6, 20, 60])
    if criterion in SLOW_FAR_OUT and min(int(str(keys[key])) for key in ("p", "df_h")) > 2:
        depth = 6
    levels = np.concatenate((rng.random(points // 2), 10 ** -rng.uniform(0, depth, points // 2)))
    x, _ = _with_sure_entries(distribution.isf if upper else distribution.ppf, levels)
    tail = distribution.sf if upper else distribution.cdf
    work = [
        ("quantile", distribution.isf if upper else distribution.ppf, levels),
        ("tail", tail, x),
        ("density", distribution.pdf, x),
    ]
    for name, verb, given in [*work, ("tail", distribution.logcdf if upper else distribution.logsf, x)]:
        values, is_sure = _with_sure_entries(verb, given)
        chosen = rng.permutation(np.flatnonzero(is_sure & np.isfinite(values) & (np.abs(values) > 1e-300)))[:JUDGED]
        alone, is_judge = _with_sure_entries(verb, given[chosen])
        yield from ((name, float(error)) for error in np.abs(values[chosen] / alone - 1)[is_judge])
        if verb is not tail:
            continue
        ordered = values[is_sure][np.argsort(x[is_sure])] * (-1 if upper else 1)
        if (np.diff(ordered) < -1e-13 * np.abs(ordered[1:])).any():
            yield name, np.inf
        if criterion == "roy-theta" and not keys["transform"] and "omega" not in keys:
            p, df_h, df_e = (int(str(keys[key])) for key in ("p", "df_h", "df_e"))
            size = min(p, df_h), (abs(p - df_h) - 1) / 2, (df_e - p - 1) / 2
            for at in [at for at in chosen if 0 < x[at] < 1]:
                yield "tail, in balls", abs(values[at] / float(ball.largest_tail(*size, x[at], upper)) - 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0)
    found = defaultdict(list)
    for seed in range(1000, 1000 + round(DISTRIBUTIONS * parser.parse_args().share)):
        for name, error in errors_of(seed):
            found[name].append(error)
            if not error <= LIMITS[name]:
                print(f"seed {seed}, {drawn(np.random.default_rng(seed))}: {name} off by {error:.1e}", file=sys.stderr)
    lines = [(x, len(y), f"{max(y):.0e}", sum(not each <= LIMITS[x] for each in y)) for x, y in found.items()]
    print(tabulate(lines, ["value", "entries judged", "worst error", "beyond the promise"], "github"))
    return any(line[-1] for line in lines)


if __name__ == "__main__":
    sys.exit(main())
