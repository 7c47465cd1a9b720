# Writes references.json: data sets, and what R's packages make of them. Run from the project's root.
# sleepstudy is lme4's, Orthodont and Ovary are nlme's, airquality is R's own; the rest are simulated here.
suppressMessages(for (name in c("lmerTest", "pbkrtest", "nlme", "metafor", "mice", "jsonlite"))
  library(name, character.only = TRUE))
set.seed(1)

simulate <- function(n, times, jitter, spread) {
  d <- expand.grid(visit = seq_len(times) - 1, id = seq_len(n))
  d$t <- round(d$visit + runif(nrow(d), -jitter, jitter), 2)
  d$t2 <- round(d$t^2, 4)
  d$g <- d$id %% 2
  d$gt <- d$g * d$t
  b <- matrix(rnorm(3 * n), n) %*% diag(spread)
  d$y <- round(10 + 2 * d$t + d$g + b[d$id, 1] + b[d$id, 2] * d$t + b[d$id, 3] * d$t2 + rnorm(nrow(d)), 2)
  d[runif(nrow(d)) > 0.2, ]
}
dental <- with(Orthodont, data.frame(id = as.integer(Subject), t = age, y = distance, g = 1 * (Sex == "Female")))
data <- list(
  sleep = with(sleepstudy, data.frame(id = as.integer(Subject), t = Days, y = Reaction)),
  dental = transform(dental, gt = g * t, visit = (t - 8) / 2)[-c(3, 10, 11, 40, 77, 100), ],
  ovary = with(Ovary, data.frame(id = as.integer(Mare), t = round(Time, 4), y = follicles,
                                 s = round(sin(2 * pi * Time), 4), c = round(cos(2 * pi * Time), 4))),
  uneven = simulate(25, 8, 0.4, c(2, 1, 0.15)),
  planned = simulate(30, 7, 0, c(2.5, 0.25, 0))
)
data <- lapply(data, function(d) data.frame(d[order(d$id, d$t), ], one = 1, row.names = NULL))
terms_of <- function(columns) paste(c(0, columns), collapse = " + ")

by_lme4 <- function(name, x, z, reml = TRUE, bar = "|") {
  formula <- as.formula(sprintf("y ~ %s + (%s %s id)", terms_of(x), terms_of(z), bar))
  tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-11))
  fit <- eval(bquote(lmer(.(formula), data[[.(name)]], REML = .(reml), control = .(tight))))
  rows <- tail(diag(length(x)), 2)
  inference <- function(ddf) {
    table <- coef(summary(fit, ddf = ddf))
    test <- contest(fit, rows, ddf = ddf)
    list(se = table[, "Std. Error"], df = table[, "df"], f = test$`F value`, f_df = test$DenDF)
  }
  case <- list(data = name, x = I(x), z = I(z), reml = reml, apart = bar == "||", loglik = c(logLik(fit)),
               estimate = fixef(fit), sigma2 = sigma(fit)^2, d = as.matrix(Matrix::bdiag(VarCorr(fit))),
               effects = t(as.matrix(ranef(fit)$id)), satterthwaite = inference("Satterthwaite"))
  if (reml) case$kenward_roger <- inference("Kenward-Roger")
  case
}

by_nlme <- function(name, x, z = character(), serial = "none", level = NULL, reml = TRUE) {
  arguments <- list(as.formula(paste("y ~", terms_of(x))), data = data[[name]], method = if (reml) "REML" else "ML")
  arguments$correlation <- switch(serial, ar1 = corAR1(form = ~ visit | id), car1 = corCAR1(form = ~ t | id),
                                  unstructured = corSymm(form = ~ I(visit + 1) | id))
  if (!is.null(level)) arguments$weights <- varIdent(form = as.formula(paste("~ 1 |", level)))
  if (length(z)) arguments$random <- as.formula(paste("~", terms_of(z), "| id"))
  # With its default step, nlme's finite differences widen the interval of a correlation near zero.
  if (length(z)) arguments$control <- lmeControl(.relStep = 1e-3, minAbsParApVar = 1)
  fit <- do.call(if (length(z)) lme else gls, arguments)
  case <- list(data = name, x = I(x), z = I(z), reml = reml, serial = serial, loglik = c(logLik(fit)),
               estimate = if (length(z)) fixef(fit) else coef(fit))
  case$level <- level
  # Under ML, gls rescales its covariance by n / (n - p).
  if (reml || length(z)) case$se <- sqrt(diag(vcov(fit)))
  if (!is.null(level)) return(case)
  limits <- intervals(fit, which = "var-cov")
  case$sigma <- c(limits$sigma)
  if (serial != "none") case$rho <- limits$corStruct[1, ]
  if (length(z)) case$random <- unname(as.matrix(limits$reStruct$id))
  case
}

