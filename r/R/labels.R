# The options that have a value for each vertex.

# Matches what is given to the vertices, by name if it has names. Returns the `values` of the graph's
# vertices, with NA for those that have none, and then of the `unknown` ones; and `places`, which orders any
# other vector that goes with the given one in the same way.
matched <- function(given, graph, what) {
  if (is.data.frame(given) || (is_text(given) && is.null(names(given)))) {
    return(labels_in_table(given, graph))
  }
  if (inherits(given, "communities")) {
    given <- stats::setNames(as.vector(given$labels %or% given$membership), given$names)
  }
  if (!is.atomic(given) || length(dim(given)) > 1) {
    fail("`", what, "` must be a vector, a result without slices, a data frame or a path")
  }
  matched_vector(given, graph, what)
}

matched_vector <- function(given, graph, what) {
  values <- if (is.factor(given)) as.character(given) else as.vector(given)
  if (is.null(names(given))) {
    if (length(given) != vertex_count(graph)) {
      fail("`", what, "` has ", length(given), " values and no names, for ", vertex_count(graph), " vertices")
    }
    return(list(values = values, places = seq_along(values)))
  }
  if (anyDuplicated(names(given)) != 0) {
    fail("`", what, "` names '", names(given)[anyDuplicated(names(given))], "' twice")
  }
  unknown <- setdiff(names(given), names_of(graph))
  places <- match(c(names_of(graph), unknown), names(given))
  list(values = values[places], unknown = unknown, places = places)
}

# The ids in the tool's files count from 0, and those in a data frame from 1.
labels_in_table <- function(given, graph) {
  if (is.data.frame(given)) {
    given <- given[!is.na(given[["community"]] %or% given[[length(given)]]), , drop = FALSE]
  }
  found <- read_with("read_labels_file", given, list(names = names_of(graph)))
  tell(in_r_terms(found$notes))
  texts <- replace(found$texts, found$texts == "-1", NA)
  if (all(grepl("^(0|[1-9][0-9]{0,8})$", texts[!is.na(texts)]))) {
    texts <- as.integer(texts) + !is.data.frame(given)
  }
  c(list(values = c(NA, texts)[found$labels + 2L]), found[c("unknown", "finer_levels", "highest_id")])
}

require_known <- function(found, what) {
  if (length(found$unknown) != 0) {
    fail("`", what, "` names '", found$unknown[1], "', which is no vertex of the graph")
  }
}

for_every_vertex <- function(given, graph, what) {
  found <- matched(given, graph, what)
  require_known(found, what)
  if (anyNA(found$values)) {
    fail("`", what, "` has no value for the vertex '", names_of(graph)[which(is.na(found$values))[1]], "'")
  }
  found$values
}

initial_labels <- function(given, graph) {
  if (is.null(graph$slices)) {
    labels <- for_every_vertex(given, graph, "initial")
  } else {
    table <- if (inherits(given, "commdet")) given$labels else given
    columns <- if (is.null(colnames(table))) seq_along(graph$names) else match(graph$names, colnames(table))
    fits <- identical(dim(table), c(length(graph$slices), length(graph$names)))
    labels <- if (fits) table[cbind(graph$slice_of + 1L, columns[graph$identity + 1L])]
    if (!fits || anyNA(labels)) {
      fail("`initial` must have a row for each slice, and in it a label for each vertex of that slice")
    }
  }
  match(labels, unique(labels)) - 1L
}

# A vertex attribute of an igraph graph, if `given` names one.
attribute_or <- function(given, x) {
  if (!inherits(x, "igraph") || !is_text(given) || !is.null(names(given))) {
    return(given)
  }
  igraph::vertex_attr(x)[[given]] %or% fail("no vertex has the attribute '", given, "'")
}

vertex_weights_of <- function(given, graph) {
  if (!is.numeric(given)) {
    fail("`vertex_weights` must be numbers, or the name of an igraph graph's attribute")
  }
  as.double(for_every_vertex(given, graph, "vertex_weights"))
}

# The options for `fixed` and `previous` labels.
kept_labels <- function(fixed, previous, graph) {
  fixed <- if (!is.null(fixed)) matched(fixed, graph, "fixed")
  require_known(fixed, "fixed")
  before <- if (!is.null(previous)) matched(previous, graph, "previous")
  own <- seq_len(vertex_count(graph))
  if (length(before$unknown) != 0 && all(is.na(before$values[own]))) {
    fail("none of the vertices of `previous`, such as '", before$unknown[1], "', is in the graph")
  }
  result <- if (inherits(previous, "commdet")) previous
  finer <- before$finer_levels
  if (!is.null(result$levels)) {
    finer <- lapply(result$levels[-length(result$levels)], function(ids) from_zero(ids[before$places]))
  }
  highest <- max(-1L, before$highest_id, result$highest_id - 1L, unlist(finer))
  kept <- ids_of(list(fixed$values, before$values), result$community_names, highest + 1L)
  ids <- kept$ids[[2]]
  list(
    fixed = kept$ids[[1]],
    previous = ids[own],
    departed = ids[seq_along(ids) > length(own)],
    previous_levels = if (!is.null(finer)) c(finer, list(ids)),
    highest_id = highest,
    community_names = kept$names
  )
}

# A vector of labels that are all whole numbers from 1 holds ids. The labels of any other are names, of which
# the new ones get ids above all that are `used`. Returns the `ids` of each vector, and the `names` by id.
ids_of <- function(vectors, names, used) {
  texts <- lapply(vectors, function(labels) replace(as_text(labels), labels %in% -1, NA))
  numbered <- vapply(texts, function(labels) all(is.na(labels) | grepl("^[1-9][0-9]{0,8}$", labels)), NA)
  new <- setdiff(unlist(texts[!numbered]), c(names, NA))
  if (length(new) != 0) {
    used <- max(used, length(names), as.integer(unlist(texts[numbered])), na.rm = TRUE)
    names <- c(as.character(names)[seq_len(used)], new)
  }
  ids <- Map(function(labels, are_ids) {
    from_zero(if (are_ids) labels else match(labels, names, incomparables = NA))
  }, texts, numbered)
  list(ids = lapply(ids, function(each) if (length(each) != 0) each), names = names)
}

# As the library has them, with -1 for none.
from_zero <- function(ids) replace(as.integer(ids) - 1L, is.na(ids), -1L)
