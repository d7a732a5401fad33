"""The analyses that a correlation or covariance matrix is enough for: a structure, two sets, or a regression."""

from collections.abc import Sequence

from tablegen.analysis.data.matrix_files import Summary
from tablegen.analysis.data.sample import named
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.formula import Formula
from tablegen.linear_model.factors import Covariate
from tablegen.linear_model.least_squares import Fit
from tablegen.linear_model.linear_hypothesis import Layout
from tablegen.linear_model.model import Model
from tablegen.linear_model.observed import scaled_condition
from tablegen.numerics.logs import EPS


def regression(summary: Summary, predictors: Sequence[str], responses: Sequence[str], roles: tuple[str, str]) -> Fitted:
    """Return the regression of the responses on the predictors, computed from their covariance matrix.

    If no response is named, all other variables are taken. `roles` holds the report's names for the two lists.
    """
    taken = [summary.frame.column(name).name for name in predictors]
    responses = responses or [column.name for column in summary.frame.columns if column.name not in taken]
    if not responses:
        raise summary.frame.source.error("no variable is left for a response; name fewer predictors")
    (factor, names), count = summary.factor([*predictors, *responses]), len(predictors)
    model = Model(
        [*map(Covariate, names[:count])],
        [(name,) for name in names[:count]],
        dict(zip(names[:count], factor.T, strict=False)),
    )
    fit, own = Fit(model, factor[:, count:], subjects=summary.subjects), names[count:]
    x_role, y_role = roles
    account = summary.account(". ".join([*([named(x_role, names[:count])] if count else []), named(y_role, own)]))
    # A factor found from the matrix has lost as many digits again as its condition number has.
    noise = EPS * scaled_condition(factor)
    return Fitted(summary.frame.source, Layout(model, (), len(own)), fit, own, noise, account, own)


def fit_of_formula(summary: Summary, formula: Formula) -> Fitted:
    variables, columns = [*formula.responses, *formula.predictors], [each.column for each in formula.predictors]
    terms = formula.terms(columns)
    if any(each.steps or each.is_factor for each in variables) or () not in terms or max(map(len, terms)) > 1:
        raise summary.frame.source.error(
            "a matrix serves only a model of plain slopes, such as y1 + y2 ~ x1 + x2; "
            "a factor, an interaction or a function needs the raw data"
        )
    return regression(
        summary, [term[0] for term in terms if term], [x.column for x in formula.responses], ("Covariates", "Responses")
    )
