# R's answer to each request. Usage: Rscript car.R FOLDER, which holds requests.tsv and the data of each request.
source(file.path(dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "hypotheses.R"))
folder <- commandArgs(TRUE)[1]
requests <- read.delim(file.path(folder, "requests.tsv"), colClasses = "character")
f_tests <- list(wilks = car:::Wilks, pillai = car:::Pillai, hotelling = car:::HL, "roy-lambda" = car:::Roy)

words <- function(text, between = " ") strsplit(text, between, fixed = TRUE)[[1]]
numbers <- function(text) do.call(rbind, lapply(words(text, ";"), function(row) as.numeric(words(row))))
read_table <- function(suffix) read.csv(file.path(folder, paste0(request$id, suffix)))
say <- function(name, what, values) cat(request$id, name, what, paste(sprintf("%.17g", values), collapse = " "), "\n", sep = "\t")

roots_of <- function(test) sort(Re(eigen(solve(test$e, test$h), only.values = TRUE)$values), TRUE)[seq_len(min(nrow(test$e), test$df_h))]
f_test <- function(test, criterion) {
  roots <- roots_of(test)
  f_tests[[criterion]](c(roots, rep(0, nrow(test$e) - length(roots))), test$df_h, test$df_e)
}

# What a spec holds before any law is evaluated.
say_roots <- function(test) {
  say(test$name, "degrees", c(nrow(test$e), test$df_h, test$df_e))
  say(test$name, "roots", roots_of(test))
  if (!is.null(test$family)) say(test$name, "family of the intervals", c(test$family, test$df_e))
  for (j in seq_along(test$responses)) say(test$name, paste("interval of", test$responses[j]), c(test$estimates[j], test$spreads[j]))
}

# What the rows hold. R has Roy's critical value only where there is one root, so elsewhere an interval is its estimate.
say_statistics <- function(test) {
  say(test$name, "degrees", c(nrow(test$e), test$df_h, test$df_e))
  say(test$name, request$criterion, f_test(test, request$criterion)[1])
  if (test$df_h == 1) say(test$name, "hotelling-t2", test$df_e * roots_of(test))
  if (is.null(test$family)) return()
  say(test$name, "family of the intervals", c(test$family, test$df_e))
  df <- c(max(test$family), test$df_e - test$family[1] + 1)
  reach <- if (min(test$family) == 1) c(0, -1, 1) * sqrt(qf(0.95, df[1], df[2]) * df[1] / df[2]) else 0
  for (j in seq_along(test$responses))
    say(test$name, paste("interval of", test$responses[j]), test$estimates[j] + reach * test$spreads[j])
}

fitted <- function(data, y) {
  within <- as.integer(words(request$within))
  names(within) <- c("t", "u", "v")[seq_along(within)]
  fit_study(request$formula, as.integer(request$type), data, y, within)
}
given_contrast <- function(rows = numbers(request$contrast)) setNames(list(rows), request$factor)
say_terms <- function(study) for (test in term_tests(study)) if (test$name %in% words(request$terms)) say_statistics(test)
between_part <- function(study, term) setdiff(words(term, ""), names(study$within))

