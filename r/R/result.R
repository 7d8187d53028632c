# The result, whose labels count from 1, and its methods.

result_of <- function(found, graph, options, community_names) {
  by_vertex <- function(values) {
    if (is.null(graph$slices)) {
      return(stats::setNames(values, graph$names))
    }
    table <- matrix(NA, length(graph$slices), length(graph$names), dimnames = list(graph$slices, graph$names))
    replace(table, cbind(graph$slice_of, graph$identity) + 1L, values)
  }
  vertices <- graph$names %or% seq_along(found$labels)
  result <- c(
    list(labels = by_vertex(found$labels + 1L)),
    found[c("communities", "modularity", "quality", "resolution", "backend", "timed_out")],
    list(seed = options[["seed"]], highest_id = found$highest_id + 1L, notes = c(graph$notes, found$notes)),
    Filter(length, c(
      list(
        community_names = community_names,
        levels = lapply(found$levels, function(labels) by_vertex(labels + 1L)),
        confidence = if (length(found$confidence) != 0) by_vertex(found$confidence),
        flexibility = if (!is.null(graph$slices)) stats::setNames(found$flexibility, graph$names),
        overlapping = lapply(found$overlapping, function(members) vertices[members + 1L])
      ),
      found[c("stability", "quality_by_step")],
      method_fields(found, graph, options),
      if (!is.null(options[["previous"]])) changes_in(found),
      assessment_in(found)
    ))
  )
  # What igraph's functions read.
  result$algorithm <- paste("commdet", options[["method"]])
  if (!is.null(graph$slices)) {
    return(structure(result, class = "commdet"))
  }
  # igraph takes the highest id for the number of communities, so these have no gaps.
  result$membership <- by_vertex(match(found$labels, sort(unique(found$labels))))
  result$names <- graph$names
  result$vcount <- length(result$labels)
  structure(result, class = c("commdet", "communities"))
}

method_fields <- function(found, graph, options) {
  c(
    if (nrow(found$dendrogram) != 0) {
      list(merges = found$dendrogram[, 1:2, drop = FALSE] + 1, heights = found$dendrogram[, 3])
    },
    if (nrow(found$forces) != 0) {
      list(forces = structure(found$forces, dimnames = list(graph$names, c("inside", "outside"))))
    },
    if (options[["method"]] == "divisive") found[c("proven", "gap")]
  )
}

changes_in <- function(found) {
  transfers <- function(ids) data.frame(from = as.integer(ids[, 1]) + 1L, to = as.integer(ids[, 2]) + 1L)
  list(
    changes = list(
      appeared = found$appeared + 1L, vanished = found$vanished + 1L,
      merged = transfers(found$merged), split = transfers(found$split)
    ),
    changed = lapply(found$changed, `+`, 1L)
  )
}

assessment_in <- function(found) {
  figures <- c("runs", "mean", "deviation", "z", "p", "description_gain")
  c(
    if (!is.null(found$bound)) found[c("bound", "optimal")],
    if (nrow(found$significance) != 0) {
      list(significance = as.list(stats::setNames(c(found$significance), figures)))
    }
  )
}

print.commdet <- function(x, ...) {
  sliced <- is.matrix(x$labels)
  cat(sprintf(
    "%s: %d communities of %d vertices%s, modularity %.5f, on %s\n", x$algorithm, x$communities,
    if (sliced) ncol(x$labels) else length(x$labels),
    if (sliced) paste(" in", nrow(x$labels), "slices") else "", x$modularity, x$backend
  ))
  sizes <- sort(as.vector(table(x$labels)), decreasing = TRUE)
  cat("sizes:", sizes[seq_len(min(length(sizes), 12))], if (length(sizes) > 12) "...", fill = TRUE)
  if (!is.null(x$bound)) {
    cat(if (x$optimal) "proved optimal\n" else sprintf("no partition is above %.5f\n", x$bound))
  }
  if (!is.null(x$significance)) {
    cat(sprintf("chance gives %.5f; p = %.3g\n", x$significance$mean, x$significance$p))
  }
  invisible(x)
}

as.data.frame.commdet <- function(x, ...) {
  labels <- x$labels
  if (!is.matrix(labels)) {
    return(data.frame(vertex = names(labels) %or% seq_along(labels), community = unname(labels)))
  }
  labels <- t(labels)
  present <- !is.na(labels)
  data.frame(
    vertex = rownames(labels)[row(labels)[present]], slice = col(labels)[present], community = labels[present]
  )
}
