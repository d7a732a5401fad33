"""Exact critical values, p-values and power for multivariate tests.

- `critical_value`, `p_value` and `power` give one number, and `Distribution` a distribution like those of SciPy.
- `analyze` tests hypotheses on data, and returns a report.
- `sample_size` and `detectable_effect` plan a study.
- `make_table` computes a table from a spec.
- `build`, `test_data` and `test` return plain rows, from a spec, from data, and from the matrices H and E.

The names in `__all__`, and `__version__`, are the whole public interface. The manual is installed with the package, and
the command `tablegen --help` says where it is.
"""

import importlib
from typing import TYPE_CHECKING, Any

from tablegen.errors import AccuracyError, AccuracyWarning, InputError

if TYPE_CHECKING:
    from tablegen.api.distributions import Distribution
    from tablegen.api.functions import critical_value, detectable_effect, p_value, power, sample_size
    from tablegen.api.whole_tables import analyze, build, make_table, test, test_data

    __version__: str

__all__ = [
    "AccuracyError",
    "AccuracyWarning",
    "Distribution",
    "InputError",
    "analyze",
    "build",
    "critical_value",
    "detectable_effect",
    "make_table",
    "p_value",
    "power",
    "sample_size",
    "test",
    "test_data",
]


def __getattr__(name: str) -> Any:
    """Import a public name on its first use, so that the command line can start without NumPy and SciPy."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("tablegen")
    if name not in __all__:
        raise AttributeError(f"module 'tablegen' has no attribute {name!r}")
    is_table = name in ("analyze", "build", "make_table", "test", "test_data")
    module = "distributions" if name == "Distribution" else "whole_tables" if is_table else "functions"
    return getattr(importlib.import_module(f"tablegen.api.{module}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
