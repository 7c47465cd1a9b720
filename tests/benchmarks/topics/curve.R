# nlme on the models of curve.py: Rscript curve.R nlme TASK WARM_UP_FILE FILE. It answers as runners.R does.
# The logistic starts at the truth and has SSlogis's exact derivatives. SITAR starts, as the package sitar
# does, from the spline's least squares, since the data were not made by a spline.
arguments <- commandArgs(TRUE)
suppressMessages(for (name in c("nlme", "splines")) library(name, character.only = TRUE))
control <- nlmeControl(apVar = FALSE, returnObject = TRUE)

logistic <- function(d) {
  nlme(y ~ SSlogis(time, asymptote, midpoint, scale), d, fixed = asymptote + midpoint + scale ~ 1,
       random = asymptote + midpoint + scale ~ 1, groups = ~id, start = c(100, 0.45, 0.11), control = control)
}

sitar <- function(d) {
  d$x <- d$time - mean(d$time)
  basis <- function(x) ns(x, knots = quantile(d$x, 1:4 / 5), Boundary.knots = extendrange(d$x, f = 0.04))
  # nlme looks for the model's function in the global environment alone.
  shifted <<- function(x, s1, s2, s3, s4, s5, size, timing, intensity)
    size + rowSums(basis((x - timing) * exp(intensity)) * cbind(s1, s2, s3, s4, s5))
  start <- c(unname(lm.fit(cbind(basis(d$x), 1), d$y)$coefficients), 0, 0)
  nlme(y ~ shifted(x, s1, s2, s3, s4, s5, size, timing, intensity), d,
       fixed = s1 + s2 + s3 + s4 + s5 + size + timing + intensity ~ 1, random = size + timing + intensity ~ 1,
       groups = ~id, start = start, control = control)
}

fit <- function(d) suppressWarnings(as.numeric(logLik(get(arguments[2])(d))))
invisible(fit(read.csv(arguments[3])))
d <- read.csv(arguments[4])
cat("ready\n")
input <- file("stdin", "r")
while (length(readLines(input, 1))) {
  start <- Sys.time()
  answer <- fit(d)
  cat(sprintf("%.17g %.17g\n", as.numeric(Sys.time() - start, units = "secs"), answer))
}
