# Coefficients, contrasts and generalized eta squared by lm, emmeans and afex. Prints term|response|item|value.
suppressMessages({library(emmeans); library(afex)})
options(contrasts = c("contr.sum", "contr.poly"))
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
say <- function(term, response, values) cat(sprintf("%s|%s|%s|%.15g\n", term, response, names(values), values), sep = "")
five <- function(x) setNames(unlist(x), c("estimate", "standard-error", "lower", "upper", "p-value"))
responses <- grep("^y", names(d), value = TRUE)

coefficient_name <- function(name) {
  parts <- strsplit(name, ":")[[1]]
  level <- function(part) paste(substr(part, 1, 1), "=", levels(d[[substr(part, 1, 1)]])[as.integer(substring(part, 2))])
  effects <- vapply(grep("^[ab]", parts, value = TRUE), level, "")
  words <- c(if ("x" %in% parts) "slope of x", if (length(effects)) paste("effect of", paste(effects, collapse = ", ")))
  if (length(words)) paste(words, collapse = ": ") else "intercept"
}
for (y in responses) {
  fit <- lm(reformulate("a * b + a * x", y), d)
  table <- cbind(coef(summary(fit)), confint(fit))
  for (name in rownames(table)) say(coefficient_name(name), y, five(table[name, c(1, 2, 5, 6, 4)]))
  found <- summary(suppressMessages(pairs(emmeans(fit, "a"))), infer = TRUE, adjust = "none")
  for (i in seq_len(nrow(found)))
    say(paste("a:", found$contrast[i]), y, five(found[i, c("estimate", "SE", "lower.CL", "upper.CL", "p.value")]))
}

long <- data.frame(id = seq_len(nrow(d)), a = d$a, b = d$b, t = rep(responses, each = nrow(d)), y = unlist(d[responses]))
table <- suppressMessages(aov_ez("id", "y", long, between = c("a", "b"), within = "t"))$anova_table
for (term in rownames(table)) say(term, "", c("generalized-eta2" = table[term, "ges"]))

# The columns stand for the days 1, 8, 15 and so on, with a longer last step.
days <- c(head(1 + 7 * (seq_along(responses) - 1), -1), 64)
grid <- emmeans(lm(as.matrix(d[responses]) ~ a * b, d), "rep.meas")
found <- summary(contrast(grid, list(linear = contr.poly(length(days), scores = days)[, 1])), infer = TRUE)
say("t: linear", "mean", five(found[1, c("estimate", "SE", "lower.CL", "upper.CL", "p.value")]))
