"""The wording of each table of a report: its title, its columns and its notes. Mathematics is between dollar signs."""

from typing import NamedTuple

from tablegen.spec.findings import Section


class ItemColumn(NamedTuple):
    head: str
    kind: str
    """How it is rounded: as a statistic, an F, a df, a p-value, a share, or in the units of the data."""
    note: str = ""


class Wording(NamedTuple):
    title: str
    items: str
    """Those that it shows, if it has them."""
    effect: str = "Effect"
    detail: str = ""
    """The heads of the row labels."""
    note: str = ""
    of: str = ""
    """The word that joins the title to an effect, if all rows are of one."""
    advice: str = ""
    """What to do if this check fails."""


# fmt: off
COLUMNS = {
    "statistic": ItemColumn("Value", "statistic"),
    "f": ItemColumn("$F$", "f"),
    "df1": ItemColumn(r"$\mathit{df}_1$", "df"),
    "df2": ItemColumn(r"$\mathit{df}_2$", "df"),
    "epsilon": ItemColumn(r"$\epsilon$", "share", r"$\epsilon$ is the estimated factor on the degrees of freedom."),
    "p-value": ItemColumn("$p$", "p"),
    "f-p-value": ItemColumn("$p(F)$", "p"),
    "holm-p-value": ItemColumn("Holm $p$", "p", "Holm's adjustment is over the pairs of one factor."),
    "bh-p-value": ItemColumn("$p$(BH)", "p"),
    "asymptotic-p-value": ItemColumn("Asymptotic $p$", "p"),
    "bonferroni-p-value": ItemColumn("Bonferroni $p$", "p"),
    "eta2": ItemColumn(r"$\eta_p^2$", "share", r"$\eta_p^2$ is partial eta squared."),
    "eta2-lower": ItemColumn("Lower", "share"),
    "eta2-upper": ItemColumn("Upper", "share"),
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
LIMITS = ("lower", "upper", "eta2-lower", "eta2-upper")

_TEST = "statistic f df1 df2 epsilon p-value holm-p-value bh-p-value f-p-value eta2"
_INTERVAL = "estimate standard-error lower upper"
_COEFFICIENTS = "coefficient standardized structure"
_COMPARED = "The tests are of estimated marginal means, against the error of the whole model."
SECTIONS = {
    Section.TERMS: Wording("Multivariate tests", _TEST),
    Section.CORRELATIONS: Wording(
        "Canonical correlations", f"correlation {_TEST}", "Tested",
        note="Each test is that these correlations are all 0; $r$ is the largest of them."),
    Section.WITHIN: Wording("Univariate tests within subjects", _TEST),
    Section.SPHERICITY: Wording("Mauchly's test of sphericity", "statistic p-value bh-p-value"),
    Section.RESPONSES: Wording(
        "Univariate tests of each response", _TEST, note="The $p$-values are not adjusted for their number."),
    Section.JOINT: Wording("Joint tests", _TEST),
    Section.SIMPLE: Wording("Simple effects", _TEST, note=_COMPARED),
    Section.PAIRS: Wording("Pairwise comparisons", _TEST, "Factor", "Comparison", _COMPARED, "of"),
    Section.CONTRASTS: Wording("Contrasts", _TEST, "Effect", "Contrast", _COMPARED, "of"),
    Section.INTERVALS: Wording(
        "Simultaneous confidence intervals", _INTERVAL, "Factor", "Comparison",
        "The intervals come from the exact distribution of Roy's largest root. They have {level} "
        "confidence simultaneously, over all contrasts of one factor and all linear combinations of the responses.",
        "for"),
    Section.MEAN_INTERVALS: Wording(
        "Simultaneous confidence intervals for the means", _INTERVAL,
        note="The intervals come from Hotelling's $T^2$. They have {level} confidence simultaneously, over "
        "all linear combinations of the responses."),
    Section.EFFECT_SIZES: Wording(
        "Effect sizes", "eta2 eta2-lower eta2-upper",
        note="Each interval is exact, with {level} confidence. A test with several roots has none."),
    Section.MEANS: Wording(
        "Estimated marginal means", _INTERVAL, "Factor", "Level",
        r"$\mathit{{SE}}$ is the standard error, from the pooled error of the model. Each interval has {level} "
        "confidence by itself.", "by"),
    Section.FUNCTIONS: Wording(
        "Discriminant functions", "eigenvalue share correlation", "Effect", "Function",
        "The eigenvalues are those of $HE^{{-1}}$, and the proportions are of their sum. $r$ is the canonical "
        "correlation.", "of"),
    Section.COEFFICIENTS: Wording(
        "Discriminant coefficients", _COEFFICIENTS, "Effect", "Function",
        "The raw coefficients give a function variance 1 within groups. Standardized coefficients and structure "
        "correlations are within groups too. The largest structure correlation of each function is taken as positive.",
        "of"),
    Section.CANONICAL_COEFFICIENTS: Wording(
        "Canonical coefficients", _COEFFICIENTS, "", "Variate",
        "The raw coefficients give a variate variance 1. A structure correlation is that of a variable with the "
        "variate of its own set. In each pair, the largest one of the set x is taken as positive."),
    Section.COVARIANCES: Wording(
        "Box's test of equal covariance matrices", "statistic f df1 df2 p-value bh-p-value f-p-value",
        advice="If it rejects, use --criterion welch-james; but it also rejects data that are not normal."),
    Section.TWO_COVARIANCES: Wording("Tests of the roots of two covariance matrices", _TEST),
    Section.NORMALITY: Wording(
        "Mardia's tests of multivariate normality", "statistic normalized p-value asymptotic-p-value", "Measure",
        note="The tests are of the model's residuals; that of kurtosis is two-sided.",
        advice="If either rejects, use --method permutation."),
    Section.DISTANCES: Wording(
        "The largest Mahalanobis distances", "distance bonferroni-p-value", "Subject",
        note="$D^2$ is the squared distance of a subject's residuals from 0. The $p$-value, which sets the order, "
        "allows for the subject's leverage. It is multiplied by the number of subjects, and so is an upper bound.",
        advice="If it is small, check that subject's data; then use --missing for a code, or --method permutation."),
}
# fmt: on
MAIN = (Section.TERMS, Section.CORRELATIONS, Section.COVARIANCES)
"""If one of these comes first, it takes the title of the analysis."""
BY_TYPE = (Section.TERMS, Section.WITHIN, Section.RESPONSES, Section.JOINT)
"""Their hypotheses depend on the type of the tests."""
OF_FUNCTIONS = (Section.COEFFICIENTS, Section.CANONICAL_COEFFICIENTS)
OF_INTERVALS = (Section.INTERVALS, Section.MEAN_INTERVALS, Section.MEANS, Section.EFFECT_SIZES)
