# Rscript peers.R WORKLOAD SECONDS SEED prints the seconds per replication, then one row of squared errors for each.

w1 <- function() {
  e <- rnorm(204)
  x <- cumsum(e - 0.5 * c(0, e[-204]))[101:204]
  design <- cbind(1, x[2:99], x[1:98])
  direct <- iterated <- numeric(4)
  for (h in 1:4) {
    beta <- .lm.fit(design[1:(99 - h), ], x[(2 + h):100])$coefficients
    direct[h] <- sum(beta * c(1, x[100], x[99]))
    if (h == 1) one_step <- beta
  }
  latest <- c(x[100], x[99])
  for (h in 1:4) {
    iterated[h] <- sum(one_step * c(1, latest))
    latest <- c(iterated[h], latest[1])
  }
  (x[101:104] - c(iterated, direct))^2
}

# The iterated half alone: R has no direct Yule-Walker fit. Its predict() would cost more than this loop.
w2 <- function() {
  e <- rnorm(208)
  x <- as.numeric(filter(e + 0.4 * c(0, e[-208]) + 0.8 * c(0, 0, e[1:206]), 0.8, "recursive"))[101:208]
  fit <- ar(x[1:100], order.max = 15, method = "yule-walker")
  z <- x - fit$x.mean
  for (t in 101:108) z[t] <- sum(fit$ar * z[t - seq_len(fit$order)])
  (x[101:108] - fit$x.mean - z[101:108])^2
}

w3 <- function() {
  e <- rnorm(180)
  x <- as.numeric(filter(e + 0.6 * c(0, e[-180]), 0.5, "recursive"))[101:180]
  fit <- suppressWarnings(arima(x[1:75], c(1, 0, 1), method = "ML"))
  (x[76:80] - coef(fit)[["intercept"]] - KalmanForecast(5, fit$model)$pred)^2
}

arguments <- commandArgs(trailingOnly = TRUE)
once <- get(arguments[1])
set.seed(as.integer(arguments[3]))
invisible(replicate(20, once()))
scores <- list()
began <- proc.time()[["elapsed"]]
while ((took <- proc.time()[["elapsed"]] - began) < as.numeric(arguments[2])) {
  scores[[length(scores) + 1]] <- replicate(50, once())
}
squared <- do.call(cbind, scores)
cat(took / ncol(squared), "\n")
write.table(t(squared), row.names = FALSE, col.names = FALSE)
