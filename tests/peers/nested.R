# Writes nested.json: what lmerTest, pbkrtest, nlme, emmeans and clubSandwich make of clusters, unequal groups,
# pairs and robust errors. Run from the project's root. Pixel is nlme's; the litters are simulated here.
suppressMessages(for (name in c("lmerTest", "pbkrtest", "nlme", "emmeans", "clubSandwich", "jsonlite"))
  library(name, character.only = TRUE))
set.seed(3)

# Fifteen litters of two to five pups. Two arms get whole litters; the last three litters are split between all.
litter <- rep(1:15, rep(2:5, length.out = 15))
arm <- ifelse(litter > 12, seq_along(litter) %% 3, (litter - 1) %/% 4) + 1
d <- expand.grid(time = 0:4, id = seq_along(litter))
line <- function(owner, sds) rnorm(max(owner), 0, sds[1])[owner] + rnorm(max(owner), 0, sds[2])[owner] * d$time
d$y <- round(20 + (2 + arm[d$id] / 3) * d$time + line(litter[d$id], c(2, 0.7)) +
               c(1, 1, 1.8)[arm[d$id]] * (line(d$id, c(1.5, 0.6)) + rnorm(nrow(d))), 2)
d <- transform(d, arm = LETTERS[arm[id]], litter = sprintf("L%02d", litter[id]))[d$time == 0 | runif(nrow(d)) > 0.15, ]
pixel <- with(Pixel, data.frame(dog = paste0("D", Dog), side = as.character(Side), time = day, y = pixel))
data <- list(litters = d, pixel = pixel)

exact <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-11, maxfun = 1e5))
fit <- function(formula, rows = d) lmer(as.formula(formula), rows, control = exact)
table_of <- function(estimate, se, df) list(estimate = unname(estimate), se = unname(se), df = unname(df))
coefficients_of <- function(model, ddf = "Satterthwaite") {
  found <- coef(summary(model, ddf = ddf))
  table_of(found[, 1], found[, 2], found[, 3])
}
covariance_of <- function(model, name) matrix(VarCorr(model)[[name]], nrow(VarCorr(model)[[name]]))
case <- function(name, options, ...) list(data = name, options = options, expect = list(...))

by_lmertest <- function(name, formula, inner, outer, options = list(formula = formula), ddf = "Satterthwaite") {
  model <- fit(formula, data[[name]])
  tests <- anova(model, ddf = ddf)
  case(name, c(options, df = tolower(ddf)), loglik = as.numeric(logLik(model)), sigma2 = sigma(model)^2,
       coefficients = coefficients_of(model, ddf), random_cov = covariance_of(model, inner),
       cluster_cov = covariance_of(model, outer),
       term_tests = if (!is.null(options$formula)) list(f = tests$`F value`, df2 = tests$DenDF),
       clusters = list(effects = unname(as.matrix(ranef(model)[[outer]]))))
}

slopes <- "y ~ time * arm + (time | litter) + (time | id)"
built <- list(id = "id", time = "time", value = "y", group = "arm", degree = 1)
nested <- c(built, cluster = "litter")

by_emmeans <- function(mode, method, options) {
  grid <- emmeans(fit(slopes), ~ arm | time, at = list(time = c(1, 4)), lmer.df = mode)
  family <- update(contrast(grid, method), by = NULL, adjust = "mvt")
  found <- summary(family, infer = TRUE)
  found <- found[order(match(found$contrast, found$contrast), found$time), ]
  case("litters", c(nested, options, df = mode, list(at = c(1, 4))),
       pairs = c(table_of(found$estimate, found$SE, found$df), list(adjusted_p = found$p.value, adjusted_upper = found$upper.CL)))
}

