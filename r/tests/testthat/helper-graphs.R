# Edges among groups of ten, so faint that any other reading of them would show in the labels.
faint_edges <- function(vertices = 200, seed = 1) {
  set.seed(seed)
  from <- rep(seq_len(vertices), 5)
  near <- (from - 1) %/% 10 * 10 + sample.int(10, length(from), TRUE)
  to <- ifelse(stats::runif(length(from)) < 0.5, near, sample.int(vertices, length(from), TRUE))
  edges <- unique(data.frame(from = pmin(from, to), to = pmax(from, to))[from != to, ])
  data.frame(edges, weight = stats::rlnorm(nrow(edges)), row.names = NULL)
}

as_sparse <- function(edges, symmetric = TRUE) {
  size <- max(edges$from, edges$to)
  arcs <- Matrix::sparseMatrix(edges$from, edges$to, x = edges$weight, dims = c(size, size))
  if (symmetric) arcs + Matrix::t(arcs) else arcs
}

labels_of <- function(...) unname(suppressMessages(cluster(..., seed = 0))$labels)

# By the definition.
modularity_of <- function(x, labels, resolution = 1) {
  x <- as.matrix(x) / sum(x)
  sum((x - resolution * outer(rowSums(x), colSums(x)))[outer(labels, labels, `==`)])
}

expect_refused <- function(call, pattern) {
  testthat::expect_error(call, pattern, class = "commdet_invalid_input")
}

triangles <- data.frame(
  from = c("a", "b", "c", "c", "d", "e", "f"),
  to = c("b", "c", "a", "d", "e", "f", "d")
)
