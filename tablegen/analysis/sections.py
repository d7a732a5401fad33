"""The tables that a report can have, each with its title, columns and notes. Mathematics is between dollar signs."""

from enum import Enum
from typing import NamedTuple


class ItemColumn(NamedTuple):
    """The heading, rounding and note of one column of numbers in a report."""

    heading: str
    kind: str
    """How the column is rounded: as a statistic, an F, a df, a p-value, a share, or in the units of the data."""
    note: str = ""


class Wording(NamedTuple):
    """The title, columns and notes of one kind of table in a report."""

    title: str
    items: str
    """The names of the columns of numbers, with spaces between them. A column that would be empty is left out."""
    effect: str = "Effect"
    detail: str = ""
    """`effect` and `detail` are the headings of the two columns of row labels."""
    note: str = ""
    of: str = ""
    """The preposition between the table's title and the name of an effect, used if all rows are about that effect."""
    advice: str = ""
    """What to do if this check of an assumption fails."""


# fmt: off
ITEM_COLUMNS = {
    "statistic": ItemColumn("Value", "statistic"),
    "f": ItemColumn("$F$", "f"),
    "df1": ItemColumn(r"$\mathit{df}_1$", "df"),
    "df2": ItemColumn(r"$\mathit{df}_2$", "df"),
    "epsilon": ItemColumn(r"$\epsilon$", "share", r"$\epsilon$ is the estimated factor on the degrees of freedom."),
    "p-value": ItemColumn("$p$", "p"),
    "f-p-value": ItemColumn("$p(F)$", "p"),
    "chi-square": ItemColumn(r"$\chi^2$", "f"),
    "chi-square-p-value": ItemColumn(r"$p(\chi^2)$", "p"),
    "holm-p-value": ItemColumn("Holm $p$", "p", "Holm's adjustment is over the pairs of one factor."),
    "bh-p-value": ItemColumn("$p$(BH)", "p"),
    "asymptotic-p-value": ItemColumn("Asymptotic $p$", "p"),
    "bonferroni-p-value": ItemColumn("Bonferroni $p$", "p"),
    "eta2": ItemColumn(r"$\eta_p^2$", "share", r"$\eta_p^2$ is partial eta squared."),
    "eta2-lower": ItemColumn("Lower", "share"),
    "eta2-upper": ItemColumn("Upper", "share"),
    "generalized-eta2": ItemColumn(r"$\eta_G^2$", "share"),
    "correlation": ItemColumn("$r$", "share"),
    "estimate": ItemColumn("Estimate", "data"),
    "standard-error": ItemColumn(r"$\mathit{SE}$", "data"),
    "lower": ItemColumn("Lower", "data"),
    "upper": ItemColumn("Upper", "data"),
    "eigenvalue": ItemColumn("Eigenvalue", "statistic"),
    "share": ItemColumn("Proportion", "share"),
    "coefficient": ItemColumn("Raw", "coefficient"),
    "standardized": ItemColumn("Standardized", "signed"),
    "structure": ItemColumn("Structure $r$", "signed"),
    "normalized": ItemColumn(r"$\chi^2$ or $z$", "signed"),
    "distance": ItemColumn("$D^2$", "f"),
    "decision": ItemColumn("Decision", "text"),
}
LIMIT_ITEMS = ("lower", "upper", "eta2-lower", "eta2-upper")

_TEST = "statistic f df1 df2 epsilon p-value holm-p-value bh-p-value f-p-value eta2"
_INTERVAL = "estimate standard-error lower upper"
_COEFFICIENTS = "coefficient standardized structure"
_COMPARED = "The tests are of estimated marginal means, {error}."
_SINGLE_INTERVALS = (
    r"$\mathit{{SE}}$ is the standard error, from the pooled error of the model. The intervals have {level} "
    "confidence, and are not simultaneous."
)


