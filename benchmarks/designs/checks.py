"""The checks on one study. Each gives, for every term or follow-up that it compares, its relative error."""

import csv
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

import tablegen
from benchmarks.designs import ours
from benchmarks.designs.car import Request
from benchmarks.designs.ours import Numbers
from benchmarks.designs.plans import Plan, draw_plan
from benchmarks.designs.presentations import Presentation, in_other_words_and_units, present
from benchmarks.designs.questions import CRITERIA, DRAWS, Question
from benchmarks.designs.studies import Study, cells, draw_study

TOLERANCE = 1e-7
NEGLIGIBLE = 1e-6
"""Roots and their sums are compared beside this. One that is 0 has no relative error, and car loses digits near 0: it
takes a type II H as a difference of two matrices. tests/analysis/test_estimates.py checks ours there in fractions."""
_SUMS_OF_ROOTS = ("pillai", "hotelling", "roy-lambda", ours.T2)
SIMULATED_SHARE, SIMULATED_STUDIES, SMALL_DESIGN, STANDARD_ERRORS = 0.03, 400, 36, 4.5
Errors = dict[str, float]


def differences(found: Numbers, expected: Numbers) -> Errors:
    errors: Errors = {}
    for key in found.keys() | expected.keys():
        error = math.inf
        if key in found and key in expected and found[key].shape == expected[key].shape:
            scale = np.abs(expected[key])
            if key[1] == "roots" or key[1].startswith("interval"):
                scale = scale.max(initial=0) + (NEGLIGIBLE if key[1] == "roots" else 0)
            elif key[1] in _SUMS_OF_ROOTS:
                scale = scale + NEGLIGIBLE
            error = float(np.nan_to_num(np.max(np.abs(found[key] - expected[key]) / scale, initial=0), nan=math.inf))
        errors[key[0]] = max(errors.get(key[0], 0.0), error)
    return errors


def _is_follow_up(name: str) -> bool:
    return name.startswith(("pair", "contrast"))


def answer_against(question: Question, car: Numbers) -> Errors:
    """R gives both the criterion that was asked for and T², and a hypothesis may have just one of them."""
    found, either = ours.answered(question.shown), (question.shown.flags["criterion"], ours.T2)
    tested = {name for name, what in found if what in either}
    unused = {(name, what) for name in tested for what in either} - found.keys()
    return differences(found, {key: values for key, values in car.items() if key not in unused})


