# Writes unstructured.json: what mmrm makes of the simulated litters of nested.json. Run from the project's root.
suppressMessages({ library(mmrm); library(jsonlite) })
d <- as.data.frame(fromJSON("tests/peers/nested.json")$data$litters)
d <- transform(d[d$time < 4, ], visit = factor(time), id = factor(id), arm = factor(arm))

case <- function(covariance, options, method = "Kenward-Roger") {
  model <- mmrm(as.formula(paste("y ~ time * arm +", covariance)), d, method = method,
                vcov = if (method == "Kenward-Roger") "Kenward-Roger-Linear",
                optimizer = "BFGS", optimizer_control = list(reltol = 1e-15, maxit = 5000))
  found <- unname(coef(summary(model)))
  joint <- df_md(model, diag(6)[5:6, ])
  list(data = "litters",
       options = c(options, formula = "y ~ time * arm", id = "id", time = "time", where = "time!=4",
                   correlation = "unstructured", df = tolower(method), information = "observed"),
       expect = list(loglik = as.numeric(logLik(model)), coefficients = list(estimate = found[, 1], se = found[, 2], df = found[, 3]),
                     last_term_test = list(f = joint$f_stat, df2 = joint$denom_df)))
}

cases <- list(
  "unstructured, observed information" = case("us(visit | id)", list()),
  "unstructured by arm" = case("us(visit | arm / id)", list(covariance_by = "arm"), "Satterthwaite"),
  "unstructured by arm, observed information" = case("us(visit | arm / id)", list(covariance_by = "arm"))
)
writeLines(toJSON(list(cases = cases), digits = 9, auto_unbox = TRUE), "tests/peers/unstructured.json")
