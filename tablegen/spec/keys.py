"""Every key of a spec is declared here, once. The reader, the flags, the schema and docs/keys.md follow from it.

The module is light enough for the command line to import before it knows what is wanted.
"""

import itertools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal

from tablegen.spec import reference_kinds, study_kinds, values
from tablegen.spec.declaration import Key, Kind, Parameter, Symbol, by_name, names, single
from tablegen.spec.transform_text import transforms
from tablegen.spec.values import Matrix, Numbers, Raw, Vector
from tablegen.spec.word_lists import MAX_LEVELS, column_names, column_sets, factor_levels, within_factors

MAX_DF, MAX_ROOTS, MAX_GROUPS = 10_000_000, 500, 10_000
INFINITE = ("inf", ".inf", "infinity", "∞")
_NEARLY_ONE = 0.999999999999
_SCALAR = {"type": ["number", "string"]}
_LIST = {"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]}
_NESTED = {"anyOf": [_SCALAR, {"type": "array", "items": _LIST}]}


def _whole(low: int, high: int) -> Numbers:
    return Numbers(low, high, f"a whole number from {low} to the limit of {high:,}", whole=True)


def _numbers(numbers: Numbers) -> Kind[Decimal]:
    return Kind(numbers, _LIST, numbers.domain, placeholder="COUNT" if numbers.whole else "NUMBER")


def _roots(numbers: Numbers, null: int = 0) -> Kind[Vector]:
    return Kind(
        numbers.alternatives, _NESTED, f"lists of roots, each {numbers.domain}", null_root=null, placeholder="ROOTS"
    )


def _count(low: int, high: int) -> Kind[int]:
    return single(lambda raw: int(_whole(low, high).one(raw)), _SCALAR, _whole(low, high).domain, "COUNT")


def _criteria() -> Mapping[str, str]:
    from tablegen.distributions.criteria.catalogue import SPELLINGS

    return SPELLINGS


def _axis(raw: Raw) -> tuple[Parameter, ...]:
    pieces = raw if isinstance(raw, list) else [piece for piece in values.text(raw).split(",") if piece.strip()]
    return tuple(by_name(COORDINATES | {"cases": CASES}, values.text(piece)) for piece in pieces)


def _points(raw: Raw) -> float:
    match = re.fullmatch(r"([0-9]{1,4}\.?[0-9]*) ?(pt|mm|cm|in)", values.text(raw).lower())
    points = float(match[1]) * {"pt": 1, "mm": 2.845, "cm": 28.45, "in": 72.27}[match[2]] if match else 0
    if not 150 <= points <= 2000:
        raise ValueError("give a width from 6cm to 70cm with its unit (pt, mm, cm or in), such as 16cm")
    return points


def _least(raw: Raw) -> str:
    """Parse the smallest p-value to show, such as .001, into text with a leading zero only if one was typed."""
    text = f"{Numbers(1e-12, _NEARLY_ONE, 'from 1e-12 to under 1').one(raw):f}"
    return text if str(raw).startswith("0") else text.removeprefix("0")


def _names(raw: Raw) -> tuple[tuple[str, str], ...]:
    if not isinstance(raw, dict):
        raise ValueError("expected a mapping, such as {df_e: Error df, roy-theta: Roy}")
    return tuple((name, values.text(text)) for name, text in raw.items())


def _or_infinity(finite: Kind[Decimal]) -> Kind[Decimal]:
    def parse(raw: Raw) -> list[Decimal]:
        found = ([Decimal("inf")] if str(x).lower() in INFINITE else finite.parse([x]) for x in values.pieces(raw))
        return list(itertools.islice(itertools.chain.from_iterable(found), values.MAX_CELLS + 1))

    return Kind(parse, _LIST, f"{finite.domain}; or inf")


def _all_of(kind: Kind[str]) -> Kind[tuple[str, ...]]:
    """Return the Kind of a key whose list of names is a single value, and does not give a cell for each name."""
    return Kind(
        lambda raw: [tuple(kind.parse(raw))], kind.schema, kind.domain, captions=kind.captions, placeholder="LIST"
    )


def _texts(raw: Raw) -> list[str]:
    return [values.text(each) for each in (raw if isinstance(raw, list) else [raw])]


def _terms(raw: Raw) -> list[str]:
    return _texts(raw) if isinstance(raw, list) else list(column_names(raw))


def _type(raw: Raw) -> int:
    if values.text(raw).lower() not in (types := {"2": 2, "ii": 2, "3": 3, "iii": 3}):
        raise ValueError("write 2 or 3")
    return types[values.text(raw).lower()]


def _crossing(raw: Raw) -> str:
    factors = factor_levels(raw)
    if not factors or not all(levels for _, levels in factors) or any("," in name for name, _ in factors):
        raise ValueError("give each factor with its number of levels, as in {a: 2, b: 3}")
    if math.prod(levels for _, levels in factors) > MAX_LEVELS:
        raise ValueError(f"the factors are over the limit of {MAX_LEVELS:,} cells")
    return ", ".join(f"{name}={levels}" for name, levels in factors)


def _in_ratios(numbers: Numbers) -> Callable[[Raw], list[Vector]]:
    """Return a parser of lists of numbers that also accepts a ratio, reading 2:1:1 as the list 2, 1, 1."""
    return lambda raw: numbers.vectors([x.replace(":", " ") if isinstance(x, str) else x for x in values.pieces(raw)])


def _correlations(raw: Raw) -> list[Decimal | Matrix]:
    is_matrix = ";" in raw if isinstance(raw, str) else any(isinstance(row, list) for row in raw)
    return [*(Numbers(-1, 1, "from -1 to 1").matrix(raw) if is_matrix else _CORRELATION(raw))]


_ANY = Numbers(-math.inf, math.inf, "a number")
_ENTRY = Numbers(-1e150, 1e150, "within the limit of ±1e150")
_CORRELATION = Numbers(-_NEARLY_ONE, _NEARLY_ONE, "strictly between -1 and 1")
_HALF_WIDTH = Numbers(1e-5, 0.1, "from the limit of 1e-5 to 0.1")
_PROBABILITY = _numbers(Numbers(1e-300, _NEARLY_ONE, "between 0 and 1"))
_SHARE_OF_ALPHA = Numbers(1e-6, _NEARLY_ONE, "a share from 0.0001% to under 100%, such as 2%")
_EXPONENT = _numbers(Numbers(-0.5, MAX_DF, f"from -0.5 to the limit of {MAX_DF:,}"))
_DF = _numbers(Numbers(1, MAX_DF, f"from 1 to the limit of {MAX_DF:,}"))
_NONCENTRALITY = _roots(Numbers(0, 1e9, "from 0 to the limit of 1e9"))
_MATRIX: Kind[Matrix] = Kind(_ENTRY.matrix, _NESTED, "a matrix, as a list of rows", bulky=True, placeholder="MATRIX")
_TEXT = single(values.text, {"type": ["string", "number", "boolean"]}, "text", "TEXT")
_FLAG = single(values.flag, {"type": "boolean"}, "true or false")
_WORDS = {"type": ["string", "number", "array"], "items": _SCALAR}
_COLUMNS = Kind(lambda raw: [column_names(raw)], _WORDS, "names, with commas between", placeholder="LIST")
_FACTORS, _FACTORS_DOMAIN = {"type": ["string", "array", "object"]}, "factors and their numbers of levels"
_CROSSING = Kind(lambda raw: [_crossing(raw)], _FACTORS, _FACTORS_DOMAIN, bulky=True, placeholder="FACTORS")
_SIZES = Kind(_whole(1, MAX_DF).vectors, _NESTED, "lists of whole numbers", placeholder="COUNTS")
_UNDER_ONE = Numbers(0, _NEARLY_ONE, "from 0 to under 1")
_AXIS = single(_axis, {"type": ["string", "array"], "items": {"type": "string"}}, "parameters, item or cases")

_TABULATED = "critical-value p-value power"
_SOUGHT = "sample-size detectable-effect"
_PLANNED = f"power {_SOUGHT}"
_ITEMS = {
    **dict.fromkeys(("statistic", "estimate", "smallest", "largest")),
    "critical": Symbol("critical value"),
    **dict.fromkeys(("lower", "upper")),
    "p-value": Symbol("p-value", "$p$-value"),
    "f": Symbol("F", "$F$"),
    "df1": Symbol("df₁", r"$\mathit{df}_1$"),
    "df2": Symbol("df₂", r"$\mathit{df}_2$"),
    "chi-square": Symbol("χ²", r"$\chi^2$"),
    "chi-square-p-value": Symbol("p(χ²)", r"$p(\chi^2)$"),
    "epsilon": Symbol("ε", r"$\epsilon$"),
    "f2": Symbol("f²", "$f^2$"),
    "eta2": Symbol("η²", r"$\eta_p^2$"),
    "f-p-value": Symbol("p(F)", "$p(F)$"),
    "mckeon-p-value": Symbol("p(McKeon)", "$p$(McKeon)"),
    "holm-p-value": Symbol("p(Holm)", "$p$(Holm)"),
    "bh-p-value": Symbol("p(BH)", "$p$(BH)"),
    "correlation": Symbol("r", "$r$"),
    "decision": None,
    "per-group": Symbol("per group"),
    **dict.fromkeys(("sizes", "total", "analysed", "scale", "power", "mass", "sentence")),
    "size": Symbol("true size"),
    "cohen-f": Symbol("Cohen's f", "Cohen's $f$"),
    "f-power": Symbol("power of F", "power of $F$"),
    **dict.fromkeys(("ratio", "difference")),
    "relative-difference": Symbol("relative difference"),
    **dict.fromkeys(
        ("standard-error", "eta2-lower", "eta2-upper", "generalized-eta2", "eigenvalue", "share", "coefficient")
    ),
    **dict.fromkeys(
        ("standardized", "structure", "normalized", "asymptotic-p-value", "distance", "bonferroni-p-value")
    ),
}
_DIRECTIONS = {"equal": Symbol("μ₁ = μ₂", r"$\mu_1 = \mu_2$"), "first": Symbol("μ₂ = 0", r"$\mu_2 = 0$")}
_APPROXIMATIONS = {"f": Symbol("F", "$F$"), "chi-square": Symbol("χ²", r"$\chi^2$"), "mckeon": Symbol("McKeon")}
_APPROXIMATIONS |= {name: Symbol(name) for name in ("pillai", "normal", "chu-pillai", "inada")}
_APPROXIMATIONS |= {"obrien-shieh": Symbol("O'Brien–Shieh"), "muller-peterson": Symbol("Muller–Peterson")}
_STRUCTURES = "independence sphericity compound-symmetry given-covariance generalized-variance"
_RULES = "one-sided upper lower equal-tails unbiased lower-first upper-first symmetric"
_SHORT_TRANSFORMS = names({"sqrt": Symbol("square root"), "log": None, "none": Symbol("no transform")})
_TRANSFORMS = replace(_SHORT_TRANSFORMS, parse=transforms, schema=_WORDS, domain="sqrt, log, none, or an expression")
_CRITICAL_VALUE = dict.fromkeys(("critical", "critical-values"), "critical-value")

# Each is: name, kind, help, symbol; then the quantities and the designs that it applies to, if not all.
# fmt: off
QUANTITY = Key("quantity", names(f"{_TABULATED} {_SOUGHT} test", _CRITICAL_VALUE), "What to compute.")
CRITERION = Key("criterion", names(_criteria), "The test statistic, such as wilks, pillai, hotelling or roy-theta.",
                placeholder="LIST")
RULE = Key("rule", names(_RULES), "Which values of the statistic reject; the last three are for criterion extremes.")
METHOD = Key("method", names("auto exact series simulation approximation permutation"),
             "How to compute it; auto is exact where it can be, and simulates the rest.", default="auto")
APPROXIMATION = Key("approximation", names(_APPROXIMATIONS),
                    "Which approximation.", method="approximation")
DEGREE = Key("degree", _numbers(_whole(0, 200)), "The highest degree of the series.", None, "power", method="series")
TRANSFORM = Key("transform", _TRANSFORMS, "A function of the statistic x to show in its place, as x * df_e / df_h.",
                None, f"{_TABULATED} test", default="none", placeholder="FORMULA")
ALPHA = Key("alpha", _PROBABILITY, "The level of the test.", Symbol("α", r"$\alpha$"),
            f"critical-value {_PLANNED} test")
CRITICAL = Key("critical", _numbers(_ANY), "A threshold that stands in place of alpha, for one-tailed power.",
               Symbol("critical value"), "power")
LIMITS = Key("limits", Kind(_ANY.vectors, _NESTED, "lists of one or two numbers"),
             "The critical value, or the lower and upper limits, to use in place of the exact ones.", None, "power",
             placeholder="NUMBERS")
STATISTIC: Key[Decimal | Vector] = Key(
    "statistic", Kind(lambda raw: [x[0] if len(x) == 1 else x for x in _ANY.alternatives(raw)], _NESTED, "a number"),
    "The observed value; for extremes, the smallest and the largest θ.", None, "p-value")
S = Key("s", _numbers(_whole(1, MAX_ROOTS)), "The number of roots, min(p, df_h).", Symbol("s", "$s$"), _TABULATED,
        "roots dempster")
M = Key("m", _EXPONENT, "(|p − df_h| − 1)/2.", Symbol("m", "$m$"), _TABULATED, "roots dempster")
N = Key("n", _or_infinity(_EXPONENT), "(df_e − p − 1)/2.", Symbol("n", "$n$"), _TABULATED, "roots dempster")
P = Key("p", _numbers(_whole(1, MAX_DF)), "The number of variables.", Symbol("p", "$p$"), "",
        "roots dempster groups matrix wishart averaged cells")
SETS = Key("sets", _SIZES, "For independence, the number of variables in each set, in place of p.", None,
           f"{_TABULATED} test", "matrix")
DF_H = Key("df_h", _DF, "The degrees of freedom of the hypothesis.", Symbol("df_h", r"$\nu_H$"),
           f"{_TABULATED} {_SOUGHT} test", "roots dempster wishart")
DF_E = Key("df_e", _or_infinity(_DF),
           "The degrees of freedom of the error.", Symbol("df_e", r"$\nu_E$"), f"{_TABULATED} test",
           "roots dempster matrix")
OMEGA = Key("omega", _NONCENTRALITY, "The roots of the noncentrality matrix.", Symbol("ω", r"$\omega$"), "power",
            "roots dempster wishart")
RHO = Key("rho", _roots(_CORRELATION), "The canonical correlations.", Symbol("ρ", r"$\rho$"), "power sample-size test",
          "roots dempster")
RHO2 = Key("rho2", _roots(_UNDER_ONE), "The squared canonical correlations.",
           Symbol("ρ²", r"$\rho^2$"), "power sample-size test", "roots dempster")
LAMBDA = Key("lambda", _roots(Numbers(1e-9, 1e9, "positive, within the limits of 1e-9 and 1e9"), 1),
             "The roots of Σ₁Σ₂⁻¹; for one matrix, those of ΣΣ₀⁻¹.", Symbol("λ", r"$\lambda$"), "power",
             "roots dempster wishart matrix")
SIGMA = Key("sigma", Kind(Numbers(0, 1e150, "from 0 to the limit of 1e150").vectors, _NESTED, "lists of numbers",
                          unordered=True),
            "For dempster, the eigenvalues of a known Σ.", Symbol("σ", r"$\sigma$"), f"{_TABULATED} test", "dempster",
            placeholder="NUMBERS")
CORRELATION = Key("correlation", Kind(_correlations, _NESTED, f"{_CORRELATION.domain}; in a plan, or a matrix"),
                  "The known correlation; with sd or cohen_f, that of every pair of variables.", Symbol("ρ", r"$\rho$"),
                  f"{_TABULATED} {_SOUGHT}", "bivariate plan matrix")
DF = Key("df", _DF, "The degrees of freedom of S².", Symbol("df", r"$\nu$"), _TABULATED, "bivariate")
DELTA = Key("delta", _numbers(Numbers(0, 100, "from 0 to the limit of 100")), "The Mahalanobis distance.",
            Symbol("Δ", r"$\Delta$"), "power", "bivariate")
DIRECTION = Key("direction", names(_DIRECTIONS), "With delta: μ₁ = μ₂, or μ₂ = 0.", None, "power", "bivariate")
MEAN = Key("mean", Kind(_ENTRY.vectors, _NESTED, "pairs of numbers"), "The pair μ₁, μ₂ in units of σ.",
           Symbol("μ", r"$\mu$"), "power", "bivariate", placeholder="PAIR")
GROUPS = Key("groups", _numbers(_whole(1, MAX_GROUPS)), "The number of groups.", None, f"{_TABULATED} {_SOUGHT}",
             "groups plan")
BETWEEN = Key("between", _CROSSING, "The factors between subjects, as a=2,b=3.", None, _PLANNED, "plan")
WITHIN = Key("within", _CROSSING, "The factors within subjects, as time=4.", None, _PLANNED, "plan")
PAIRS = Key("paired", replace(_FLAG, bulky=True), "Test the first half of the means against the second.", None,
            _PLANNED, "plan")
PER_GROUP = Key("per_group", _numbers(_whole(2, MAX_DF)), "The size of each group.", Symbol("per group"),
                f"{_TABULATED} detectable-effect", "groups plan")
SIZES = Key("sizes", _SIZES, "The sizes of the groups.", None, f"{_TABULATED} detectable-effect", "groups plan")
TOTAL = Key("total", _numbers(_whole(2, MAX_DF)), "The number of subjects in all.", None, "power detectable-effect",
            "plan")
ALLOCATION = Key("allocation", replace(_SIZES, parse=_in_ratios(_whole(1, MAX_DF))),
                 "The groups' sizes are one whole multiple of these, as 2:1:1.", None, _PLANNED, "plan")
DROPOUT = Key("dropout", _numbers(_UNDER_ONE), "The share of each group that will be lost.", None, _PLANNED, "plan",
              default=Decimal(0))
F2 = Key("f2", _numbers(Numbers(0, 1e9, "from 0 to the limit of 1e9")), "The effect as G*Power's f²(V).",
         Symbol("f²", "$f^2$"), "power sample-size", "plan")
ETA2 = Key("eta2", _numbers(_UNDER_ONE), "The effect as partial η² = f²/(1 + f²).", Symbol("η²", r"$\eta_p^2$"),
           "power sample-size", "plan")
COHEN_F = Key("cohen_f", _numbers(Numbers(0, 1e4, "from 0 to the limit of 1e4")),
              "The effect as Cohen's f; with repeated measures, as G*Power has it, and with correlation.",
              Symbol("Cohen's f", "Cohen's $f$"), "power sample-size", "plan")
ROOTS = Key("roots", names({"equal": Symbol("equal roots"), "one": Symbol("one root")}),
            "How the roots share an f².", None, _PLANNED, "plan", default="equal")
EFFECT = Key("effect", _NONCENTRALITY, "The roots of the noncentrality matrix per subject.", None, _PLANNED, "plan")
MEANS = Key("means", _MATRIX, "The means: a row for each group.", None, _PLANNED, "plan")
NULL_MEANS = Key("mu", Kind(_ENTRY.vectors, _NESTED, "numbers"), "The means that one sample is tested against.",
                 Symbol("μ₀", r"$\mu_0$"), _PLANNED, "plan", placeholder="NUMBERS")
COVARIANCE = Key("covariance", _MATRIX, "The covariance matrix within groups; in a test of given-covariance, Σ₀.",
                 None, f"{_PLANNED} test", "plan dempster matrix")
SD = Key("sd", Kind(Numbers(1e-150, 1e150, "positive, and under 1e150").vectors, _NESTED, "lists of positive numbers"),
         "One standard deviation, or one for each column of means.", Symbol("SD"), _PLANNED, "plan",
         placeholder="NUMBERS")
AR1 = Key("ar1", _numbers(_CORRELATION), "In place of correlation: that of neighbouring occasions.",
          Symbol("AR(1)"), _PLANNED, "plan matrix")
COVARIANCE_RATIO = Key("covariance_ratio",
                       Kind(_in_ratios(Numbers(1e-6, 1e6, "from 1e-6 to the limit of 1e6")), _NESTED,
                            "lists of positive numbers"),
                       "For each group, the multiple of the plan's covariance matrix that it has.",
                       Symbol("covariance ratio"), _PLANNED, "plan groups", placeholder="NUMBERS")
GROUP_COVARIANCES = Key("group_covariances",
                        Kind(study_kinds.group_matrices, {"type": ["string", "array"]}, "a list of matrices",
                             bulky=True),
                        'A covariance matrix for each group, as "1 0; 0 1 | 4 1; 1 2".', Symbol("covariances"),
                        _PLANNED, "plan groups", placeholder="MATRICES")
ERRORS = Key("errors", Kind(study_kinds.error_distributions, _WORDS, ", ".join(study_kinds.ERROR_EXAMPLES), named=True),
             "The distribution of the errors, such as lognormal, t(5) or contaminated(.1, 9).", None, _PLANNED,
             "plan groups matrix", default="normal", placeholder="NAME")
COVARIATES = Key("covariates", _numbers(_whole(0, 1000)), "The number of covariates that the analysis adjusts for.",
                 None, _PLANNED, "plan", default=Decimal(0))
PLANNED_CONTRAST = Key("contrast", Kind(_texts, _WORDS, "text", named=True),
                       'A contrast of numbered levels, as "a: 1 - (2 + 3)/2".', None, _PLANNED, "plan",
                       placeholder="CONTRAST")
POWER = Key("power", _PROBABILITY, "The power to reach.", Symbol("target power"), _SOUGHT)
H = Key("H", _MATRIX, "The hypothesis matrix of sums of squares and products, not divided by df_h.",
        Symbol("H", "$H$"), "test")
E = Key("E", _MATRIX, "The error matrix of sums of squares and products: df_e times the covariance matrix.",
        Symbol("E", "$E$"), "test")

TERM = Key("term", Kind(_terms, _WORDS, "factors with colons between, such as a:time", named=True),
           "The terms to test.", None, f"{_PLANNED} test", placeholder="TERMS")
RESPONSE = Key("response", Kind(_TEXT.parse, _TEXT.schema, "text", named=True), "The response of a follow-up test.",
               section="case")
LABEL = Key("label", Kind(_TEXT.parse, _TEXT.schema, "text", named=True), "The case's name.", Symbol(""),
            section="case")
ITEM = Key("item", names(_ITEMS), "The numbers to keep, in their order, such as statistic, critical, p-value.",
           Symbol(""), section="setting", placeholder="LIST")
CASES = Key("cases", _TEXT, "Parameters that move together.", section="nested")
AS_PRINTED = Key("as_printed", _TEXT, "How the authors of the reference computed it: keys to change, each set with an "
                 "optional where.", section="nested")

BASELINE = Key("baseline", _TEXT, "The values of some keys, as {criterion: wilks}, against which the other cells are "
               "compared.", section="nested")
QUOTE = Key("quote", _TEXT, "Names for cells, as {bestPower: {criterion: roy, omega: 20}}, which NAME.values.tex "
            "defines as TeX commands.", section="nested")

DIGITS = Key("digits", _count(1, 30), "Significant digits. If given, they replace a report's own decimals.",
             default=6, section="precision")
DECIMALS = Key("decimals", _count(0, 30), "Fixed decimals, in place of digits.", section="precision")
LEVEL_WITHIN = Key("level_within", single(_SHARE_OF_ALPHA.one, _SCALAR, _SHARE_OF_ALPHA.domain),
                   "A critical value gets more digits until its rounding moves the test's size by at most this share "
                   "of α.", quantities="critical-value", section="precision")
HALF_WIDTH = Key("half_width", single(lambda raw: float(_HALF_WIDTH.one(raw)), _SCALAR, _HALF_WIDTH.domain),
                 "The 99% half-width at which a simulation stops; a p-value of data may have a wider one.",
                 default=0.001, section="precision")
SEED = Key("seed", _count(0, 10**18), "The seed of a simulation.", default=0, section="precision")

TITLE = Key("title", _TEXT, "The caption, as plain text.", section="setting")
TITLE_TEX = Key("title_tex", _TEXT, "The caption in raw TeX, used in place of title in LaTeX.", section="setting")
TEX_LABEL = Key("label", _TEXT, "The LaTeX label (default: tab: and the file's stem).", section="setting")
NOTE = Key("note", _TEXT, "Plain text to print under the table.", section="setting")
SENTENCES = Key("sentences", _FLAG, "Add a sentence for a methods section to each plan.", section="setting")
REFERENCE = Key("reference", _TEXT, "The printed table, relative to this file.", section="setting")
SHEET = Key("sheet", _TEXT, "The worksheet to read, in a workbook.", section="setting", placeholder="NAME")
HEADS = Key("heads", reference_kinds.HEAD_MEANINGS,
            "What the headings and labels of the reference mean, where they are not our keys.", section="setting")
ENTRIES = Key("entries", reference_kinds.ENTRY_SCALE, "What the reference prints, as an expression in the value x.",
              section="setting")
REPLICATIONS = Key("replications", _count(1, 10**9), "The number of simulated runs behind each rate in the reference.",
                   section="setting")
ERRATA = Key("errata", _TEXT, "Its errata (default: the spec's stem with .errata.csv).", section="setting")

DATA = Key("data", _TEXT, "A data file to test, relative to this file.", section="data")
PILOT = Key("pilot", _TEXT, "A data file that gives a plan its means and covariance.", section="data",
            placeholder="FILE")
MODEL = Key("model", _TEXT, 'A linear model, as "y1 + y2 ~ a * b + age".', section="data", placeholder="FORMULA")
TYPE = Key("type", single(_type, _SCALAR, "2 or 3"), "The type of the sums of squares.", default=3, section="data",
           placeholder="2|3")
GROUP = Key("group", _TEXT, "The column of group labels.", section="data", placeholder="COLUMN")
RESPONSES = Key("responses", _COLUMNS, "The response columns (default: all measurements).", section="data",
                placeholder="COLUMNS")
REPEATED = Key("within", single(within_factors, _FACTORS, _FACTORS_DOMAIN, "FACTORS"),
               'Repeated measures: phase=3,hour=5, or "day=1 8 15"; or columns, with subject.', section="data")
SUBJECT = Key("subject", _TEXT, "The column of subjects; grp:id if they start again in each grp.", section="data",
              placeholder="COLUMN")
AVERAGE = Key("average", _FLAG, "Average the rows of one subject and occasion.", section="data")
MEASURES = Key("measures", _COLUMNS, "In a wide file, the variables measured on every occasion.", section="data",
               placeholder="NAMES")
COMBINE = Key("combine", _TEXT, 'Test these combinations of the responses, as "y1 - y2; y2 - y3".', section="data")
BY = Key("by", _TEXT, "Run one analysis for each value of this column.", section="data", placeholder="COLUMN")
MU = Key("mu", Kind(_ENTRY.vectors, _LIST, "numbers"), "Test one sample against these means.", section="data",
         placeholder="NUMBERS")
X_SET = Key("x", _COLUMNS, "One set of columns, for canonical correlation.", section="data", placeholder="COLUMNS")
Y_SET = Key("y", _COLUMNS, "The second set of columns.", section="data", placeholder="COLUMNS")
PAIRED = Key("paired", _FLAG, "Test the differences of x and y instead.", section="data")
COVARIANCES = Key("covariances", _FLAG, "Test that the groups have one covariance matrix.", section="data")
STRUCTURE = Key("structure", names(_STRUCTURES, {"bartlett-sphericity": "independence", "mauchly": "sphericity"}),
                "Test the covariance matrix, or with groups that of the residuals.", section="data")
COLUMN_SETS = Key("sets", single(column_sets, _NESTED, "lists of names", "SETS"),
                  'With independence, the sets of columns, as "a,b; c,d,e".', section="data")
SAMPLE_SIZE = Key("total", _count(3, MAX_DF), "The file is a correlation or covariance matrix of this many subjects.",
                  section="data")
FIRST = Key("first", _TEXT, "With covariances and two groups, the one that gives H.", section="data",
            placeholder="LABEL")
PAIRWISE = Key("pairwise", _COLUMNS, "Compare the levels of a, or of a | b, with Holm's adjustment.", section="data",
               placeholder="FACTORS")
CONTRAST = Key("contrast", Kind(lambda raw: [_texts(raw)], _WORDS, "text"),
               'Test a contrast, as "a: x - (y + z)/2" or "time: linear".', section="data", placeholder="CONTRAST")
SIMPLE = Key("simple", CONTRAST.kind, 'Test a factor at each level of another, as "a | b".', section="data",
             placeholder="FACTORS")
JOINT = Key("joint", CONTRAST.kind, 'Test these terms together, as "x1 + x2".', section="data", placeholder="TERMS")
UNIVARIATE = Key("univariate", _FLAG, "Add an F test for each response.", section="data")
INTERVALS = Key("intervals", _FLAG, "Add simultaneous intervals to pairs, contrasts and means.", section="data")
SHOW = Key("show", _all_of(names("means estimates coefficients discriminant assumptions effect-sizes")),
           "Add these tables.", section="data")
MISSING = Key("missing", _COLUMNS, "More codes for a missing value.", section="data", placeholder="CODES")
LITERAL = Key("literal", _COLUMNS, "Labels or numbers that mean just what they say.", section="data",
              placeholder="CODES")
DECIMAL = Key("decimal", names("point comma"), "The decimal mark.", section="data")
SEPARATOR = Key("separator", _TEXT, "Between fields: comma, semicolon, tab, bar or space.", section="data",
                placeholder="NAME")
ENCODING = Key("encoding", _TEXT, "Of text that is not UTF-8, such as cp1250.", section="data", placeholder="NAME")

ROWS = Key("rows", _AXIS, "The parameters on the rows.", section="layout")
COLUMNS = Key("columns", _AXIS, "The parameters on the columns.", section="layout")
BLOCKS = Key("blocks", _AXIS, "The parameters on the blocks.", section="layout")
X = Key("x", _AXIS, "The parameter on a figure's horizontal axis.", section="layout")
LEADING_ZERO = Key("leading_zero", _FLAG, "False writes .05 for 0.05, except in CSV and JSON.", default=True,
                   section="layout")
WIDTH = Key("width", single(_points, {"type": "string"}, "from 6cm to 70cm, in pt, mm, cm or in"),
            "The width that a LaTeX table must fit, and of a figure (default: by page).", section="layout")
HEIGHT = Key("height", WIDTH.kind, "The height that each page of a LaTeX table must fit (default: by page).",
             section="layout")
PAGE = Key("page", names("one-column two-column landscape"), "The page that the table must fit.",
           default="one-column", section="layout")
SMALLEST = Key("smallest", single(_least, _SCALAR, "a number between 0 and 1, such as .001"),
               "A p-value below this is shown as a bound, such as <.001, except in CSV and JSON.", section="layout")
STYLE = Key("style", names("plain apa"), "The conventions of its tables; apa is APA 7, with sentences for a test.",
            default="plain", section="layout")
HEADINGS = Key("headings", single(_names, {"type": "object"}, "a mapping, such as {df_e: Error df, roy-theta: Roy}"),
               "Names to show in place of keys and values.", section="layout", placeholder="PAIRS")
BOLD = Key("bold", names("largest smallest bradley"),
           "Which numbers are bold: the best among the criteria and methods, or true sizes outside α/2 to 3α/2.",
           section="layout")
DPI = Key("dpi", _count(50, 1200), "The dots per inch of a PNG figure.", default=300, section="layout")
# fmt: on


def section(*sections: str) -> dict[str, Parameter]:
    """Return, by name, the keys that belong to these sections of a spec, such as "layout"."""
    return {key.name: key for key in globals().values() if isinstance(key, Key) and key.section in sections}


PARAMETERS = section("parameter")
COORDINATES = section("parameter", "case") | {"item": ITEM}
OF_PILOT = (
    PILOT,
    GROUP,
    MODEL,
    RESPONSES,
    SUBJECT,
    AVERAGE,
    X_SET,
    Y_SET,
    MISSING,
    LITERAL,
    DECIMAL,
    SEPARATOR,
    ENCODING,
    SHEET,
)
