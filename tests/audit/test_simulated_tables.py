"""Tables that were simulated, or computed another way. The true values come from SciPy's F distributions."""

import math
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats

from tablegen.audit.compare.comparison import Verdict, compare, units_apart
from tablegen.audit.compare.printed_scale import PrintedScale
from tablegen.audit.compare.simulated import FALSE_ALARM, Noise
from tablegen.computing.runner import Runner
from tablegen.numerics.estimate import Estimate
from tablegen.routing import spec_of
from tablegen.spec.declaration import Values
from tablegen.spec.reader import read_document
from tests.audit.test_journal_tables import WILKS, power

OMEGAS, DEGREES = (0, 2, 5, 9, 14, 30), (10, 20, 40)
TRUE = np.array([[power(omega, df) if omega else 0.05 for df in DEGREES] for omega in OMEGAS])


def page(values, labels=OMEGAS, columns=DEGREES, corner="ω \\ νE", entry="{:.3f}".format):
    rows = [f"{label:g}  " + "  ".join(map(entry, row)) for label, row in zip(labels, values, strict=True)]
    return "\n".join([f"{corner}  " + "  ".join(map(str, columns)), *rows, ""])


def simulated(seed, runs=1000):
    return np.random.default_rng(seed).binomial(runs, TRUE) / runs


def unexplained(text, spec, folder):
    Path(folder, "page.csv").write_text(text)
    (path := Path(folder, "t.yaml")).write_text(spec)
    findings = compare(spec_of(read_document(path), Runner(), path), Runner()).findings
    return [at for at, finding in enumerate(findings) if finding.verdict is Verdict.UNEXPLAINED]


@pytest.mark.parametrize(("runs", "decimals"), [(200, 3), (1000, 3), (1000, 2), (10_000, 3)])
def test_a_correct_table_passes_99_times_in_100(runs, decimals):
    """The chance is summed over every count that each cell could have."""
    noise, passing = Noise(FALSE_ALARM / (2 * TRUE.size), runs), 1.0
    for rate in TRUE.flat:
        allowed = noise.range_of(Estimate.around(rate, 1e-12), PrintedScale("", Values()))
        counts = np.arange(*stats.binom.interval(1 - 1e-9, runs, rate) + np.array([0, 1]))
        accepted = [x for x in counts if units_apart(Decimal(f"{x / runs:.{decimals}f}"), allowed) == 0]
        passing *= stats.binom.pmf(accepted, runs, rate).sum()
    assert 0.99 <= passing < 0.9999


@pytest.mark.parametrize("seed", range(3))
def test_a_cell_five_standard_errors_out_is_caught_alone(tmp_path, seed):
    rates, spec = simulated(seed), WILKS + "replications: 1000"
    assert unexplained(page(rates), spec, tmp_path) == []
    at = int(np.random.default_rng(seed).integers(15))
    rates.flat[at] = TRUE.flat[at] + (-1) ** seed * 5 * math.sqrt(TRUE.flat[at] * (1 - TRUE.flat[at]) / 1000)
    assert unexplained(page(rates), spec, tmp_path) == [at]
    assert unexplained(page(100 * rates, entry="{:.1f}".format), spec, tmp_path) == [at]
    with_errors = page(rates, entry=lambda rate: f"{rate:.3f} ({math.sqrt(rate * (1 - rate) / 1000):.4f})")
    assert unexplained(with_errors, WILKS, tmp_path) == [at]


@pytest.mark.slow
def test_few_of_many_correct_tables_fail(tmp_path):
    failed = sum(bool(unexplained(page(simulated(x)), WILKS + "replications: 1000", tmp_path)) for x in range(500))
    assert failed <= stats.binom.isf(0.001, 500, FALSE_ALARM)


def test_replications_need_rates(diff):
    spec = "quantity: critical-value\ncriterion: wilks\nalpha: .05\np: 2\nreplications: 100\nreference: page.csv"
    assert "replications: this is for simulated rates" in diff("νE \\ νH 1\n5 .224", spec=spec).stderr


def rao_critical_value(p, df_h, df_e):
    root = math.sqrt((p**2 * df_h**2 - 4) / (p**2 + df_h**2 - 5))
    df2 = (df_e - (p - df_h + 1) / 2) * root - (p * df_h - 2) / 2
    return (1 + stats.f.isf(0.05, p * df_h, df2) * p * df_h / df2) ** -root


def muller_peterson_power(omega, df_e):
    """This is for Pillai's trace with p = df_h = 2 and one root."""
    trace = omega / (df_e + omega)
    return stats.ncf.sf(stats.f.isf(0.05, 4, 2 * df_e), 4, 2 * df_e, 2 * df_e * trace / (2 - trace))


