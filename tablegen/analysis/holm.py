"""Holm's adjustment of the p-values of several T² tests."""

import math
from dataclasses import replace

from tablegen.analysis.results import Result
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.estimate import from_log
from tablegen.numerics.logs import Computed


def _log_p_value(test: Result) -> Computed:
    """With the error of the statistic."""
    (root,), (error,) = test.observed.roots, test.observed.errors
    distribution = LargestRoot(RootParameters.of_design(test.observed.p, 1, test.df_e))
    here, beside = (distribution.tail(math.log(x), True, 2) if x else Computed(0.0, 0.0) for x in (root, root + error))
    return Computed(here.value, here.error + abs(here.value - beside.value) + 1e-12)


def with_holm(tests: list[Result]) -> list[Result]:
    if any(test.observed.singular for test in tests):
        return tests
    logs, adjusted = list(map(_log_p_value, tests)), Computed(-math.inf, 0.0)
    for rank, index in enumerate(sorted(range(len(tests)), key=logs.__getitem__)):
        adjusted = max(adjusted, Computed(logs[index].value + math.log(len(tests) - rank), logs[index].error))
        given = {"holm-p-value": from_log(adjusted, 1.0)}
        tests[index].observed = replace(tests[index].observed, given=given)
    return tests
