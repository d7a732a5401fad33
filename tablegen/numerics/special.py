"""SciPy's special functions, and the bounds that the engines assume for their errors.

SciPy is imported on first use, because the extreme roots need none of it and it doubles the time to start.
`python -m benchmarks.special_functions` measures each allowance against ball arithmetic; see docs/accuracy.md.
"""

import importlib
from typing import Any

from tablegen.numerics.logs import EPS, OPERATIONS


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    globals()[name] = getattr(importlib.import_module("scipy.special"), name)
    return globals()[name]


def trigamma(x: Any) -> Any:
    return __getattr__("zeta")(2, x)


def incomplete_beta_error(a: float, b: float) -> float:
    """Return the relative error assumed for `betainc` and `betaincc`. It grows with a and b, as 1 − x is rounded."""
    return EPS * (1000 + 4 * a + b)


def log_normal_tail_error(z: float, offset: float = 0.0) -> float:
    """Return the absolute error assumed for `log_ndtr(z)`, where z was computed by subtracting `offset`."""
    return 8 * EPS * (1 + abs(z)) * (1 + abs(z) + offset)


def log_gamma_error(log_value: float) -> float:
    """Return the absolute error assumed for a result `log_value` of `gammaln`, `loggamma` or `math.lgamma`."""
    return EPS * (OPERATIONS + 4 * abs(log_value))
