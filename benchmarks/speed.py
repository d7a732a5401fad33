"""Speed, beside the other ways of getting the same number. Each time is a median over sizes that no cache has seen."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from scipy import stats
from tabulate import tabulate

import tablegen
from tests.oracle import ball
from tests.support import CLASSICAL, ROOT

Line = tuple[str, str, str]
MILLION = 1_000_000
WILKS = "{{quantity: critical-value, criterion: wilks, alpha: .05, s: 5, m: 0(1)9, n: 1(1){}}}"


def seconds(work: Callable[[int], object], repeats: int = 15) -> float:
    """`work` takes an n. The first run is left out, since it pays for imports."""
    times = []
    for n in range(30, 31 + repeats):
        start = time.perf_counter()
        work(n)
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def shown(time_taken: float) -> str:
    return f"{time_taken:.2g} s" if time_taken >= 0.1 else f"{1000 * time_taken:.2g} ms"


def beside(own: float, other: float, name: str) -> tuple[str, str]:
    return shown(own), f"{other / own:,.{0 if other > 10 * own else 1}f} times as fast as {name} ({shown(other)})"


def point(criterion: str, s: int, n: int) -> float:
    return tablegen.critical_value(criterion, 0.05, s=s, m=2, n=n)


def bartlett_point(criterion: str, s: int, n: int, draws: int = 10_000) -> float:
    rng = np.random.default_rng(n)

    def factors(df: int) -> np.ndarray:
        lower, (rows, columns) = np.zeros((500, s, s)), np.tril_indices(s, -1)
        lower[:, rows, columns] = rng.standard_normal((500, len(rows)))
        lower[:, range(s), range(s)] = np.sqrt(rng.chisquare(df - np.arange(s), (500, s)))
        return lower

    traces = []
    for _ in range(draws // 500):
        top, bottom = factors(s + 5), factors(2 * n + s + 1)
        if criterion == "pillai":
            bottom = np.linalg.cholesky(top @ top.mT + bottom @ bottom.mT)
        traces.append((np.linalg.solve(bottom, top) ** 2).sum(axis=(1, 2)))
    return float(np.quantile(traces, 0.95))


def roy() -> Line:
    own, x = seconds(partial(point, "roy", 100)), point("roy", 100, 30)
    bits = next(
        b for b in range(128, 9999, 64) if ball.inside_at_precision(100, 2, 30, 0, x, b).rel_accuracy_bits() > 34
    )
    other = 10 * seconds(lambda _: ball.inside_at_precision(100, 2, 30, 0, x, bits), 3)
    return ("Roy's 5% point, s = 100", *beside(own, other, f"ten Pfaffian recursions in {bits}-bit balls"))


def trace(criterion: str, s: int) -> Line:
    own, other = (
        seconds(partial(point, criterion, s)),
        seconds(partial(bartlett_point, criterion, s), 15 if s < 9 else 1),
    )
    return (f"{criterion.title()}'s 5% point, s = {s}", *beside(own, other, "10,000 draws"))


def one_matrix() -> Iterator[Line]:
    for name in ("independence", "compound-symmetry", "given-covariance", "generalized-variance"):
        taken = seconds(lambda n, name=name: tablegen.critical_value(name, 0.05, p=100, df_e=100 + n))
        yield f"the 5% point of `{name}`, p = 100", shown(taken), ""


def further_alternative() -> Line:
    def table(count: int, n: int) -> None:
        omega = [[1 + 20 * k / count, 3] for k in range(count)]
        tablegen.build(
            {"quantity": "power", "criterion": "pillai", "alpha": 0.05, "s": 2, "m": 0, "n": n, "omega": omega}
        )

    few, many = seconds(lambda n: table(10, n + 50)), seconds(lambda n: table(1010, n + 100), 3)
    each = (many - few) / 1000
    return (
        "each further alternative, two roots",
        shown(each),
        f"{(few - 9 * each) / each:.0f} times as fast as the first",
    )


def exact_power(s: int) -> Line:
    taken = seconds(lambda n: tablegen.power("hotelling", 0.05, s=s, m=0, n=n, omega=[10, 6, 3]), 5)
    return f"an exact power at a new size, s = {s}", shown(taken), ""


def simulation() -> Line:
    with warnings.catch_warnings(action="ignore", category=tablegen.AccuracyWarning):
        taken = seconds(lambda n: tablegen.power("pillai", 0.05, s=6, m=0, n=n, omega=[12, 8]), 3)
    return "a simulated power near 0.5 to ±0.001, s = 6", shown(taken), ""


def slow_corners() -> Iterator[Line]:
    power, usual = partial(tablegen.power, alpha=0.05), {"m": 2, "n": 30}
    corners = {
        "Roy's power, one λ = 3, s = 15": partial(power, "roy", s=15, **usual, lambda_=3),
        "Roy's power, one λ = 3, s = 100": partial(power, "roy", s=100, **usual, lambda_=3),
        "Roy's power, one ρ² = .9, s = 50": partial(power, "roy", s=50, **usual, rho2=0.9),
        "robustness, ω = (200, 20), λ = (3, ⅓)": partial(
            power, "pillai", s=2, **usual, omega=[200, 20], lambda_=[3, 0.33]
        ),
        "Pillai's power, ρ² = (.9, .01), n = 300": partial(power, "pillai", s=2, m=2, n=300, rho2=[0.9, 0.01]),
        "the same for the smallest root": partial(power, "smallest-lambda", s=2, m=2, n=300, rho2=[0.9, 0.01]),
        "Pillai's p-value at a kink, s = 3": partial(tablegen.p_value, "pillai", 1, s=3, m=-0.5, n=-0.5),
        "the same at s = 4": partial(tablegen.p_value, "pillai", 2, s=4, m=-0.5, n=-0.5),
    }
    for name, work in corners.items():
        start = time.perf_counter()
        work()
        yield name, shown(time.perf_counter() - start), ""


def plans() -> Iterator[Line]:
    spec = {"quantity": "sample-size", "alpha": 0.05, "criterion": "pillai", "power": 0.8, "p": 3}
    yield "a sample size, s = 3", shown(seconds(lambda n: tablegen.build(spec | {"groups": 4, "f2": 1 / n}), 5)), ""
    spec |= {"criterion": CLASSICAL, "power": [0.8, 0.9], "p": 4, "groups": 5}
    taken = seconds(lambda n: tablegen.build(spec | {"f2": [1 / n, 3 / n]}), 2)
    yield "16 sample sizes for five groups, s = 4, one core", shown(taken), ""


def timed(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def _scan(criterion: str, p: int, df_h: int, farthest: int, **keys: object) -> Line:
    """A million statistics from the distribution, of which a hundredth lie evenly out to a tail of 10^−farthest."""
    rng, upper = np.random.default_rng(0), criterion != "wilks"
    levels = rng.permutation(np.concatenate((rng.random(MILLION - 10_000), 10 ** -rng.uniform(0, farthest, 10_000))))
    distributions = [tablegen.Distribution(criterion, p=p, df_h=df_h, df_e=200 + more, **keys) for more in range(3)]
    inverse, tail = (
        (distributions[0].isf, distributions[1].sf) if upper else (distributions[0].ppf, distributions[1].cdf)
    )
    with warnings.catch_warnings(action="ignore", category=tablegen.AccuracyWarning):
        quantiles = timed(inverse, levels)
        x = inverse(levels)
        first, second, densities = timed(tail, x), timed(tail, x), timed(distributions[2].pdf, x)
    scipy = timed(stats.f.sf, stats.f.rvs(p * df_h, 200, size=MILLION, random_state=rng), p * df_h, 200)
    name = f"a million p-values, {criterion}, s = {min(p, df_h)}{', ω = 10' * bool(keys)}, to 1e-{farthest}"
    ratios = f"{first / scipy:.1f} times the time of SciPy's F, then {second / scipy:.1f}"
    return name, shown(first), f"{ratios}; `pdf` {shown(densities)}, quantiles {shown(quantiles)}"


def scans() -> Iterator[Line]:
    yield _scan("pillai", 6, 1, 60)
    yield from (_scan(criterion, 6, df_h, 60) for df_h in (2, 4) for criterion in CLASSICAL)
    yield from (_scan(criterion, 10, 10, 60) for criterion in ("wilks", "pillai", "roy-theta"))
    yield from (_scan("hotelling", p, df_h, 8) for p, df_h in ((6, 4), (10, 10)))
    yield from (_scan("roy-theta", 50, 50, 60), _scan("wilks", 6, 4, 60, omega=10))
    rng, distribution = np.random.default_rng(0), tablegen.Distribution("wilks", p=6, df_h=4, df_e=200)
    x = distribution.ppf(rng.random(10 * MILLION))
    tracemalloc.start()
    taken, memory = timed(distribution.cdf, x), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield "ten million of Wilks' Λ", shown(taken), f"{memory / x.nbytes:.1f} times the array's memory"
    df_e, x = (
        rng.integers(100, 300, MILLION),
        tablegen.Distribution("pillai", p=6, df_h=4, df_e=200).ppf(rng.random(MILLION)),
    )
    yield (
        "a million of Pillai's trace, s = 4, over 200 df_e",
        shown(timed(lambda: tablegen.p_value("pillai", x, p=6, df_h=4, df_e=df_e))),
        "",
    )


def permutations() -> Line:
    def work(seed: int) -> None:
        columns = dict(zip("uvwxy", np.random.default_rng(seed).normal(size=(5, 200)), strict=True))
        tablegen.test_data(columns | {"g": list("abcd") * 50}, group="g", method="permutation")

    return "10,000 permutations of 200 rows and 5 responses", shown(seconds(work, 3)), ""


def command(*words: object) -> tuple[float, float]:
    """Seconds, and the peak of the megabytes that the process and its workers hold."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "tablegen", *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        try:
            if time.perf_counter() - start > 0.6:
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
                time.sleep(0.02)
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.002)
    assert process.returncode == 0, words
    return time.perf_counter() - start, peak / 1e6


