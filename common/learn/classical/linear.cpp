#include "common/learn/classical/linear.hpp"

#include <cmath>
#include <deque>

#include <Eigen/Cholesky>

namespace vagus {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// One column for each row of the data set.
MatrixXd as_columns(const Dataset& rows) {
  return Eigen::Map<const Eigen::MatrixXf>(rows.values.data(), static_cast<Index>(rows.width),
                                           static_cast<Index>(rows.size()))
      .cast<double>();
}

LinearScores as_scores(const double* weights, Index count) {
  LinearScores scores;
  for (Index i = 0; i < count; ++i) scores.weights.push_back(static_cast<float>(weights[i]));
  return scores;
}

/// The objective of train_logistic. Its argument is laid out as LinearScores::weights.
struct LogisticLoss {
  MatrixXd inputs;
  std::span<const int> labels;
  Index classes = 0;
  double l2 = 0;

  double operator()(const VectorXd& weights, VectorXd& gradient) const {
    const Index width = inputs.rows();
    const auto bias = [&](Index c) { return c * (width + 1) + width; };
    const auto slopes = [&](auto& all, Index c) { return all.segment(c * (width + 1), width); };
    gradient.setZero(weights.size());
    VectorXd scores(classes);
    double loss = 0;
    for (Index i = 0; i < inputs.cols(); ++i) {
      for (Index c = 0; c < classes; ++c) {
        scores[c] = slopes(weights, c).dot(inputs.col(i)) + weights[bias(c)];
      }
      const double top = scores.maxCoeff();
      loss += top - scores[labels[i]];
      for (double& score : scores) score = std::exp(score - top);
      const double sum = scores.sum();
      loss += std::log(sum);
      for (Index c = 0; c < classes; ++c) {
        const double error = scores[c] / sum - (c == labels[i] ? 1 : 0);
        slopes(gradient, c) += error * inputs.col(i);
        gradient[bias(c)] += error;
      }
    }
    loss /= static_cast<double>(inputs.cols());
    gradient /= static_cast<double>(inputs.cols());
    for (Index c = 0; c < classes; ++c) {
      loss += l2 / 2 * slopes(weights, c).squaredNorm();
      slopes(gradient, c) += l2 * slopes(weights, c);
    }
    return loss;
  }
};

/// A step, and the change of gradient over it.
struct Secant {
  VectorXd step;
  VectorXd change;
};

/// The inverse Hessian that the secants imply, times `direction`: L-BFGS's two loops.
VectorXd precondition(const std::deque<Secant>& secants, VectorXd direction) {
  if (secants.empty()) return direction;
  std::vector<double> alpha(secants.size());
  for (std::size_t i = secants.size(); i-- > 0;) {
    const auto& [step, change] = secants[i];
    alpha[i] = step.dot(direction) / step.dot(change);
    direction -= alpha[i] * change;
  }
  direction *= secants.back().step.dot(secants.back().change) / secants.back().change.squaredNorm();
  for (std::size_t i = 0; i < secants.size(); ++i) {
    const auto& [step, change] = secants[i];
    direction += (alpha[i] - change.dot(direction) / step.dot(change)) * step;
  }
  return direction;
}

/// L-BFGS with backtracking, from zero.
VectorXd minimise(const LogisticLoss& objective, Index size) {
  constexpr int max_evaluations = 500;
  constexpr double gradient_tolerance = 1e-4;
  constexpr std::size_t memory = 10;

  VectorXd weights = VectorXd::Zero(size);
  VectorXd gradient;
  VectorXd next_gradient;
  double loss = objective(weights, gradient);
  VectorXd step = -gradient;
  std::deque<Secant> secants;
  for (int i = 0; i < max_evaluations && gradient.cwiseAbs().maxCoeff() > gradient_tolerance; ++i) {
    const double next_loss = objective(weights + step, next_gradient);
    if (next_loss > loss + 1e-4 * gradient.dot(step)) {
      step /= 2;
      continue;
    }
    Secant secant{step, next_gradient - gradient};
    if (secant.step.dot(secant.change) > 0) secants.push_back(std::move(secant));
    if (secants.size() > memory) secants.pop_front();
    weights += step;
    loss = next_loss;
    gradient = next_gradient;
    step = precondition(secants, -gradient);
  }
  return weights;
}

}  // namespace

LinearScores train_lda(const Dataset& rows, std::size_t classes) {
  MatrixXd inputs = as_columns(rows);
  const Index width = inputs.rows();
  const auto count = static_cast<double>(rows.size());
  std::vector<VectorXd> means(classes, VectorXd::Zero(width));
  std::vector<double> sizes(classes);
  for (const int label : rows.labels) ++sizes[label];
  for (Index i = 0; i < inputs.cols(); ++i) {
    means[rows.labels[i]] += inputs.col(i) / sizes[rows.labels[i]];
  }
  for (Index i = 0; i < inputs.cols(); ++i) inputs.col(i) -= means[rows.labels[i]];

  MatrixXd covariance = MatrixXd::Zero(width, width);
  covariance.selfadjointView<Eigen::Lower>().rankUpdate(inputs, 1 / count);
  for (Index j = 0; j < width; ++j) covariance(j, j) += 1e-8 * covariance(j, j) + 1e-12;
  const Eigen::LDLT<MatrixXd> solver(covariance);

  MatrixXd weights(width + 1, static_cast<Index>(classes));
  for (Index c = 0; c < weights.cols(); ++c) {
    const VectorXd slopes = solver.solve(means[c]);
    weights.col(c).head(width) = slopes;
    weights(width, c) =
        sizes[c] > 0 ? std::log(sizes[c] / count) - means[c].dot(slopes) / 2 : -1e30;
  }
  return as_scores(weights.data(), weights.size());
}

LinearScores train_logistic(const Dataset& rows, std::size_t classes, double l2) {
  const LogisticLoss objective{as_columns(rows), rows.labels, static_cast<Index>(classes), l2};
  const VectorXd weights = minimise(objective, static_cast<Index>(classes * (rows.width + 1)));
  return as_scores(weights.data(), weights.size());
}

}  // namespace vagus
