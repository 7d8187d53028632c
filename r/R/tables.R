# Data frames and files, which the library's readers take alike.

# Calls one of the readers on a path, or on a temporary copy of a data frame.
read_with <- function(routine, x, arguments) {
  if (!is.data.frame(x)) {
    return(native(routine, c(list(path = if (x == "-") "./-" else path.expand(x)), arguments)))
  }
  if (length(x) == 0) {
    fail("the data frame has no columns")
  }
  columns <- lapply(unname(as.list(x)), as_cells, nrow(x))
  headings <- names(x) %or% paste0("V", seq_along(x))
  # As in a file, the rows' names come first and have no heading. They would shift the columns' numbers.
  chosen <- unlist(arguments[c("source", "target", "weight", "time")])
  if (is.character(attr(x, "row.names")) && length(chosen) == 0) {
    columns <- c(list(row.names(x)), columns)
    headings <- c("", headings)
  }
  path <- tempfile("commdet", fileext = ".csv")
  on.exit(unlink(path))
  native("write_table", list(path = path, columns = columns, headings = headings, rows = nrow(x)))
  native(routine, c(list(path = path, stands_for = "the data frame"), arguments))
}

# As numbers or as texts. A column of lists or a matrix only keeps its place.
as_cells <- function(column, rows) {
  if (inherits(column, "POSIXt")) {
    format(as.POSIXct(column), "%Y-%m-%d %H:%M:%OS6", tz = "UTC")
  } else if (is.list(column) || length(column) != rows) {
    rep.int("(nested)", rows)
  } else if (inherits(column, "integer64") || !(is.numeric(column) || is.logical(column))) {
    as.character(column)
  } else {
    as.double(column)
  }
}

# Whether it is a matrix with a row for each edge, as igraph's as_edgelist() gives.
lists_edges <- function(x, reading) {
  if (!is.matrix(x) || is.table(x) || !ncol(x) %in% 2:3) {
    return(FALSE)
  }
  named_rows <- !all(grepl("^[0-9]+$", rownames(x)))
  # The readers tell by the headings which it is.
  only_headed <- is.null(rownames(x)) && !is.null(colnames(x))
  could_be_adjacency <- if (reading$bipartite) all(x %in% 0:1) else nrow(x) == ncol(x)
  is.character(x) || only_headed || !(named_rows || could_be_adjacency)
}

edge_table_of <- function(x) {
  table <- as.data.frame(unname(x))
  names(table) <- colnames(x) %or% c("source", "target", "weight")[seq_len(ncol(x))]
  table
}
