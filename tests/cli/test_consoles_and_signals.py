"""The same results, and a clean end, whatever the caller's settings, console or signals."""

import decimal
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import tablegen
from tablegen.computing import runner
from tests.support import SPEC, D

COMMAND = [sys.executable, "-m", "tablegen"]
LONG = "{quantity: critical-value, criterion: pillai, alpha: .05, s: 30, m: 0(1)99, n: 5(1)99}"


def test_a_callers_decimal_context_changes_nothing():
    def results():
        distribution = tablegen.Distribution("hotelling-t2", p=2, df_e=12345.5)
        power = tablegen.power("wilks", 0.05, p=3, groups=3, per_group=41, effect=0.0612345)
        return (
            power,
            distribution.isf(0.05),
            distribution.pdf(3),
            tablegen.test([[3]], [[7]], 1, 12345, criterion="pillai"),
        )

    expected = results()
    with decimal.localcontext(prec=4, rounding=decimal.ROUND_UP, traps=[decimal.Inexact, decimal.FloatOperation]):
        assert results() == expected


def test_a_log_probability_near_zero():
    distribution = tablegen.Distribution("roy-theta", s=1, m=0, n=20)
    assert distribution.logcdf([0.8, 0.9]) == pytest.approx([-(0.2**21), -(0.1**21)], rel=1e-7, abs=0)
    assert distribution.logsf(1e-20) == pytest.approx(-21e-20, rel=1e-7, abs=0)


def test_a_distribution_behaves_as_scipys():
    distribution = tablegen.Distribution("wilks", **D, omega=[3, 1])
    assert distribution.cdf(0.6) == pickle.loads(pickle.dumps(distribution)).cdf(0.6)
    assert all(map(math.isnan, [*distribution.ppf([-0.1, 1.1]), distribution.isf(2)]))


@pytest.mark.parametrize("roots", [[-1e-16, 3, 9], [4e-16, 3, 9]])
def test_a_null_root_from_an_eigenvalue_routine(roots):
    assert tablegen.power("wilks", 0.05, **D, omega=roots) == tablegen.power("wilks", 0.05, **D, omega=[3, 9])


def test_a_small_h_copied_from_a_printout():
    effect, error = np.array([0.0374, 0.0682, 0.1167]), np.eye(3) + 0.2
    printed = np.outer(effect, effect).round(3)
    assert np.linalg.eigvalsh(printed)[0] < -1e-4
    (row,) = tablegen.test(printed, error, 1, 20, criterion="roy-lambda", item="statistic")
    assert row["value"] == pytest.approx(max(np.linalg.eigvals(np.linalg.solve(error, printed))), 1e-10)


def test_memory_that_runs_out(build, monkeypatch):
    def fail(*arguments, **keys):
        raise MemoryError

    monkeypatch.setattr(runner, "evaluate", fail)
    result = build(SPEC)
    assert result.exit_code == 3 and "out of memory" in result.stderr


def test_a_figure_past_its_limit_is_refused_before_any_work(build, monkeypatch):
    monkeypatch.setattr(runner, "evaluate", None)
    assert "limited to 36 panels of 40 curves" in build(LONG, "--format", "png").stderr


def test_a_matplotlibrc_is_set_aside(build):
    import matplotlib

    build(SPEC, "--format", "svg")
    plain = Path("outputs/t.svg").read_bytes()
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert build(SPEC, "--format", "svg").exit_code == 0
    assert Path("outputs/t.svg").read_bytes() == plain


def test_a_windows_1252_pipe(build):
    build(SPEC + "title: größe")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    table, schema = (
        subprocess.run([*COMMAND, *words], env=environment, capture_output=True, check=True).stdout.decode("cp1252")
        for words in (["build", "t.yaml"], ["schema"])
    )
    assert "größe" in table and "alpha = 0.05" in table and "\\" not in table
    assert "Σ" in json.loads(schema)["properties"]["sigma"]["description"]


@pytest.mark.parametrize("words", [["build", "t.yaml"], ["schema"], ["--help"]])
def test_a_reader_that_has_gone(build, words):
    build(SPEC)
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run([*COMMAND, *words], stdout=writing, stderr=writing).returncode == 0
    os.close(writing)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_is_left_behind(tmp_path, name):
    (tmp_path / "t.yaml").write_text(LONG)
    parent = psutil.Popen([*COMMAND, "build", "t.yaml", "--jobs", "2"], cwd=tmp_path, stderr=subprocess.PIPE)
    while len(children := parent.children()) < 2:
        assert parent.poll() is None
        time.sleep(0.05)
    parent.send_signal(getattr(signal, name))
    # The workers hold the same pipe, so it closes only when they have ended.
    assert parent.communicate(timeout=60)[1] == b"" and parent.returncode in (143, -9) and children


@pytest.mark.skipif(sys.platform != "linux", reason="the workers must be forks")
@pytest.mark.parametrize(("victim", "said"), [("getpid", "a worker process died"), ("getppid", "KeyboardInterrupt")])
def test_a_run_ends_though_a_large_task_is_on_its_way(victim, said):
    program = f"""
import os, signal, time
from tablegen.computing.workers import in_order
signal.signal(signal.SIGUSR1, signal.default_int_handler)
def work(task):
    time.sleep(0.3)
    if task[0]:
        os.kill(os.{victim}(), signal.SIGUSR1 if "{victim}" == "getppid" else signal.SIGKILL)
    time.sleep(100)
list(in_order(work, [bytes([number == 0]) * 10**6 for number in range(8)], 2))
"""
    assert said in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=30).stderr
