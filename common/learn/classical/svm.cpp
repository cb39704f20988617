#include "common/learn/classical/svm.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>

#include <libsvm/svm.h>

#include "common/learn/kernels.hpp"
#include "common/learn/loss.hpp"

namespace vagus {
namespace {

float scaled_gamma(const Dataset& rows) {
  double sum = 0;
  double squares = 0;
  for (const double value : rows.values) {
    sum += value;
    squares += value * value;
  }
  const auto count = static_cast<double>(rows.values.size());
  const double variance = (squares - sum * sum / count) / count;
  return variance > 1e-12 ? static_cast<float>(1 / (variance * static_cast<double>(rows.width)))
                          : 1;
}

/// libsvm numbers the classes as it meets them, and lists each one's vectors together. A vector of
/// its class i has a coefficient for each j other than i, negative if j < i.
void copy_solution(const svm_model& model, const Dataset& rows, std::size_t classes,
                   SupportVectors& svm) {
  svm.weights.resize(model.l * classes);
  svm.offsets.resize(classes * classes);
  const double* rho = model.rho;
  for (int i = 0; i < model.nr_class; ++i) {
    for (int n = 0; n < model.nSV[i]; ++n) {
      const std::size_t vector = svm.labels.size();
      const std::span<const float> row = rows.row(model.sv_indices[vector] - 1);
      svm.rows.insert(svm.rows.end(), row.begin(), row.end());
      svm.labels.push_back(model.label[i]);
      for (int k = 0; k + 1 < model.nr_class; ++k) {
        svm.weights[vector * classes + model.label[k < i ? k : k + 1]] =
            static_cast<float>(std::abs(model.sv_coef[k][vector]));
      }
    }
    for (int j = i + 1; j < model.nr_class; ++j) {
      svm.offsets[model.label[i] * classes + model.label[j]] = static_cast<float>(-*rho++);
    }
  }
}

}  // namespace

SupportVectors train_svm(const Dataset& rows, std::size_t classes,
                         const ClassifierOptions& options) {
  static std::once_flag silenced;
  std::call_once(silenced, [] { svm_set_print_string_function([](const char* /*text*/) {}); });

  std::vector<svm_node> nodes;
  nodes.reserve(rows.size() * (rows.width + 1));
  std::vector<svm_node*> starts;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    starts.push_back(nodes.data() + nodes.size());
    int index = 0;
    for (const float value : rows.row(i)) nodes.push_back({++index, value});
    nodes.push_back({-1, 0});
  }
  std::vector<double> labels(rows.labels.begin(), rows.labels.end());
  const svm_problem problem{static_cast<int>(rows.size()), labels.data(), starts.data()};

  std::vector<int> weighted;
  std::vector<double> weights;
  const std::vector<float> balance = balanced_class_weights(rows.labels, classes);
  for (std::size_t label = 0; options.balanced && label < classes; ++label) {
    if (balance[label] == 0) continue;
    weighted.push_back(static_cast<int>(label));
    weights.push_back(balance[label]);
  }
  SupportVectors svm{.gamma = scaled_gamma(rows)};
  const svm_parameter settings{.svm_type = C_SVC,
                               .kernel_type = RBF,
                               .gamma = svm.gamma,
                               .cache_size = 200,
                               .eps = 1e-3,
                               .C = options.svm_c,
                               .nr_weight = static_cast<int>(weights.size()),
                               .weight_label = weighted.data(),
                               .weight = weights.data(),
                               .shrinking = 1};
  const auto destroy = [](svm_model* model) { svm_free_and_destroy_model(&model); };
  const std::unique_ptr<svm_model, decltype(destroy)> model(svm_train(&problem, &settings));
  copy_solution(*model, rows, classes, svm);
  return svm;
}

void svm_probabilities(const SupportVectors& svm, std::span<const float> row,
                       std::span<float> probabilities) {
  const std::size_t classes = probabilities.size();
  std::vector<double> support(svm.offsets.begin(), svm.offsets.end());
  std::vector<bool> known(classes);
  for (std::size_t i = 0; i < svm.labels.size(); ++i) {
    const double distance = squared_distance(row, {&svm.rows[i * row.size()], row.size()});
    const double nearness = std::exp(-svm.gamma * distance);
    known[svm.labels[i]] = true;
    for (std::size_t rival = 0; rival < classes; ++rival) {
      support[svm.labels[i] * classes + rival] += nearness * svm.weights[i * classes + rival];
    }
  }
  const auto count = static_cast<double>(std::count(known.begin(), known.end(), true));
  for (std::size_t a = 0; a < classes; ++a) {
    double votes = 0;
    for (std::size_t b = 0; b < classes; ++b) {
      if (a == b || !known[a] || !known[b]) continue;
      votes += 1 / (1 + std::exp(support[b * classes + a] - support[a * classes + b]));
    }
    probabilities[a] = static_cast<float>(votes / (count * (count - 1) / 2));
  }
}

}  // namespace vagus
