# Turns each kind of input into a graph: a list with the compressed rows `offsets`, `neighbours` and
# `weights`, which count from 0 as the library's do, and with `directed`, `names` and `notes`.

# How inputs are to be read.
reading_of <- function(options, directed, weight = "weight", source = NULL, target = NULL, time = NULL,
                       window = NULL) {
  if (!is.null(directed) && !is_flag(directed)) {
    fail("`directed` must be TRUE, FALSE or NULL")
  }
  is_among <- function(...) any(vapply(list(...), identical, NA, weight))
  if (inherits(window, "difftime")) {
    window <- paste0(as_text(as.double(window, units = "secs")), "s")
  }
  threads <- options[["threads"]]
  list(
    directed = directed, unweighted = is_among(NULL, FALSE, NA), bipartite = FALSE,
    negative = !is.null(options[["negative"]]),
    weight = if (!is_among(NULL, FALSE, NA, TRUE, "weight")) one_text(weight, "weight"),
    source = one_text(source, "source"), target = one_text(target, "target"),
    time = one_text(time, "time"), window = one_text(window, "window"),
    # The call itself refuses any other.
    threads = if (is.numeric(threads) && isTRUE(threads %in% 0:4096)) as.integer(threads) else 0L
  )
}

one_text <- function(value, name) {
  if (is.null(value)) {
    return(NULL)
  }
  if (!is.atomic(value) || !is_text(as_text(value))) {
    fail("`", name, "` must be one name or number")
  }
  as_text(value)
}

as_graph <- function(x, reading) {
  if (lists_edges(x, reading)) {
    x <- edge_table_of(x)
  }
  if (is.data.frame(x) || is_text(x)) {
    reading$directed <- isTRUE(reading$directed)
    return(read_with("read_graph_file", x, reading))
  }
  if (length(c(reading$source, reading$target, reading$time, reading$window)) != 0) {
    fail("`source`, `target`, `time` and `window` apply only to a data frame or a file")
  }
  if (inherits(x, "igraph")) {
    from_igraph(x, reading)
  } else if (is.matrix(x) || inherits(x, "Matrix")) {
    from_matrix(x, reading)
  } else {
    fail("a graph must be an igraph graph, a matrix, a data frame or a path, not of class ", class(x)[1])
  }
}

vertex_count <- function(graph) length(graph$offsets) - 1L

# What messages and tables call the vertices.
names_of <- function(graph) graph$names %or% as.character(seq_len(vertex_count(graph)))

noted <- function(graph, notes) {
  graph$notes <- c(graph$notes, notes)
  graph
}

# `sources` and `targets` count from 0.
from_edges <- function(edges, count, directed, reading) {
  native("graph_of_edges", c(edges, list(count = count, directed = directed, threads = reading$threads)))
}

# Each entry of the rows as an edge.
arcs_of <- function(graph) {
  list(
    sources = rep.int(seq_len(vertex_count(graph)) - 1L, diff(graph$offsets)),
    targets = graph$neighbours,
    weights = graph$weights %or% rep.int(1, length(graph$neighbours))
  )
}

with_reverses <- function(edges) {
  list(
    sources = c(edges$sources, edges$targets), targets = c(edges$targets, edges$sources),
    weights = rep.int(edges$weights, 2)
  )
}

with_empty_rows <- function(graph, count) {
  graph$offsets <- c(graph$offsets, rep.int(length(graph$neighbours), count))
  graph
}

# Gives the graph other rows, and keeps all else.
with_arcs <- function(graph, arcs, count, reading) {
  rows <- c("offsets", "neighbours", "weights")
  graph[rows] <- from_edges(arcs, count, TRUE, reading)[rows]
  graph
}

# `place(i)` says where weight i stands.
require_fit_weights <- function(weights, reading, place) {
  least <- if (reading$negative) -.Machine$double.xmax else 0
  if (length(weights) == 0 || isTRUE(min(weights) >= least && max(weights) < Inf)) {
    return()
  }
  bad <- which(!is.finite(weights) | weights < least)[1]
  fail(
    place(bad), " is ", weights[bad], "; weights must be finite and not negative",
    if (is.finite(weights[bad])) ", unless `negative` is given"
  )
}

# Parallel edges add up, and so do opposite arcs that are read as undirected.
from_igraph <- function(x, reading) {
  attributes <- igraph::edge_attr(x)
  chosen <- reading$weight %or% "weight"
  given <- if (!reading$unweighted) attributes[[chosen]]
  if (is.null(given) && !is.null(reading$weight)) {
    fail("no edge has the attribute '", chosen, "'")
  }
  if (!is.null(given) && !is.numeric(given) && !is.logical(given)) {
    fail("the edge attribute '", chosen, "' must hold numbers")
  }
  ends <- igraph::as_edgelist(x, names = FALSE)
  edges <- list(
    sources = as.integer(ends[, 1]) - 1L, targets = as.integer(ends[, 2]) - 1L,
    weights = as.double(given %or% rep.int(1, nrow(ends)))
  )
  require_fit_weights(edges$weights, reading, function(i) paste("the weight of edge", i))
  directed <- reading$directed %or% igraph::is_directed(x)
  if (!directed) {
    edges[1:2] <- list(pmin(edges$sources, edges$targets), pmax(edges$sources, edges$targets))
  } else if (!igraph::is_directed(x)) {
    edges <- with_reverses(edges)
  }
  graph <- from_edges(edges, igraph::vcount(x), directed, reading)
  if (!reading$unweighted) {
    graph$notes <- native("note_on_weights", list(
      weight = if (!is.null(given)) chosen, others = names(attributes),
      numeric = as.integer(vapply(attributes, is.numeric, NA))
    ))
  }
  named(graph, igraph::vertex_attr(x)[["name"]])
}

named <- function(graph, names) {
  if (anyDuplicated(names) != 0 || anyNA(names)) {
    return(noted(graph, "the vertices' names are not distinct, so their numbers stand for them"))
  }
  graph$names <- if (!is.null(names)) as_text(unname(names))
  graph
}

# Every edge as an arc from the side of the first vertex, which is how the library takes two sides.
from_first_side <- function(graph, sides, reading) {
  if (length(unique(sides)) > 2) {
    fail("a bipartite graph has two sides, not ", length(unique(sides)))
  }
  arcs <- arcs_of(graph)
  first <- sides == sides[1]
  leaves_first <- first[arcs$sources + 1L]
  within <- which(leaves_first == first[arcs$targets + 1L] & arcs$weights != 0)[1]
  if (!is.na(within)) {
    ends <- names_of(graph)[c(arcs$sources[within], arcs$targets[within]) + 1L]
    fail("the graph is not bipartite: '", ends[1], "' and '", ends[2], "' are neighbours on the same side")
  }
  graph$directed <- TRUE
  with_arcs(graph, lapply(arcs, `[`, leaves_first), length(sides), reading)
}
