"""SciPy's special functions, and the errors that the engines allow them.

SciPy is imported on first use, because the extreme roots need none of it and it doubles the time to start.
`python -m benchmarks.special_functions` measures each allowance against ball arithmetic; see docs/accuracy.md.
"""

import importlib
import math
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
    """The relative error allowed to `betainc` and `betaincc`. It grows with the shapes, because 1 − x is rounded."""
    return EPS * (1000 + 4 * a + b)


def incomplete_gamma_error(shape: float, x: float, log_value: float) -> float:
    """The relative error allowed to `gammainc` and `gammaincc`: that of the exponent in their leading factor."""
    return EPS * (100 + 10 * abs(log_value) + 4 * shape * math.log(2 + shape + x))


def log_normal_tail_error(z: float, offset: float = 0.0) -> float:
    """The absolute error allowed to `log_ndtr` at a z that was rounded as a difference from `offset`."""
    return 8 * EPS * (1 + abs(z)) * (1 + abs(z) + offset)


def log_gamma_error(log_value: float) -> float:
    """The absolute error allowed to `gammaln`, `loggamma` and `math.lgamma`."""
    return EPS * (OPERATIONS + 4 * abs(log_value))
