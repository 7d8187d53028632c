// commdet/io.hpp. The formats themselves are tested through the tool, in tests/cli.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "commdet/commdet.hpp"
#include "commdet/io.hpp"
#include "platform/files.hpp"
#include "support/harness.hpp"

namespace commdet {
namespace {

class HostFiles : public testing::Test {
 protected:
  void SetUp() override { ASSERT_TRUE(std::filesystem::create_directory(platform::path_of(folder_))); }
  void TearDown() override { std::filesystem::remove_all(platform::path_of(folder_)); }

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }
  [[nodiscard]] std::string file(const std::string& name, const std::string& text) const {
    std::ofstream(platform::path_of(path(name)), std::ios::binary) << text;
    return path(name);
  }
  [[nodiscard]] std::string text_of(const std::string& name) const {
    return (std::ostringstream() << std::ifstream(platform::path_of(path(name)), std::ios::binary).rdbuf())
        .str();
  }
  [[nodiscard]] NamedGraph triangles() const {
    return read_graph(
        file("g.csv", "source,target,weight\n@a,b,2\nb,c,2\nc,@a,2\nc,d,1\nd,e,2\ne,f,2\nf,d,2\n"));
  }
  static Result clustered(const NamedGraph& input, const Options& options = {}) {
    Context context({.backend = Backend::cpu});
    return cluster(context, input.graph.view(), options);
  }

 private:
  const std::string folder_ =
      testing::TempDir() + "commdet-größe-群-" + std::to_string(std::random_device()());
};

TEST_F(HostFiles, AGraphHasItsNamesAndWeights) {
  const NamedGraph input = triangles();
  EXPECT_EQ(input.graph.edges(), 7);
  EXPECT_EQ(input.names[0], "@a");
  EXPECT_EQ(input.names.find("f"), 5);
  EXPECT_EQ(input.names.find("g"), std::nullopt);
  EXPECT_NEAR(clustered(input).modularity, 12.0 / 13 - 0.5, 1e-12);
}

TEST_F(HostFiles, EachReadOptionActs) {
  const std::string table = file("t.txt", "k|u|v|w\n9|1|2|1,500\n9|2|1|3\n");
  const ReadOptions options{.directed = true,
                            .format = "edges",
                            .source_column = "u",
                            .target_column = "3",
                            .weight_column = "w",
                            .separator = '|',
                            .header = true,
                            .decimal_comma = true};
  const NamedGraph input = read_graph(table, options);
  const auto weights = std::get<0>(input.graph.view().weights);
  EXPECT_EQ(std::vector(weights.begin(), weights.end()), (std::vector{1.5, 3.0}));

  EXPECT_TRUE(
      std::get<0>(read_graph(file("w.txt", "1 2 5\n"), {.unweighted = true}).graph.view().weights).empty());
  EXPECT_EQ(read_graph(file("c.txt", "#a b\nb c\n"), {.comments = false}).names[0], "#a");
  EXPECT_EQ(read_graph(file("e.txt", "a \xc3\xa9\n")).names[1], "\xc3\xa9");
  EXPECT_THROW((void)read_graph(path("e.txt"), {.encoding = "ASCII"}), InvalidInput);
  EXPECT_EQ(read_graph(file("l.gml", "graph [ node [ id 7 label \"x\" ] ]"), {.names = "id"}).names[0], "7");
  const std::string matrix = file("m.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n");
  EXPECT_EQ(read_graph(matrix, {.bipartite = true}).graph.vertices(), 4);
  std::stop_source stop;
  stop.request_stop();
  EXPECT_THROW((void)read_graph(table, {.stop = stop.get_token()}), Cancelled);
}

TEST_F(HostFiles, LabelsComeBackFromEveryFormat) {
  const NamedGraph input = triangles();
  const Result result = clustered(input);
  for (const char* name : {"l.tsv", "l.csv", "l.json", "l.csv.gz"}) {
    write_labels(path(name), input.names, result);
    EXPECT_EQ(read_labels(path(name), input.names).labels, result.labels) << name;
  }
  EXPECT_TRUE(text_of("l.csv").starts_with("vertex,community\n'@a,0\n"));
  write_labels(path("l.csv"), input.names, result, {.formula_guard = false});
  EXPECT_TRUE(text_of("l.csv").starts_with("vertex,community\n@a,0\n"));

  write_graphml(path("l.graphml"), input.graph, input.names, result);
  EXPECT_EQ(read_labels(path("l.graphml"), input.names).labels, result.labels);
  EXPECT_EQ(clustered(read_graph(path("l.graphml"))).modularity, result.modularity);
}

TEST_F(HostFiles, HierarchiesAndOverlapsAreWritten) {
  const VertexNames names({"x", "y", "z"});
  Result result{
      .labels = {0, 0, 1}, .dendrogram = {{0, 1, 1, 2}, {2, 3, 2, 3}}, .levels = {{0, 1, 2}, {0, 0, 1}}};
  write_dendrogram(path("d.nwk"), names, result);
  EXPECT_EQ(text_of("d.nwk"), "(z:2,(x:1,y:1):1);\n");
  write_levels(path("v.csv"), VertexNames(3), result);
  EXPECT_TRUE(text_of("v.csv").ends_with("\n0,0,0\n1,1,0\n2,2,1\n"));
  result.overlapping = {{0, 1}, {1, 2}};
  write_labels(path("o.csv"), names, result);
  EXPECT_EQ(text_of("o.csv"), "vertex,community\nx,0\ny,0\ny,1\nz,1\n");
}

TEST_F(HostFiles, MistakesAreNamedAndLoseNoFile) {
  const NamedGraph input = triangles();
  Result result = clustered(input);
  const std::string old = file("old.tsv", "old");
  test::expect_failure<InvalidInput>([&] { (void)read_graph(file("bad.txt", "1 2 1\n2 3 -1\n")); },
                                     "bad.txt:2");
  test::expect_failure<InvalidInput>([&] { (void)read_graph(old, {.format = "dot"}); }, "dot");
  test::expect_failure<InvalidInput>([&] { (void)read_graph(old, {.names = "title"}); }, "'id', 'label'");
  test::expect_failure<InvalidInput>([&] { write_labels(old, VertexNames(5), result); },
                                     "6 labels for 5 names");
  test::expect_failure<InvalidInput>([&] { write_labels(path("l.parquet"), input.names, result); },
                                     "l.parquet");
  test::expect_failure<InvalidInput>([&] { write_levels(old, input.names, result); }, "no levels");
  test::expect_failure<InvalidInput>([&] { write_dendrogram(old, input.names, result); }, "no dendrogram");
  result.dendrogram.assign(5, {0, 1, 1, 2});
  test::expect_failure<InvalidInput>([&] { write_dendrogram(old, input.names, result); }, "merge 1");
  result.overlapping = {{6}};
  test::expect_failure<InvalidInput>([&] { write_labels(old, input.names, result); }, "without a name");
  test::expect_failure<InvalidInput>([] { (void)VertexNames({"a", "b", "a"}); }, "same name");
  test::expect_failure<InvalidInput>([] { (void)VertexNames({"a", "b", "c\n"}); }, "vertex 2");
  test::expect_failure<InvalidInput>([] { (void)VertexNames({"a", "caf\xe9", "caf\xc3\xa9"}); }, "vertex 1");
  test::expect_failure<InvalidInput>([&] { (void)input.names[6]; }, "no vertex 6");
  EXPECT_EQ(text_of("old.tsv"), "old");
}

}  // namespace
}  // namespace commdet
