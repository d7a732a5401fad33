"""Ordinary studies that are easily misread. Where a message offers a cure, the test follows it."""

import re
import shlex
import unicodedata
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars
import pyreadstat
import pytest
from scipy import stats

import tablegen

RNG = np.random.default_rng(21)
WIDE = pd.DataFrame(RNG.normal([10, 11, 13], 2, (12, 3)).round(2), columns=["t1", "t2", "t3"])
WIDE = WIDE.assign(grp=np.repeat(["ctl", "low", "high"], 4), id=range(1, 13), age=RNG.integers(30, 60, 12))
LONG = WIDE.melt(["grp", "id", "age"], ["t1", "t2", "t3"], "time", "y").sort_values("id", kind="stable")
BY_GROUP = ("--model", "t1 + t2 ~ grp")
OVER_TIME = ("--model", "y ~ grp", "--subject", "id", "--within", "time")


def csv(frame):
    return frame.to_csv(index=False)


def cure(result, flag, number=0):
    """The flag as the message has it, ready to be given."""
    return shlex.split(re.findall(rf"{flag} (?:'[^']*'|[^\s;]*[^\s;,])", result.stderr)[number])


def rows_and_warnings(data, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = tablegen.test_data(data, **keys)
    values = {(row.get("term"), row["criterion"], row["item"]): row["value"] or 0 for row in rows}
    return values, " ".join(str(each.message) for each in caught)


def workbook(*sheets):
    """Each is a name, a state, rows and merged ranges."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, state, rows, merged in sheets:
        sheet = book.create_sheet(name)
        sheet.sheet_state = state
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.active = [state for _, state, _, _ in sheets].index("visible")
    book.save("book.xlsx")
    return Path("book.xlsx").read_bytes()


def as_rows(frame):
    return [list(frame), *frame.to_numpy().tolist()]


@pytest.mark.parametrize(
    ("terms", "keys", "affected"),
    [
        ("grp + {}", {"within": "time=3"}, "time"),
        ("grp * {}", {}, "grp"),
        ("{} * grp", {"within": "time=3"}, "grp:time"),
    ],
)
@pytest.mark.parametrize("slope", ["age", "log(age)"])
def test_a_term_that_is_tested_at_zero_names_the_centred_covariate(terms, keys, affected, slope):
    left, values = "t1 + t2 + t3 ~ ", np.log(WIDE.age) if "log" in slope else WIDE.age
    said = rows_and_warnings(WIDE, model=left + terms.format(slope), **keys)[1]
    assert affected in said and f"at {slope} = 0" in said
    cured, said = rows_and_warnings(WIDE, model=left + terms.format(re.search(r"center\(\S+", said)[0]), **keys)
    by_hand, more = rows_and_warnings(WIDE.assign(z=values - values.mean()), model=left + terms.format("z"), **keys)
    assert cured[affected, "wilks", "p-value"] == pytest.approx(by_hand[affected, "wilks", "p-value"], 1e-6)
    assert said == more == ""


@pytest.mark.parametrize(
    "keys",
    [
        {"model": "t1 + t2 ~ grp + age"},
        {"model": "t1 + t2 ~ grp * age", "type": 2},
        {"model": "t1 + t2 ~ grp * age", "term": "age, grp:age"},
        {"model": "t1 + t2 + t3 ~ grp + age", "within": "time=3", "type": 2},
    ],
)
def test_no_warning_where_centring_changes_nothing(keys):
    plain, said = rows_and_warnings(WIDE, **keys)
    moved = rows_and_warnings(WIDE.assign(age=WIDE.age - 45.5), **keys)[0]
    assert not said and plain == pytest.approx(moved, 1e-6)


@pytest.mark.parametrize(
    "labels",
    [
        ["8", "10", "12"],
        ["-1", "0,5", "2"],
        ["w2", "w10", "w11"],
        ["5 mg", "10 mg", "100 mg"],
        ["2023-12-01", "2024-01-15", "2024-02-01"],
    ],
)
def test_levels_with_an_order_of_their_own(analyse, labels):
    data = LONG.assign(time=LONG.time.map(dict(zip(["t1", "t2", "t3"], labels, strict=True)))).sample(
        frac=1, random_state=3
    )
    assert list(data.time.unique()) != labels
    flags = "--responses", "y", "--subject", "id", "--within", "time"
    result = analyse(data.to_csv(index=False, sep=";"), *flags, "--contrast", "time: -3,1,2")
    t = stats.ttest_1samp(WIDE[["t1", "t2", "t3"]] @ [-3, 1, 2], 0).statistic
    assert result.values["hotelling-t2", "f"] == pytest.approx(t**2, 1e-9) and "warning" not in result.stderr
    assert f"time {labels[0]} by -3, {labels[1]} by 1, {labels[2]} by 2" in " ".join(result.stdout.split())


def test_codes_and_declared_categories_give_the_order(run):
    order, keys = ["high", "ctl", "low"], {"model": "t1 + t2 ~ grp", "item": "statistic"}
    expected = tablegen.test_data(WIDE, **keys, contrast="-3*high + ctl + 2*low")[-1]["text"]
    coded = WIDE.assign(grp=WIDE.grp.map(order.index) + 1.0)
    labels = {"variable_value_labels": {"grp": dict(enumerate(order, 1))}}
    pyreadstat.write_sav(coded, "nominal.sav", **labels)
    pyreadstat.write_sav(coded, "scale.sav", **labels, variable_measure={"grp": "scale"})
    enum = polars.from_dict(WIDE.to_dict("list")).cast({"grp": polars.Enum(order)})
    for data in ("nominal.sav", "scale.sav", WIDE.assign(grp=pd.Categorical(WIDE.grp, order)), enum):
        with warnings.catch_warnings(action="error"):
            assert tablegen.test_data(data, **keys, contrast="-3,1,2")[-1]["text"] == expected


def test_where_the_rows_gave_the_order_the_cure_is_free_of_it(analyse):
    result = analyse(csv(WIDE), *BY_GROUP, "--contrast", "grp: -1, 1/3, 2/3")
    assert "first come (ctl, low, high)" in result.stderr
    cured = analyse(csv(WIDE[::-1]), *BY_GROUP, *cure(result, "--contrast"))
    assert cured.texts == result.texts and "warning" not in cured.stderr


def test_a_factor_within_may_not_share_a_name(analyse):
    result = analyse(csv(WIDE[["grp", "t1", "t2", "t3"]]), "--group", "grp", "--within", "Grp=3")
    assert result.exit_code == 2
    cured = analyse(csv(WIDE[["grp", "t1", "t2", "t3"]]), "--group", "grp", *cure(result, "--within"))
    means = [rows[["t1", "t2", "t3"]].mean(axis=1) for _, rows in WIDE.groupby("grp")]
    assert cured.values["wilks", "p-value"] == pytest.approx(stats.f_oneway(*means).pvalue, 1e-6)


def test_follow_ups_stay_beside_a_term():
    keys = {"model": "t1 + t2 ~ grp + age", "pairwise": "grp", "contrast": "ctl - low", "univariate": True}
    every, some = (rows_and_warnings(WIDE, **keys, term=term)[0] for term in (None, "age"))
    assert some == {key: value for key, value in every.items() if key[0] != "grp"}
    assert {key[0] for key in rows_and_warnings(WIDE, **keys, term="grp: ctl - high")[0]} >= {"grp: ctl - low"}


@pytest.mark.parametrize("more", [(), ("--average",)])
def test_identifiers_that_start_again_in_each_group(analyse, more):
    data = csv(LONG.assign(id=LONG.id % 4))
    result = analyse(data, *OVER_TIME, *more)
    assert result.exit_code == 2 and cure(result, "--subject") == ["--subject", "grp:id"]
    cured = analyse(data, "--model", "y ~ grp", "--within", "time", *cure(result, "--subject"))
    assert cured.texts == analyse(csv(LONG), *OVER_TIME).texts


def test_a_second_factor_within_subjects(analyse):
    data, flags = csv(LONG.assign(id=LONG.id % 4).drop(columns="age")), ("--responses", "y", "--subject", "id")
    wide = LONG.assign(id=LONG.id % 4).pivot(index="id", columns=["grp", "time"], values="y")
    expected = analyse(wide.to_csv(index=False, header=[*"abcdefghi"]), "--within", "grp=3,time=3")
    for more in ((), ("--group", "grp")):
        result = analyse(data, *flags, "--within", "time", *more)
        assert result.exit_code == 2 and analyse(data, *flags, *cure(result, "--within")).texts == expected.texts


def test_repeated_trials_are_averaged(analyse):
    trials = pd.concat(
        [LONG.assign(y=LONG.y + 1), LONG[1:].assign(y=LONG.y - 1), LONG[:1].assign(y=LONG.y - 1), LONG[::2]]
    )
    result = analyse(csv(trials), *OVER_TIME)
    assert result.exit_code == 2 and "repeated trials, give --average" in result.stderr
    assert analyse(csv(trials), *OVER_TIME, "--average").texts == analyse(csv(LONG), *OVER_TIME).texts


def test_a_wide_file_whose_subjects_repeat(analyse):
    flags = "--model", "t1 + t2 + t3 ~ grp", "--within", "time=3", "--subject", "id"
    assert "--average" in analyse(csv(pd.concat([WIDE, WIDE])), *flags).stderr
    assert analyse(csv(pd.concat([WIDE, WIDE])), *flags, "--average").texts == analyse(csv(WIDE), *flags).texts


def test_an_identifier_for_each_row(analyse):
    data = csv(LONG.assign(row=range(36))[["row", "id", "time", "y"]])
    result = analyse(data, "--responses", "y", "--subject", "row", "--within", "time")
    assert result.exit_code == 2 and len(result.stderr.splitlines()) == 1
    repeated = analyse(data, "--responses", "y", "--within", "time", *cure(result, "--subject"))
    assert repeated.texts == analyse(csv(WIDE[["t1", "t2", "t3"]]), "--within", "time=3").texts
    apart = analyse(data, "--responses", "y", *cure(result, "--group"))
    assert apart.values["wilks", "p-value"] == pytest.approx(stats.f_oneway(WIDE.t1, WIDE.t2, WIDE.t3).pvalue, 1e-6)


@pytest.mark.parametrize(("terms", "name"), [("grp * time", "time"), ("grp + C(id)", "id")])
def test_occasions_and_subjects_are_no_terms(analyse, terms, name):
    result = analyse(csv(LONG[1:]), "--model", f"y ~ {terms}", *OVER_TIME[2:])
    assert result.exit_code == 2 and f": {name} " in result.stderr and "take it out of --model" in result.stderr
    wide = analyse(csv(WIDE[1:]), "--model", "t1 + t2 + t3 ~ grp", "--within", "time=3")
    assert analyse(csv(LONG[1:]), *OVER_TIME).texts == wide.texts


def test_an_occasion_that_the_others_determine(analyse):
    data = csv(WIDE[["t1", "t2"]].assign(t3=(WIDE.t1 + WIDE.t2) / 2))
    result = analyse(data, "--within", "time=3")
    assert result.stderr.count("the other occasions determine t3") == 1
    cured = analyse(data, *cure(result, "--within"), *cure(result, "--responses"))
    assert cured.values["wilks", "p-value"] == pytest.approx(stats.ttest_rel(WIDE.t1, WIDE.t2).pvalue, 1e-6)


def test_nested_labels_with_unequal_numbers_of_plots(analyse):
    plots = np.repeat(["A1", "A2", "B1", "B2", "B3", "C1", "C2"], [2, 3, 4, 2, 3, 2, 4])
    data = pd.DataFrame({"plot": plots, "trt": [x[0] for x in plots], "y": RNG.normal(size=20).round(2)})
    cells = data.groupby(["trt", "plot"]).y.agg(["mean", "size"])
    # Yates's weighted squares of means.
    means, weights = (
        cells["mean"].groupby("trt").mean(),
        1 / (1 / cells["size"]).groupby("trt").agg(lambda x: x.mean() / len(x)),
    )
    within = ((data.y - data.groupby("plot").y.transform("mean")) ** 2).sum()
    f = (weights * (means - np.average(means, weights=weights)) ** 2).sum() / 2 / (within / 13)
    crossed = analyse(csv(data), "--model", "y ~ trt * plot")
    assert crossed.exit_code == 2 and crossed.stderr.strip().endswith("write trt/plot")
    fixed = analyse(csv(data), "--model", "y ~ trt/plot")
    assert fixed.values["wilks", "f"] == pytest.approx(f, 1e-9) and "taken as fixed" in fixed.stderr
    units = analyse(csv(data), "--model", "y ~ trt", *cure(fixed, "--subject"), "--average")
    expected = stats.f_oneway(*(rows for _, rows in cells["mean"].groupby("trt"))).pvalue
    assert units.values["wilks", "p-value"] == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("grp + (1|id)", "random effects"),
        ("grp + (1 + age || id)", "random effects"),
        ("grp + Error(id/grp)", "random effects"),
        (".", ". for all other columns"),
        ("(age - age)/grp", "one side of /"),
        ("grp + offset(age)", "'offset' is not allowed"),
    ],
)
def test_what_a_formula_cannot_hold_is_refused_by_name(terms, words):
    with pytest.raises(tablegen.InputError, match=re.escape(words)):
        tablegen.test_data(WIDE, model=f"t1 ~ {terms}")


def test_a_margin_that_r_would_drop_is_named():
    data = pd.concat([WIDE.assign(b="u"), WIDE.assign(b="v", t1=WIDE.t2)])
    assert "R would fit no grp" in rows_and_warnings(data, model="t1 ~ grp:age + grp:b")[1]


def with_summaries(label, statistic, column, places=9, above=False):
    blocks = []
    for name, rows in WIDE.groupby("grp", sort=False):
        summary = {"grp": name, **rows[["t1", "t2"]].agg(statistic).round(places), column: label.format(name)}
        blocks += [pd.DataFrame([summary]), rows] if above else [rows, pd.DataFrame([summary])]
    return pd.concat(blocks)[["grp", "id", "t1", "t2"]]


@pytest.mark.parametrize(
    "data",
    [
        with_summaries("Mean", "mean", "id"),
        with_summaries("Average", "mean", "id", 1),
        with_summaries("mean", "mean", "id", above=True),
        with_summaries("SD", "std", "id", 2),
        with_summaries("{} Total", "sum", "grp"),
        with_summaries("Mean of {}", "mean", "grp").sort_values("id"),
        with_summaries("Mean", "mean", "grp"),
    ],
    ids=range(7),
)
def test_rows_that_summarise_a_group(analyse, data):
    result = analyse(csv(data), *BY_GROUP)
    assert "left out 3 rows of totals or means" in result.stderr and "N = 12" in result.stdout
    assert result.texts == analyse(csv(WIDE), *BY_GROUP).texts


def test_rows_that_only_look_like_summaries_stay(analyse):
    labelled = csv(with_summaries("Mean", "mean", "id"))
    assert "N = 15" in analyse(labelled, *BY_GROUP, "--literal", "Mean").stdout
    bare = analyse(csv(with_summaries("", "mean", "id").drop(columns="id")), *BY_GROUP)
    assert "N = 15" in bare.stdout and "start with the mean of the others" in bare.stderr
    groups = analyse(csv(WIDE.assign(grp=np.tile(["min", "SD", "max"], 4))), *BY_GROUP)
    assert "N = 12" in groups.stdout and "warning" not in groups.stderr


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_the_visible_worksheet_is_read(analyse, state):
    book = workbook(("old", state, as_rows(WIDE[2:]), []), ("Data", "visible", as_rows(WIDE), []))
    assert analyse(book, *BY_GROUP).texts == analyse(csv(WIDE), *BY_GROUP).texts
    assert "N = 10" in analyse(book, *BY_GROUP, "--sheet", "old").stdout


@pytest.mark.parametrize("codes", [True, False])
def test_an_export_from_qualtrics(analyse, codes):
    data = WIDE[["grp", "t1", "t2"]].assign(**{"Progress": 100, "Duration (in seconds)": WIDE.age} if codes else {})
    top = [["Condition", "1. How much?", "2. How often?", "Progress", "Duration"][: data.shape[1]]]
    top += [[f'{{"ImportId":"{name}"}}' for name in data]] if codes else []
    content = csv(pd.concat([pd.DataFrame(top, columns=data.columns), data]))
    assert analyse(content, "--group", "grp").texts == analyse(csv(WIDE[["grp", "t1", "t2"]]), "--group", "grp").texts


@pytest.mark.parametrize(
    ("upper", "lower", "merged", "names"),
    [
        (["grp", "Pre", None, "Post"], [None, "a", "b", "a"], ["A1:A2", "B1:C1"], "Pre a, b, Post a"),
        ([None, "Pre", None, "Post"], ["grp", "a", "b", "a"], [], "Pre a, b, Post a"),
        (["grp", "Pre", "Pre", "Post"], [None, "a", "b", "a"], [], "Pre a, b, Post a"),
        (["grp", "Week", None, None], [None, 0, 4, 8], ["B1:D1"], "Week 0, Week 4, Week 8"),
        ([None, "Pre", None, "Post"], ["grp", "a", "b", "c"], [], "a, b, c"),
    ],
)
def test_a_header_of_two_rows(analyse, upper, lower, merged, names):
    data = WIDE[["grp", "t1", "t2", "t3"]]
    rows = [upper, lower, *as_rows(data)[1:]]
    text = "\n".join(",".join("" if x is None else str(x) for x in row) for row in rows)
    for content in (workbook(("Data", "visible", rows, merged)), text):
        result = analyse(content, "--group", "grp")
        assert f"Responses: {names}." in result.stdout and result.texts == analyse(csv(data), "--group", "grp").texts


def test_what_describes_a_subject_may_stand_on_one_visit(analyse):
    first = LONG.time == "t1"
    data = LONG.assign(grp=LONG.grp.where(first), age=LONG.age.where(LONG.time == "t2"), form_complete=2)
    flags = "--model", "~ grp + center(age)", *OVER_TIME[2:]
    result = analyse(csv(data), *flags)
    assert result.texts == analyse(csv(LONG), *flags).texts and "took a blank grp, age" in result.stderr


def test_an_accent_is_one_letter_however_it_is_stored(analyse):
    labels = [unicodedata.normalize("NFD" if row % 2 else "NFC", f"{name}é") for row, name in enumerate(WIDE.grp)]
    book = workbook(("Data", "visible", as_rows(WIDE.assign(grp=labels)), []))
    result = analyse(book, *BY_GROUP, "--contrast", f"{labels[1]} - {labels[4]}")
    assert result.texts == analyse(csv(WIDE), *BY_GROUP, "--contrast", "ctl - low").texts
    assert rows_and_warnings(WIDE.assign(grp=labels), model=BY_GROUP[1]) == rows_and_warnings(WIDE, model=BY_GROUP[1])


@pytest.mark.parametrize("name", ["", "Unnamed: 0", "...1"])
def test_row_numbers_need_no_warning(analyse, name):
    data = WIDE[["grp", "t1", "t2"]].sample(frac=1, random_state=0)
    result = analyse(data.to_csv(index_label=name), "--group", "grp")
    assert "warning" not in result.stderr and "Responses: t1, t2." in result.stdout


@pytest.mark.parametrize("days", [1e10, -1e12])
def test_a_duration_out_of_range(analyse, days):
    book = openpyxl.Workbook()
    for row in as_rows(WIDE):
        book.active.append(row)
    book.active["F3"], book.active["F3"].number_format = days, "[h]:mm:ss"
    book.save("book.xlsx")
    result = analyse(Path("book.xlsx").read_bytes(), *BY_GROUP)
    assert result.exit_code == 2 and "a duration that is out of range" in result.stderr


@pytest.mark.parametrize("share", [0.05, 0.3, 0.6, 0.95])
def test_a_statistical_file_that_is_cut_off(analyse, share):
    pyreadstat.write_sav(WIDE, "whole.sav")
    whole = Path("whole.sav").read_bytes()
    result = analyse(whole[: int(share * len(whole))], *BY_GROUP)
    assert result.exit_code == 2 and "cut off" in result.stderr


PLAN = "--criterion wilks --alpha .05"


@pytest.mark.parametrize(
    ("command", "typed", "meant"),
    [
        (f"critical-value {PLAN} --df-h 2 --df-e 20 --p", "2,3", "2, 3"),
        (f"sample-size {PLAN} --power .8 --f2 .1 --p 2 --allocation", "2:1:1", "2 1 1"),
        (f"sample-size {PLAN} --power .8 --f2 .1 --p 2 --allocation", "2,1", "2 1"),
        (f"power {PLAN} --f2 .01 --p 2 --groups 2 --sizes", "120,130", "120 130"),
        (f"power {PLAN} --means '21 151' --sd 3 --correlation 0 --total 9 --mu", "20,150", "20 150"),
        ("test d.csv --responses t1,t2 --mu", "10,150", "10 150"),
    ],
)
def test_the_one_reading_that_fits(run, command, typed, meant):
    Path("d.csv").write_text(csv(WIDE))
    result = run(*shlex.split(command), typed)
    assert result.exit_code == 0 and result.stdout == run(*shlex.split(command), meant).stdout


@pytest.mark.parametrize(
    "command",
    [
        f"critical-value {PLAN} --p 2 --df-h 2 --df-e 10,20",
        f"power {PLAN} --f2 .01 --p 2 --sizes 120,130",
        "test d.csv --responses t1 --mu 10,5",
    ],
)
def test_two_readings_that_fit_are_refused(run, command):
    Path("d.csv").write_text(csv(WIDE))
    result = run(*shlex.split(command))
    assert result.exit_code == 2 and "decimal comma" in result.stderr


def test_a_plan_says_which_eta_squared_it_took(run):
    command = shlex.split(f"sample-size {PLAN} --power .8 --within time=4")
    result = run(*command, "--eta2", ".1")
    assert "total  103" in result.stdout and "that of the multivariate test" in result.stderr
    # These means have a univariate η² of .1: a sum of squares of 1/3 against 3 contrasts of variance 1.
    by_means = run(*command, "--means", f"0 0 0 {2 / 3}", "--sd", 1, "--correlation", 0)
    cured = run(*command, "--f2", re.search(r"give f2: (\S+)", result.stderr)[1])
    assert "total  37" in cured.stdout and "total  37" in by_means.stdout


WEEKS = WIDE[["t1", "t2", "t3"]].set_axis(["week0", "week1", "week2"], axis=1)


def test_a_contrast_of_a_wide_file_may_name_its_columns(analyse):
    by_position = analyse(csv(WEEKS), "--within", "week=3", "--contrast", "2 - 1")
    assert "1 = week0, 2 = week1" in by_position.stderr and "1 = week0" in by_position.stdout
    by_name = analyse(csv(WEEKS), "--within", "week=3", "--contrast", "week2 - week1")
    assert by_name.values["hotelling-t2", "p-value"] == pytest.approx(stats.ttest_rel(WIDE.t3, WIDE.t2).pvalue, 1e-6)
    assert "warning" not in by_name.stderr + analyse(csv(WEEKS), "--within", "week=3", "--contrast", "-1,0,1").stderr
    assert "positions" in analyse(csv(WEEKS.iloc[:, [0, 2, 1]]), "--within", "week=3", "--contrast", "-1,0,1").stderr


def test_columns_whose_names_run_the_other_way(analyse):
    data = pd.DataFrame(RNG.normal(size=(9, 6)).round(2), columns=[f"{x}_{i}" for i in "123" for x in ("pre", "post")])
    cured = analyse(csv(data), *cure(analyse(csv(data), "--within", "phase=2,hour=3"), "--within"), "--term", "phase")
    expected = stats.ttest_rel(data.filter(like="pre").sum(axis=1), data.filter(like="post").sum(axis=1)).pvalue
    assert cured.values["wilks", "p-value"] == pytest.approx(expected, 1e-6) and "warning" not in cured.stderr


@pytest.mark.parametrize("labels", [("", ""), ("Mittelwert", "Stabw"), ("M", "SD"), ("Mean", "CV%")])
def test_rows_that_close_each_group_in_any_language(analyse, labels):
    blocks = []
    for name, rows in WIDE.groupby("grp", sort=False):
        blocks += [rows, rows[["t1", "t2"]].agg(["mean", "sem"]).round(2).assign(grp=name, id=labels)]
    result = analyse(csv(pd.concat(blocks)), *BY_GROUP)
    assert "left out 6 rows" in result.stderr and result.texts == analyse(csv(WIDE), *BY_GROUP).texts


def test_a_power_outside_i_is_named():
    assert "write I(age^2)" in rows_and_warnings(WIDE, model="t1 ~ age + age^2")[1]


def test_an_average_over_rows_of_different_groups(analyse):
    data, flags = csv(LONG.assign(id=LONG.id % 4)), ("--responses", "y", "--within", "time")
    cured = analyse(data, *flags, *cure(analyse(data, *flags, "--subject", "id", "--average"), "--subject"))
    assert cured.texts == analyse(csv(LONG), *flags, "--subject", "id").texts


def test_a_long_file_with_no_subject_named(analyse):
    assert "--subject id with --within" in analyse(csv(LONG), "--model", "y ~ grp * time").stderr
    restarting = csv(WIDE.assign(id=WIDE.id % 4))
    cured = analyse(restarting, *BY_GROUP, *cure(analyse(restarting, *BY_GROUP), "--subject", 1))
    assert "warning" not in cured.stderr and cured.texts == analyse(csv(WIDE), *BY_GROUP).texts


def test_identifiers_with_hyphens(analyse):
    data = WIDE[["grp", "t1", "t2"]].assign(USUBJID=[f"01-701-{1015 + i}" for i in range(12)])
    assert "Responses: t1, t2." in analyse(csv(data), "--group", "grp").stdout


@pytest.mark.parametrize(
    ("data", "flags", "words"),
    [
        (LONG, ("--responses", "y", "--subject", "id", "--within", "time=3"), "give --within time, with no numbers"),
        (WIDE.assign(grp=WIDE.grp.where(WIDE.id % 4 == 1)), BY_GROUP, "fill it down"),
        (WIDE, ("--model", "t2 - t1 ~ grp"), "give --within"),
    ],
    ids=range(3),
)
def test_ordinary_slips_name_their_cure(analyse, data, flags, words):
    assert words in analyse(csv(data), *flags).stderr
