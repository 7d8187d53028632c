#include "io/reading.hpp"

#include "io/text/text.hpp"

namespace commdet::read {

std::string describe(const Reading& reading) {
  const auto shown = [](const std::string& column) {
    return column.starts_with("column ") ? column : excerpt(column);
  };
  std::string text;
  if (!reading.source.empty())
    text = concat("source ", shown(reading.source), ", target ", shown(reading.target), ", ");
  if (!reading.time.empty()) text += concat("time ", shown(reading.time), ", ");
  text += !reading.weighted        ? "unweighted"
          : reading.weight.empty() ? "weighted"
                                   : "weight " + shown(reading.weight);
  return text + (reading.directed        ? "; directed"
                 : reading.declares_arcs ? "; arcs read as undirected"
                                         : "; undirected");
}

}  // namespace commdet::read