def commands(folder: Path) -> Iterator[Line]:
    def build(text: str) -> tuple[float, float]:
        (folder / "t.yaml").write_text(text)
        return command("build", folder / "t.yaml", "--out", folder, "--jobs", 2)

    yield "`tablegen --help`", shown(seconds(lambda _: command("--help"))), ""
    yield "`build`, one cell", shown(seconds(lambda _: build(WILKS.format(1).replace("0(1)9", "0")))), ""
    small, large = build(WILKS.format(100)), build(WILKS.format(1000))
    yield "`build`, 1,000 Wilks points", f"{shown(small[0])}, {small[1]:.0f} MB", ""
    growth = f"{large[0] / small[0]:.1f} times the time and {large[1] / small[1]:.1f} times the memory of 1,000"
    yield "`build`, 10,000 Wilks points", f"{shown(large[0])}, {large[1]:.0f} MB", growth
    others = shutil.copytree(ROOT / "specs", folder / "specs", ignore=shutil.ignore_patterns("handbook"))
    for words in (("build", "--out", folder / "out"), ("diff",)):
        taken, memory = command(words[0], others, *words[1:], "--jobs", 2)
        yield f"`{words[0]}`, the five papers and the starters", f"{shown(taken)}, {memory:.0f} MB", ""
    taken, memory = command("build", ROOT / "specs" / "handbook", "--out", folder / "out", "--jobs", 2)
    yield "`build`, the handbook", f"{shown(taken)}, {memory:.0f} MB", ""


