test_that("a cell that is alone joins the cluster to which it has the greatest mean weight", {
  x <- as.matrix(Matrix::bdiag(matrix(1, 6, 6), matrix(1, 3, 3), diag(2)))
  x[10, c(1, 7)] <- x[c(1, 7), 10] <- c(0.03, 0.02)
  clusters <- function(...) {
    FindClusters(x, modularity.fxn = 2, resolution = 0.5, verbose = FALSE, ...)$res.0.5
  }
  expect_identical(clusters(), factor(c(rep(0, 6), 1, 1, 1, 1, 0)))
  expect_identical(clusters(group.singletons = FALSE), factor(rep(c(0, 1, "singleton"), c(6, 3, 2))))
})

test_that("the second search never loses, and sometimes gains", {
  x <- as_sparse(faint_edges(600))
  gains <- vapply(1:8, function(seed) {
    quality <- function(...) {
      modularity_of(x, FindClusters(x, random.seed = seed, verbose = FALSE, ...)[[1]], 0.8)
    }
    quality() - quality(n.start = 1)
  }, 0)
  expect_gte(min(gains), 0)
  expect_gt(max(gains), 0)
})

skip_if_not_installed("SeuratObject")
cells <- SeuratObject::pbmc_small

test_that("it writes what Seurat writes", {
  told <- capture_messages(found <- FindClusters(cells, resolution = c(0.4, 6), random.seed = 3, n.start = 1))
  expect_match(told, "^Resolution (0.4|6): ")
  snn <- methods::as(cells[["RNA_snn"]], "dgCMatrix")
  Matrix::diag(snn) <- 0
  expect_identical(as.integer(found$RNA_snn_res.0.4), unname(cluster(snn, 0.4, seed = 3)$labels))
  expect_identical(levels(found$RNA_snn_res.6), as.character(seq_len(nlevels(found$RNA_snn_res.6)) - 1))
  expect_gt(nlevels(found$RNA_snn_res.6), 10)
  expect_false(is.unsorted(rev(table(found$RNA_snn_res.6))))
  expect_identical(found$seurat_clusters, found$RNA_snn_res.6)
  expect_identical(SeuratObject::Idents(found), found$seurat_clusters)
  expect_identical(SeuratObject::Command(found, "FindClusters")$resolution, c(0.4, 6))
})

test_that("it has Seurat's defaults and arguments", {
  found <- FindClusters(cells, cluster.name = "mine", algorithm = 4, n.iter = 2, verbose = FALSE)
  expect_identical(found$mine, FindClusters(cells, verbose = FALSE)$RNA_snn_res.0.8)
  expect_refused(FindClusters(cells, graph.name = "ADT_snn"), "no graph 'ADT_snn'; it has RNA_snn")
  expect_refused(FindClusters(cells, resolution = 1:2, cluster.name = "one"), "a name for each")
  expect_refused(FindClusters(cells, seed = "junk"), "`seed`")
  expect_refused(FindClusters(cells, overlap = TRUE), "no place")
  skip_if_not_installed("Seurat")
  theirs <- names(formals(utils::getS3method("FindClusters", "Seurat", envir = asNamespace("Seurat"))))
  expect_identical(setdiff(theirs, names(formals(FindClusters))), character())
})

test_that("its clusters are as good as Seurat's", {
  skip_if_not_installed("Seurat")
  snn <- as.matrix(cells[["RNA_snn"]])
  diag(snn) <- 0
  ours <- FindClusters(cells, resolution = 1.2, verbose = FALSE)
  theirs <- Seurat::FindClusters(cells, resolution = 1.2, verbose = FALSE)
  expect_identical(names(ours[[]]), names(theirs[[]]))
  quality <- function(object) modularity_of(snn, object$seurat_clusters, 1.2)
  expect_gte(quality(ours), quality(theirs) - 1e-12)
})
