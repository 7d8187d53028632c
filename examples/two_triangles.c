/* Clusters two triangles that one edge joins, through the C interface.
 *
 *     cc two_triangles.c $(pkg-config --cflags --libs commdet) */
#include <commdet/commdet.h>
#include <stdio.h>

int main(void) {
  const int32_t sources[] = {0, 1, 2, 2, 3, 4, 5};
  const int32_t targets[] = {1, 2, 0, 3, 4, 5, 3};
  commdet_error* error = NULL;
  commdet_graph* graph = NULL;
  commdet_options* options = NULL;
  commdet_context* context = NULL;
  commdet_result* result = NULL;
  const int32_t* labels = NULL;
  int64_t count = 0;
  double modularity = 0;

  /* COMMDET_OK is 0, so this stops at the first failure. */
  const int failed = commdet_graph_from_edges(6, 7, sources, targets, NULL, 0, NULL, &graph, &error) ||
                     commdet_options_create(&options, &error) ||
                     commdet_options_set_integer(options, "seed", 1, &error) ||
                     commdet_options_set_word(options, "effort", "fast", &error) ||
                     commdet_context_create(options, NULL, &context, &error) ||
                     commdet_cluster(context, graph, options, NULL, &result, &error) ||
                     commdet_result_integers(result, "labels", 0, &labels, &count, &error) ||
                     commdet_result_number(result, "modularity", &modularity, &error);
  if (failed) {
    fprintf(stderr, "%s\n", commdet_error_message(error));
  } else {
    for (int64_t v = 0; v < count; ++v) printf("%d ", (int)labels[v]);
    printf("modularity %.3f\n", modularity);
  }

  commdet_result_free(result);
  commdet_context_free(context);
  commdet_options_free(options);
  commdet_graph_free(graph);
  commdet_error_free(error);
  return failed;
}
