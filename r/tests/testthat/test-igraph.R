skip_if_not_installed("igraph")

edges <- faint_edges()
graph <- igraph::graph_from_data_frame(edges, directed = FALSE, vertices = 1:200)

test_that("an igraph graph has its weights, names and direction", {
  found <- cluster(graph, seed = 0)
  expect_identical(found$labels, cluster(edges, seed = 0)$labels)
  expect_identical(labels_of(graph, weight = NULL), labels_of(edges[1:2]))
  arcs <- igraph::graph_from_data_frame(edges, vertices = 1:200)
  expect_identical(labels_of(arcs), labels_of(edges, directed = TRUE))
  expect_identical(labels_of(arcs, directed = FALSE), labels_of(edges))
  twice <- igraph::make_graph(c(1, 2, 2, 1, 2, 3, 3, 4, 4, 4), directed = FALSE)
  expect_equal(cluster(twice)$modularity, igraph::modularity(twice, c(1, 1, 2, 2)))
  expect_refused(cluster(graph, weight = "nothing"), "no edge has the attribute 'nothing'")
  expect_refused(cluster(igraph::set_edge_attr(graph, "weight", 3, NA)), "the weight of edge 3 is NA")
  expect_identical(labels_of(igraph::make_empty_graph(3)), 1:3)
})

test_that("the result is igraph's communities", {
  found <- cluster(graph, seed = 0)
  expect_equal(igraph::modularity(found), igraph::modularity(graph, found$labels, weights = edges$weight))
  expect_identical(c(unclass(igraph::membership(found))), found$labels)
  expect_length(igraph::groups(found), found$communities)
  expect_equal(as.vector(igraph::sizes(found)), tabulate(found$labels))
  expect_equal(igraph::compare(found, found$labels, "nmi"), 1)
  cut <- found$labels[edges$from] != found$labels[edges$to]
  expect_identical(unname(igraph::crossing(found, graph)), unname(cut))
  expect_length(cluster(triangles, fixed = c(a = 7, f = 3)), 2)
  tree <- cluster(graph, method = "greedy")
  expect_equal(igraph::compare(igraph::cut_at(tree, no = tree$communities), tree, "nmi"), 1)
  expect_s3_class(stats::as.dendrogram(tree), "dendrogram")
})

test_that("attributes and igraph's results serve as options", {
  start <- igraph::cluster_fast_greedy(graph)
  expect_gte(cluster(graph, initial = start)$modularity, igraph::modularity(start))
  sized <- igraph::set_vertex_attr(graph, "size", value = 2)
  expect_lte(max(tabulate(cluster(sized, vertex_weights = "size", max_size = 10)$labels)), 5)
  two <- igraph::make_bipartite_graph(c(FALSE, TRUE, TRUE, FALSE), c(1, 2, 3, 4))
  expect_equal(cluster(two, bipartite = TRUE)$modularity, 0.5)
})

test_that("bluster takes it as its function", {
  skip_if_not_installed("bluster")
  how <- bluster::NNGraphParam(cluster.fun = cluster, cluster.args = list(resolution = 0.3, seed = 0))
  found <- bluster::clusterRows(jitter(as.matrix(datasets::iris[1:4])), how, full = TRUE)
  expect_identical(as.integer(found$clusters), labels_of(found$objects$graph, resolution = 0.3))
})
