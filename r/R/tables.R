# Data frames and files, which the library's readers take alike.

# Calls one of the readers on a path, or on a temporary copy of a data frame.
read_with <- function(routine, x, arguments) {
  if (!is.data.frame(x)) {
    return(native(routine, c(list(path = if (x == "-") "./-" else path.expand(x)), arguments)))
  }
  columns <- as.list(x)
  columns <- columns[vapply(columns, function(column) !is.list(column) || inherits(column, "POSIXlt"), NA)]
  if (length(columns) == 0 || any(lengths(columns) != nrow(x))) {
    fail("a data frame needs columns that are plain vectors")
  }
  # As in a file, the rows' names come first and have no heading.
  if (is.character(attr(x, "row.names"))) {
    columns <- c(list(row.names(x)), columns)
  }
  path <- tempfile("commdet", fileext = ".csv")
  on.exit(unlink(path))
  native("write_table", list(
    path = path, columns = lapply(unname(columns), as_cells), headings = names(columns), rows = nrow(x)
  ))
  native(routine, c(list(path = path, stands_for = "the data frame"), arguments))
}

# As numbers or as texts.
as_cells <- function(column) {
  if (inherits(column, "POSIXt")) {
    format(column, "%Y-%m-%d %H:%M:%OS6")
  } else if (inherits(column, "integer64") || !(is.numeric(column) || is.logical(column))) {
    as.character(column)
  } else {
    as.double(column)
  }
}

# Whether it is a matrix with a row for each edge, as igraph's as_edgelist() gives.
lists_edges <- function(x, reading) {
  is.matrix(x) && ncol(x) %in% 2:3 && (is.character(x) || (nrow(x) != ncol(x) && !reading$bipartite))
}

edge_table_of <- function(x) {
  table <- as.data.frame(unname(x))
  names(table) <- colnames(x) %or% c("source", "target", "weight")[seq_len(ncol(x))]
  table
}