# Each takes the variables between subjects, and the responses.
topics <- list(
  study = function(data, y) {
    study <- fitted(data, y)
    for (test in term_tests(study)) {
      say_roots(test)
      if (test$name == request$term) say(test$name, request$criterion, f_test(test, request$criterion))
      if (length(study$within) && study$measures == 1) {
        h <- solve(crossprod(test$u), test$h)
        e <- solve(crossprod(test$u), test$e)
        trace <- sum(diag(e))
        say(test$name, "univariate", c(sum(diag(h)) / trace, trace^2 / nrow(e) / sum(e * t(e)), det(e * nrow(e) / trace)))
      }
    }
    if (request$pairs == "") return()
    for (test in pair_tests(study, request$pairs)) say_roots(test)
    test <- contrast_test(study, "contrast", given_contrast())
    say_roots(if (nrow(numbers(request$contrast)) == 1) with_intervals(study, test, request$factor) else test)
  },
  terms = function(data, y) say_terms(fitted(data, y)),
  combine = function(data, y) {
    rows <- numbers(request$combinations)
    say_terms(fitted(data, y %*% kronecker(t(rows), diag(ncol(y) / ncol(rows)))))
  },
  average = function(data, y) {
    means <- aggregate(. ~ subject + occasion, read_table("-trials.csv"), mean)
    means <- means[order(means$occasion, means$subject), startsWith(names(means), "y")]
    say_terms(fitted(data, matrix(unlist(means), nrow(data))))
  },
  trend = function(data, y) {
    study <- fitted(data, y)
    places <- drop(numbers(request$places))
    rows <- given_contrast(t(contr.poly(length(places), scores = places)[, as.integer(request$degree)]))
    say_statistics(with_intervals(study, contrast_test(study, "trend", rows), request$factor))
  },
  interaction = function(data, y) {
    study <- fitted(data, y)
    others <- setdiff(words(request$term, ""), request$factor)
    rows <- c(given_contrast(), contrasts_of(study, others))
    # A slope or a nested factor has no marginal means to compare.
    has_means <- all(others %in% c(names(study$within), intersect(names(study$between), labels(terms(study$fit)))))
    say_statistics(
      if (has_means) contrast_test(study, "interaction", rows)
      else coefficient_test(study, "interaction", list(between_part(study, request$term)), rows, 3)
    )
  },
  joint = function(data, y) {
    study <- fitted(data, y)
    terms <- words(request$terms)
    rows <- contrasts_of(study, words(terms[1], ""))
    say_statistics(coefficient_test(study, "joint", lapply(terms, between_part, study = study), rows, study$type))
  },
  simple = function(data, y) {
    study <- fitted(data, y)
    counts <- c(study$between, study$within)[words(request$at)]
    for (cell in asplit(data.matrix(cells(counts)), 1)) {
      at <- Map(function(count, level) t(diag(count)[level, ]), counts, cell)
      name <- paste("at", paste(cell, collapse = " "))
      say_statistics(contrast_test(study, name, c(at, contrasts_of(study, request$factor))))
      pairs <- pair_tests(study, request$factor, at, paste0(name, ", "))
      f <- sapply(pairs, f_test, "hotelling")
      holm <- p.adjust(pf(f[2, ], f[3, ], f[4, ], lower.tail = FALSE), "holm")
      for (i in seq_along(pairs)) {
        say_statistics(pairs[[i]])
        say(pairs[[i]]$name, "holm-p-value", holm[i])
      }
    }
  },
  means = function(data, y) {
    if (request$paired == "True") y <- y[, seq_len(ncol(y) / 2), drop = FALSE] - y[, -seq_len(ncol(y) / 2), drop = FALSE]
    y <- y %*% t(numbers(request$combinations))
    n <- nrow(y)
    # In units in which E is I, since solving with E itself loses too many digits where n is barely above p.
    distance <- backsolve(qr.R(qr(scale(y, scale = FALSE), tol = 0)), colMeans(y) - drop(numbers(request$mu)), transpose = TRUE)
    say_statistics(list(
      name = "means", h = n * tcrossprod(distance), e = diag(ncol(y)), df_h = 1, df_e = n - 1,
      responses = seq_len(ncol(y)), estimates = colMeans(y), spreads = sqrt((n - 1) / n * diag(cov(y))), family = c(ncol(y), 1)
    ))
  },
  box = function(data, y) {
    groups <- split(as.data.frame(y), Filter(is.factor, data))
    df <- sapply(groups, nrow) - 1
    log_det <- function(x) 2 * sum(log(abs(diag(qr.R(qr(x))))))  # of X'X, which would square the condition number
    centred <- lapply(groups, scale, scale = FALSE)
    each <- mapply(function(x, df) log_det(x / sqrt(df)), centred, df)
    say("box", "box-m", sum(df) * log_det(do.call(rbind, centred) / sqrt(sum(df))) - sum(df * each))
  }
)

for (row in seq_len(nrow(requests))) {
  request <- requests[row, ]
  data <- read_table(".csv")
  between <- intersect(c("a", "b", "c"), names(data))
  data[between] <- lapply(data[between], factor)
  is_response <- startsWith(names(data), "y")
  withCallingHandlers(
    topics[[request$topic]](data[!is_response], as.matrix(data[is_response])),
    error = function(error) message("in request ", request$id)
  )
}