class Section(Enum):
    """The kinds of table in an analysis's report, such as multivariate tests or contrasts, in the order shown."""

    TERMS = Wording("Multivariate tests", _TEST)
    CORRELATIONS = Wording(
        "Canonical correlations", f"correlation {_TEST}", "Tested",
        note="Each test is that these correlations are all 0; $r$ is the largest of them.")
    WITHIN = Wording("Univariate tests within subjects", _TEST)
    SPHERICITY = Wording("Mauchly's test of sphericity", "statistic p-value bh-p-value")
    STRUCTURE = Wording(
        "Tests of the covariance matrix", "statistic chi-square df1 p-value bh-p-value chi-square-p-value")
    RESPONSES = Wording(
        "Univariate tests of each response", _TEST,
        note="The $p$-values are not adjusted for multiple comparisons.")
    JOINT = Wording("Joint tests", _TEST)
    SIMPLE = Wording("Simple effects", _TEST, note=_COMPARED)
    PAIRS = Wording("Pairwise comparisons", _TEST, "Factor", "Comparison", _COMPARED, "of")
    CONTRASTS = Wording("Contrasts", _TEST, "Effect", "Contrast", _COMPARED, "of")
    INTERVALS = Wording(
        "Simultaneous confidence intervals", _INTERVAL, "Factor", "Comparison",
        "The intervals come from the exact distribution of Roy's largest root. They have {level} "
        "confidence simultaneously, over all contrasts of one factor and all linear combinations of the responses.",
        "for")
    MEAN_INTERVALS = Wording(
        "Simultaneous confidence intervals for the means", _INTERVAL,
        note="The intervals come from Hotelling's $T^2$. They have {level} confidence simultaneously, over "
        "all linear combinations of the responses.")
    ESTIMATES = Wording(
        "Estimates", f"{_INTERVAL} p-value", "Factor", "Comparison",
        f"{_SINGLE_INTERVALS} The $p$-values are not adjusted for multiple comparisons.", "for")
    EFFECT_SIZES = Wording(
        "Effect sizes", "eta2 eta2-lower eta2-upper",
        note="Each interval is exact, with {level} confidence. A test with several roots has none. With several "
        "variables or occasions, the effect size is that of the multivariate test.")
    UNIVARIATE_EFFECT_SIZES = Wording(
        "Effect sizes of the univariate tests", "generalized-eta2",
        note=r"$\eta_G^2$ is generalized eta squared (Olejnik and Algina), with every factor taken as manipulated.")
    MEANS = Wording("Estimated marginal means", _INTERVAL, "Factor", "Level", _SINGLE_INTERVALS, "by")
    REGRESSION = Wording(
        "Coefficients of the model", f"{_INTERVAL} p-value", "Coefficient",
        note=f"The effects of any factor sum to 0 over its levels, so the last has no line. {_SINGLE_INTERVALS} "
        "The $p$-values are not adjusted for multiple comparisons.")
    FUNCTIONS = Wording(
        "Discriminant functions", "eigenvalue share correlation", "Effect", "Function",
        "The eigenvalues are those of $HE^{{-1}}$, and the proportions are of their sum. $r$ is the canonical "
        "correlation.", "of")
    LATER_FUNCTIONS = Wording(
        "Tests of the later discriminant functions", "statistic f df1 df2 p-value f-p-value", "Effect", "Function",
        "Each test is that this function, and any after it, does not discriminate. The first function is tested by "
        "the term's own test.", "of")
    COEFFICIENTS = Wording(
        "Discriminant coefficients", _COEFFICIENTS, "Effect", "Function",
        "The raw coefficients give a function variance 1 within groups. Standardized coefficients and structure "
        "correlations are within groups too. The largest structure correlation of each function is taken as positive.",
        "of")
    CANONICAL_COEFFICIENTS = Wording(
        "Canonical coefficients", _COEFFICIENTS, "", "Variate",
        "The raw coefficients give a variate variance 1. A structure correlation is that of a variable with the "
        "variate of its own set. In each pair, the largest one of the set x is taken as positive.")
    COVARIANCES = Wording(
        "Box's test of equal covariance matrices", "statistic f df1 df2 p-value bh-p-value f-p-value",
        advice="If it rejects, use --criterion welch-james; but it also rejects data that are not normal.")
    TWO_COVARIANCES = Wording("Tests of the roots of two covariance matrices", _TEST)
    NORMALITY = Wording(
        "Mardia's tests of multivariate normality", "statistic normalized p-value asymptotic-p-value", "Measure",
        note="The tests are of the model's residuals; that of kurtosis is two-sided.",
        advice="If either rejects, use --method permutation.")
    DISTANCES = Wording(
        "The largest Mahalanobis distances", "distance bonferroni-p-value", "Subject",
        note="$D^2$ is the squared distance of a subject's residuals from 0. The $p$-value, which sets the order, "
        "allows for the subject's leverage. It is multiplied by the number of subjects, and so is an upper bound.",
        advice="If it is small, check that subject's data; then use --missing for a code, or --method permutation.")
# fmt: on


MAIN = (Section.TERMS, Section.CORRELATIONS, Section.COVARIANCES, Section.STRUCTURE)
"""A table of one of these kinds takes the title of the whole analysis, if it comes first in the report."""
BY_TYPE = (Section.TERMS, Section.WITHIN, Section.RESPONSES, Section.JOINT)
"""These kinds of table in a report hold tests that depend on the type of the sums of squares, II or III."""
OF_TERMS = (Section.TERMS, Section.WITHIN, Section.CORRELATIONS)
OF_FUNCTIONS = (Section.COEFFICIENTS, Section.CANONICAL_COEFFICIENTS)


class Topic(NamedTuple):
    """The labels of a result: the table of the report that shows it, and the effect and response that it is about."""

    section: Section
    effect: str = ""
    """A report's label for the effect in a result: a term such as "a × b", or a factor at levels of others."""
    detail: tuple[str, ...] = ()
    """The row labels under the effect, which name a comparison, the levels of a mean, or a discriminant function."""
    term: str = ""
    response: str = ""
    """The name of the response variable that a result is about, as the CSV output's column `response` gives it."""
    subject: str = ""
    """The words for a hypothesis in a sentence of a results section, if there is no effect to name."""
    at_each: tuple[str, ...] = ()
    """The factors at each of whose levels a comparison of means is made separately, as b is in "a | b"."""


def crossed_name(term: tuple[str, ...]) -> str:
    return " × ".join(term)
