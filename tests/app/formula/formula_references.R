# Makes formula_references.json with lme4, lmerTest and pbkrtest. From the repository's top folder:
#   Rscript tests/app/formula/formula_references.R
suppressMessages({library(lmerTest); library(splines)})
growth <- read.csv("data/examples/growth-simulated.csv", comment.char = "#", stringsAsFactors = TRUE)
growth <- growth[1:150, ]
control <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))
fit <- function(text) do.call(lmer, list(as.formula(text), quote(growth), control = quote(control)))
numbers <- function(x) paste0("[", paste(sprintf("%.10g", x), collapse = ", "), "]")
entry <- function(...) {
  given <- list(...)
  shown <- sapply(given, function(x) if (is.character(x)) paste0('"', x, '"') else numbers(x))
  paste0("  {", paste0('"', names(given), '": ', shown, collapse = ",\n   "), "}")
}

formulas <- c(
  "fev ~ height * city + smoke + (height | child)",
  "fev ~ height + smoke * city + (1 | child)",
  "fev ~ poly(height, 2) * city + (1 | child)",
  "fev ~ ns(height, df = 3) + smoke + (1 | child)",
  "fev ~ ns(height, knots = c(1.3, 1.4), Boundary.knots = c(1.2, 1.5)) + (1 | child)",
  "fev ~ bs(height, df = 5) + (1 | child)",
  "log(fev) ~ scale(height) + I(height^2) + (scale(height) || child)",
  "fev ~ 0 + city + city:height + (1 | child)",
  "fev ~ city / smoke + sqrt(height) + (1 | child)",
  "fev ~ (height + city + smoke)^2 - city:smoke + I(height > 1.4) + (1 | child)"
)
models <- sapply(formulas, function(text) {
  model <- fit(text)
  table <- coef(summary(model))
  tests <- anova(model)
  adjusted <- anova(model, ddf = "Kenward-Roger")
  if (grepl("/|Boundary", text)) {
    # anova() tests a factor at the first level of one nested in it, and takes a lone spline's degrees of
    # freedom in another basis. These two are compared with the plain tests under sum-to-zero coding.
    old <- options(contrasts = c("contr.sum", "contr.poly"))
    centred <- fit(text)
    options(old)
    term <- attr(model.matrix(centred), "assign")
    rows <- lapply(seq_len(max(term)), function(j) diag(length(term))[term == j, , drop = FALSE])
    tests <- contest(centred, rows)
    adjusted <- contest(centred, rows, ddf = "Kenward-Roger")
  }
  entry(formula = text, loglik = as.numeric(logLik(model)), estimate = table[, 1], se = table[, 2],
        df = table[, 3], f = tests$F, df1 = tests$NumDF, df2 = tests$DenDF,
        adjusted_f = adjusted$F, adjusted_df2 = adjusted$DenDF)
})

larger <- formulas[1]
smaller <- c("fev ~ height + smoke + (height | child)", "fev ~ height * city + smoke + (1 | child)")
versus <- mapply(function(text, refit) {
  test <- anova(fit(text), fit(larger), refit = refit)
  entry(formula = larger, versus = text, test = c(test$Chisq[2], test$Df[2], test$Pr[2]))
}, smaller, c(TRUE, FALSE))

cat('{"models": [\n', paste(models, collapse = ",\n"), '],\n"versus": [\n', paste(versus, collapse = ",\n"),
    "]}\n", sep = "", file = "tests/app/formula/formula_references.json")
