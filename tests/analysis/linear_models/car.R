# Writes made-up unbalanced data, and what car::Anova gives for them. Run in this folder: Rscript car.R
library(car)
set.seed(1)
options(contrasts = c("contr.sum", "contr.poly"))
n <- 47
d <- data.frame(a = factor(sample(c("p", "q", "r"), n, TRUE, c(.5, .3, .2))), b = factor(sample(c("u", "v"), n, TRUE)),
                age = round(rnorm(n, 40, 9), 1))
y <- round(matrix(rnorm(6 * n), n) %*% chol(.6^abs(outer(1:6, 1:6, "-"))) + outer(as.integer(d$a), 1:6) / 9 + d$age / 30, 2)
colnames(y) <- paste0("y", 1:6)
write.csv(cbind(d, y), "data.csv", row.names = FALSE, quote = FALSE)
occasions <- data.frame(phase = gl(2, 3), hour = gl(3, 1, 6))
tests <- list(wilks = car:::Wilks, pillai = car:::Pillai, hotelling = car:::HL, "roy-lambda" = car:::Roy)
rows <- NULL
add <- function(...) rows <<- rbind(rows, data.frame(model = model, within = within, type = type, ...))
for (model in c("a * b + age", "a * age", "a + a:b", "age + log(age)")) for (within in c("", "phase=2 hour=3")) for (type in 2:3) {
  fit <- lm(as.formula(paste("y ~", model)), d)
  found <- if (within == "") Anova(fit, type = type) else Anova(fit, type = type, idata = occasions, idesign = ~ phase * hour)
  for (term in setdiff(found$terms, "(Intercept)")) for (name in names(tests)) {
    error <- if (within == "") found$SSPE else found$SSPE[[term]]
    roots <- Re(eigen(solve(error, found$SSP[[term]]), only.values = TRUE)$values)
    add(term = term, criterion = name, item = c("statistic", "f", "df1", "df2"),
        value = tests[[name]](roots, found$df[match(term, found$terms)], found$error.df))
  }
  if (within != "") {
    more <- suppressWarnings(summary(found, multivariate = FALSE))
    for (term in rownames(more$pval.adjustments)) {
      add(term = term, criterion = c("univariate-f", "greenhouse-geisser", "greenhouse-geisser", "huynh-feldt"),
          item = c("f", "epsilon", "p-value", "p-value"), value = c(more$univariate.tests[term, 5], more$pval.adjustments[term, c(1, 2, 4)]))
    }
    add(term = c("hour", "phase:hour"), criterion = "mauchly", item = "statistic", value = more$sphericity.tests[c("hour", "phase:hour"), 1])
  }
}
rows$value <- signif(rows$value, 12)
write.csv(rows, "car.csv", row.names = FALSE, quote = FALSE)
