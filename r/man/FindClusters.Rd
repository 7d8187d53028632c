\name{FindClusters}
\alias{FindClusters}
\title{Cluster the Cells of a Seurat Object}
\description{
Stands in for \pkg{Seurat}'s function of the same name, after its \code{FindNeighbors}. It has the same arguments, and
writes the same columns and identities.
}
\usage{
FindClusters(object, graph.name = NULL, cluster.name = NULL,
             modularity.fxn = 1, initial.membership = NULL, node.sizes = NULL,
             resolution = 0.8, method = NULL, algorithm = 1,
             leiden_method = NULL, leiden_objective_function = "modularity",
             n.start = 10, n.iter = 10, random.seed = 0,
             group.singletons = TRUE, temp.file.location = NULL,
             edge.file.name = NULL, verbose = TRUE, ...)
}
\arguments{
\item{object}{A Seurat object, or its graph as a matrix.}
\item{graph.name}{By default the default assay's, such as \code{"RNA_snn"}.}
\item{cluster.name}{A column's name for each resolution. By default such as \code{"RNA_snn_res.0.8"}.}
\item{modularity.fxn, leiden_objective_function}{2 or \code{"CPM"} chooses the constant Potts model.}
\item{initial.membership, node.sizes}{As \code{initial} and \code{vertex_weights} of \code{\link{cluster}}.}
\item{resolution}{One or several. Higher values give more clusters.}
\item{method}{One of \code{\link{cluster}}'s. Seurat's \code{"matrix"} and \code{"igraph"} mean the default.}
\item{n.start}{Unless it is 1, a second search starts from the clusters of a higher resolution, and the better result is
  kept. There is none with \code{initial.membership}, another method, or an option that shapes the search.}
\item{algorithm, leiden_method, n.iter, temp.file.location, edge.file.name}{Accepted so that scripts run
  unchanged, and not used. For a longer search, pass \code{effort = "best"} or \code{consensus}.}
\item{random.seed}{With \code{NULL}, it is drawn from R's generator.}
\item{group.singletons}{A cell that is alone joins the cluster to whose cells it has the greatest mean weight, or the
  largest if it has no neighbour. With \code{FALSE}, all such cells form the cluster \code{"singleton"}. This comes last, and
  so can undo \code{max_size} or \code{communities}.}
\item{verbose}{Gives a message for each resolution.}
\item{...}{Options of \code{\link{cluster}} that take one value, such as \code{threads} or \code{min_size}.}
}
\details{
As in Seurat's default algorithm, clusters count from 0 for the largest, and a cell's link to itself is left out. A graph
that is not symmetric, such as \code{"RNA_nn"}, is added to its transpose.
}
\value{
The object, with a factor for each resolution among its metadata. The last is also \code{seurat_clusters} and the
identities, and the call is logged as the command \code{FindClusters}. For a matrix, a data frame of those factors.
}
\examples{
if (requireNamespace("SeuratObject", quietly = TRUE)) {
  cells <- FindClusters(SeuratObject::pbmc_small, resolution = c(0.4, 0.8))
  table(cells$RNA_snn_res.0.4, cells$seurat_clusters)
}
}
