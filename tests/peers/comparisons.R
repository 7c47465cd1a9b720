# Writes comparisons.json: what t.test, clubSandwich and mvtnorm make of R's own data. Run from the project's root.
suppressMessages(for (name in c("clubSandwich", "nlme", "mvtnorm", "jsonlite")) library(name, character.only = TRUE))
set.seed(1)
chicks <- read.csv("data/examples/chicks.csv")
chicks$Diet <- factor(chicks$Diet)

# The sandwich alone: a mixed model of some chicks, with dropout, with its fitted covariance.
some <- subset(chicks, Time %% 4 == 0 & Chick %in% c(8:24, 31:34))
some$Diet <- droplevels(some$Diet)
model <- lme(weight ~ Time * Diet, random = list(Chick = pdDiag(~ Time)), data = some)
robust <- vcovCR(model, type = "CR2")
tests <- coef_test(model, robust)
joint <- Wald_test(model, constrain_zero(5:6), robust, test = "HTZ")
sandwich <- list(
  id = some$Chick, time = some$Time, y = some$weight, x = unname(model.matrix(~ Time * Diet, some)),
  random = matrix(getVarCov(model), 2), sigma2 = model$sigma^2,
  estimate = tests$beta, se = tests$SE, df = tests$df, f = joint$Fstat, df2 = joint$df_denom)

# Welch's test of every pair of diets, among the chicks that were weighed on every day.
complete <- subset(chicks, ave(Time, Chick, FUN = length) == 12)
welch <- function(d, group, versus) {
  test <- t.test(d$weight[d$Diet == group], d$weight[d$Diet == versus])
  data.frame(group = as.character(group), versus = as.character(versus), estimate = -diff(unname(test$estimate)),
             se = test$stderr, df = unname(test$parameter), lower = test$conf.int[1], upper = test$conf.int[2],
             p = test$p.value)
}
every_pair <- function(d) do.call(rbind, combn(4, 2, function(pair) welch(d, pair[2], pair[1]), simplify = FALSE))
each_chick <- function(feature) aggregate(weight ~ Chick + Diet, complete, feature)
days <- sort(unique(chicks$Time))
last <- every_pair(subset(complete, Time == 21))

# The largest |z| among the six pairs on the last day.
rows <- t(combn(4, 2, function(pair) (1:4 == pair[2]) - (1:4 == pair[1])))
variances <- with(subset(complete, Time == 21), tapply(weight, Diet, function(y) var(y) / length(y)))
correlation <- cov2cor(rows %*% diag(variances) %*% t(rows))
last$adjusted_p <- sapply(-qnorm(last$p / 2), function(z)
  1 - pmvnorm(rep(-z, 6), rep(z, 6), corr = correlation, algorithm = GenzBretz(1e6, 1e-5)))

# Whole models: the first weight as a covariate, pens that hold one diet, and sheds that hold all four.
final <- merge(subset(complete, Time == 21), setNames(subset(complete, Time == 0, c(Chick, weight)), c("Chick", "first")))
against_first <- function(formula, d, cluster) {
  tests <- coef_test(lm(formula, d), "CR2", cluster = cluster)[2:4, ]
  data.frame(estimate = tests$beta, se = tests$SE, df = tests$df)
}
even <- do.call(rbind, lapply(split(final, final$Diet), function(d) transform(d[1:8, ], pen = paste(Diet, 1:4), shed = 1:4)))

write_json(list(
  sandwich = sandwich, day_10 = every_pair(subset(complete, Time == 10)), day_21 = last,
  change = every_pair(each_chick(function(y) y[12] - y[1])),
  average = every_pair(each_chick(function(y) sum(diff(days) * (y[-1] + y[-12]) / 2) / 21)),
  baseline = against_first(weight ~ Diet + first, final, final$Chick),
  housing = even[c("Chick", "pen", "shed")],
  pens = every_pair(aggregate(weight ~ pen + Diet, even, mean)),
  sheds = against_first(weight ~ Diet, even, even$shed)
), "tests/peers/comparisons.json", digits = 12, auto_unbox = TRUE, dataframe = "columns")
