# Graphs from adjacency matrices, sparse or dense.

from_matrix <- function(x, reading) {
  if (!is.null(reading$weight)) {
    fail("a matrix has no attribute '", reading$weight, "'; its entries are the weights")
  }
  sparse <- inherits(x, "sparseMatrix")
  graph <- entries_of(if (sparse) as_general_sparse(x) else as_dense(x), reading)
  entry <- function(row, column) {
    ends <- names_of(graph)[if (sparse && !graph$directed) c(column, row) else c(row, column)]
    paste0("the entry [", ends[1], ", ", ends[2], "]")
  }
  if (reading$unweighted) {
    graph$weights <- as.double(graph$weights != 0)
  }
  require_fit_weights(graph$weights, reading, function(i) {
    entry(findInterval(i - 1, graph$offsets), graph$neighbours[i] + 1L)
  })
  if (graph$directed || native("is_symmetric", list(graph = graph))) {
    return(graph)
  }
  made_symmetric(graph, reading, if (sparse) entry)
}

# A graph with an arc for each entry, which has yet to be checked.
entries_of <- function(x, reading) {
  found <- vertices_of_matrix(x, reading)
  if (!found$two_sides && !(nrow(x) == found$count && identical(found$of_column, seq_len(nrow(x)) - 1L))) {
    x <- with_columns_at(x, found$of_column + 1L, found$count)
  }
  graph <- if (is.matrix(x)) dense_rows(x, reading, found$two_sides) else sparse_rows(x, reading)
  graph$directed <- isTRUE(reading$directed)
  if (found$two_sides) {
    graph <- with_empty_rows(graph, ncol(x))
    graph$neighbours <- graph$neighbours + nrow(x)
  }
  named(noted(graph, found$notes), found$names)
}

as_dense <- function(x) {
  x <- as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) {
    fail("an adjacency matrix must hold numbers")
  }
  x
}

as_general_sparse <- function(x) {
  if (inherits(x, "dgCMatrix")) {
    return(x)
  }
  Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), x)
}

vertices_of_matrix <- function(x, reading) {
  rows <- rownames(x)
  columns <- colnames(x)
  if (nrow(x) == ncol(x) && !reading$bipartite && identical(rows, columns)) {
    return(list(count = nrow(x), of_column = seq_len(nrow(x)) - 1L, names = rows, two_sides = FALSE))
  }
  found <- native("match_matrix_names", list(
    rows = rows, columns = columns, size = dim(x), bipartite = reading$bipartite
  ))
  c(found, list(names = if (length(found$named_by) != 0) c(rows, columns)[found$named_by + 1]))
}

with_columns_at <- function(x, places, count) {
  if (is.matrix(x)) {
    square <- matrix(0, count, count)
    square[seq_len(nrow(x)), places] <- x
    return(square)
  }
  Matrix::sparseMatrix(x@i + 1L, rep.int(places, diff(x@p)), x = x@x, dims = c(count, count))
}

# The columns of a symmetric matrix are its rows, so an undirected graph borrows the matrix's own slots.
sparse_rows <- function(x, reading) {
  if (isTRUE(reading$directed)) {
    x <- Matrix::t(x)
  }
  list(offsets = x@p, neighbours = x@i, weights = x@x)
}

dense_rows <- function(x, reading, two_sides) {
  x <- t(unname(x))
  notes <- NULL
  if (!two_sides) {
    diagonal <- as.double(diag(x))
    notes <- if (reading$negative) native("note_on_diagonal", list(diagonal = diagonal))
    blank <- which(!is.finite(diagonal) | !is.null(notes))
    if (length(blank) != 0) {
      x[cbind(blank, blank)] <- 0
      notes <- notes %or% "entries on the diagonal that are infinite or NA were taken as no loop"
    }
  }
  present <- x != 0 | is.na(x)
  list(
    offsets = as.integer(c(0, cumsum(colSums(present)))), neighbours = row(x)[present] - 1L,
    weights = as.double(x[present]), notes = notes
  )
}

# With `entry`, which names one, a matrix that is not symmetric is refused unless the caller has said what
# to do with it.
made_symmetric <- function(graph, reading, entry) {
  evened <- native("evened_weights", list(graph = graph))
  if (!is.null(evened)) {
    graph$weights <- evened
    return(graph)
  }
  arcs <- arcs_of(graph)
  count <- vertex_count(graph)
  if (isFALSE(reading$directed)) {
    return(with_arcs(graph, with_reverses(arcs), count, reading))
  }
  if (!is.null(entry)) {
    both <- with_reverses(arcs)
    both$weights <- c(arcs$weights, -arcs$weights)
    differences <- arcs_of(from_edges(both, count, TRUE, reading))
    at <- which.max(abs(differences$weights))
    fail(
      "the matrix of an undirected graph must be symmetric, but ",
      entry(differences$sources[at] + 1L, differences$targets[at] + 1L), " differs from its mirror image; ",
      "directed = FALSE adds the matrix to its transpose, and directed = TRUE keeps its arcs"
    )
  }
  undirected <- native("undirected_graph", c(arcs, count = count))
  undirected$names <- graph$names
  noted(undirected, graph$notes)
}
