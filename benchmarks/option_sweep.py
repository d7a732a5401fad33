"""`make options`: random studies, each analysed with three to six random options at once.

It checks that no option moves a number that it is not about, that a sentence quotes the test that was asked for, and
that one quantity has one value in a report. It uses the command line alone, so it can be run on any release.
"""

import argparse
import json
import re
import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import chdir
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from click.testing import CliRunner
from tabulate import tabulate

from tablegen.cli.main import cli

STUDIES, AGREEMENT = 1000, 2e-5
"""Values are computed to six digits, so two routes to one number agree within this share of it."""
RELATION = r"([=<>]) ([\d.]*\d(?:e-\d+)?)"
P_VALUES = {"p-value", "holm-p-value", "holm-bound", "decision", "critical"}
LIMITS = {"lower", "upper", "eta2-lower", "eta2-upper"}
ONE_ROOT_CRITERIA = {"wilks", "pillai", "hotelling", "roy-lambda", "roy-theta", "hotelling-t2"}


class Option(NamedTuple):
    key: str
    value: object
    of_tests: set = frozenset()
    """The items of a test that the option is about, and so may move."""
    of_estimates: set = frozenset()


def options_for(has_occasions):
    follow_ups = [("pairwise", "a"), ("pairwise", "a | b"), ("contrast", "a: a1 - a2"), ("contrast", "a: linear")]
    follow_ups += [("simple", "a | b"), ("joint", "a + b"), ("univariate", True), ("intervals", True), ("term", "a")]
    follow_ups += [("pairwise", "t"), ("contrast", "t: linear")] if has_occasions else []
    shown = ("means", "effect-sizes", "discriminant", "assumptions", "estimates", "coefficients")
    return [
        *(Option(*each) for each in follow_ups),
        *(Option("show", name) for name in shown),
        *(Option("criterion", name) for name in ("welch-james", "welch-james", "pillai", "roy-theta")),
        Option("alpha", 0.1, {"critical", "decision"}, LIMITS),
        Option("method", "approximation", P_VALUES),
        Option("method", "permutation", P_VALUES),
        Option("transform", "2 * x", {"statistic", "critical"}),
        Option("rule", "upper", P_VALUES),
        Option("digits", 7),
    ]


def draw_study(rng):
    """Write d.csv, with shuffled rows and unequal spreads, and return the keys of its plain analysis."""
    levels, responses, has_occasions = rng.integers(2, 5), rng.integers(1, 4), rng.random() < 0.3
    responses = max(responses, 2) if has_occasions else responses
    cells = [(a, b) for a in range(levels) for b in range(2) for _ in range(rng.integers(5, 10))]
    cells = rng.permutation(cells)
    y = (
        rng.normal(size=(len(cells), responses)) * (1 + cells[:, :1])
        + rng.normal(size=(levels, responses))[cells[:, 0]]
    )
    names = [f"y{i + 1}" for i in range(responses)]
    lines = [
        ",".join([f"a{a + 1}", f"b{b + 1}", *map(str, row.round(3))]) for (a, b), row in zip(cells, y, strict=True)
    ]
    Path("d.csv").write_text("\n".join([",".join(["a", "b", *names]), *lines]))
    keys = {"data": "d.csv", "model": f"{' + '.join(names)} ~ a * b", "half_width": 0.01, "layout": {"style": "apa"}}
    return keys | ({"within": f"t={responses}"} if has_occasions else {}), options_for(has_occasions)


class Report(NamedTuple):
    text: str
    lines: dict
    """The values of each test or estimate, by (term, response, criterion) and then by item."""


def analyse(keys, options):
    """Return the report, or None if the options are refused."""
    spec = dict(keys)
    for key, value, *_ in options:
        spec[key] = [*spec.get(key, []), value] if key in ("show", "pairwise", "contrast") else value
    Path("t.yaml").write_text(yaml.safe_dump(spec))
    result = CliRunner().invoke(cli, ["build", "t.yaml", "--format", "json"], env={"COLUMNS": "200"})
    if result.exit_code == 2:
        return None
    if result.exit_code:
        raise RuntimeError(f"exit status {result.exit_code}: {result.stderr}")
    lines = defaultdict(dict)
    for row in json.loads(Path("outputs/t.json").read_text())["rows"]:
        if row["text"]:
            name = row.get("term"), row.get("response"), row["criterion"]
            is_bound = row["item"] == "holm-p-value" and "upper bound" in row["note"]
            lines[name]["holm-bound" if is_bound else row["item"]] = (
                row["text"] if row["value"] is None else row["value"]
            )
    return Report(result.stdout, lines)


def differ(first, second):
    if isinstance(first, str):
        return first != second
    return abs(first - second) > AGREEMENT * max(abs(first), abs(second))