by_clubsandwich <- function(formula) {
  model <- fit(formula)
  sandwich <- vcovCR(model, type = "CR2")
  found <- coef_test(model, sandwich)
  parallel <- Wald_test(model, constrain_zero("time:", reg_ex = TRUE), sandwich, test = "HTZ")
  same <- Wald_test(model, constrain_zero("arm", reg_ex = TRUE), sandwich, test = "HTZ")
  case("litters", list(formula = formula, time = "time", group = "arm", errors = "robust"),
       coefficients = table_of(found$beta, found$SE, found$df),
       group_tests = list(f = c(same$Fstat, parallel$Fstat), df2 = c(same$df_denom, parallel$df_denom)))
}

separately <- function(ddf) {
  models <- lapply(split(d, d$arm), function(rows) fit("y ~ time + (time | id)", rows))
  each <- lapply(models, coefficients_of, ddf)
  joined <- function(key) as.vector(t(sapply(each, `[[`, key)))
  case("litters", list(formula = "y ~ 0 + arm + arm:time + (time | id)", covariance_by = "arm", df = tolower(ddf)),
       loglik = sum(sapply(models, logLik)), coefficients = table_of(joined("estimate"), joined("se"), joined("df")),
       covariances = list(sigma2 = unname(sapply(models, sigma)^2), random_cov = unname(lapply(models, covariance_of, "id"))))
}

level_each <- function() {
  model <- fit("y ~ time + (0 + I(1 * (arm == 'A')) | id) + (0 + I(1 * (arm == 'B')) | id) + (0 + I(1 * (arm == 'C')) | id)")
  case("litters", list(formula = "y ~ time + (0 + arm || id)"), loglik = as.numeric(logLik(model)),
       coefficients = coefficients_of(model), random_cov = diag(unlist(VarCorr(model), use.names = FALSE)))
}

with_ar1 <- function() {
  model <- lme(y ~ time * arm, d, list(litter = ~ 1, id = ~ time), corAR1(form = ~ time | litter / id),
               varIdent(form = ~ 1 | arm), control = lmeControl(msMaxIter = 500))
  case("litters", list(formula = "y ~ time * arm + (1 | litter) + (time | id)", time = "time", correlation = "ar1", variance_by = "arm"),
       loglik = as.numeric(logLik(model)), rho = unname(coef(model$modelStruct$corStruct, FALSE)),
       coefficients = list(estimate = unname(fixef(model)), se = unname(sqrt(diag(vcov(model))))))
}

against <- function(smaller) {
  test <- anova(fit(slopes), fit(smaller), refit = FALSE)
  case("litters", c(nested, versus = smaller), comparisons = list(statistic = I(test$Chisq[2]), df = I(test$Df[2])))
}

cases <- list(
  "slopes" = by_lmertest("litters", slopes, "id", "litter"),
  "slopes, Kenward-Roger" = by_lmertest("litters", slopes, "id", "litter", ddf = "Kenward-Roger"),
  "the option" = by_lmertest("litters", slopes, "id", "litter", nested),
  "slash" = by_lmertest("litters", "y ~ time * arm + (1 | litter/id)", "id:litter", "litter"),
  "sides of dogs" = by_lmertest("pixel", "y ~ time + I(time^2) + (time | dog) + (1 | dog:side)", "dog:side", "dog"),
  "pairs" = by_emmeans("satterthwaite", "revpairwise", list(pairs = TRUE)),
  "reference" = by_emmeans("kenward-roger", "trt.vs.ctrlk", list(reference = "C")),
  "robust" = by_clubsandwich("y ~ time * arm + (time | id)"),
  "robust over litters" = by_clubsandwich(slopes),
  "covariance by arm" = separately("Satterthwaite"),
  "covariance by arm, Kenward-Roger" = separately("Kenward-Roger"),
  "a variance for each arm" = level_each(),
  "ar1 within litters" = with_ar1(),
  "versus no litters" = against("y ~ time * arm + (time | id)")
)
writeLines(toJSON(list(data = data, cases = cases), digits = 9, auto_unbox = TRUE, dataframe = "columns", null = "null"),
           "tests/peers/nested.json")