CRITICAL = "quantity: critical-value\ncriterion: wilks\nalpha: .05\np: 5\nreference: page.csv\n"
RAO = [[rao_critical_value(5, df_h, df_e) for df_h in (4, 5, 6)] for df_e in (6, 7, 8)]
NONCENTRAL_F = [[muller_peterson_power(omega, df) for df in DEGREES] for omega in OMEGAS[2:]]
PER_SUBJECT = [[power(share * (df + 2), df) for df in DEGREES] for share in (0.1, 0.2, 0.4)]
HINTS = {
    "scatter": (WILKS, page(simulated(5)), "replications: 1000"),
    "runs in the title": (WILKS, "From 1,500 replications\n" + page(simulated(7, 1500)), "replications: 1500"),
    "half": (WILKS, page(TRUE[1:], [x / 2 for x in OMEGAS[1:]]), "heads: {omega: omega / 2}"),
    "per subject": (WILKS, page(PER_SUBJECT, (0.1, 0.2, 0.4)), "heads: {omega: omega / (df_e + df_h + 1)}"),
    "per thousand": (WILKS, page(1000 * TRUE, entry="{:.0f}".format), "entries: x * 1000"),
    "percent": (WILKS + "entries: x", page(100 * TRUE, entry="{:.1f}".format), "entries: x * 100"),
    "Rao's F": (CRITICAL, page(RAO, (6, 7, 8), (4, 5, 6), "νE \\ νH", "{:.3e}".format), "approximation: f"),
    "noncentral F": (
        WILKS.replace("wilks", "pillai").replace("df_h: 1", "df_h: 2"),
        page(NONCENTRAL_F, OMEGAS[2:]),
        "approximation: muller-peterson",
    ),
    "half, cut short": (
        WILKS,
        page(np.floor(1000 * TRUE[1:]) / 1000, [x / 2 for x in OMEGAS[1:]]),
        "heads: {omega: omega / 2}",
    ),
}


@pytest.mark.parametrize(("spec", "table", "line"), HINTS.values(), ids=HINTS)
def test_a_hint_gives_the_count_that_following_it_gives(diff, spec, table, line):
    shown = diff(table, spec=spec).stdout
    assert f"\n  {line}\n" in shown, shown
    agreeing, total = re.search(r"but (\d+) of (\d+) agree", shown).groups()
    lines = re.search(r"spec:\n((?:  .*\n)+)", shown)[1]
    followed = diff(table, spec=yaml.safe_dump(yaml.safe_load(spec) | yaml.safe_load(lines)))
    assert followed.exit_code == 0 and f"{total} cells: {agreeing} agree" in followed.stdout
    assert ("same sign" in shown) == ("same sign" in followed.stdout)


def test_numbers_that_were_cut_short(diff):
    assert (
        "the same sign: the table cuts its numbers short"
        in diff(page(np.floor(1000 * TRUE + 1e-9) / 1000), spec=WILKS).stdout
    )
    either_way = TRUE + 0.001 * (-1) ** np.arange(TRUE.size).reshape(TRUE.shape)
    assert "same sign" not in diff(page(np.minimum(either_way, 1)), spec=WILKS).stdout


@pytest.mark.parametrize("runs", [500, 10_000, 100_000])
def test_the_scatter_suggests_about_the_true_number_of_runs(diff, runs):
    """A variance from 18 cells is known to a factor of about 2, and the hint is a round number."""
    shown = diff(page(simulated(runs, runs), entry="{:.4f}".format), spec=WILKS).stdout
    assert 0.4 <= int(re.search(r"replications: (\d+)", shown)[1]) / runs <= 2.5


def test_a_bias_is_not_called_scatter(diff):
    assert "replications" not in diff(page(0.97 * TRUE), spec=WILKS).stdout


def test_a_percentage_with_its_error_can_be_an_erratum(diff):
    table = f"ω  νE = 10\n5  {100 * power(5, 10):.1f}% (0.1)\n9  16.2% (0.1)\n"
    assert diff(table, None, "--draft-errata", spec=WILKS).exit_code == 1
    draft = Path("t.errata.draft.csv").read_text()
    assert f"16.2,{100 * power(9, 10):.3f}" in draft
    assert "1 errata, 0 unexplained" in diff(table, draft.rstrip() + "SciPy\n", spec=WILKS).stdout


def test_simulated_critical_values_are_judged_by_their_standard_errors(diff):
    exact = [stats.f.isf(0.05, 2, df - 1) * 2 * df / (df - 1) for df in (10, 20)]
    table = f"df  p = 2\n10  {exact[0] + 0.1:.2f} ± 0.05\n20  {exact[1] + 0.3:.2f} ± 0.05\n"
    shown = diff(
        table, spec="quantity: critical-value\ncriterion: hotelling-t2\nalpha: .05\nreference: page.csv"
    ).stdout
    assert "2 cells: 1 agree" in shown and re.search(r"\n3 +20 .* standard errors out", shown)
