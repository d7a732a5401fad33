"""No flag or key is ignored in silence: beside any other it changes the result, or a message names it."""

import itertools
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tablegen
from tablegen.cli.main import cli
from tablegen.spec import keys

RNG = np.random.default_rng(4)
DATA = pd.DataFrame(RNG.normal(5, 1, (16, 3)).round(2), columns=["u", "v", "w"])
DATA = DATA.assign(g=list("aaaaaabbbbbbbbbb"), id=[f"s{i // 2}" for i in range(16)], h=list("pqrpqrpqrpqrpqrp"))
DATA.loc[0, "u"], DATA.loc[1, "u"] = 4, -999
ANALYSES = [
    "--group g",
    "--model 'u + v ~ g + h'",
    "--within t=3",
    "--mu 5,5,5",
    "--x u --y v",
    "--paired --x u --y v",
    "--covariances --group g --responses u",
]
FLAGS = {
    **{"group": "g", "model": "'u + v ~ g * h'", "type": "2", "responses": "u,w", "within": "t=2", "subject": "id"},
    **{"average": "", "mu": "5,5", "x": "u", "y": "w", "paired": "", "covariances": "", "first": "b", "pairwise": "g"},
    **{"contrast": "'g: 2*a - 2*b'", "univariate": "", "intervals": "", "missing": "4", "literal": "-999"},
    **{"decimal": "comma", "separator": "semicolon", "encoding": "cp1251", "sheet": "S", "criterion": "pillai"},
    **{"term": "g", "alpha": ".01", "rule": "lower", "sigma": "'3 2 1'", "item": "statistic", "digits": "3"},
    **{"decimals": "2", "title": "T", "page": "landscape", "smallest": ".999", "headings": "statistic=S", "by": "h"},
    **{"measures": "m", "combine": "'u - v'", "simple": "'g | h'", "joint": "'g + h'", "method": "permutation"},
    **{"show": "means", "style": "apa", "structure": "independence", "sets": "'u; v,w'"},
    **{"covariance": "'1 0 0; 0 2 0; 0 0 1'", "total": "30"},
}
# These act on the file or on the page alone, whatever else is given.
APART = (
    "missing",
    "literal",
    "decimal",
    "separator",
    "encoding",
    "sheet",
    "title",
    "page",
    "smallest",
    "headings",
    "style",
)


def test_every_flag_is_tried():
    assert {each.name for each in cli.commands["test"].params} - {*FLAGS} == {
        "data",
        "out",
        "name",
        "formats",
        "force",
        "explain",
        "seed",
        "half_width",
    }


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES)
def test_pairs_of_flags(run, analysis):
    Path("d.csv").write_bytes(DATA.assign(h=DATA.h + "é").to_csv(index=False).encode("cp1252"))
    free, seen = [name for name in FLAGS if f"--{name} " not in f"{analysis} "], {}

    def outcome(*names):
        if names not in seen:
            words = shlex.split(" ".join([analysis, *(f"--{name} {FLAGS[name]}" for name in names)]))
            result = run("test", "d.csv", *words, "--format", "csv,tex")
            files = [path.read_text() for path in sorted(Path("outputs").glob("*"))] if result.exit_code != 2 else None
            seen[names] = files, result.stderr
        return seen[names]

    together, idle = [name for name in free if name not in APART], set()
    for names in [*((name,) for name in free), *itertools.combinations(together, 2)]:
        files, said = outcome(*names)
        for name in names if files else ():
            files_without, said_without = outcome(*(other for other in names if other != name))
            if files == files_without and (said == said_without or f"--{name}" not in said + said_without):
                idle.add((name, *(other for other in names if other != name)))
    # Where g is the only term, it is chosen already.
    assert {name for name, *_ in idle} <= ({"term"} if "--group g" in analysis else set()), idle


