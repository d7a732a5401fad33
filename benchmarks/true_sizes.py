"""`make sizes`: how often the permutation test rejects a true hypothesis at α = .05, for docs/assumptions.md.

A plan cannot take `method: permutation`, so raw data are simulated here. The other tests' true sizes are a spec.
"""

import argparse

import numpy as np
from tabulate import tabulate

import tablegen

DATA_SETS, ALPHA = 1000, 0.05
ERRORS = {"normal": np.random.Generator.standard_normal, "lognormal": np.random.Generator.lognormal}
SETTINGS = [
    ("normal", (8, 12, 20), 1),
    ("lognormal", (8, 12, 20), 1),
    ("normal", (8, 12, 20), 3),
    ("normal", (15, 25, 40), 3),
]


def true_size(errors: str, sizes: tuple[int, ...], spread: int, count: int) -> float:
    """Return the rejection rate for three responses, whose standard deviations in the first group are `spread`."""
    labels, rng = np.repeat(list("abc"), sizes), np.random.default_rng([*sizes, spread])
    spreads = np.tile(np.where(labels == "a", spread, 1), count)
    y = ERRORS[errors](rng, size=(count * len(labels), 3)) * spreads[:, None]
    data = {
        "set": np.repeat(np.arange(count), len(labels)),
        "g": np.tile(labels, count),
        **dict(zip("uvw", y.T, strict=True)),
    }
    rows = tablegen.test_data(data, group="g", by="set", item="p-value", criterion="pillai", method="permutation")
    return float(np.mean([row["value"] <= ALPHA for row in rows]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0)
    count = max(round(DATA_SETS * parser.parse_args().share), 2)
    lines = [(x, sizes, (spread**2, 1, 1), true_size(x, sizes, spread, count)) for x, sizes, spread in SETTINGS]
    print(tabulate(lines, ["errors", "sizes", "covariance ratio", "true size"], "github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
