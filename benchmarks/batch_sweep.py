"""Random tables by the batch route, against the route for one cell and, for a share, against ball arithmetic.

It fails if the truth lies outside an interval that a batch has settled.
"""

import math
import sys
from collections import Counter, defaultdict
from decimal import Decimal

import click
import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from benchmarks.sweep.draws import pick, whole
from tablegen.distributions.engines import batching, choice, families
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.null.batches.batch import LEAST_BATCH_TAIL, MAX_BATCH_M, MAX_BATCH_N, MAX_BATCH_ROOTS
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import Quantile
from tablegen.numerics.error_control import in_range, refinements
from tablegen.numerics.wide import wide
from tests.oracle import tails
from tests.support import log_uniform

TABLES, SIDE = 1250, 5
"""So many tables are drawn, each with SIDE values of m and of n."""
BALL_SHARE = 0.1
FAMILIES = {
    "roy-lambda": "LARGEST",
    "wilks": "WILKS",
    "hotelling": "HOTELLING",
    "pillai": "PILLAI",
    "smallest-lambda": "SMALLEST",
    "wilks-u": "WILKS_U",
    "wilks-v": "DETERMINANT",
}
DRAWN = [*FAMILIES, "roy-lambda", "wilks"]


def exponents(rng, most):
    """Return half-integers for one axis of a table, and one time in three an edge of the batch's domain."""
    usual = [round(2 * log_uniform(rng, 0.5, pick(rng, (10, most)))) / 2 for _ in range(SIDE)]
    return [pick(rng, (-0.5, -0.5, 0.0, most)) if rng.random() < 0.33 else each for each in usual]


def questions_of(rng):
    name = pick(rng, DRAWN)
    family = getattr(families, FAMILIES[name])  # by name, since a family sent to a worker would be a copy
    s = whole(rng, 1, 6 if name in ("hotelling", "pillai") else MAX_BATCH_ROOTS)
    ms, ns, questions = exponents(rng, MAX_BATCH_M), exponents(rng, MAX_BATCH_N), []
    for m in ms:
        for n in ns:
            problem = Problem(family, RootParameters(s, m, n) if family.base is family else RootParameters(s, n, m))
            level = pick(rng, (0.05, 0.01, 0.5, LEAST_BATCH_TAIL, log_uniform(rng, LEAST_BATCH_TAIL, 0.5)))
            upper = bool(rng.random() < 0.7)
            questions.append(batching.TailQuestion(choice.null_route(problem).engine, problem, upper, level))
    return name, questions


def by_balls(name, question, score):
    """Return the log tail by a method in high precision that shares no code with tablegen, or None if it has none."""
    params = question.problem.params
    if name not in ("roy-lambda", "wilks", "wilks-v") or not question.upper:
        return None
    with wide():
        statistic = 1 / (1 + Decimal(score).exp()) if name == "wilks" else Decimal(score).exp()
        return math.log(tails.p_value(name, params.s, params.m, params.n, statistic))


def judged(seed):
    """Return a table's criterion, its counts, and the largest true error as a share of the error that was claimed."""
    rng = np.random.default_rng(seed)
    (name, questions), is_of_tails = questions_of(rng), rng.random() < 0.3
    if is_of_tails:
        starts = [Quantile(choice.null_route(x.problem).distribution(), x.given, x.upper).start for x in questions]
        questions = [each._replace(given=start) for each, start in zip(questions, starts, strict=True)]
    counts, worst = Counter(cases=len(questions)), 0.0
    for position, (coarse, fine), spread in (batching.log_tails if is_of_tails else batching.quantiles)(questions):
        question, claimed = questions[position], fine.error + abs(fine.value - coarse.value)
        distribution = choice.null_route(question.problem).distribution()
        # The tail at the batch's score tells how far that score is from the truth.
        score, log = (question.given, fine.value) if is_of_tails else (fine.value, math.log(question.given))
        with in_range():
            single = next(refinements(lambda at: distribution.tail(score, question.upper, at), True))  # noqa: B023
        shares = [(abs(single.value - log) - single.error) * spread / claimed]
        if rng.random() < BALL_SHARE and (truth := by_balls(name, question, score)) is not None:
            shares.append(abs(truth - log) * spread / claimed)
        counts.update(settled=1, balls=len(shares) - 1, outside=int(max(shares) > 1))
        if max(shares) > 1:
            print(f"OUTSIDE {seed} {name} {question}: {shares}", file=sys.stderr)
        worst = max(worst, *shares)
    return name, counts, worst


@click.command(help=__doc__)
@click.option("--share", default=1.0, help="The share of the tables to draw, from the first.")
@click.option("--seed", default=0, help="Another seed draws other tables.")
@click.option("--jobs", default=-1, help="The number of processes (default: one for each core).")
def main(share, seed, jobs):
    totals, worst = defaultdict(Counter), defaultdict(float)
    tables = Parallel(jobs)(delayed(judged)((seed, index)) for index in range(math.ceil(TABLES * share)))
    for name, counts, share_of_error in tables:
        totals[name].update(counts)
        worst[name] = max(worst[name], share_of_error)
    columns = ("cases", "settled", "balls", "outside")
    rows = [[name, *(f"{counts[x]:,}" for x in columns), f"{worst[name]:.2f}"] for name, counts in totals.items()]
    header = ["criterion", "cases", "settled", "in high precision", "outside", "worst ÷ claimed error"]
    print(tabulate(sorted(rows), header, "github", disable_numparse=True))
    sys.exit(any(counts["outside"] for counts in totals.values()))


if __name__ == "__main__":
    main()
