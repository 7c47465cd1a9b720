# Fits each call in <folder>/calls.txt to <folder>/<line number>.csv, and prints its log-likelihood or NA.
suppressMessages({ library(lme4); library(nlme) })
folder <- commandArgs(TRUE)[1]
lenient <- lmerControl(check.nobs.vs.nRE = "ignore", check.rankX = "ignore", calc.derivs = FALSE)
lme_patient <- lmeControl(maxIter = 200, msMaxIter = 200, returnObject = TRUE, apVar = FALSE)
gls_patient <- glsControl(maxIter = 200, msMaxIter = 200, returnObject = TRUE, apVar = FALSE)
calls <- readLines(file.path(folder, "calls.txt"))
for (i in seq_along(calls)) {
  d <- read.csv(file.path(folder, paste0(i, ".csv")))
  fit <- function() as.numeric(logLik(eval(parse(text = calls[i]))))
  cat(sprintf("%.17g\n", tryCatch(suppressMessages(suppressWarnings(fit())), error = function(e) NA_real_)))
}
