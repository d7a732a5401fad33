"""Some keys are allowed where they have no effect. Released specs may hold them, so they only draw a warning."""

from collections.abc import Callable, Iterator, Sequence

from tablegen.spec import keys as k
from tablegen.spec.cells import Cell, CriticalValue, plan_of
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.plans.effects import Means
from tablegen.spec.plans.plan import Plan


def _why_idle(key: Parameter, place: Values, plan: Plan) -> str:
    if plan.s == 1 and (key is k.ROOTS or (key is k.EFFECT and place[k.QUANTITY] == "detectable-effect")):
        return "there is one root, and so no pattern of roots"
    if key in (k.CORRELATION, k.AR1) and isinstance(plan.effect, Means) and plan.effect.layout.responses == 1:
        return "there is one variable"
    return ""


def idle_keys(
    settings: Values, given: Sequence[Parameter], cells: Callable[[], Iterator[tuple[Values, Cell]]]
) -> Iterator[tuple[Parameter, str]]:
    """Yield each key of a spec that has no effect, with the reason.

    The cells are read only until one is found that uses the key.
    """
    for key in settings.among(k.SHEET, k.ERRATA, k.HEADS, k.ENTRIES, k.REPLICATIONS):
        if k.REFERENCE not in settings:
            yield key, "there is no reference"
    if k.LEVEL_WITHIN in settings and not any(isinstance(cell, CriticalValue) for _, cell in cells()):
        yield k.LEVEL_WITHIN, "no cell is a critical value"
    if settings.get(k.SENTENCES) and not any(plan_of(cell) for _, cell in cells()):
        yield k.SENTENCES, "no cell is a plan"
    for key in [key for key in (k.ROOTS, k.EFFECT, k.CORRELATION, k.AR1) if key in given]:
        reason = ""
        for place, cell in cells():
            if key in place and not (reason := _why_idle(key, place, plan) if (plan := plan_of(cell)) else ""):
                break
        if reason:
            yield key, reason
