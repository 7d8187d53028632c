// Recognises the formats that are not read, so that none is taken for an edge list. Each function throws
// InvalidInput with the format's name.
#pragma once

#include "io/table/sample.hpp"

namespace commdet::read {

/// By the first lines that are neither blank nor comments, in lower case, or by the file's extension.
void refuse_foreign_formats(const Input& input, std::span<const std::string> lines,
                            std::string_view extension);
/// Those whose mark is in their comments: LGL, TGF and NetworkX's adjacency lists.
void refuse_commented_formats(const Input& input, const Sample& sample);
/// Adjacency lists that show it by a colon after each vertex, or by commas within the cell of its neighbours.
void refuse_punctuated_lists(const Input& input, std::span<const Row> rows, Shape shape);
/// Plain ones, by the rows of a table without a header.
void refuse_adjacency_lists(const Input& input, std::span<const Row> rows, Shape shape);

/// Whether some line starts with the word, and this bracket comes next.
bool opens_graph(std::span<const std::string> lines, std::string_view word, char bracket);

/// The first lines that are neither blank nor comments, in lower case and shortened.
std::vector<std::string> first_lines(std::string_view text);

}  // namespace commdet::read
