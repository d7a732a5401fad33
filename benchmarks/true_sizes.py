"""`make sizes`: how often each test rejects a true hypothesis at α = .05, for docs/assumptions.md."""

import argparse
from collections.abc import Callable

import numpy as np
from tabulate import tabulate

import tablegen

DATA_SETS, ALPHA = 1000, 0.05
TESTS = {
    "`pillai`": {"criterion": "pillai"},
    "by permutation": {"criterion": "pillai", "method": "permutation"},
    "`welch-james`": {"criterion": "welch-james"},
}
Draw = Callable[[np.random.Generator, tuple[int, int]], np.ndarray]
ERRORS: dict[str, Draw] = {
    "normal": np.random.Generator.standard_normal,
    "lognormal": lambda rng, shape: rng.lognormal(size=shape),
}
SETTINGS = [
    ("normal", (8, 12, 20), 1),
    ("lognormal", (8, 12, 20), 1),
    ("normal", (8, 12, 20), 3),
    ("normal", (15, 25, 40), 3),
]


def sizes_of(errors: str, sizes: tuple[int, ...], spread: int, count: int) -> list[float]:
    """Three responses. The first group's standard deviations are `spread` times the others'."""
    labels, rng = np.repeat(list("abc"), sizes), np.random.default_rng([*sizes, spread])
    y = ERRORS[errors](rng, (count * len(labels), 3)) * np.tile(np.where(labels == "a", spread, 1), count)[:, None]
    data = {
        "set": np.repeat(np.arange(count), len(labels)),
        "g": np.tile(labels, count),
        **dict(zip("uvw", y.T, strict=True)),
    }
    found = (tablegen.test_data(data, group="g", by="set", item="p-value", **keys) for keys in TESTS.values())
    return [float(np.mean([row["value"] <= ALPHA for row in rows])) for rows in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0)
    count = max(round(DATA_SETS * parser.parse_args().share), 2)
    lines = [
        (x, ", ".join(map(str, sizes)), spread, *sizes_of(x, sizes, spread, count)) for x, sizes, spread in SETTINGS
    ]
    print(tabulate(lines, ["errors", "groups", "spread of the first", *TESTS], "github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
