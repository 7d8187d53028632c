// Quotes and escapes a name for each file format, so that it is read as plain text.
#pragma once

#include <string>
#include <string_view>

namespace commdet::write {

/// In quotes only if it could not be read back without them.
std::string as_tsv(std::string_view name);
std::string as_csv(std::string_view name);
/// With its quotes.
std::string as_json(std::string_view name);
/// For an attribute or an element, in XML or HTML. A character that XML cannot hold is replaced.
std::string as_xml(std::string_view name);
std::string as_newick(std::string_view name);

}  // namespace commdet::write
