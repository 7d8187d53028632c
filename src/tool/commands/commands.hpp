// The subcommands of commdet-gpu, apart from the parsing of their flags. Each throws on failure.
#pragma once

#include <stop_token>
#include <string>

#include "commdet/commdet.hpp"
#include "io/write/table.hpp"
#include "tool/commands/descriptions.hpp"
#include "tool/generate/generate.hpp"

namespace commdet::cli {

struct ClusterRequest {
  Task task;
  Path output;
  std::optional<write::Style> output_style;
  Path dendrogram;
  Path levels;
  Path steps;
  Path forces;
  Path splits;
  Path confidence;
  DescriptionPaths descriptions;
  bool guard_formulas = true;
  bool estimate = false;
  bool json = false;
};

struct ProfileRequest {
  Task task;
  ProfileOptions range;
  Path output;
  Path labels;
  Path report;
  bool guard_formulas = true;
  bool json = false;
};

struct ScoreRequest {
  Task task;
  std::string labels;
  Path truth;
  std::string truth_attribute;
  DescriptionPaths descriptions;
  bool guard_formulas = true;
  bool json = false;
};

struct LocalRequest {
  GraphFile graph;
  std::vector<std::string> start;
  LocalOptions options;
  Path output;
  bool guard_formulas = true;
  bool json = false;
};

struct GenerateRequest {
  enum class Model { lfr, planted, knn, rmat };

  Model model = Model::lfr;
  generate::Parameters parameters;
  generate::LfrShape shape;
  std::optional<Vertex> groups;
  Vertex neighbours = 15;
  std::string output;
  Path truth;
};

struct DevicesRequest {
  bool check = false;
  bool json = false;
};

void run_cluster(ClusterRequest request, const std::stop_token& stop);
/// All ranks call this within Ranks::together().
void run_cluster_on(distributed::Ranks& ranks, ClusterRequest request, const std::stop_token& stop);
void run_profile(const ProfileRequest& request, const std::stop_token& stop);
void run_score(const ScoreRequest& request, const std::stop_token& stop);
void run_local(LocalRequest request, const std::stop_token& stop);
void run_generate(GenerateRequest request, const std::stop_token& stop);
void run_devices(const DevicesRequest& request, const std::stop_token& stop);

}  // namespace commdet::cli