def moved_numbers(report, without, option):
    for name in report.lines.keys() & without.lines.keys():
        own, other = report.lines[name], without.lines[name]
        allowed = option.of_tests if "decision" in own else option.of_estimates
        for item in own.keys() & other.keys() - allowed:
            if differ(own[item], other[item]):
                yield f"{option.key}: {option.value} moves the {item} of {name} from {other[item]} to {own[item]}"


def is_shown_as(value, sign, text):
    if sign in "<>":
        return value < float(text) if sign == "<" else value > float(text)
    return abs(value - float(text)) <= 0.501 * 10.0 ** Decimal(text).as_tuple().exponent


def misquoted_sentences(report, options):
    tables, _, sentences = report.text.rpartition("\n\n\n")
    asked = next((each.value for each in options if each.key == "criterion"), None)
    criteria = {asked} if asked == "welch-james" else ONE_ROOT_CRITERIA | {"univariate-f"}
    tests = [own for (_, _, criterion), own in report.lines.items() if criterion in {*criteria, "box-m"}]
    tests = [own for own in tests if "decision" in own]
    for sentence in [" ".join(each.split()) for each in sentences.split("\n\n") if "significant" in each]:
        statistic = re.search(f"significant[^,]*, .*? {RELATION}", sentence)
        if not (statistic and (relation := re.search(f" p {RELATION}", sentence))):
            yield f"no statistic or no p-value can be read in: {sentence}"
            continue
        sign, p = relation.groups()
        is_rejected = "not statistically" not in sentence
        if p not in tables or not any(
            is_shown_as(own["statistic"], *statistic.groups())
            and is_shown_as(own["p-value"], sign, p)
            and is_rejected == (own["decision"] == "reject")
            for own in tests
        ):
            yield f"no test by {asked or 'the usual criteria'} gives: {sentence}"


def holm(p_values):
    order = np.argsort(p_values)
    adjusted = np.minimum(np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1)), 1)
    return adjusted[np.argsort(order)]


def second_values(report, options):
    values, families = defaultdict(list), defaultdict(list)
    is_plain = not any(each.key in ("method", "rule") for each in options)
    for (term, response, criterion), own in report.lines.items():
        values[term, response, "estimate"] += [own["estimate"]] if "estimate" in own else []
        if criterion in (None, "hotelling-t2") or (criterion == "wilks" and own.get("df1") == 1):
            values[term, response, "eta2"] += [own["eta2"]] if "eta2" in own else []
        if is_plain and criterion == "hotelling-t2" and "p-value" in own and own.get("df1", 1) == 1:
            responses = {name[1] for name in report.lines if name[0] == term} - {None}
            values[term, None if len(responses) == 1 else response, "p-value"].append(own["p-value"])
        for item in own.keys() & {"holm-p-value", "holm-bound"}:
            families[term.rpartition(":")[0], criterion].append((own["p-value"], own[item], item == "holm-bound"))
    for name, found in values.items():
        if any(differ(found[0], other) for other in found[1:]):
            yield f"{name} is {found}"
    for name, family in families.items():
        raw, adjusted, are_bounds = zip(*family, strict=True)
        cases = zip(holm(raw), adjusted, are_bounds, strict=True)
        if any(right > shown if is_bound else differ(right, shown) for right, shown, is_bound in cases):
            yield f"Holm's p-values of {name} are {adjusted}, but the p-values beside them give {holm(raw)}"


def faults_of(seed, number):
    """Yield the name of each check that was made on one study, with the faults that it found."""
    rng = np.random.default_rng([seed, number])
    keys, every = draw_study(rng)
    options = [every[at] for at in rng.permutation(len(every))[: rng.integers(3, 7)]]
    options = [*{x.key if x.key in ("criterion", "method") else id(x): x for x in options}.values()]
    if any(each.key == "intervals" or each.value == "estimates" for each in options):
        keys["pairwise"] = ["b"]
    if (report := analyse(keys, options)) is None:
        return
    yield "a sentence quotes the test that was asked for", [*misquoted_sentences(report, options)]
    yield "one quantity has one value", [*second_values(report, options)]
    for option in options:
        if without := analyse(keys, [each for each in options if each is not option]):
            yield "an option moves only what it is about", [*moved_numbers(report, without, option)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=0)
    arguments, made, failed = parser.parse_args(), Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for number in range(max(round(STUDIES * arguments.share), 1)):
            for check, faults in faults_of(arguments.seed, number):
                made[check] += 1
                failed[check] += bool(faults)
                for fault in faults[:1]:
                    print(f"study {number}: {fault}")
    print(tabulate([(x, made[x], failed[x]) for x in made], ["check", "made", "failed"], "github"))
    sys.exit(1 if failed.total() or not made else 0)


if __name__ == "__main__":
    main()
