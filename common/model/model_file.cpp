#include "common/model/model_file.hpp"

#include <algorithm>
#include <cstring>

#include <nlohmann/json.hpp>

#include "common/core/error.hpp"
#include "common/core/files.hpp"
#include "common/core/sealed.hpp"
#include "common/federation/strategy.hpp"

namespace vagus {
namespace {

using Json = nlohmann::ordered_json;

constexpr StoredFormat model_format{"VAGUSMDL", "model file", 1};

Json header_of(const Model& model) {
  Json towers = Json::array();
  for (const Tower& tower : model.architecture.towers) {
    towers.push_back({{"name", tower.name}, {"columns", tower.columns}});
  }
  Json weights = Json::array();
  for (const auto& [name, vector] : model.weights) weights.push_back(name);
  return {
      {"subject", model.subject},
      {"method", model.method},
      {"synthetic", model.synthetic},
      {"classes", model.schema.classes},
      {"features",
       {{"groups", model.recipe.groups},
        {"window_s", model.recipe.window_s},
        {"step_s", model.recipe.step_s}}},
      {"columns", model.schema.columns},
      {"scaling", {{"mean", model.scaling.mean}, {"spread", model.scaling.spread}}},
      {"network",
       {{"kind", "mlp"},
        {"hidden", model.architecture.hidden},
        {"dropout", model.architecture.dropout},
        {"towers", towers}}},
      {"weights", weights},
  };
}

/// With the weight vectors named but empty.
Model model_of(const Json& header) {
  Model model;
  header.at("subject").get_to(model.subject);
  header.at("method").get_to(model.method);
  header.at("synthetic").get_to(model.synthetic);
  header.at("classes").get_to(model.schema.classes);
  header.at("features").at("groups").get_to(model.recipe.groups);
  header.at("features").at("window_s").get_to(model.recipe.window_s);
  header.at("features").at("step_s").get_to(model.recipe.step_s);
  header.at("columns").get_to(model.schema.columns);
  header.at("scaling").at("mean").get_to(model.scaling.mean);
  header.at("scaling").at("spread").get_to(model.scaling.spread);
  const Json& network = header.at("network");
  network.at("hidden").get_to(model.architecture.hidden);
  network.at("dropout").get_to(model.architecture.dropout);
  model.architecture.classes = model.schema.classes.size();
  for (const Json& tower : network.at("towers")) {
    model.architecture.towers.push_back({tower.at("name"), tower.at("columns")});
  }
  for (const Json& name : header.at("weights")) model.weights[name] = {};
  return model;
}

bool is_consistent(const Model& model) {
  const std::size_t width = model.schema.columns.size();
  const Architecture& network = model.architecture;
  const auto within_width = [&](const Tower& tower) {
    return std::ranges::all_of(tower.columns, [&](std::size_t column) { return column < width; });
  };
  return network.classes >= 2 && model.scaling.mean.size() == width &&
         model.scaling.spread.size() == width && model.recipe.window_s > 0 &&
         model.recipe.step_s > 0 && !network.towers.empty() && network.hidden.size() <= 32 &&
         std::ranges::all_of(network.towers, within_width) &&
         std::ranges::all_of(network.hidden, [](int size) { return size > 0 && size <= 4096; }) &&
         (model.weights.contains(local_model) || model.weights.contains(global_model));
}

std::string dump(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string encode_model(const Model& model) {
  const std::string header = dump(header_of(model), -1);
  const auto length = static_cast<std::uint32_t>(header.size());
  std::string payload(reinterpret_cast<const char*>(&length), sizeof length);
  payload += header;
  for (const auto& [name, vector] : model.weights) {
    payload.append(reinterpret_cast<const char*>(vector.data()), vector.size() * sizeof(float));
  }
  return seal(model_format, payload);
}

Model decode_model(std::string_view bytes, const std::string& origin) {
  std::string_view rest = unseal(model_format, bytes, origin).payload;
  const auto require = [&](bool holds, std::string_view problem) {
    if (!holds) refuse("{}: the model file is malformed: {}.", origin, problem);
  };
  const auto take = [&](std::size_t size) {
    require(size <= rest.size(), "it ends early");
    const std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(size);
    return taken;
  };

  std::uint32_t length = 0;
  std::memcpy(&length, take(sizeof length).data(), sizeof length);
  const auto shallow = [&](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    require(depth < 16, "its header nests too deeply");
    return true;
  };
  Model model;
  try {
    model = model_of(Json::parse(take(length), shallow));
  } catch (const Json::exception& error) {
    require(false, error.what());
  }
  require(is_consistent(model), "the parts of its header do not fit together");

  const std::size_t size = parameter_count(model.architecture);
  for (auto& [name, vector] : model.weights) {
    const std::string_view stored = take(size * sizeof(float));
    vector.resize(size);
    std::memcpy(vector.data(), stored.data(), stored.size());
  }
  require(rest.empty(), "bytes follow the weights");
  require(all_finite(model.weights), "a weight is not finite");
  return model;
}

Model read_model(const std::string& path) {
  return decode_model(read_file(path, max_model_bytes), path);
}

std::string describe_model(const Model& model) {
  Json description{{"format", model_format.version},
                   {"weights_sha256", weights_sha256(model)},
                   {"parameters", parameter_count(model.architecture)}};
  description.update(header_of(model));
  return dump(description, 2) + "\n";
}

}  // namespace vagus
