/* The C interface, of the library commdet_c. A program that is linked to one release runs with every later
 * one.
 *
 * A function that returns a status takes `error` last. On failure it sets *error, which the caller then
 * frees, and changes nothing else but to set a handle that it would have made to NULL. On success it sets
 * *error to NULL. `error` itself may be NULL. No function throws, prints or exits, and every free function
 * accepts NULL.
 *
 * A context serves one call at a time. Other handles may be read by several threads at once. */
#ifndef COMMDET_COMMDET_H
#define COMMDET_COMMDET_H

#include <stdint.h>

#if defined(_WIN32) && defined(COMMDET_BUILDING_C)
#define COMMDET_C_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define COMMDET_C_API __attribute__((visibility("default")))
#else
#define COMMDET_C_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using, readability-identifier-naming) */
typedef struct commdet_error commdet_error;
typedef struct commdet_graph commdet_graph;
typedef struct commdet_options commdet_options;
typedef struct commdet_context commdet_context;
typedef struct commdet_stop commdet_stop;
typedef struct commdet_result commdet_result;

/* One of the values below. A later release may add further failures. */
typedef int32_t commdet_status;
/* NOLINTEND(modernize-use-using, readability-identifier-naming) */

enum {
  COMMDET_OK = 0,
  /* A graph, an option or an argument is wrong. */
  COMMDET_INVALID_INPUT = 1,
  COMMDET_OUT_OF_MEMORY = 2,
  /* There is no usable CUDA device, or a CUDA call failed. The context must not be used again. */
  COMMDET_DEVICE_ERROR = 3,
  /* The time limit passed before there was a partition. */
  COMMDET_TIMED_OUT = 4,
  COMMDET_CANCELLED = 5,
  /* Any other failure. */
  COMMDET_FAILED = 6
};

/* The release, as MAJOR.MINOR.PATCH. */
COMMDET_C_API const char* commdet_version(void);

/* The cause and its place, in UTF-8 if the caller's strings are. It lasts as long as the error. */
COMMDET_C_API const char* commdet_error_message(const commdet_error* error);
COMMDET_C_API void commdet_error_free(commdet_error* error);

/* Graphs. Vertices are numbered from 0. `weights` is NULL, or has a finite value for each entry. One below 0
 * needs the option "negative", in commdet_graph_from_edges too. */

/* The flags of a graph, to be combined with |. */
enum {
  COMMDET_DIRECTED = 1,
  /* All its arrays are in device memory. */
  COMMDET_ON_DEVICE = 2,
  /* The offsets are int32_t, and not int64_t. */
  COMMDET_OFFSETS_32 = 4,
  /* The weights are float, and not double. */
  COMMDET_WEIGHTS_32 = 8
};

/* Borrows a CSR matrix, which must last as long as the graph. There are vertices + 1 offsets and `entries`
 * neighbours. An undirected graph lists each edge in both rows, and each loop once. The arrays' contents are
 * checked by the calls that use the graph. */
COMMDET_C_API commdet_status commdet_graph_from_csr(int32_t vertices, int64_t entries, const void* offsets,
                                                    const int32_t* neighbours, const void* weights,
                                                    uint32_t flags, commdet_graph** graph,
                                                    commdet_error** error);

/* From edges in any order. Without weights, a repeated edge counts once. With weights, repeats add up, except
 * that an undirected list with every edge both ways at equal weight is the symmetric form of one graph. Host
 * arrays are copied, on the "threads" of `options`, which may be NULL. Device arrays are borrowed, and such a
 * graph serves only as commdet_cluster's own. */
COMMDET_C_API commdet_status commdet_graph_from_edges(int32_t vertices, int64_t edges, const int32_t* sources,
                                                      const int32_t* targets, const void* weights,
                                                      uint32_t flags, const commdet_options* options,
                                                      commdet_graph** graph, commdet_error** error);

COMMDET_C_API void commdet_graph_free(commdet_graph* graph);

/* Options. Their names are those of the fields of commdet::Options in cluster.hpp, and "backend", "threads",
 * "memory_limit" and "device" for a context. A setter refuses an unknown name and a value of the wrong kind;
 * the call that takes the options checks how they go together. To go back to a default, make new options. */

COMMDET_C_API commdet_status commdet_options_create(commdet_options** options, commdet_error** error);
/* For any number, and for a switch, which is 0 or 1. "seed" takes the 64 bits as they are, without a sign. */
COMMDET_C_API commdet_status commdet_options_set_integer(commdet_options* options, const char* name,
                                                         int64_t value, commdet_error** error);
