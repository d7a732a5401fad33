# The hypotheses of a study, by car. Each is a list of its name, H, E, df_h and df_e.
suppressMessages(library(car))
options(contrasts = c("contr.sum", "contr.poly"))

# A term's name is its variables in alphabetical order.
variables <- function(term) sort(setdiff(strsplit(term, ":", fixed = TRUE)[[1]], "(Intercept)"))
key <- function(term) paste(variables(term), collapse = "")
# As in kronecker(), the last factor varies fastest.
cells <- function(counts) rev(expand.grid(lapply(rev(counts), function(count) factor(seq_len(count)))))
all_contrasts <- function(count) t(contr.poly(count))

# `y` has all the occasions of one measure before those of the next, and `within` counts the levels of each factor.
fit_study <- function(formula, type, data, y, within) {
  fit <- lm(as.formula(paste("y ~", formula)), data)
  list(
    fit = fit, data = data, y = y, formula = formula, type = if (formula == "1") 3 else type,
    between = vapply(Filter(is.factor, data), nlevels, 0L), within = within, measures = ncol(y) / prod(within),
    error = crossprod(as.matrix(residuals(fit))), df_e = df.residual(fit)
  )
}

hypothesis <- function(study, name, h, e, df_h) list(name = name, h = h, e = e, df_h = df_h, df_e = study$df_e)

# Weights for the cells of some factors. `rows` has those for the levels of a few, and the others are averaged.
crossed <- function(counts, rows) {
  weights <- function(name) if (name %in% names(rows)) rows[[name]] else matrix(1 / counts[[name]], 1, counts[[name]])
  Reduce(kronecker, lapply(names(counts), weights), matrix(1))
}
responses_by <- function(study, rows) t(kronecker(diag(study$measures), crossed(study$within, rows)))
contrasts_of <- function(study, factors) {
  counts <- c(study$between, study$within)
  lapply(counts[names(counts) %in% factors], all_contrasts)
}

term_tests <- function(study) {
  if (ncol(study$y) == 1) {
    found <- Anova(study$fit, type = study$type)
    terms <- setdiff(rownames(found), c("Residuals", if (study$formula != "1") "(Intercept)"))
    return(lapply(terms, function(x) hypothesis(study, key(x), matrix(found[x, "Sum Sq"]), study$error, found[x, "Df"])))
  }
  if (!length(study$within)) {
    found <- Anova(study$fit, type = study$type)
    tested <- which(found$terms != "(Intercept)" | study$formula == "1")
    return(lapply(tested, function(i) hypothesis(study, key(found$terms[i]), found$SSP[[i]], found$SSPE, found$df[i])))
  }
  design <- as.formula(paste("~", paste(names(study$within), collapse = "*")))
  found <- if (study$measures == 1) {
    Anova(study$fit, type = study$type, idata = cells(study$within), idesign = design)
  } else {
    blocks <- sapply(c("(Intercept)", labels(terms(design))), simplify = FALSE, function(term) {
      u <- responses_by(study, contrasts_of(study, variables(term)))
      `colnames<-`(u, paste(term, seq_len(ncol(u))))
    })
    Anova(study$fit, type = study$type, imatrix = blocks)
  }
  lapply(which(found$terms != "(Intercept)"), function(i) {
    c(hypothesis(study, key(found$terms[i]), found$SSP[[i]], found$SSPE[[i]], found$df[i]), list(u = found$P[[i]]))
  })
}

# That L B U = 0, where B is from `fit`, which may have fewer terms than the study's. The error is always the study's.
linear_test <- function(study, name, l, u, fit = study$fit) {
  independent <- function(x) x[, qr(x)$pivot[seq_len(qr(x)$rank)], drop = FALSE]
  l <- t(independent(t(l)))
  u <- independent(u)
  h <- if (ncol(study$y) == 1) matrix(linearHypothesis(fit, l)[2, "Sum of Sq"]) else linearHypothesis(fit, l, P = u)$SSPH
  c(hypothesis(study, name, h, t(u) %*% study$error %*% u, nrow(l)), list(l = l, u = u))
}

# A contrast of marginal means: every cell weighs the same, and the covariates stand at their means.
contrast_test <- function(study, name, rows) {
  grid <- if (length(study$between)) cells(study$between) else data.frame(one = 1)
  for (covariate in intersect(c("x", "z"), names(study$data))) grid[[covariate]] <- mean(study$data[[covariate]])
  x <- model.matrix(delete.response(terms(study$fit)), grid)
  linear_test(study, name, crossed(study$between, rows) %*% x, responses_by(study, rows))
}

# That the coefficients of some terms between subjects are 0. Type 2 first drops the terms that contain one of them.
coefficient_test <- function(study, name, tested, rows, type) {
  x <- model.matrix(study$fit)
  terms <- lapply(c("(Intercept)", labels(terms(study$fit)))[attr(x, "assign") + 1], variables)
  is_among <- function(relation) sapply(terms, function(term) any(sapply(tested, relation, term)))
  is_tested <- is_among(setequal)
  kept <- is_tested | type == 3 | !is_among(function(part, term) all(part %in% term))
  l <- diag(sum(kept))[is_tested[kept], , drop = FALSE]
  linear_test(study, name, l, responses_by(study, rows), lm(study$y ~ 0 + x[, kept, drop = FALSE]))
}

# For one contrast of `factor`: each measure's estimate and spread, and the size of the family that holds together.
with_intervals <- function(study, test, factor) {
  count <- c(study$between, study$within)[[factor]]
  is_between <- factor %in% names(study$between)
  variance <- drop(test$l %*% solve(crossprod(model.matrix(study$fit)), t(test$l)))
  c(test, list(
    responses = if (length(study$within) && study$measures == 1) "mean" else paste0("y", seq_len(study$measures)),
    estimates = drop(test$l %*% as.matrix(coef(study$fit)) %*% test$u),
    spreads = sqrt(variance * diag(test$e)),
    family = if (is_between) c(study$measures, count - 1) else c(study$measures * (count - 1), 1)
  ))
}

# `at` picks a level of other factors.
pair_tests <- function(study, factor, at = list(), prefix = "") {
  levels <- diag(c(study$between, study$within)[[factor]])
  lapply(combn(nrow(levels), 2, simplify = FALSE), function(pair) {
    rows <- c(at, setNames(list(t(levels[pair[1], ] - levels[pair[2], ])), factor))
    with_intervals(study, contrast_test(study, paste0(prefix, "pair ", pair[1], " ", pair[2]), rows), factor)
  })
}
