# What car gives for each study. Usage: Rscript car.R FOLDER, which holds studies.tsv and a CSV for each study.
suppressMessages(library(car))
options(contrasts = c("contr.sum", "contr.poly"))
folder <- commandArgs(TRUE)[1]
studies <- read.delim(file.path(folder, "studies.tsv"), colClasses = "character")
words <- function(text, between = " ") strsplit(text, between, fixed = TRUE)[[1]]
f_tests <- list(wilks = car:::Wilks, pillai = car:::Pillai, hotelling = car:::HL, "roy-lambda" = car:::Roy)

for (row in seq_len(nrow(studies))) {
  study <- studies[row, ]
  say <- function(name, what, values) cat(study$id, name, what, paste(sprintf("%.17g", values), collapse = " "), "\n", sep = "\t")
  data <- read.csv(file.path(folder, paste0(study$id, ".csv")))
  between <- intersect(c("a", "b", "c"), names(data))
  data[between] <- lapply(data[between], factor)
  y <- as.matrix(data[startsWith(names(data), "y")])
  fit <- lm(as.formula(paste("y ~", study$formula)), data)
  df_e <- df.residual(fit)
  error <- crossprod(as.matrix(residuals(fit)))
  counts <- as.integer(words(study$within))
  names(counts) <- c("t", "u", "v")[seq_along(counts)]
  occasions <- rev(expand.grid(lapply(rev(counts), function(count) factor(seq_len(count)))))

  report <- function(name, h, e, df_h, is_term) {
    p <- nrow(e)
    roots <- sort(Re(eigen(solve(e, h), only.values = TRUE)$values), TRUE)
    say(name, "degrees", c(p, df_h, df_e))
    say(name, "roots", roots[seq_len(min(p, df_h))])
    if (is_term && name == study$term) say(name, study$criterion, f_tests[[study$criterion]](roots, df_h, df_e))
  }
  key <- function(term) paste(sort(setdiff(words(term, ":"), "(Intercept)")), collapse = "")
  type <- if (study$formula == "1") 3 else as.integer(study$type)
  if (ncol(y) == 1) {
    found <- Anova(fit, type = type)
    for (term in setdiff(rownames(found), c("Residuals", if (study$formula != "1") "(Intercept)")))
      report(key(term), matrix(found[term, "Sum Sq"]), error, found[term, "Df"], TRUE)
  } else if (!length(counts)) {
    found <- Anova(fit, type = type)
    for (i in which(found$terms != "(Intercept)" | study$formula == "1"))
      report(key(found$terms[i]), found$SSP[[i]], found$SSPE, found$df[i], TRUE)
  } else {
    design <- as.formula(paste("~", paste(names(counts), collapse = "*")))
    found <- Anova(fit, type = type, idata = occasions, idesign = design)
    for (i in which(found$terms != "(Intercept)")) {
      name <- key(found$terms[i])
      report(name, found$SSP[[i]], found$SSPE[[i]], found$df[i], TRUE)
      h <- solve(crossprod(found$P[[i]]), found$SSP[[i]])
      e <- solve(crossprod(found$P[[i]]), found$SSPE[[i]])
      trace <- sum(diag(e))
      say(name, "univariate", c(sum(diag(h)) / trace, trace^2 / nrow(e) / sum(e * t(e)), det(e * nrow(e) / trace)))
    }
  }

  # Follow-ups compare marginal means: every cell weighs the same, and the covariates stand at their means.
  grid <- expand.grid(c(list(one = 1), lapply(data[between], levels), lapply(data[intersect(c("x", "z"), names(data))], mean)))
  x <- model.matrix(delete.response(terms(fit)), grid, xlev = fit$xlevels)
  means_of <- function(rows, labels) rowsum(rows, as.integer(labels)) / as.vector(table(labels))
  follow_up <- function(name, factor, rows) {
    several <- nrow(rows) > 1
    rows <- rows[qr(t(rows))$pivot[seq_len(qr(rows)$rank)], , drop = FALSE]
    if (factor %in% between) {
      l <- rows %*% means_of(x, grid[[factor]])
      u <- if (length(counts)) matrix(1 / ncol(y), ncol(y)) else diag(ncol(y))
      family <- c(ncol(u), ncol(rows) - 1, df_e)
    } else {
      l <- t(colMeans(x))
      u <- t(rows %*% means_of(diag(ncol(y)), occasions[[factor]]))
      family <- c(ncol(rows) - 1, 1, df_e)
    }
    if (ncol(y) == 1) {
      report(name, matrix(linearHypothesis(fit, l)[2, "Sum of Sq"]), error, nrow(l), FALSE)
    } else {
      found <- linearHypothesis(fit, l, P = u)
      report(name, found$SSPH, found$SSPE, found$df, FALSE)
    }
    if (several) return()
    say(name, "family of the intervals", family)
    variance <- drop(l %*% solve(crossprod(model.matrix(fit)), t(l)))
    for (j in seq_len(ncol(u))) {
      response <- if (length(counts)) "mean" else colnames(y)[j]
      say(name, paste("interval of", response), c(l %*% as.matrix(coef(fit)) %*% u[, j], sqrt(variance * u[, j] %*% error %*% u[, j])))
    }
  }
  if (study$pairs != "") {
    levels <- diag(nlevels(c(data, occasions)[[study$pairs]]))
    for (pair in combn(nrow(levels), 2, simplify = FALSE))
      follow_up(paste("pair", pair[1], pair[2]), study$pairs, t(levels[pair[1], ] - levels[pair[2], ]))
    follow_up("contrast", study$factor, do.call(rbind, lapply(words(study$contrast, ";"), function(row) as.numeric(words(row)))))
  }
}