COMMDET_C_API commdet_status commdet_options_set_real(commdet_options* options, const char* name,
                                                      double value, commdet_error** error);
/* For a choice, in the words of the command line: such as "shortest-path" for "method". */
COMMDET_C_API commdet_status commdet_options_set_word(commdet_options* options, const char* name,
                                                      const char* word, commdet_error** error);
/* These two copy a host array: such as "initial" and "vertex_weights". A count of 0 unsets the option. Each
 * call with "previous_levels" adds a level, finest first. */
COMMDET_C_API commdet_status commdet_options_set_integers(commdet_options* options, const char* name,
                                                          const int32_t* values, int64_t count,
                                                          commdet_error** error);
COMMDET_C_API commdet_status commdet_options_set_reals(commdet_options* options, const char* name,
                                                       const double* values, int64_t count,
                                                       commdet_error** error);
/* Borrows device memory, one value a vertex, that receives the labels. */
COMMDET_C_API commdet_status commdet_options_set_device_labels(commdet_options* options, int32_t* labels,
                                                               int64_t count, commdet_error** error);
/* Adds a graph to "layers". It must last as long as the options are used. */
COMMDET_C_API commdet_status commdet_options_add_layer(commdet_options* options, const commdet_graph* layer,
                                                       commdet_error** error);
COMMDET_C_API void commdet_options_free(commdet_options* options);

/* Contexts keep threads and scratch memory between calls. */

/* Takes a context's options from `options`, which may be NULL. All device work goes on `stream`, a
 * cudaStream_t that must outlive the context. With NULL the context makes a stream of its own, which waits
 * for no other. */
COMMDET_C_API commdet_status commdet_context_create(const commdet_options* options, void* stream,
                                                    commdet_context** context, commdet_error** error);
COMMDET_C_API void commdet_context_free(commdet_context* context);

/* Cancellation. Once a stop is requested, from any thread, calls that were given it end with
 * COMMDET_CANCELLED. */

COMMDET_C_API commdet_status commdet_stop_create(commdet_stop** stop, commdet_error** error);
COMMDET_C_API void commdet_stop_request(commdet_stop* stop);
COMMDET_C_API void commdet_stop_free(commdet_stop* stop);

/* Calls. */

/* Finds communities. `options` and `stop` may be NULL. If the options name a backend or the like, it must be
 * the one that the context was made with. */
COMMDET_C_API commdet_status commdet_cluster(commdet_context* context, const commdet_graph* graph,
                                             const commdet_options* options, const commdet_stop* stop,
                                             commdet_result** result, commdet_error** error);

/* The objective's value for `count` labels, one a vertex, on a host graph. With NULL options, the modularity.
 * It runs on the host, and reads only the options that define the objective. */
COMMDET_C_API commdet_status commdet_quality(const commdet_graph* graph, const int32_t* labels, int64_t count,
                                             const commdet_options* options, double* quality,
                                             commdet_error** error);

/* Results. Their names are those of the fields of commdet::Result. An array lasts as long as the result, and
 * is empty if the call did not fill it; of "levels" and "overlapping" there are then none. */

/* "communities", "modularity", "quality", "resolution", "gap" or "highest_id"; "bound" or such as
 * "significance.p", which are NaN unless they were asked for; "timed_out", "proven" or "optimal", as 0 or 1;
 * "cuda", which is 1 if the call ran on a GPU; or the number of "levels" or of "overlapping" communities. */
COMMDET_C_API commdet_status commdet_result_number(const commdet_result* result, const char* name,
                                                   double* value, commdet_error** error);
/* "labels", "appeared" or "vanished", with the index 0; one of the "levels", or the ids that
 * "changed" in it; or one of the "overlapping" communities. */
COMMDET_C_API commdet_status commdet_result_integers(const commdet_result* result, const char* name,
                                                     int64_t index, const int32_t** values, int64_t* count,
                                                     commdet_error** error);
/* "confidence", "stability", "flexibility", "quality_by_step", or "dendrogram": SciPy's linkage matrix, row
 * by row. */
COMMDET_C_API commdet_status commdet_result_reals(const commdet_result* result, const char* name,
                                                  const double** values, int64_t* count,
                                                  commdet_error** error);
/* What a person should be told, such as a fall back to the CPU. NULL after the last note. */
COMMDET_C_API const char* commdet_result_note(const commdet_result* result, int64_t index);
COMMDET_C_API void commdet_result_free(commdet_result* result);

#ifdef __cplusplus
}
#endif

#endif