def data_files(folder: Path) -> Iterator[Line]:
    rng = np.random.default_rng(0)
    for rows in (125_000, 1_250_000):
        frame = pd.DataFrame(rng.normal(50, 10, (rows, 10)).round(4)).add_prefix("y")
        frame.assign(g=rng.choice(list("abc"), rows)).to_csv(folder / "d.csv", index=False)
        taken, memory = command("test", folder / "d.csv", "--group", "g", "--out", folder / "out")
        yield f"`test`, a {(folder / 'd.csv').stat().st_size / 1e6:.0f} MB file", f"{shown(taken)}, {memory:.0f} MB", ""
    factors = {"a": rng.choice(list("abc"), 100_000), "b": rng.choice(list("wxyz"), 100_000)}
    frame[:100_000].assign(**factors).to_csv(folder / "d.csv", index=False)
    taken, memory = command("test", folder / "d.csv", "--model", f"{'+'.join(frame)} ~ a * b", "--out", folder / "out")
    yield "`test`, 100,000 rows, 10 responses, a 3 × 4 model", f"{shown(taken)}, {memory:.0f} MB", ""
    genes = frame.iloc[:600_000, :4].assign(g=list("abc") * 200_000, gene=np.arange(600_000) // 60)
    genes.to_csv(folder / "d.csv", index=False)
    for words, flags in (("five criteria", ()), ("one criterion", ("--criterion", "pillai"))):
        taken, memory = command(
            "test", folder / "d.csv", "--group", "g", "--by", "gene", *flags, "--out", folder / "out"
        )
        yield f"`test --by`, 10,000 analyses of 60 rows, {words}", f"{shown(taken)}, {memory:.0f} MB", ""


def measured(folder: Path) -> Iterator[Line]:
    yield roy()
    yield from (trace(name, s) for s in (5, 50) for name in ("hotelling", "pillai"))
    yield from (further_alternative(), *map(exact_power, (3, 4, 5)), simulation())
    for lines in (one_matrix(), slow_corners(), plans(), scans()):
        yield from lines
    yield permutations()
    yield from commands(folder)
    yield from data_files(folder)


def main() -> None:
    assert os.environ.get("OPENBLAS_NUM_THREADS") == "1", "run this through make bench"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for line in measured(Path(folder)):
            print(*line, sep="; ", file=sys.stderr)
            lines.append(line)
    print(tabulate(lines, ["work", "time", "side by side"], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