@dataclass
class Trial:
    seed: int
    number: int
    folder: Path

    def rng(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.number, purpose])

    @cached_property
    def study(self) -> Study:
        return draw_study(self.rng(0))

    @cached_property
    def shown(self) -> Presentation:
        return present(self.study, self.rng(1), long=self.number % 2 == 1)

    @cached_property
    def found(self) -> Numbers:
        return ours.observed(self.shown)

    @cached_property
    def followed_through(self) -> tuple[str, str]:
        """A term and a criterion."""
        rng, study = self.rng(2), self.study
        between = rng.choice(study.terms) if study.terms else ""
        within = "".join(factor.name for factor in study.within if rng.random() < 0.6 or not between)
        return "".join(sorted(between + within)), str(rng.choice(CRITERIA))

    @cached_property
    def questions(self) -> dict[str, tuple[str, Question]]:
        """By the name of its request to R, each question and the check that it belongs to."""
        drawn = [(check, draw(self.study, self.rng(100 + i))) for i, (check, draw) in enumerate(DRAWS.items())]
        return {f"{self.number}-{i}": (check, question) for i, (check, question) in enumerate(drawn) if question}

    def requests(self) -> dict[str, Request]:
        (term, criterion), study = self.followed_through, self.study
        fields = {"topic": "study", "term": term, "criterion": criterion, "pairs": study.paired_factor}
        for factor, rows in study.contrasts:
            fields |= {"factor": factor, "contrast": rows}
        further = {name: (question.shown.study, question.fields) for name, (_, question) in self.questions.items()}
        return {str(self.number): (study, fields)} | further

    def terms_against(self, car: Numbers) -> Errors:
        found = self.found | ours.printed(self.shown, *self.followed_through)
        return {name: error for name, error in differences(found, car).items() if not _is_follow_up(name)}

    def follow_ups_against(self, car: Numbers) -> Errors:
        return {name: error for name, error in differences(self.found, car).items() if _is_follow_up(name)}

    def in_any_order(self) -> Errors:
        return differences(ours.observed(present(self.study, self.rng(3), self.number % 2 == 1, True)), self.found)

    def wide_and_long(self) -> Errors:
        if not self.study.within:
            return {}
        return differences(ours.observed(present(self.study, self.rng(4), self.number % 2 == 0)), self.found)

    def in_other_words_and_units(self) -> Errors:
        study, units = in_other_words_and_units(self.study, self.rng(5))
        found = ours.observed(present(study, self.rng(6), self.number % 2 == 1))
        for name, what in found:
            if what.startswith("interval"):
                found[name, what] /= units[0 if what.endswith("mean") else int(what.split("y")[-1]) - 1]
        return differences(found, self.found)

    def by_group(self) -> Errors:
        """One factor alone is computed in closed form."""
        if self.study.terms != ["a"] or self.study.within:
            return {}
        found = ours.observed(replace(self.shown, flags={"group": "a"}))
        own = {key: values for key, values in self.found.items() if key[0] == "a"}
        return differences({("a", what): values for (_, what), values in found.items()}, own)

    @cached_property
    def plan(self) -> Plan:
        return draw_plan(self.study, self.rng(7))

    @cached_property
    def exact_study(self) -> Presentation:
        return present(self.plan.carried_out(self.rng(8), exactly=True), self.rng(9), self.number % 4 < 2)

    @cached_property
    def omega(self) -> Numbers:
        """By the test of those data, in which E is df_e times Σ."""
        found, expected = ours.observed(self.exact_study), {}
        for name in {name for name, _ in found if not name.startswith("pair")}:
            degrees = expected[name, "degrees"] = found[name, "degrees"]
            expected[name, "roots"] = found[name, "roots"] * degrees[2]
        return expected

    def _planned(self, keys: dict[str, object], contrast: object) -> Errors:
        found = ours.planned(keys) | (ours.planned(keys | {"contrast": contrast}) if contrast else {})
        return differences(found, self.omega)

    def plan_against_test(self) -> Errors:
        return self._planned(self.plan.keys, self.study.contrasts and self.plan.contrast)

    def pilot_against_test(self) -> Errors:
        shown, path = self.exact_study, self.folder / f"pilot-{self.number}.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([shown.columns, *zip(*shown.columns.values(), strict=True)])
        keys = {key: x for key, x in shown.flags.items() if key in ("model", "within", "subject", "responses", "mu")}
        return self._planned(keys | {"pilot": str(path), "sizes": [self.plan.sizes]}, shown.flags.get("contrast"))

    def rejection_rate(self) -> Errors:
        """Its error is 0 within STANDARD_ERRORS of the planned power, and 1 beyond."""
        rng, study = self.rng(10), self.plan.study
        if rng.random() > SIMULATED_SHARE or len(cells(study.between)) * study.y.shape[1] > SMALL_DESIGN:
            return {}
        names = sorted({name for name, _ in self.omega} - {"contrast"})
        name = names[rng.integers(len(names))]
        (p, df_h, df_e), total = self.omega[name, "degrees"], self.omega[name, "roots"].sum()
        # Where there is an effect, it is scaled to a power that is far from both α and 1.
        scale = math.sqrt((3 + 3 * math.sqrt(p * df_h)) / total) if total > NEGLIGIBLE else 1.0
        plan = replace(self.plan, means=self.plan.means * scale, study=replace(self.plan.study, paired_factor=""))
        with warnings.catch_warnings(action="ignore", category=tablegen.AccuracyWarning):
            power = tablegen.power("wilks", 0.05, **plan.keys, term=":".join(name) or None, digits=3)
        critical, rejected = tablegen.critical_value("wilks", 0.05, p=p, df_h=df_h, df_e=df_e), 0
        for _ in range(SIMULATED_STUDIES):
            roots = ours.observed(present(plan.carried_out(rng, exactly=False), rng, False))[name, "roots"]
            rejected += np.prod(1 / (1 + roots)) < critical
        reach = STANDARD_ERRORS * math.sqrt(power * (1 - power) / SIMULATED_STUDIES)
        return {name: float(abs(rejected / SIMULATED_STUDIES - power) > reach)}

    def checks(self, car: dict[str, Numbers] | None) -> Iterator[tuple[str, Callable[[], Errors]]]:
        if car is not None:
            yield "terms, against car", lambda: self.terms_against(car[str(self.number)])
            yield "pairs, contrasts and intervals, against car", lambda: self.follow_ups_against(car[str(self.number)])
            for name, (check, question) in self.questions.items():
                yield f"{check}, against R", partial(answer_against, question, car[name])
        yield "rows, columns, terms and factors in any order", self.in_any_order
        yield "wide against long", self.wide_and_long
        yield "other names of levels, and other units", self.in_other_words_and_units
        yield "`--group` against `--model`", self.by_group
        yield "a plan's roots against the test's", self.plan_against_test
        yield "a pilot's roots against the test's", self.pilot_against_test
        yield f"planned power against {SIMULATED_STUDIES} simulated studies", self.rejection_rate
