# The clustering call; man/cluster.Rd describes it.

cluster <- function(graph, resolution = 1, seed = NULL, method = "leiden", ...,
                    directed = NULL, weight = "weight", source = NULL, target = NULL, vertices = NULL,
                    initial = NULL, fixed = NULL, previous = NULL, previous_graph = NULL,
                    vertex_weights = NULL, bipartite = FALSE, layers = NULL, layer_weights = NULL,
                    slices = NULL, time = NULL, window = NULL, progress = FALSE) {
  options <- options_of(list(...), resolution, seed, method)
  reading <- reading_of(options, directed, weight, source, target, time, window)
  if (!is.null(slices) || !is.null(time)) {
    refuse_with_slices(list(
      time = if (!is.null(slices)) time, layers = layers, bipartite = if (!isFALSE(bipartite)) bipartite,
      vertices = vertices, vertex_weights = vertex_weights, fixed = fixed, previous = previous
    ))
  }
  graphs <- graphs_of(graph, reading, bipartite, vertices, layers, slices)
  options$bipartite <- !isFALSE(bipartite)
  options$layers <- graphs[-1]
  if (!is.null(layer_weights)) {
    if (!is.numeric(layer_weights) || length(layer_weights) == 0) {
      fail("`layer_weights` must be a number for the graph, and one for each layer")
    }
    options$layer_weights <- as.double(layer_weights)
  }
  if (!is.null(previous_graph) && !isFALSE(previous_graph)) {
    options$touched <- touched_since(graphs, graphs_of(previous_graph, reading, bipartite)[[1]], reading)
  }
  run(graphs[[1]], options, initial, fixed, previous, attribute_or(vertex_weights, graph), progress)
}

# Those of the options that take one value. The library checks their values.
options_of <- function(options, resolution, seed, method) {
  given <- names(options) %or% character(length(options))
  unknown <- setdiff(given, setdiff(native("option_names"), c("host_labels", "bipartite")))
  if (length(unknown) != 0) {
    fail(if (unknown[1] == "") "options must be named" else paste0("there is no option `", unknown[1], "`"))
  }
  if (anyDuplicated(given) != 0) {
    fail("the option `", given[anyDuplicated(given)], "` is given twice")
  }
  options$resolution <- resolution
  options$seed <- seed %or% (sample.int(.Machine$integer.max, 1) - 1L)
  options$method <- if (is_text(method)) chartr("_", "-", method) else method %or% "leiden"
  if (is_flag(options[["bound"]])) {
    options$bound <- if (options[["bound"]]) Inf
  }
  options
}

# These would be read for each vertex, and so not fit slices.
refuse_with_slices <- function(arguments) {
  given <- names(Filter(Negate(is.null), arguments))
  if (length(given) != 0) {
    fail("slices cannot be combined with `", given[1], "`")
  }
}

# The graph and then its layers, on the same vertices.
graphs_of <- function(x, reading, bipartite = FALSE, vertices = NULL, layers = NULL, slices = NULL) {
  if (isTRUE(bipartite) && inherits(x, "igraph") && "type" %in% igraph::vertex_attr_names(x)) {
    bipartite <- "type"
  }
  if (isTRUE(bipartite)) {
    reading[c("directed", "bipartite")] <- TRUE
  } else if (!isFALSE(bipartite)) {
    reading$directed <- FALSE
  }
  graph <- as_graph(x, reading)
  if (!is.null(slices)) {
    graph <- with_slices(graph, slices, reading)
  }
  if (!is.null(vertices)) {
    graph <- with_vertices(graph, vertices)
  }
  graphs <- if (is.null(layers)) list(graph) else with_layers(graph, layers, reading)
  if (is_flag(bipartite)) {
    return(graphs)
  }
  sides <- for_every_vertex(attribute_or(bipartite, x), graphs[[1]], "bipartite")
  lapply(graphs, from_first_side, sides, reading)
}

touched_since <- function(graphs, before, reading) {
  if (length(graphs) > 1) {
    fail("a previous graph cannot tell what changed in the layers")
  }
  numbers <- match(names_of(graphs[[1]]), names_of(before), nomatch = 0L) - 1L
  native("touched", list(
    graph = graphs[[1]], previous = before, numbers = numbers, threads = reading$threads
  ))
}

run <- function(graph, options, initial = NULL, fixed = NULL, previous = NULL, vertex_weights = NULL,
                progress = FALSE, loops = TRUE) {
  graph$notes <- in_r_terms(as.character(graph$notes))
  tell(graph$notes)
  options$check_symmetry <- FALSE # every graph here has been checked or built
  options$slice_of <- graph$slice_of
  options$identity <- graph$identity
  options$initial <- if (!is.null(initial)) initial_labels(initial, graph)
  options$vertex_weights <- if (!is.null(vertex_weights)) vertex_weights_of(vertex_weights, graph)
  kept <- if (!is.null(fixed) || !is.null(previous)) kept_labels(fixed, previous, graph)
  options <- with_history(options, kept)
  if (!is_flag(progress) && !is.function(progress)) {
    fail("`progress` must be TRUE, FALSE or a function")
  }
  if (isTRUE(progress)) {
    progress <- function(stage, done) message(sprintf("\r%-12s%3.0f%%", stage, 100 * done), appendLF = FALSE)
    on.exit(message("\r", strrep(" ", 16), "\r", appendLF = FALSE))
  }
  found <- native("cluster_graph", list(
    graph = graph, options = options, loops = loops, progress = if (is.function(progress)) progress,
    names = if (is.null(graph$slices)) graph$names else graph$names[graph$identity + 1L]
  ))
  tell(found$notes)
  result_of(found, graph, options, kept$community_names)
}

with_history <- function(options, kept) {
  highest <- options[["highest_id"]]
  if (is.numeric(highest)) {
    options$highest_id <- max(highest - 1, kept$highest_id)
  } else if (is.null(highest) && isTRUE(kept$highest_id >= 0)) {
    options$highest_id <- kept$highest_id
  }
  makes_levels <- isTRUE(options[["levels"]]) || !is.null(options[["split_above"]])
  c(options, kept[c("fixed", "previous", "departed", if (makes_levels) "previous_levels")])
}