# Each individual's slope, with its known sampling variance, is a meta-regression.
by_metafor <- function(method) {
  fits <- lapply(split(data$uneven, data$uneven$id), function(d) lm(y ~ t, d))
  sigma2 <- sum(sapply(fits, deviance)) / sum(sapply(fits, df.residual))
  g <- as.integer(names(fits)) %% 2
  fit <- rma(sapply(fits, coef)[2, ], sigma2 * sapply(fits, function(f) summary(f)$cov.unscaled[2, 2]),
             mods = ~ g, method = method, control = list(threshold = 1e-12))
  list(beta = c(fit$beta), se = fit$se, b = fit$tau2, q = fit$QE)
}

by_mice <- function() {
  wide <- unname(as.data.frame(with(data$dental, tapply(y, list(id, t), c))))
  names(wide) <- paste0("v", 1:4)
  completed <- complete(mice(wide, m = 5, method = "norm", printFlag = FALSE), "all")
  completed <- unname(lapply(completed, function(d) round(unname(as.matrix(d)), 3)))
  w <- cbind(1, c(8, 10, 12, 14))
  pooled <- function(j) pool(as.mira(lapply(completed, function(m) lm(qr.solve(w, t(m))[j, ] ~ 1))))$pooled
  table <- rbind(pooled(1), pooled(2))
  list(completed = completed, w = w, estimate = table$estimate, se = sqrt(table$t), df = table$df, fmi = table$fmi)
}

line <- c("one", "t")
groups <- c("one", "t", "g", "gt")
packages <- c("lme4", "lmerTest", "pbkrtest", "nlme", "metafor", "mice")
references <- list(
  versions = lapply(setNames(nm = packages), function(name) format(packageVersion(name))),
  data = data,
  airquality = unname(as.matrix(airquality)),
  lme4 = list(
    sleep = by_lme4("sleep", line, line),
    sleep_ml = by_lme4("sleep", line, line, reml = FALSE),
    sleep_uncorrelated = by_lme4("sleep", line, line, bar = "||"),
    dental_intercept = by_lme4("dental", groups, "one"),
    planned = by_lme4("planned", groups, line),
    uneven = by_lme4("uneven", c("t2", groups), c(line, "t2")),
    uneven_ml = by_lme4("uneven", c("t2", groups), c(line, "t2"), reml = FALSE)
  ),
  nlme = list(
    independent = by_nlme("sleep", line, line),
    ar1 = by_nlme("planned", groups, serial = "ar1"),
    ar1_intercept = by_nlme("planned", groups, "one", "ar1"),
    ar1_intercept_ml = by_nlme("planned", groups, "one", "ar1", reml = FALSE),
    car1 = by_nlme("uneven", groups, serial = "car1"),
    car1_long_series = by_nlme("ovary", c("one", "s", "c"), "one", "car1"),
    variance_by_group = by_nlme("dental", groups, "one", level = "g"),
    variance_by_visit = by_nlme("dental", groups, "one", level = "visit"),
    ar1_variance_by_visit = by_nlme("dental", groups, serial = "ar1", level = "visit"),
    unstructured = by_nlme("dental", groups, serial = "unstructured", level = "visit"),
    unstructured_ml = by_nlme("dental", groups, serial = "unstructured", level = "visit", reml = FALSE)
  ),
  metafor = list(moments = by_metafor("HE"), `second-stage` = by_metafor("ML")),
  mice = by_mice()
)
write_json(references, "tests/peers/references.json", dataframe = "columns", auto_unbox = TRUE,
           digits = I(12), na = "null", pretty = TRUE)
