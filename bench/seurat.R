# Times commdet::FindClusters() beside Seurat's Louvain and Leiden, on one Seurat object of simulated cells.
#
#     Rscript bench/seurat.R CELLS [SECONDS]
#
# The object is kept in build/bench. Seurat's methods each use one core, so they run side by side, and one
# that takes over SECONDS is given up. With 0 seconds, only commdet runs.

suppressPackageStartupMessages(library(Seurat))
resolution <- 0.8

# Thirty principal components. Types of very different sizes each spread along a few directions of their own.
simulate_components <- function(cells, types = 40, components = 30, directions = 5) {
  set.seed(0)
  type <- sample.int(types, cells, replace = TRUE, prob = 1 / seq_len(types))
  points <- matrix(rnorm(cells * components, sd = 0.6), cells)
  for (members in split(seq_len(cells), type)) {
    along <- matrix(rnorm(length(members) * directions), ncol = directions)
    spread <- along %*% matrix(rnorm(directions * components, sd = 0.5), directions)
    points[members, ] <- points[members, ] + sweep(spread, 2, rnorm(components, sd = 0.8), `+`)
  }
  structure(points, dimnames = list(paste0("cell", seq_len(cells)), paste0("PC_", seq_len(components))))
}

simulate_object <- function(cells) {
  points <- simulate_components(cells)
  counts <- Matrix::sparseMatrix(
    rep_len(1:2, cells), seq_len(cells),
    x = 1, dimnames = list(c("a", "b"), rownames(points))
  )
  object <- CreateSeuratObject(counts)
  object[["pca"]] <- CreateDimReducObject(points, key = "PC_", assay = "RNA")
  FindNeighbors(object, dims = seq_len(ncol(points)), n.trees = 10, verbose = FALSE)
}

cached_object <- function(cells) {
  path <- sprintf("build/bench/cells-%d.rds", cells)
  if (!file.exists(path)) {
    dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
    saveRDS(simulate_object(cells), path, compress = FALSE)
  }
  readRDS(path)
}

# Without the cells' links to themselves, as Seurat's Louvain has it.
modularity_of <- function(snn, clusters) {
  members <- Matrix::t(Matrix::fac2sparse(clusters))
  between <- as.matrix(Matrix::crossprod(members, snn %*% members))
  diag(between) <- diag(between) - as.vector(Matrix::crossprod(members, Matrix::diag(snn)))
  between <- between / sum(between)
  sum(diag(between)) - resolution * sum(rowSums(between)^2)
}

timed <- function(find_clusters, object, ...) {
  seconds <- system.time(found <- find_clusters(object, resolution = resolution, verbose = FALSE, ...))
  list(seconds = seconds[["elapsed"]], clusters = Idents(found))
}

# NULL for one that fails or takes too long.
side_by_side <- function(runs, seconds) {
  jobs <- lapply(runs, function(run) parallel::mcparallel(run()))
  deadline <- Sys.time() + seconds
  lapply(jobs, function(job) {
    left <- max(as.double(deadline - Sys.time(), units = "secs"), 1)
    found <- parallel::mccollect(job, wait = FALSE, timeout = left)[[1]]
    tools::pskill(job$pid, tools::SIGKILL)
    if (inherits(found, "try-error")) message(found) else found
  })
}

arguments <- as.integer(commandArgs(trailingOnly = TRUE))
patience <- c(arguments, 7200)[2]
object <- cached_object(arguments[1])
snn <- object[["RNA_snn"]]
ours <- lapply(1:3, function(seed) timed(commdet::FindClusters, object, random.seed = seed))
runs <- c(
  setNames(ours, paste("commdet, seed", 1:3)),
  if (patience != 0) {
    side_by_side(list(
      Louvain = function() timed(FindClusters, object),
      Leiden = function() timed(FindClusters, object, algorithm = 4, random.seed = 1)
    ), patience)
  }
)

edges <- (length(snn@x) - ncol(snn)) / 2
cat(sprintf("Seurat %s, %d cells, %.0f edges\n\n", packageVersion("Seurat"), ncol(snn), edges))
cat("| method | seconds | over commdet's median | Q | clusters |\n|---|---|---|---|---|\n")
usual <- median(vapply(ours, `[[`, 0, "seconds"))
for (name in names(runs)) {
  run <- runs[[name]]
  cat(if (is.null(run)) {
    sprintf("| %s | none within %d | | | |\n", name, patience)
  } else {
    sprintf(
      "| %s | %.2f | %.1f | %.5f | %d |\n", name, run$seconds, run$seconds / usual,
      modularity_of(snn, run$clusters), nlevels(run$clusters)
    )
  })
}
