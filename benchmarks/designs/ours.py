"""What tablegen makes of a study, as numbers by name.

The roots of all its terms are read before any distribution is evaluated, which is what makes thousands of designs
affordable. A further question goes through the public function, and is read from its rows.
"""

import re
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

import tablegen
from benchmarks.designs.presentations import Presentation
from tablegen.analysis.analysis_options import read_options
from tablegen.analysis.data.frame import MAX_DATA_MB, frame_of_columns
from tablegen.analysis.hypotheses.analysis_choice import questions_of
from tablegen.analysis.hypotheses.questions import Estimand
from tablegen.computing.runner import Runner
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.designs import MatrixDesign
from tablegen.reading.source import Source
from tablegen.routing import spec_of
from tablegen.spec import keys
from tablegen.spec.document import from_python

Numbers = dict[tuple[str, str], np.ndarray]
"""By the name of a term or a follow-up, and by what is measured."""
T2 = "hotelling-t2"


def term_key(term: str) -> str:
    return "".join(sorted(term.split(":")))


def _questions(flags, columns):
    frame = frame_of_columns(Source(Path("data"), MAX_DATA_MB), columns)
    return questions_of(read_options(from_python(flags))[0], frame).every


def observed(shown: Presentation) -> Numbers:
    found = {}
    for question in _questions(shown.flags, shown.columns):
        term = question.topic.term
        name, sign = shown.names.get(term) or (term_key(term), 1)
        if isinstance(question, Estimand):
            estimate = question.estimate
            found[name, f"interval of {question.topic.response}"] = np.array([sign * estimate.value, estimate.spread])
            found[name, "family of the intervals"] = np.array([*question.simultaneous_over, question.df_e], float)
            continue
        data = question.observed
        degrees = np.array([data.p, question.df_h, question.df_e], float)
        found[name, "degrees"], found[name, "roots"] = degrees, np.array(data.roots)
        if shown.study.within and shown.study.measures == 1 and term not in shown.names and not data.singular:
            w = CRITERIA["mauchly"].statistics(MatrixDesign((1,) * data.p, question.df_e), data)[0]
            found[name, "univariate"] = np.array([data.trace_ratio, data.evenness, float(w.value)])
    return found


def printed(shown: Presentation, term: str, criterion: str) -> Numbers:
    """Of one term, through the public function and all the way to its rows."""
    flags = {key: value for key, value in shown.flags.items() if key not in ("pairwise", "contrast", "intervals")}
    names = {term_key(x.topic.term): x.topic.term for x in _questions(flags, shown.columns) if x.topic.term}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        rows = tablegen.test_data(
            shown.columns, **flags, term=names.get(term), criterion=criterion, item="statistic, f, df1, df2"
        )
    return {(term, criterion): np.array([row["value"] for row in rows if row["criterion"] == criterion])}


def _in_order(name: str) -> str:
    """With the variables of each interaction in alphabetical order."""
    return re.sub(r"\b[a-z](:[a-z])+\b", lambda found: ":".join(term_key(found[0])), name)


def answered(shown: Presentation) -> Numbers:
    """The hypotheses that it names."""
    items = ["statistic"]
    items += ["estimate", "lower", "upper"] * ("intervals" in shown.flags)
    items += ["holm-p-value"] * ("pairwise" in shown.flags)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        rows = tablegen.test_data(shown.columns, **shown.flags, item=items, digits=9)
    found, intervals = {}, defaultdict(dict)
    for row in rows:
        name, sign = shown.names.get(_in_order(row.get("term") or ""), (None, 1))
        if name is None:
            continue
        degrees = np.array([row["p"], row["df_h"], row["df_e"]], float)
        if row.get("response"):
            found[name, "family of the intervals"] = degrees
            intervals[name, sign].setdefault(row["response"], {})[row["item"]] = sign * row["value"]
        elif row["item"] == "holm-p-value":
            found[name, row["item"]] = np.array([row["value"]])
        elif row["criterion"] in (shown.flags["criterion"], T2):
            found[name, row["criterion"]] = np.array([row["value"]])
            found |= {} if "covariances" in shown.flags else {(name, "degrees"): degrees}
    for (name, _), by_response in intervals.items():
        has_one_root = min(found[name, "family of the intervals"][:2]) == 1
        for number, (response, values) in enumerate(by_response.items(), 1):
            label = number if name == "means" else response  # R does not know how a difference is spelt
            ends = sorted([values["lower"], values["upper"]]) * int(has_one_root)
            found[name, f"interval of {label}"] = np.array([values["estimate"], *ends])
    return found


def planned(plan: dict[str, object]) -> Numbers:
    """The degrees of freedom of each term or contrast of a plan, and the roots of Ω."""
    spec, found = spec_of(from_python({"quantity": "power", "criterion": "wilks", "alpha": 0.05} | plan), Runner()), {}
    for place, cell in zip(spec.places, spec.cells, strict=True):
        name = "contrast" if "contrast" in plan else term_key(place.get(keys.TERM) or "")
        p, df_h, omega = cell.plan.p, cell.plan.df_h, cell.alternative.omega
        found[name, "degrees"] = np.array([p, df_h, float(cell.design.df_e)])
        found[name, "roots"] = np.pad(omega, (0, max(min(p, df_h) - len(omega), 0)))
    return found