PLANS = [
    {"quantity": "power", "groups": 3, "p": 2, "f2": 0.1, "total": 30},
    {"quantity": "power", "means": [[1, 2], [2, 4], [2, 2]], "sd": 2, "correlation": 0.3, "per_group": 8},
    {"quantity": "power", "means": [[1, 2]], "covariance": [[4, 1], [1, 4]], "total": 12},
    {"quantity": "sample-size", "within": {"t": 3}, "eta2": 0.2, "power": 0.8},
    {"quantity": "sample-size", "p": 2, "df_h": 2, "rho": 0.4, "power": 0.8},
    {"quantity": "detectable-effect", "p": 1, "sizes": [8, 9], "power": 0.8},
]
# For each plan, the keys that are read and agree with it: with f², power depends on the total and not on its
# allocation; the one contrast of two levels is their term; and three occasions are three variables.
AGREEING = [{"allocation"}, set(), {"contrast"}, {"p"}, set(), {"contrast"}]
KEYS = {
    **{"p": 3, "df_h": 3, "df_e": 20, "omega": 3, "rho": 0.5, "rho2": 0.3, "lambda": 2, "correlation": 0.6},
    **{"groups": 4, "between": {"a": 2, "b": 3}, "within": {"u": 2}, "paired": True, "per_group": 11, "total": 36},
    **{"sizes": [5, 6, 9], "allocation": [2, 1, 3], "dropout": 0.2, "f2": 0.3, "eta2": 0.15, "roots": "one"},
    **{"effect": 0.4, "means": [[0, 1], [3, 1]], "mu": [3, 1], "covariance": [[3, 1], [1, 2]], "sd": 3, "ar1": 0.4},
    **{"contrast": "1 - 2", "power": 0.6, "term": "b", "sentences": True, "cohen_f": 0.3},
    **{"covariates": 2, "errors": "uniform", "covariance_ratio": [1, 1, 3], "group_covariances": "1 0; 0 1 | 2 0; 0 3"},
}


def test_every_key_of_a_plan_is_tried():
    assert {name for name, key in keys.PARAMETERS.items() if "plan" in key.designs} <= {*KEYS}


@pytest.mark.parametrize(("plan", "agreeing"), [*zip(PLANS, AGREEING, strict=True)], ids=range(len(PLANS)))
def test_pairs_of_a_plans_keys(plan, agreeing):
    free, seen = [name for name in KEYS if name not in plan], {}

    def outcome(*names):
        if names not in seen:
            spec = (
                {"criterion": "wilks", "alpha": 0.05, "digits": 4, "half_width": 0.02}
                | plan
                | {name: KEYS[name] for name in names}
            )
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    texts = [row["text"] for row in tablegen.build(spec)]
                except tablegen.InputError:
                    texts = None
            seen[names] = texts, " ".join(str(each.message) for each in caught)
        return seen[names]

    idle = set()
    for names in [*((name,) for name in free), *itertools.combinations(free, 2)]:
        texts, said = outcome(*names)
        for name in names if texts else ():
            if texts == outcome(*(other for other in names if other != name))[0] and f"{name}: " not in said:
                idle.add(name)
    assert idle == agreeing


@pytest.mark.parametrize("flag", ["sheet", "separator", "encoding", "decimal"])
def test_a_flag_for_another_kind_of_file(flag):
    with pytest.warns(UserWarning, match=f"--{flag} has no effect"):
        tablegen.test_data(DATA[2:], group="g", responses="u", **{flag: FLAGS[flag]})


@pytest.mark.parametrize("keys", [{"sentences": True}, {"sheet": "S"}, {"errata": "e.csv"}])
def test_a_setting_with_nothing_to_act_on(keys):
    with pytest.warns(UserWarning, match=f"{next(iter(keys))}: has no effect"):
        tablegen.build(
            {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "s": 1, "m": 0, "n": 5} | keys
        )


def test_several_values_where_one_is_read():
    with pytest.raises(tablegen.InputError, match="mu: give one"):
        tablegen.test_data(DATA, responses="v,w", mu=[[5, 5], [4, 4]])
