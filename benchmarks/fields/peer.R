# Fit peer.cpp to the files in the working folder, and write answer.csv.
# The steps are sdmTMB's: nlminb, sdreport, and the epsilon method. It is spared sdmTMB's further
# Newton step and second sdreport, and starts from a regression without fields, which is not timed.
suppressMessages({library(TMB); library(Matrix)})
arguments <- commandArgs(trailingOnly = TRUE)
dyn.load(dynlib(arguments[1]))
is_ar1 <- arguments[2] == "ar1"

dense <- function(name) unname(as.matrix(read.table(paste0(name, ".txt"))))
sparse <- function(name) as(readMM(paste0(name, ".mtx")), "TsparseMatrix")
data <- list(is_ar1 = as.integer(is_ar1), predicts = 0L)
for (name in c("y", "offset", "year", "area")) data[[name]] <- drop(dense(name))
for (name in c("corners", "shares", "grid_corners", "grid_shares")) data[[name]] <- dense(name)
for (name in c("X", "grid_X", "mass", "stiffness", "bending")) data[[name]] <- sparse(name)
knots <- nrow(data$mass)
years <- max(data$year) + 1
first <- drop(dense("start"))
start <- list(
  beta = drop(dense("beta")), log_kappa = first[1], log_tau_spatial = first[2],
  log_tau_yearly = first[2], log_scale = first[3], logit_power = first[4], atanh_rho = 0,
  spatial = numeric(knots), yearly = matrix(0, knots, years), tilt = numeric(0)
)
held <- if (is_ar1) list() else list(atanh_rho = factor(NA))
objective <- function(data, parameters, ...) {
  random <- c("spatial", "yearly")
  MakeADFun(data, parameters, map = held, random = random, DLL = "peer", silent = TRUE, ...)
}
cpu_s <- function() sum(proc.time()[1:2])

began <- cpu_s()
model <- objective(data, start)
best <- nlminb(model$par, model$fn, model$gr, control = list(eval.max = 2000, iter.max = 1000))
fitted <- model$env$parList(best$par)
searched <- cpu_s()
hessian <- optimHess(best$par, model$fn, model$gr)
fit_done <- cpu_s()

data$predicts <- 1L
report <- sdreport(objective(data, fitted), best$par, hessian)
reported <- cpu_s()
fitted$tilt <- numeric(years)
inner <- list(sparse = TRUE, lowrank = TRUE, trace = FALSE)
tilted <- objective(data, fitted, intern = TRUE, inner.control = inner)
corrected <- tail(drop(tilted$gr(tilted$par)), years)
ended <- cpu_s()

write.csv(data.frame(
  total = exp(report$value), se_log = report$sd, corrected = corrected,
  log_likelihood = -best$objective, search_s = searched - began, hessian_s = fit_done - searched,
  report_s = reported - fit_done, correction_s = ended - reported, cpu_s = ended - began
), "answer.csv", row.names = FALSE)
