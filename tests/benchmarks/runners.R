# One runner in R: Rscript runners.R PACKAGE TASK WARM_UP_FILE FILE. It answers as runners.py does.
arguments <- commandArgs(TRUE)
package <- arguments[1]
task <- arguments[2]
suppressMessages(library(package, character.only = TRUE))

prepare <- function(path) {
  d <- read.csv(path)
  if (package == "mice") return(function() { mice(d, m = 20, method = "norm", printFlag = FALSE); NaN })
  d$t2 <- d$t^2
  random <- if (task %in% c("line", "ar1", "clusters")) "t" else "t + t2"
  fixed <- paste(c("y ~ t", if (task != "line") "t2", grep("^x", names(d), value = TRUE)), collapse = " + ")
  if (task == "clusters") fixed <- paste(fixed, "+ (t | site)")
  if (package == "mmrm") d <- transform(d, visit = factor(t), id = factor(id))
  serial <- if (task == "ar1") corAR1(form = ~ t | id)
  # pvcm refuses individuals who leave it no residual.
  if (package == "plm") d <- transform(d[ave(d$y, d$id, FUN = length) > 3, ], visit = t)
  switch(package,
    lme4 = function() logLik(lmer(paste(fixed, "+ (", random, "| id)"), d, control = lmerControl(calc.derivs = FALSE))),
    nlme = function() logLik(lme(as.formula(fixed), d, as.formula(paste("~", random, "| id")), serial,
                                 control = lmeControl(apVar = FALSE, returnObject = TRUE))),
    mmrm = function() logLik(mmrm(y ~ visit + us(visit | id), d, method = "Kenward-Roger", vcov = "Kenward-Roger-Linear")),
    plm = function() coef(pvcm(y ~ t + t2, d, model = "random", index = c("id", "visit")))[2]
  )
}

quietly <- function(run) suppressMessages(suppressWarnings(as.numeric(run())))
invisible(quietly(prepare(arguments[3])))
run <- prepare(arguments[4])
cat("ready\n")
input <- file("stdin", "r")
while (length(readLines(input, 1))) {
  start <- Sys.time()
  answer <- quietly(run)
  cat(sprintf("%.17g %.17g\n", as.numeric(Sys.time() - start, units = "secs"), answer))
}
