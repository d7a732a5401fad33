"""SciPy's special functions, loaded on first use.

`import scipy.special` takes twice as long as NumPy itself, nearly all of it for wrappers that we never call.
"""

import importlib
import importlib.util
import sys
from contextlib import suppress
from functools import cache
from types import ModuleType
from typing import Any

_PACKAGE = "scipy.special"
bare = False
"""Load the compiled functions alone. Only for a process of our own, since another thread could see half a package."""


@cache
def _compiled() -> ModuleType | None:
    """SciPy does not promise this layout, so any failure leads back to the public import."""
    if bare and _PACKAGE not in sys.modules and (spec := importlib.util.find_spec(_PACKAGE)):
        sys.modules[_PACKAGE] = importlib.util.module_from_spec(spec)
        try:
            with suppress(Exception):
                return importlib.import_module(f"{_PACKAGE}._ufuncs")
        finally:
            del sys.modules[_PACKAGE]
    return None


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    globals()[name] = getattr(_compiled(), name, None) or getattr(importlib.import_module(_PACKAGE), name)
    return globals()[name]


def trigamma(x: Any) -> Any:
    return (getattr(_compiled(), "_zeta", None) or importlib.import_module(_PACKAGE).zeta)(2, x)
