# Writes curves.json: growth functions as nlme fits them. Run from the project's root.
# Orange and Loblolly are R's own, Soybean is nlme's and is bundled; the rest are simulated here.
suppressMessages(for (name in c("nlme", "splines", "jsonlite")) library(name, character.only = TRUE))
set.seed(18)

simulate <- function(n, times, typical, sds, curve, noise) {
  d <- expand.grid(t = times, id = seq_len(n))
  own <- lapply(seq_along(typical), function(j) rnorm(n, typical[j], sds[j])[d$id])
  fitted <- do.call(curve, c(list(d$t), own))
  d$y <- signif(fitted + noise(fitted) * rnorm(nrow(d)), 5)
  d[runif(nrow(d)) > 0.1, ]
}
logistic <- function(t, asymptote, midpoint, scale) asymptote / (1 + exp(-(t - midpoint) / scale))
gompertz <- function(t, asymptote, midpoint, scale) asymptote * exp(-exp(-(t - midpoint) / scale))
richards <- function(t, asymptote, midpoint, scale, asymmetry)
  asymptote * (1 + asymmetry * exp(-(t - midpoint) / scale))^(-1 / asymmetry)
bertalanffy <- function(t, asymptote, rate, origin) asymptote * (1 - exp(-rate * (t - origin)))
exponential <- function(t, start, rate) start * exp(rate * t)
jenss <- function(t, level, slope, deficit, rate) level + slope * t - exp(deficit - rate * t)
preece_baines <- function(t, adult, spurt_size, early_rate, spurt_rate, spurt_time)
  adult - 2 * (adult - spurt_size) / (exp(early_rate * (t - spurt_time)) + exp(spurt_rate * (t - spurt_time)))
adolescent <- function(t, size, timing, intensity)
  size + preece_baines(13 + (t - 13 - timing) * exp(intensity), 164, 153, 0.13, 1.15, 12.2)

data <- list(
  orange = with(Orange, data.frame(id = as.integer(as.character(Tree)), t = age, y = circumference)),
  loblolly = with(Loblolly, data.frame(id = as.integer(as.character(Seed)), t = age, y = height)),
  soybeans = with(read.csv("data/examples/soybeans.csv"), data.frame(id = plot, t = day, y = weight, g = factor(variety))),
  plants = simulate(16, seq(0, 36, 4), c(200, 18, 3, 2), c(30, 2, 0, 0), richards, function(f) 0.15 * f^0.7),
  tumours = simulate(16, seq(0, 18, 3), c(50, 0.15), c(10, 0.03), exponential, function(f) 0.08 * f),
  infants = simulate(16, c(0, 0.25, 0.5, 1, 1.5, 2, 3, 4), c(76, 7, 3.2, 1.5), c(2.5, 0.8, 0, 0), jenss,
                     function(f) 0.7),
  children = simulate(20, 8:19, c(0, 0, 0), c(6, 0.9, 0.1), adolescent, function(f) 0.45)
)

mean_time <- mean(data$children$t)
inner <- quantile(data$children$t, 1:4 / 5) - mean_time
outer <- extendrange(data$children$t, f = 0.04) - mean_time
sitar <- function(t, s1, s2, s3, s4, s5, size, timing, intensity) {
  basis <- ns((t - mean_time - timing) * exp(intensity), knots = inner, Boundary.knots = outer)
  size + rowSums(basis * cbind(s1, s2, s3, s4, s5))
}
spline_start <- coef(lm(y ~ ns(t - mean_time, knots = inner, Boundary.knots = outer), data$children))

by_nlme <- function(name, shape, random, start, spread = "constant", by_group = FALSE) {
  d <- data[[name]]
  curve <- sub("-", "_", shape)
  parameters <- names(formals(get(curve)))[-1]
  sum_of <- function(terms, right) as.formula(paste(paste(terms, collapse = " + "), "~", right))
  weights <- switch(spread, constant = NULL, proportional = varPower(fixed = 1), power = varPower(0.8))
  fit <- nlme(as.formula(sprintf("y ~ %s(t, %s)", curve, paste(parameters, collapse = ", "))), d,
              fixed = sum_of(parameters, if (by_group) "g" else "1"), random = sum_of(random, "1"), groups = ~id,
              start = unname(start), weights = weights,
              control = nlmeControl(maxIter = 200, msMaxIter = 200, tolerance = 1e-6, pnlsTol = 1e-4, apVar = FALSE))
  # nlme puts each parameter's differences beside it; gsrun puts them group by group.
  order <- if (by_group) c(t(matrix(seq_along(start), 2))) else seq_along(start)
  list(data = name, shape = shape, random = I(random), spread = spread, by_group = by_group, loglik = c(logLik(fit)),
       estimate = unname(fixef(fit))[order], se = unname(sqrt(diag(fit$varFix)))[order], sigma2 = fit$sigma^2,
       power = if (is.null(weights)) 0 else unname(coef(fit$modelStruct$varStruct, FALSE, allCoef = TRUE)),
       random_cov = unname(as.matrix(fit$modelStruct$reStruct$id)[, , drop = FALSE] * fit$sigma^2),
       effects = unname(as.matrix(ranef(fit)[as.character(unique(d$id)), ])))
}

cases <- list(
  by_nlme("orange", "logistic", "asymptote", c(192, 728, 353)),
  by_nlme("orange", "gompertz", "asymptote", c(220, 600, 600)),
  by_nlme("soybeans", "logistic", c("asymptote", "midpoint"), c(15, 4, 52, 0, 7.5, 0), "power", by_group = TRUE),
  by_nlme("plants", "richards", c("asymptote", "midpoint"), c(200, 18, 3, 2), "power"),
  by_nlme("loblolly", "bertalanffy", "asymptote", c(101, 0.04, 2)),
  by_nlme("tumours", "exponential", c("start", "rate"), c(50, 0.15), "proportional"),
  by_nlme("infants", "jenss", c("level", "slope"), c(76, 7, 3.2, 1.5)),
  by_nlme("children", "preece-baines", c("adult", "spurt_size", "spurt_time"), c(164, 153, 0.13, 1.15, 12.2)),
  by_nlme("children", "sitar", c("size", "timing", "intensity"), c(spline_start[c(2:6, 1)], 0, 0))
)
data$soybeans <- NULL
lines <- function(items) paste(sapply(items, toJSON, digits = I(7), auto_unbox = TRUE, dataframe = "columns"), collapse = ",\n")
named <- Map(function(name, d) c(name = name, as.list(d)), names(data), data)
cat(sprintf('{"nlme": "%s",\n"data": [\n%s\n],\n"cases": [\n%s\n]}\n', packageVersion("nlme"), lines(named), lines(cases)),
    file = "tests/peers/curves.json")
