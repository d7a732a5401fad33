"""Each hypothesis is tested by each of its criteria, under each of the user's settings."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from tablegen.analysis.analysis_options import Options
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.results import TestResult
from tablegen.analysis.sections import Section, Topic
from tablegen.computing.evaluate import Request, Row
from tablegen.computing.rounding import Precision
from tablegen.computing.runner import Runner
from tablegen.distributions.criteria.catalogue import CRITERIA, FOR_SPHERICITY
from tablegen.linear_model.observed import Observed
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import cell_of_data, why_unused
from tablegen.spec.cells import Cell, ObservedTest
from tablegen.spec.declaration import KeyProblem, Values
from tablegen.spec.plans.plan_reader import why_idle

_SECTIONS_BY_DESIGN = {"matrix": Section.STRUCTURE, "groups": Section.COVARIANCES}
_USUAL_ITEMS = {Section.SPHERICITY: ("statistic", "critical", "lower", "upper", "p-value", "decision")}
"""This names the numbers that a report gives by default for a test of sphericity, which leave out its χ²."""


def _topic(hypothesis: Hypothesis, name: str) -> Topic:
    """Return the hypothesis's labels, assigned to the report's table for tests by the criterion `name`."""
    topic, design = hypothesis.topic, CRITERIA[name].design
    if name in FOR_SPHERICITY and topic.section is not Section.STRUCTURE:
        return topic._replace(section=Section.SPHERICITY)
    if design in _SECTIONS_BY_DESIGN:
        return topic._replace(section=_SECTIONS_BY_DESIGN[design])
    if topic.section is Section.WITHIN and design != "averaged":
        return topic._replace(section=Section.TERMS)
    return topic


class Tester:
    """A Tester sets up tests one by one, and computes them together, since tests of equal dimensions share work."""

    def __init__(self, options: Options, runner: Runner) -> None:
        self._options, self._runner = options, runner
        self._by_shape: dict[object, tuple[Values, Cell]] = {}

    def _cell(self, conditions: Values, observed: Observed) -> Cell:
        try:
            return cell_of_data(conditions, observed)
        except KeyProblem as problem:
            raise self._options.document.error((problem.key.name,), str(problem)) from None

    def _conditions(self, hypothesis: Hypothesis, name: str, setting: Values) -> Values:
        dimensions = {k.P: hypothesis.observed.p, k.DF_H: hypothesis.df_h, k.DF_E: hypothesis.df_e}
        conditions = (
            setting | {k.QUANTITY: "test", k.CRITERION: name} | {x: Decimal(n) for x, n in dimensions.items() if n}
        )
        if hypothesis.is_two_sided and k.RULE not in setting:
            # A likelihood ratio is two-sided as it stands, and so has no unbiased rule.
            conditions |= {k.RULE: "unbiased" if "unbiased" in CRITERIA[name].rules else "one-sided"}
        return conditions

    def _set_up(self, hypothesis: Hypothesis, name: str, setting: Values) -> tuple[Values, Cell]:
        observed = hypothesis.observed
        shape = (
            name,
            observed.p,
            hypothesis.df_h,
            hypothesis.df_e,
            observed.sizes,
            observed.sets,
            hypothesis.is_two_sided,
            setting,
        )
        if shape not in self._by_shape:
            conditions = self._conditions(hypothesis, name, setting)
            self._by_shape[shape] = conditions, self._cell(conditions, observed)
        conditions, cell = self._by_shape[shape]
        if isinstance(cell, ObservedTest):
            cell = ObservedTest(cell.design, cell.test, cell.method, cell.alpha, observed, True, hypothesis.known)
        return conditions, cell

    def tests_of(self, hypothesis: Hypothesis) -> Iterator[TestResult]:
        """Yield a test of the hypothesis for each criterion and each of the user's settings, not yet computed."""
        options = self._options
        is_robust_alone = bool(options.criteria) and len(options.robust_criteria) == len(options.criteria)
        for name in hypothesis.criteria:
            for setting in options.settings:
                caveat = ""
                if setting[k.METHOD] == "permutation" and hypothesis.has_own_criteria and not hypothesis.observed.rows:
                    setting, caveat = setting | {k.METHOD: "auto"}, options.caveat
                is_pooled = is_robust_alone and name not in options.criteria and CRITERIA[name].design != "groups"
                conditions, cell = self._set_up(hypothesis, name, setting)
                yield TestResult(
                    _topic(hypothesis, name),
                    {},
                    hypothesis,
                    cell,
                    is_superseded=is_pooled and hypothesis.linear is not None,
                    conditions=conditions,
                    caveat=options.caveat if is_pooled else caveat,
                )

    def check_settings_are_used(self) -> None:
        """Raise InputError if the user gave an option, such as sigma, that none of an analysis's tests uses."""
        kinds = {(own[k.CRITERION], own[k.METHOD]): own for own, _ in self._by_shape.values()}
        for key in self._options.settings[0]:
            reasons = [why_unused(key, "test", *kind) or why_idle(key, own) for kind, own in kinds.items()]
            if reasons and all(reasons):
                raise self._options.document.error((key.name,), f"not used here: {reasons[-1]}")

    def compute(self, tests: Sequence[TestResult], items: Sequence[str], precision: Precision) -> list[dict[str, Row]]:
        """Compute the tests, and return each one's numbers by name.

        `items` names the numbers that are wanted, such as "p-value". If it is empty, each test gives its usual ones.
        """
        requests = [Request(x.cell, precision, items or _USUAL_ITEMS.get(x.topic.section, ())) for x in tests]
        found = self._runner.run([test.conditions for test in tests], requests, self._options.simulation)
        return [{row.item: row for row in rows} for rows in found]
