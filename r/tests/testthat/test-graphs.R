edges <- faint_edges()
sparse <- as_sparse(edges)
expected <- labels_of(sparse)

test_that("modularity is that of the labels, which count from 1 by size", {
  found <- cluster(sparse, resolution = 1.3, seed = 4)
  expect_equal(found$modularity, modularity_of(sparse, found$labels, 1.3))
  expect_identical(sort(unique(found$labels)), seq_len(found$communities))
  expect_false(is.unsorted(rev(tabulate(found$labels))))
})

test_that("every form of a graph gives the same labels", {
  path <- tempfile(fileext = ".csv")
  writeLines(c("from,to,weight", sprintf("%d,%d,%.17g", edges$from, edges$to, edges$weight)), path)
  forms <- list(
    edges, edges[sample.int(nrow(edges)), 3:1], as.matrix(edges), path, as.matrix(sparse),
    Matrix::forceSymmetric(sparse), methods::as(sparse, "TsparseMatrix"),
    Matrix::Matrix(as.matrix(sparse), sparse = FALSE),
    as.data.frame(structure(as.matrix(sparse), dimnames = rep(list(paste0("v", 1:200)), 2)))
  )
  for (form in forms) expect_identical(labels_of(form), expected)
  expect_identical(labels_of(sparse, threads = 3), expected)
  unweighted <- labels_of(edges[1:2])
  expect_false(identical(unweighted, expected))
  expect_identical(labels_of(sparse != 0), unweighted)
  for (form in forms[1:6]) expect_identical(labels_of(form, weight = NULL), unweighted)
})

test_that("arcs keep their direction", {
  arcs <- as_sparse(edges, symmetric = FALSE)
  found <- cluster(arcs, directed = TRUE, seed = 0)
  expect_equal(found$modularity, modularity_of(arcs, found$labels))
  expect_identical(labels_of(as.matrix(arcs), directed = TRUE), found$labels)
  expect_identical(labels_of(edges, directed = TRUE), found$labels)
  expect_identical(labels_of(arcs, directed = FALSE), expected)
  expect_message(found <- cluster(as.matrix(arcs), seed = 0), "not symmetric", class = "commdet_note")
  expect_identical(found$labels, expected)
  expect_refused(cluster(arcs), "must be symmetric, but the entry")
})

test_that("a matrix may be symmetric up to rounding, and its columns go by their names", {
  rounded <- sparse
  rounded@x[1] <- rounded@x[1] * (1 + 1e-15)
  expect_identical(labels_of(rounded), expected)
  dimnames(sparse) <- rep(list(paste0("v", 1:200)), 2)
  for (x in list(sparse, as.matrix(sparse))) {
    expect_identical(cluster(x[, 200:1], seed = 0)$labels, stats::setNames(expected, rownames(sparse)))
  }
})

test_that("a symmetric dgCMatrix is neither copied nor changed", {
  skip_if_not(capabilities("profmem"))
  large <- methods::as(Matrix::Matrix(1, 400, 400, sparse = TRUE), "generalMatrix")
  log <- tempfile()
  utils::Rprofmem(log, threshold = 2 * length(large@x))
  cluster(large)
  FindClusters(large, verbose = FALSE)
  utils::Rprofmem(NULL)
  expect_length(grep("^[0-9]+ ?:", readLines(log)), 0)
  expect_true(all(large@x == 1))
})

test_that("names survive", {
  names <- c("NA", "a,b", "say \"x\"", "caf\u00e9", "#7", "007")
  renamed <- data.frame(lapply(triangles, function(column) factor(names[match(column, letters)])))
  expect_setequal(names(suppressMessages(cluster(renamed))$labels), names)
  expect_named(cluster(data.frame(from = 1e5, to = 3e15))$labels, c("100000", "3000000000000000"))
  expect_message(found <- cluster(triangles, vertices = c("a", "z")), "adds 1")
  expect_identical(found$labels, c(a = 1L, b = 1L, c = 1L, d = 2L, e = 2L, f = 2L, z = 3L))
})

