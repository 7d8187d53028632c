\name{cluster}
\alias{cluster}
\alias{commdet}
\alias{print.commdet}
\alias{as.data.frame.commdet}
\title{Find the Communities of a Graph}
\description{
Maximises modularity. One graph, one seed and one set of options give the same labels on any number of threads, on
a graphics card, in Python and on the command line, except that labels count from 1 here.
}
\usage{
cluster(graph, resolution = 1, seed = NULL, method = "leiden", ...,
        directed = NULL, weight = "weight", source = NULL, target = NULL,
        vertices = NULL, initial = NULL, fixed = NULL, previous = NULL,
        previous_graph = NULL, vertex_weights = NULL, bipartite = FALSE,
        layers = NULL, layer_weights = NULL, slices = NULL, time = NULL,
        window = NULL, progress = FALSE)
}
\arguments{
\item{graph}{An \pkg{igraph} graph; an adjacency matrix, sparse or dense; a data frame of edges, or a matrix of two or
  three columns; or the path of an edge list, a matrix, or a Matrix Market, METIS, GML, GraphML, GEXF, Pajek or JSON
  file. A matrix of numbers that is square or has names for its rows, and a \code{table}, is an adjacency matrix. Parallel
  edges of an \pkg{igraph} graph add up, while an edge that a table repeats without a weight counts once. A symmetric \code{dgCMatrix} is not copied.}
\item{resolution}{Higher values give smaller communities.}
\item{seed}{A whole number. By default it is drawn from R's generator, so \code{\link{set.seed}} decides. The default of
  Python and the command line is 0.}
\item{method}{\code{"leiden"}, \code{"shortest-path"}, \code{"adclust"}, \code{"local-merge"}, \code{"greedy"},
  \code{"spectral"} or \code{"divisive"}.}
\item{...}{The options below. One that the method cannot honour is an error.}
\item{directed}{By default, that of an \pkg{igraph} graph, and else no. A matrix that is not symmetric then gives an
  error if it is sparse, and a note if it is dense. \code{FALSE} adds it to its transpose.}
\item{weight}{The edge attribute or the column with the weights, where larger is closer. \code{NULL} ignores weights.}
\item{source, target}{The columns with the ends of the edges, by name or number. By default they are detected.}
\item{vertices}{Names, a data frame or a path. The vertices that have no edge are added.}
\item{initial}{Labels to start from. This and the next two take a vector in the order of the vertices or with their
  names, a result, a data frame, or the path of a file of labels.}
\item{fixed}{Labels that their vertices keep. The others are \code{NA} or left out.}
\item{previous}{The labels from before the graph changed. The result keeps their ids.}
\item{previous_graph}{Their graph. A community that the change did not reach then stays as it was.}
\item{vertex_weights}{What each vertex counts for under \code{"cpm"} and \code{max_size}: numbers, or the name of a vertex
  attribute.}
\item{bipartite}{For Barber's modularity: each vertex's side, or the name of a vertex attribute. \code{TRUE} takes the
  attribute \code{type}, a matrix's rows and columns, or the sources and targets.}
\item{layers, layer_weights}{A list of further graphs, matched by the vertices' names, and a weight for the graph and for
  each of them. The objective is the weighted sum of theirs.}
\item{slices}{A list of the graph's later states, in order. A vertex may change its community from one to the next.}
\item{time, window}{In place of that, a column of numbers or dates, and the width of a slice: a number, a
  \code{difftime}, or such as \code{"15min"}, \code{"1d"} or \code{"3mo"}.}
\item{progress}{\code{TRUE}, or a function of a stage's name and the fraction of it that is done.}
}
\section{Options}{
\describe{
\item{\code{objective}}{\code{"modularity"}, or \code{"cpm"} for the constant Potts model.}
\item{\code{effort}}{\code{"fast"}, \code{"default"} or \code{"best"}.}
\item{\code{time_limit}}{Seconds until the best so far is returned.}
\item{\code{communities}}{Return exactly this many.}
\item{\code{min_size}, \code{max_size}}{The fewest and the most vertices in a community.}
\item{\code{consensus}}{Make one partition from this many runs.}
\item{\code{levels}, \code{split_above}}{Return the hierarchy; cluster each larger community again.}
\item{\code{overlap}}{Let vertices join further communities.}
\item{\code{negative}}{\code{"symmetric"} or \code{"asymmetric"}: accept negative weights, as of correlations.}
\item{\code{coupling}, \code{couple}}{What a vertex gains by keeping its community between slices, and whether between
  each and the \code{"next"} or among \code{"all"}.}
\item{\code{bound}}{\code{TRUE} or seconds: prove how high modularity can be.}
\item{\code{significance}}{Compare the result with those on this many random graphs.}
\item{\code{highest_id}}{In an update from bare labels, new communities get ids above this.}
\item{\code{polish}, \code{coarsen}}{For the other methods: finish with \code{"leiden"}; run on at most this many groups.}
\item{\code{linkage}, \code{cuts}, \code{tuning}}{The first two are for \code{"shortest-path"}, and the last for
  \code{"spectral"}.}
\item{\code{backend}, \code{device}}{\code{"auto"}, \code{"cpu"} or \code{"cuda"}, and the card's index from 0.}
\item{\code{threads}, \code{memory_limit}}{By default all, and what is free. The limit is in bytes.}
\item{\code{check_symmetry}}{Has no effect here, since a matrix is always checked.}
}
}
\section{Conditions}{
An error has the class \code{commdet_error}, and one of \code{commdet_invalid_input}, \code{commdet_out_of_memory},
\code{commdet_timed_out}, \code{commdet_device_error} and \code{commdet_failed}. A guess about the input is a message of
class \code{commdet_note}. An interrupt ends the call.
}
\value{
A list of class \code{commdet}. Without slices it is also \pkg{igraph}'s \code{communities}, so \code{membership},
\code{sizes}, \code{groups} and \code{plot} take it, and \code{cut_at} if the method has \code{merges}. They number the
communities without gaps. They also go by position, and the vertices of a data frame or an edge list are sorted by name;
so cluster the \pkg{igraph} graph itself, or index \code{labels} by its names. \code{as.data.frame} gives a row for each vertex.
\item{labels}{Each vertex's community, from 1 for the largest, with the vertices' names. With slices it is a matrix with a
  row for each, and \code{NA} where a vertex is absent.}
\item{communities, modularity, quality}{Their number, their modularity, and the objective's value.}
\item{resolution, seed, backend, timed_out, notes, highest_id}{How the call ran, and the highest id that was ever used.}
\item{community_names}{If \code{fixed} or \code{previous} labels are not all whole numbers from 1: the label of each id, or
  \code{NA}.}
\item{changes, changed}{With \code{previous}: the ids that appeared, vanished, merged or split; and for each level, those
  whose members differ.}
\item{levels, overlapping}{Nested labels, finest first; the members of each overlapping community.}
\item{confidence, stability}{With \code{consensus}: from 0 to 1, for each vertex and for each community.}
\item{flexibility}{With slices: the share of each vertex's steps in which it changes its community.}
\item{bound, optimal, significance}{If they were asked for.}
\item{merges, heights, quality_by_step, forces, proven, gap}{From the methods that have them.}
}
\seealso{\code{\link{FindClusters}}}
\examples{
edges <- data.frame(
  from = c("a", "b", "c", "c", "d", "e", "f"),
  to = c("b", "c", "a", "d", "e", "f", "d")
)
found <- cluster(edges, seed = 0, bound = TRUE)
found
found$labels

cluster(cor(mtcars), negative = "asymmetric", seed = 0)$labels
}
