# Several graphs on one set of vertices, which are matched by name.

# Reads the "layers" or the "slices" that follow a graph. Vertices that only they have come after its own.
with_others <- function(graph, others, reading, kind) {
  if (!is.list(others) || is.object(others)) {
    fail("`", kind, "` must be a list of graphs")
  }
  graphs <- c(list(graph), lapply(seq_along(others), function(i) {
    place <- sprintf("%s[[%d]]: ", kind, i)
    other <- tryCatch(as_graph(others[[i]], reading), commdet_invalid_input = function(error) {
      fail(place, conditionMessage(error))
    })
    if (is.null(other$names) != is.null(graph$names)) {
      fail(place, "either this and the graph both have names for their vertices, or neither has")
    }
    if (other$directed != graph$directed) {
      fail(place, "either this and the graph are both directed, or neither is")
    }
    if (kind == "layers" && vertex_count(other) != 0 && !any(names_of(other) %in% names_of(graph))) {
      fail(place, "it shares no vertex with the graph")
    }
    other$notes <- sprintf("%s%s", place, in_r_terms(as.character(other$notes)))
    other
  }))
  list(
    graphs = graphs,
    names = unique(unlist(lapply(graphs, names_of))),
    notes = unlist(lapply(graphs, `[[`, "notes"))
  )
}

# `names` has all of the graph's own.
renumbered <- function(graph, names, reading) {
  numbers <- match(names_of(graph), names) - 1L
  if (identical(numbers, seq_along(names) - 1L)) {
    return(graph)
  }
  arcs <- arcs_of(graph)
  arcs[1:2] <- list(numbers[arcs$sources + 1L], numbers[arcs$targets + 1L])
  graph <- with_arcs(graph, arcs, length(names), reading)
  graph$names <- if (!is.null(graph$names)) names
  graph
}

# A list of the graph and its layers, of which the first has all notes.
with_layers <- function(graph, layers, reading) {
  all <- with_others(graph, layers, reading, "layers")
  graphs <- lapply(all$graphs, renumbered, all$names, reading)
  added <- length(all$names) - vertex_count(graph)
  graphs[[1]]$notes <- c(all$notes, if (added != 0) paste("the layers add", added, "to the graph's vertices"))
  graphs
}

# One graph that holds the slices side by side. Its names are those of their identities.
with_slices <- function(graph, slices, reading) {
  all <- with_others(graph, slices, reading, "slices")
  sizes <- vapply(all$graphs, vertex_count, 0L)
  gather <- function(f, ...) unlist(Map(f, all$graphs, ...))
  ends <- cumsum(as.double(gather(function(each) diff(each$offsets))))
  if (max(sum(as.double(sizes)), ends) > .Machine$integer.max) {
    fail("in R, the slices together must have fewer than 2^31 vertices and arcs")
  }
  list(
    offsets = as.integer(c(0, ends)),
    neighbours = gather(function(each, start) each$neighbours + start, cumsum(sizes) - sizes),
    weights = gather(function(each) arcs_of(each)$weights),
    directed = graph$directed,
    names = all$names,
    notes = all$notes,
    identity = match(gather(names_of), all$names) - 1L,
    slice_of = rep.int(seq_along(sizes) - 1L, sizes),
    slices = as.character(seq_along(sizes))
  )
}

# Adds those of the vertices that the graph lacks, without edges.
with_vertices <- function(graph, vertices) {
  if (is.data.frame(vertices) || (is_text(vertices) && file.exists(vertices))) {
    found <- read_with("read_vertices_file", vertices, list(names = names_of(graph)))
  } else if (is.atomic(vertices) && !anyNA(vertices)) {
    found <- list(added = setdiff(as_text(vertices), names_of(graph)))
    found$notes <- if (length(found$added) != 0) paste("`vertices` adds", length(found$added), "isolated")
  } else {
    fail("`vertices` must be names without NA, a data frame or a path")
  }
  graph$names <- c(names_of(graph), found$added)
  noted(with_empty_rows(graph, length(found$added)), found$notes)
}
