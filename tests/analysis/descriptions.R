# The numbers of --show for one data file, by R's own functions. Prints lines of term, response, item and value.
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
y <- as.matrix(d[grep("^y", names(d))])
n <- nrow(y); p <- ncol(y)
say <- function(term, response, item, value) cat(sprintf("%s|%s|%s|%.15g\n", term, response, item, value), sep = "")

# Marginal means of a, over b with equal weights and at the mean of x.
grid <- expand.grid(a = levels(d$a), b = levels(d$b), x = mean(d$x))
for (name in colnames(y)) {
  fit <- lm(y[, name] ~ a * b + x, d)
  for (level in levels(d$a)) {
    w <- colMeans(model.matrix(~ a * b + x, grid)[grid$a == level, , drop = FALSE])
    se <- sqrt(drop(w %*% vcov(fit) %*% w))
    say(paste("mean at a =", level), name, c("estimate", "standard-error", "lower", "upper"),
        c(0, se, se * qt(c(.025, .975), fit$df.residual)) + sum(w * coef(fit)) * c(1, 0, 1, 1))
  }
}

# Mardia's moments and the distances, of that model's residuals.
fit <- lm(y ~ a * b + x, d); r <- residuals(fit); df <- fit$df.residual
g <- r %*% solve(crossprod(r) / n, t(r))
b1 <- mean(g^3); b2 <- mean(diag(g)^2); z <- (b2 - p * (p + 2)) / sqrt(8 * p * (p + 2) / n)
items <- c("statistic", "normalized", "asymptotic-p-value")
say("Mardia's skewness", "", items, c(b1, n * b1 / 6, pchisq(n * b1 / 6, choose(p + 2, 3), lower.tail = FALSE)))
say("Mardia's kurtosis", "", items, c(b2, z, 2 * pnorm(-abs(z))))
# An outlier's test is that of a parameter for that subject alone.
alone <- sapply(1:n, function(i) anova(lm(y ~ a * b + x + I(1:n == i), d), fit)[2, "Pr(>F)"])
worst <- which.min(alone)
say(paste("line", worst + 1), "", c("distance", "bonferroni-p-value"),
    c(mahalanobis(r[worst, ], rep(0, p), crossprod(r) / df), min(n * alone[worst], 1)))

# The interval for the covariate's effect.
f <- car::linearHypothesis(fit, "x", verbose = FALSE)
ratio <- Re(eigen(solve(f$SSPE, f$SSPH))$values[1]) * (df - p + 1) / p
limit <- function(below) {
  gap <- function(ncp) pf(ratio, p, df - p + 1, ncp) - below
  ncp <- if (gap(0) < 0) 0 else uniroot(gap, c(0, 100 + 10 * p * ratio), tol = 1e-12)$root
  ncp / (ncp + n)
}
say("x", "", c("eta2-lower", "eta2-upper"), c(limit(.975), limit(.025)))

# Discriminant functions of a alone.
within <- residuals(lm(y ~ a, d)); scaling <- MASS::lda(y, d$a)$scaling
for (j in seq_len(ncol(scaling))) {
  loading <- drop(cor(within, within %*% scaling[, j])); sign <- sign(loading[which.max(abs(loading))])
  say(paste("a: function", j), colnames(y), "coefficient", sign * scaling[, j])
  say(paste("a: function", j), colnames(y), "structure", sign * loading)
  say(paste("a: function", j), colnames(y), "standardized", sign * scaling[, j] * sqrt(colSums(within^2) / (n - nlevels(d$a))))
}

# Canonical variates of x and w against the responses.
x <- as.matrix(d[c("x", "w")]); both <- cancor(x, y)
for (j in 1:2) {
  loading <- drop(cor(x, x %*% both$xcoef[, j])); sign <- sign(loading[which.max(abs(loading))]) * sqrt(n - 1)
  say(paste("variate", j, "of x"), colnames(x), "coefficient", sign * both$xcoef[, j])
  say(paste("variate", j, "of y"), colnames(y), "coefficient", sign * both$ycoef[, j])
  say(paste("variate", j, "of y"), colnames(y), "structure", sign(sign) * drop(cor(y, y %*% both$ycoef[, j])))
}
