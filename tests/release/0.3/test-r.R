# The R package of release 0.3, used as a caller would. It needs no GPU.
near <- function(value, expected) isTRUE(all.equal(as.vector(value), expected))
cliques <- function(...) {
  pairs <- do.call(cbind, lapply(list(...), function(members) utils::combn(letters[members], 2)))
  data.frame(from = pairs[1, ], to = pairs[2, ])
}

# Cliques of 4, 6 and 5 vertices in a ring.
ring <- rbind(cliques(1:4, 5:10, 11:15), data.frame(from = c("d", "j", "o"), to = c("e", "k", "a")))
labels <- rep(c(3, 1, 2), c(4, 6, 5))
modularity <- 31 / 34 - (14^2 + 32^2 + 22^2) / 68^2
dense <- matrix(0, 15, 15, dimnames = list(letters[1:15], letters[1:15]))
dense[as.matrix(ring)] <- dense[as.matrix(ring[2:1])] <- 1
path <- tempfile(fileext = ".csv")
utils::write.csv(ring, path, row.names = FALSE)

for (graph in list(ring, path, dense, Matrix::Matrix(dense, sparse = TRUE))) {
  found <- commdet::cluster(graph, resolution = 1, seed = 0)
  stopifnot(
    inherits(found, "commdet"), near(found$labels, labels), identical(names(found$labels), letters[1:15]),
    near(found$communities, 3), near(found$modularity, modularity), near(found$quality, modularity),
    near(as.data.frame(found)$community, labels), near(as.data.frame(found)$vertex, letters[1:15])
  )
}
if (requireNamespace("igraph", quietly = TRUE)) {
  found <- commdet::cluster(igraph::graph_from_adjacency_matrix(dense, "undirected"), 1, 0, "greedy")
  stopifnot(near(igraph::sizes(found), c(6, 5, 4)))
}

judged <- commdet::cluster(ring, seed = 0, bound = TRUE, significance = 9, consensus = 3)
updated <- commdet::cluster(ring, seed = 0, previous = labels + 10, previous_graph = ring)
signed <- rbind(cbind(cliques(1:3, 4:6), weight = 1), data.frame(from = "c", to = "d", weight = -2))
sliced <- commdet::cluster(cliques(1:4, 5:7), seed = 0, slices = list(cliques(1:3, 4:8)), coupling = 0.1)
stopifnot(
  near(judged$bound, modularity), judged$optimal, near(judged$significance$p, 0.1),
  near(judged$confidence, rep(1, 15)), near(judged$stability, rep(1, 3)),
  near(updated$labels, labels + 10), near(updated$highest_id, 13),
  min(table(commdet::cluster(ring, seed = 0, min_size = 5)$labels)) >= 5,
  near(commdet::cluster(signed, seed = 0, negative = "asymmetric")$modularity, 5 / 8),
  near(sliced$labels[1, ], c(2, 2, 2, 2, 1, 1, 1, NA)), near(sliced$labels[2, ], rep(c(2, 1), c(3, 5))),
  near(sliced$flexibility, c(0, 0, 0, 1, 0, 0, 0, 0)),
  inherits(tryCatch(commdet::cluster(signed), commdet_error = identity), "commdet_invalid_input")
)

clusters <- commdet::FindClusters(dense, resolution = c(0.4, 0.8), random.seed = 1, verbose = FALSE)
stopifnot(is.factor(clusters$res.0.4), near(clusters$res.0.8, as.character(labels - 1)))
if (requireNamespace("SeuratObject", quietly = TRUE)) {
  cells <- commdet::FindClusters(SeuratObject::pbmc_small, resolution = c(0.4, 0.9), verbose = FALSE)
  stopifnot(
    is.factor(cells$RNA_snn_res.0.4), levels(cells$seurat_clusters)[1] == "0",
    near(cells$seurat_clusters, as.vector(cells$RNA_snn_res.0.9)),
    near(SeuratObject::Idents(cells), as.vector(cells$seurat_clusters)),
    "FindClusters" %in% SeuratObject::Command(cells)
  )
}