test_that("a correlation matrix loses its diagonal", {
  x <- stats::cor(datasets::mtcars)
  expect_refused(cluster(x), "the entry \\[mpg, cyl\\] is -0.85.*unless `negative`")
  expect_message(found <- cluster(x, negative = "symmetric", seed = 0), "diagonal")
  for (diagonal in c(0, NA, Inf)) {
    diag(x) <- diagonal
    expect_equal(suppressMessages(cluster(x, negative = "symmetric", seed = 0))$modularity, found$modularity)
  }
})

test_that("two sides may be rows and columns, sources and targets, or given", {
  bought <- data.frame(
    who = c("ann", "ann", "bob", "cy", "cy", "dee"),
    what = c("tea", "jam", "tea", "oil", "nut", "nut")
  )
  counts <- unclass(table(bought))
  for (found in list(
    cluster(bought, bipartite = TRUE), cluster(counts, bipartite = TRUE),
    cluster(bought, bipartite = stats::setNames(rep(1:2, each = 4), unique(unlist(bought))))
  )) {
    expect_equal(found$modularity, 0.5)
    expect_identical(found$labels[["bob"]], found$labels[["jam"]])
  }
  expect_refused(cluster(triangles, bipartite = TRUE), "vertex 'a' is both a source and a target")
  expect_refused(cluster(triangles, bipartite = rep(1:2, 3)), "on the same side")
})

test_that("bad graphs are refused with their cause and place", {
  expect_refused(cluster(list(1, 2)), "not of class list")
  expect_refused(cluster(tempfile()), "cannot open")
  expect_refused(cluster(transform(edges, weight = replace(weight, 5, -1))), "the data frame, row 5:")
  expect_refused(cluster(transform(edges, weight = replace(weight, 5, NA))), "the data frame, row 5:")
  expect_refused(cluster(edges, weight = "nothing"), "nothing")
  expect_refused(cluster(matrix(1, 4, 5)), "square.*bipartite = TRUE")
  expect_refused(cluster(replace(matrix(1, 4, 4), 2, NA)), "the entry \\[2, 1\\] is NA")
  expect_refused(cluster(replace(sparse, 2, NA), weight = NULL), "the entry \\[2, 1\\] is NA")
  sparse@i[1] <- 1000L
  expect_refused(cluster(sparse), "do not fit together")
})

test_that("graphs without edges have a community for each vertex", {
  expect_identical(labels_of(matrix(0, 4, 4)), 1:4)
  expect_identical(labels_of(matrix(0, 0, 0)), integer())
})

test_that("a data frame's columns keep their numbers", {
  expect_identical(labels_of(unname(edges), source = 1, target = 2, weight = 3), expected)
  awkward <- data.frame(edges[1:2], nested = I(as.list(edges$from)), w = edges$weight, other = 1)
  row.names(awkward) <- paste0("e", seq_len(nrow(edges)))
  expect_identical(labels_of(awkward, source = 1, target = 2, weight = 4), expected)
  expect_refused(cluster(transform(triangles, weight = I(as.list(1:7)))), "nested")
})

test_that("a narrow matrix is edges or counts by its names and entries", {
  vertices <- function(...) names(suppressMessages(cluster(...))$labels)
  expect_identical(vertices(table(c("a", "b", "c", "d", "d"), c("b", "c", "a", "a", "b"))), letters[1:4])
  expect_identical(vertices(table(triangles[1:4, ])), letters[1:4])
  expect_identical(vertices(cbind(from = 1:3, to = 2:4, weight = 1)), as.character(1:4))
  expect_identical(vertices(cbind(c(1, 1, 2, 2, 3), c(4, 5, 4, 5, 6)), bipartite = TRUE), as.character(1:6))
  visits <- matrix(1:15, 5, dimnames = list(letters[1:5], LETTERS[1:3]))
  expect_refused(cluster(visits), "5 by 3")
  expect_identical(vertices(visits, bipartite = TRUE), c(letters[1:5], LETTERS[1:3]))
})
