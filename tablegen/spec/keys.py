"""The parameters of a spec. Light enough for the command line to import before it knows what is wanted."""

QUANTITIES = ("critical-value", "p-value", "power", "sample-size", "test")
METHODS = ("auto", "exact", "series", "simulation", "approximation")
RULES = ("one-sided", "upper", "lower", "equal-tails", "unbiased", "lower-first", "upper-first", "symmetric")
APPROXIMATIONS = ("f", "mckeon", "pillai", "normal")
ITEMS = (
    *("statistic", "smallest", "largest", "critical", "lower", "upper"),
    *("p-value", "f-p-value", "mckeon-p-value", "decision"),
    *("per-group", "total", "power", "mass", "f-power", "ratio"),
)

PARAMETERS = {
    "quantity": "What to compute.",
    "criterion": "The test statistic, such as wilks, pillai, hotelling or roy-theta.",
    "rule": "Which values of the statistic reject.",
    "method": "auto, exact, series, simulation or approximation.",
    "approximation": "Which one, for method approximation: f, mckeon, pillai or normal.",
    "degree": "The highest degree kept, for method series.",
    "transform": "sqrt, log or none, applied to the statistic.",
    "alpha": "The level of the test.",
    "critical": "A threshold that stands in place of alpha, for one-tailed power.",
    "statistic": "The observed value; for extremes, the smallest and the largest θ.",
    "s": "The number of roots, min(p, df_h).",
    "m": "(|p − df_h| − 1)/2.",
    "n": "(df_e − p − 1)/2.",
    "p": "The number of variables.",
    "df_h": "The degrees of freedom of the hypothesis.",
    "df_e": "The degrees of freedom of the error.",
    "omega": "The roots of the noncentrality matrix.",
    "rho": "The canonical correlations.",
    "rho2": "The squared canonical correlations.",
    "lambda": "The roots of Σ₁Σ₂⁻¹.",
    "sigma": "The eigenvalues of Σ, for dempster.",
    "correlation": "The known correlation, for bivariate-t.",
    "df": "The degrees of freedom of S², for bivariate-t.",
    "delta": "The Mahalanobis distance, for the power of bivariate-t.",
    "direction": "equal (μ₁ = μ₂) or first (μ₂ = 0), with delta.",
    "mean": "The pair μ₁, μ₂ in units of σ, for the power of bivariate-t.",
    "groups": "The number of equal groups.",
    "per_group": "The size of each group, for power.",
    "effect": "The roots of the noncentrality matrix per subject.",
    "means": "The group means, a row for each group.",
    "covariance": "The covariance matrix within groups.",
    "power": "The power that a sample size must reach.",
    "H": "The hypothesis matrix of sums of squares and products.",
    "E": "The error matrix of sums of squares and products.",
}

SETTINGS = {
    "digits": "Significant digits (default 6).",
    "decimals": "Fixed decimals, in place of digits.",
    "half_width": "The 99% half-width at which a simulation stops (default 0.001).",
    "seed": "The seed of a simulation (default 0).",
}

ROOT_LISTS = {"omega": 0, "rho": 0, "rho2": 0, "effect": 0, "lambda": 1}
"""Each with its null root."""
MATRICES = ("means", "covariance", "H", "E")

_BIVARIATE = ("correlation", "df")
_SHARED = ("quantity", "criterion", "rule", "method", "approximation", "label")
_SIZED = (*_SHARED, "transform", "s", "m", "n", "p", "df_h", "df_e", "sigma", *_BIVARIATE)
_GROUPS = ("groups", "effect", "means", "covariance")
KEYS_OF = {
    "critical-value": (*_SIZED, "alpha"),
    "p-value": (*_SIZED, "statistic"),
    "power": (
        *(*_SIZED, "alpha", "critical", "degree", "omega", "rho", "rho2", "lambda"),
        *("delta", "direction", "mean", *_GROUPS, "per_group"),
    ),
    "sample-size": (*_SHARED, "alpha", "p", *_GROUPS, "power"),
    "test": (*_SHARED, "transform", "alpha", "H", "E", "rho", "rho2", "p", "df_h", "df_e", "sigma", "covariance"),
}
