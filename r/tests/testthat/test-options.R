edges <- faint_edges()
sparse <- as_sparse(edges)

test_that("set.seed decides, unless a seed is given", {
  seeded <- function(state, ...) {
    set.seed(state)
    cluster(sparse, ...)
  }
  expect_identical(seeded(1), seeded(1))
  expect_false(identical(seeded(1)$labels, seeded(2)$labels))
  expect_identical(seeded(2, seed = seeded(1)$seed), seeded(1))
})

test_that("bad options are refused by name", {
  expect_refused(cluster(sparse, effrot = "best"), "no option `effrot`")
  expect_refused(cluster(sparse, 1, 0, "leiden", 3), "must be named")
  expect_refused(cluster(sparse, effort = "most"), "'fast', 'default', 'best'")
  expect_refused(cluster(sparse, resolution = 1:2), "`resolution` must be one number")
  expect_refused(cluster(sparse, resolution = NA), "`resolution` must be one number")
  expect_refused(cluster(sparse, communities = 2.5), "`communities` must be a whole number")
  expect_refused(cluster(sparse, overlap = "yes"), "TRUE or FALSE")
  expect_refused(cluster(sparse, method = "greedy", consensus = 3), "consensus")
  expect_refused(cluster(sparse, initial = 1:3), "3 values and no names")
  expect_refused(cluster(triangles, fixed = c(z = 1)), "names 'z', which is no vertex")
  expect_refused(cluster(triangles, vertex_weights = c(a = 1), max_size = 3), "no value for the vertex 'b'")
  expect_refused(cluster(triangles, slices = list(triangles), layers = list(triangles)), "`layers`")
  expect_error(cluster(sparse, memory_limit = 100), class = "commdet_out_of_memory")
})

test_that("fixed labels stay, as ids or as names", {
  expect_identical(unname(cluster(triangles, fixed = c(a = 7, f = 3))$labels), rep(c(7L, 3L), each = 3))
  found <- cluster(triangles, fixed = c("x", NA, NA, NA, NA, "y"))
  expect_identical(found$community_names[found$labels], rep(c("x", "y"), each = 3))
})

test_that("an update keeps ids at every level, and uses none again", {
  before <- cluster(edges, split_above = 8, seed = 0)
  same <- cluster(edges, split_above = 8, previous = before, previous_graph = edges, seed = 5)
  expect_identical(same$levels, before$levels)
  expect_length(unlist(same$changed), 0)

  first <- cluster(triangles, fixed = c(a = 4, f = 9))
  second <- cluster(triangles[1:3, ], previous = first)
  expect_identical(second$changes$vanished, 9L)
  later <- rbind(triangles[1:3, ], c("x", "y"))
  expect_identical(cluster(later, previous = second)$labels, c(a = 4L, b = 4L, c = 4L, x = 10L, y = 10L))
  expect_identical(cluster(triangles, previous = as.data.frame(first))$labels, first$labels)
})

test_that("slices come from a list or from a column of times", {
  later <- data.frame(from = c("a", "b", "d", "g"), to = c("b", "g", "e", "a"))
  listed <- cluster(triangles, slices = list(later), seed = 0)
  expect_identical(listed$labels[2, ], c(a = 1L, b = 1L, c = NA, d = 2L, e = 2L, f = NA, g = 1L))
  table <- rbind(cbind(triangles, day = as.Date("2024-01-09")), cbind(later, day = as.Date("2024-02-20")))
  timed <- cluster(table, time = "day", window = "1mo", seed = 0)
  expect_identical(unname(timed$labels), unname(listed$labels))
  expect_identical(rownames(timed$labels), c("2024-01-01", "2024-02-01"))
  expect_identical(nrow(as.data.frame(timed)), 11L)
  expect_equal(cluster(triangles, slices = list(later), initial = listed)$modularity, timed$modularity)
})

test_that("layers are matched by name", {
  layers <- list(data.frame(from = "g", to = "f"))
  expect_message(found <- cluster(triangles, layers = layers, layer_weights = 2:1), "add 1")
  expect_identical(found$labels[["g"]], found$labels[["f"]])
  twice <- cluster(sparse, layers = list(sparse))
  expect_equal(twice$modularity, 2 * modularity_of(sparse, twice$labels))
})

test_that("the result has what the options add", {
  found <- cluster(triangles, bound = TRUE, significance = 9, consensus = 2)
  expect_true(found$optimal)
  expect_named(found$confidence, letters[1:6])
  expect_output(print(found), "2 communities of 6 vertices.*sizes: 3 3.*proved optimal.*chance")
  expect_identical(cluster(triangles, overlap = TRUE)$overlapping, list(letters[1:3], letters[4:6]))
  expect_null(cluster(triangles)$significance)
})

test_that("an interrupt or an error in R ends a long call, and the next one works", {
  started <- Sys.time()
  large <- as_sparse(faint_edges(20000))
  long <- function(progress) cluster(large, effort = "best", time_limit = 600, progress = progress)
  interrupt <- function(...) tools::pskill(Sys.getpid(), tools::SIGINT)
  expect_identical(tryCatch(long(interrupt), interrupt = function(condition) "interrupted"), "interrupted")
  expect_error(long(function(...) stop("enough")), "enough")
  expect_lt(as.double(Sys.time() - started, units = "secs"), 600)
  expect_identical(cluster(triangles)$communities, 2L)
})

test_that("a label may be missing in any form, and an update keeps the names of labels", {
  some <- c(7, NA, NA, 3, NA, NA)
  forms <- list(some, replace(some, is.na(some), -1), factor(some), data.frame(v = letters[1:6], some))
  for (fixed in forms) expect_identical(labels_of(triangles, fixed = fixed), rep(c(7L, 3L), each = 3))
  named <- cluster(triangles, fixed = c(a = "T", d = "B"))
  again <- cluster(triangles, previous = named, fixed = c(a = "T"))
  expect_identical(again$labels, named$labels)
  expect_identical(again$community_names, c("T", "B"))
})

test_that("an hour that the clocks repeat is two slices", {
  times <- as.POSIXct("2020-10-25 00:30", tz = "UTC") + rep(c(0, 3600), each = 7)
  table <- cbind(rbind(triangles, triangles), t = structure(times, tzone = "Europe/Berlin"))
  expect_identical(nrow(cluster(table, time = "t", window = "1h")$labels), 2L)
})
