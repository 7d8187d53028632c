# Stands in for Seurat's FindClusters(), whose arguments it has; man/FindClusters.Rd describes it.

# nolint start: object_name_linter.
FindClusters <- function(object, graph.name = NULL, cluster.name = NULL, modularity.fxn = 1,
                         initial.membership = NULL, node.sizes = NULL, resolution = 0.8, method = NULL,
                         algorithm = 1, leiden_method = NULL, leiden_objective_function = "modularity",
                         n.start = 10, n.iter = 10, random.seed = 0, group.singletons = TRUE,
                         temp.file.location = NULL, edge.file.name = NULL, verbose = TRUE, ...) {
  settings <- with_objective(list(...), modularity.fxn, leiden_objective_function)
  chosen <- if (is.null(method) || isTRUE(method %in% c("matrix", "igraph"))) "leiden" else method
  is_seurat <- inherits(object, "Seurat")
  if (is_seurat) {
    graph.name <- graph.name %or% paste0(SeuratObject::DefaultAssay(object), "_snn")
  }
  neighbours <- if (is_seurat) neighbour_graph(object, graph.name) else object
  headings <- cluster.name %or% paste0(if (is_seurat) paste0(graph.name, "_"), "res.", resolution)
  check_arguments(neighbours, resolution, headings, group.singletons)

  graph <- from_matrix(neighbours, reading_of(settings, directed = FALSE))
  clusters <- lapply(resolution, function(each) {
    options <- options_of(settings, each, settings[["seed"]] %or% random.seed, chosen)
    found <- search_cells(graph, options, initial.membership, node.sizes, twice = !isTRUE(n.start == 1))
    clusters <- as_clusters(unname(found$labels), graph, group.singletons)
    if (isTRUE(verbose)) {
      message(sprintf(
        "Resolution %s: %d clusters from %d communities, at modularity %.4f", each, nlevels(clusters),
        found$communities, found$modularity
      ))
    }
    clusters
  })
  if (!is_seurat) {
    return(data.frame(stats::setNames(clusters, headings), row.names = graph$names, check.names = FALSE))
  }
  object <- with_clusters(object, stats::setNames(clusters, headings), names_of(graph))
  used <- setdiff(names(formals()), c("object", "..."))
  object[["FindClusters"]] <- methods::new(
    methods::getClass("SeuratCommand", where = asNamespace("SeuratObject")),
    name = "FindClusters", time.stamp = Sys.time(), assay.used = SeuratObject::DefaultAssay(neighbours),
    call.string = deparse(sys.call(), nlines = 4), params = Filter(Negate(is.null), c(mget(used), settings))
  )
  object
}
# nolint end

check_arguments <- function(neighbours, resolution, headings, group) {
  if (!is.matrix(neighbours) && !inherits(neighbours, "Matrix")) {
    fail("`object` must be a Seurat object or a matrix of neighbours, not of class ", class(neighbours)[1])
  }
  if (!is.numeric(resolution) || length(resolution) == 0) {
    fail("`resolution` must be one or more numbers")
  }
  if (!is.character(headings) || length(headings) != length(resolution)) {
    fail("`cluster.name` must have a name for each resolution")
  }
  if (!is_flag(group)) {
    fail("`group.singletons` must be TRUE or FALSE")
  }
}

with_objective <- function(settings, number, word) {
  if (!isTRUE(number %in% 1:2) || !isTRUE(word %in% c("modularity", "CPM"))) {
    fail("`modularity.fxn` must be 1 or 2, and `leiden_objective_function` \"modularity\" or \"CPM\"")
  }
  unstored <- intersect(names(settings), c("overlap", "levels", "split_above", "bound", "significance"))
  if (length(unstored) != 0) {
    fail("FindClusters() has no place for what `", unstored[1], "` gives; pass the graph to cluster()")
  }
  if (number == 2 || word == "CPM") {
    settings$objective <- settings[["objective"]] %or% "cpm"
  }
  settings
}

# One search can swallow the parts of a large type of cells, where keeping them apart gains a little. So
# unless the caller steers the search, a second one starts from the clusters of a higher resolution.
search_cells <- function(graph, options, initial, sizes, twice) {
  search <- function(options, initial) run(graph, options, initial, vertex_weights = sizes, loops = FALSE)
  first <- search(options, initial)
  steered <- any(c("effort", "consensus", "communities", "time_limit") %in% names(options))
  if (!twice || steered || !is.null(initial) || options[["method"]] != "leiden") {
    return(first)
  }
  second <- suppressMessages({
    finer <- search(replace(options, "resolution", 1.5 * options[["resolution"]]), NULL)
    search(options, unname(finer$labels))
  })
  if (second$quality > first$quality) second else first
}

neighbour_graph <- function(object, name) {
  present <- SeuratObject::Graphs(object)
  if (!is_text(name)) {
    fail("`graph.name` must be one name")
  }
  if (!name %in% present) {
    fail(
      "the object has no graph '", name, "'; ",
      if (length(present) == 0) "run FindNeighbors() first" else paste("it has", toString(present))
    )
  }
  object[[name]]
}

# A factor whose levels count from 0, largest first. A cell that is alone joins the cluster to whose cells it
# has the greatest mean weight, or the largest if there is none; or else it is called "singleton".
as_clusters <- function(labels, graph, group) {
  sizes <- tabulate(labels)
  real <- sum(sizes > 1) # the labels are in order of size
  if (group && real == 0) {
    real <- length(sizes)
  }
  alone <- which(labels > real)
  labels[alone] <- if (group) nearest_clusters(alone, labels, sizes[seq_len(real)], graph) else real + 1L
  if (group) {
    labels <- match(labels, order(-tabulate(labels)))
  }
  levels <- c(as.character(seq_len(real) - 1L), if (!group && length(alone) != 0) "singleton")
  structure(labels, levels = levels, class = "factor")
}

nearest_clusters <- function(cells, labels, sizes, graph) {
  vapply(cells, function(cell) {
    arcs <- seq.int(graph$offsets[cell] + 1, length.out = graph$offsets[cell + 1] - graph$offsets[cell])
    beside <- labels[graph$neighbours[arcs] + 1L]
    counted <- beside <= length(sizes) & graph$weights[arcs] > 0
    if (!any(counted)) {
      return(1L)
    }
    links <- rowsum(graph$weights[arcs][counted] / sizes[beside[counted]], beside[counted])
    as.integer(rownames(links)[which.max(links)])
  }, 0L)
}

# The last of the clusterings becomes the identities.
with_clusters <- function(object, clusters, cells) {
  rows <- match(colnames(object), cells)
  clusters <- lapply(clusters, function(each) stats::setNames(each[rows], colnames(object)))
  last <- clusters[[length(clusters)]]
  for (i in seq_along(clusters)) {
    object[[names(clusters)[i]]] <- clusters[[i]]
  }
  object[["seurat_clusters"]] <- last
  SeuratObject::Idents(object) <- last
  object
}
