// Gives the fields of a result by name.
#include <cmath>

#include "api/c/handles.hpp"
#include "api/words.hpp"

namespace commdet::c {
namespace {

template <class T>
T field_named(const char* name, const api::Words<T>& fields) {
  return api::value_for(fields, &given(name, "name"), "the name");
}

template <class T>
void hand_out(std::span<const T> array, const T** values, std::int64_t* count) {
  std::int64_t& size = given(count, "count");
  given(values, "values") = array.data();
  size = std::ssize(array);
}

}  // namespace
}  // namespace commdet::c

using namespace commdet;

commdet_status commdet_result_number(const commdet_result* result, const char* name, double* value,
                                     commdet_error** error) {
  return c::status_of(error, [&] {
    const Result& found = c::given(result, "result").found;
    const Significance chance = found.significance.value_or(Significance{0, NAN, NAN, NAN, NAN, NAN});
    c::given(value, "value") = c::field_named<double>(
        name, {{"communities", found.communities},
               {"modularity", found.modularity},
               {"quality", found.quality},
               {"resolution", found.resolution},
               {"gap", found.gap},
               {"highest_id", found.highest_id},
               {"bound", found.bound.value_or(NAN)},
               {"optimal", found.optimal},
               {"significance.runs", found.significance ? static_cast<double>(chance.runs) : NAN},
               {"significance.mean", chance.mean},
               {"significance.deviation", chance.deviation},
               {"significance.z", chance.z},
               {"significance.p", chance.p},
               {"significance.description_gain", chance.description_gain},
               {"timed_out", found.timed_out},
               {"proven", found.proven},
               {"cuda", found.backend == Backend::cuda},
               {"levels", found.levels.size()},
               {"overlapping", found.overlapping.size()}});
  });
}

commdet_status commdet_result_integers(const commdet_result* result, const char* name, int64_t index,
                                       const int32_t** values, int64_t* count, commdet_error** error) {
  return c::status_of(error, [&] {
    using Arrays = std::span<const std::vector<Vertex>>;
    const Result& found = c::given(result, "result").found;
    const auto arrays = c::field_named<Arrays>(name, {{"labels", Arrays(&found.labels, 1)},
                                                      {"appeared", Arrays(&found.changes.appeared, 1)},
                                                      {"vanished", Arrays(&found.changes.vanished, 1)},
                                                      {"changed", found.changed},
                                                      {"levels", found.levels},
                                                      {"overlapping", found.overlapping}});
    if (index < 0 || index >= std::ssize(arrays))
      throw InvalidInput("the index of " + std::string(name) + " must be 0 or more and below " +
                         std::to_string(arrays.size()) + ", not " + std::to_string(index));
    c::hand_out<Vertex>(arrays[index], values, count);
  });
}

commdet_status commdet_result_reals(const commdet_result* result, const char* name, const double** values,
                                    int64_t* count, commdet_error** error) {
  return c::status_of(error, [&] {
    const Result& found = c::given(result, "result").found;
    c::hand_out(c::field_named<std::span<const double>>(name, {{"confidence", found.confidence},
                                                               {"stability", found.stability},
                                                               {"flexibility", found.flexibility},
                                                               {"quality_by_step", found.quality_by_step},
                                                               {"dendrogram", result->linkage_matrix}}),
                values, count);
  });
}

const char* commdet_result_note(const commdet_result* result, int64_t index) {
  if (result == nullptr || index < 0 || index >= std::ssize(result->found.notes)) return nullptr;
  return result->found.notes[index].c_str();
}

void commdet_result_free(commdet_result* result) { delete result; }
