// Mehrotra's predictor-corrector interior-point method. With the driver s = A q and its multipliers
// z, each step solves a system whose block in q, M'M + A' diag(z / s) A, has five diagonals. The
// few tonic coefficients are eliminated through its Schur complement.

#include "common/signal/cvx_eda.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Cholesky>

#include "common/signal/peaks.hpp"

namespace vagus {
namespace {

using Eigen::Index;
using Eigen::VectorXd;
using TonicBasis = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr double burst_cost = 8e-4;
constexpr double spline_cost = 1e-2;

/// A matrix of n - 2 rows by n columns, whose row i has these values in columns i to i + 2.
struct ThreeTaps {
  std::array<double, 3> taps;

  VectorXd times(const VectorXd& x) const {
    const Index rows = x.size() - 2;
    return taps[0] * x.head(rows) + taps[1] * x.segment(1, rows) + taps[2] * x.tail(rows);
  }

  VectorXd transposed_times(const VectorXd& x) const {
    VectorXd product = VectorXd::Zero(x.size() + 2);
    for (Index k = 0; k < 3; ++k) product.segment(k, x.size()) += taps[k] * x;
    return product;
  }
};

constexpr ThreeTaps moving_part{{1, 2, 1}};

/// The bilinear transform of the Bateman function.
ThreeTaps recursive_part(double rate_hz) {
  const double fast = 1 / (0.7 * rate_hz);
  const double slow = 1 / (2 * rate_hz);
  const double scale = rate_hz / (fast - slow);
  return {{(fast - 2) * (slow - 2) * scale, (2 * fast * slow - 8) * scale,
           (fast + 2) * (slow + 2) * scale}};
}

/// The columns of B, and then the two of C.
TonicBasis tonic_basis(Index samples, double rate_hz) {
  const Index apart = std::max<Index>(1, static_cast<Index>(samples_in(10, rate_hz)));
  const auto triangle = [&](Index i) { return std::max<Index>(0, apart - std::abs(i)); };
  Series spline(2 * apart);  // from its centre outwards
  for (Index i = 0; i < 2 * apart; ++i) {
    for (Index k = -apart; k < apart; ++k) {
      spline[i] += static_cast<double>(triangle(k) * triangle(i - k));
    }
  }
  const Index knots = (samples + apart - 1) / apart;
  TonicBasis basis = TonicBasis::Zero(samples, knots + 2);
  for (Index i = 0; i < samples; ++i) {
    for (Index knot = 0; knot < knots; ++knot) {
      const Index distance = std::abs(i - knot * apart);
      if (distance < 2 * apart) basis(i, knot) = spline[distance] / spline[0];
    }
    basis(i, knots) = 1;
    basis(i, knots + 1) = static_cast<double>(i + 1) / static_cast<double>(samples);
  }
  return basis;
}

/// The Cholesky factor L of M'M + A' diag(weights) A.
class BandedFactor {
 public:
  BandedFactor(const ThreeTaps& a, const VectorXd& weights) : rows_(weights.size() + 2) {
    for (Index i = 0; i < weights.size(); ++i) {
      for (Index j = 0; j < 3; ++j) {
        for (Index k = 0; k <= j; ++k) {
          rows_[i + j][j - k] +=
              moving_part.taps[j] * moving_part.taps[k] + weights[i] * a.taps[j] * a.taps[k];
        }
      }
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      auto& [diagonal, first, second] = rows_[i];
      if (i >= 2) second *= rows_[i - 2][0];
      if (i >= 1) first = (first - second * rows_[i - 1][1]) * rows_[i - 1][0];
      const double pivot = diagonal - first * first - second * second;
      diagonal = 1 / std::sqrt(std::max(pivot, 1e-15 * diagonal));
    }
  }

  /// x = L^-1 x, for a row-major matrix of this many columns.
  void solve_lower(double* x, Index columns) const {
    for (Index i = 0; i < std::ssize(rows_); ++i) {
      const auto [inverse, first, second] = rows_[i];
      const Index above = std::max<Index>(i - 1, 0) * columns;
      const Index two_above = std::max<Index>(i - 2, 0) * columns;
      for (Index j = 0; j < columns; ++j) {
        double& value = x[i * columns + j];
        value = (value - second * x[two_above + j] - first * x[above + j]) * inverse;
      }
    }
  }

  /// x = L'^-1 x.
  void solve_upper(VectorXd& x) const {
    for (Index i = x.size() - 1; i >= 0; --i) {
      x[i] *= rows_[i][0];
      if (i >= 1) x[i - 1] -= rows_[i][1] * x[i];
      if (i >= 2) x[i - 2] -= rows_[i][2] * x[i];
    }
  }

 private:
  std::vector<std::array<double, 3>> rows_;  // 1 / L(i, i), L(i, i - 1) and L(i, i - 2)
};

/// The longest step, up to 1, that keeps x positive.
double room_along(const VectorXd& x, const VectorXd& change) {
  return 1 / std::max(1.0, (-change.array() / x.array()).maxCoeff() / 0.995);
}

class SkinSolver {
 public:
  SkinSolver(SeriesView y, double rate_hz)
      : y_(Eigen::Map<const VectorXd>(y.data(), std::ssize(y))),
        a_(recursive_part(rate_hz)),
        basis_(tonic_basis(y_.size(), rate_hz)),
        coupling_(basis_.rows(), basis_.cols()),
        costs_(VectorXd::Constant(basis_.cols(), spline_cost)),
        at_{.q = VectorXd::Constant(y_.size(), 0.1), .t = VectorXd::Zero(basis_.cols())} {
    costs_.tail(2).setZero();
    gram_ = basis_.transpose().lazyProduct(basis_);
    gram_.diagonal() += costs_;
    for (Index j = 0; j < basis_.cols(); ++j) {
      coupling_.col(j) = moving_part.transposed_times(basis_.col(j).tail(y_.size() - 2));
    }
    at_.s = a_.times(at_.q);
    at_.z = VectorXd::Constant(at_.s.size(), 10 * burst_cost);
  }

  SkinComponents solve() {
    constexpr int most_steps = 60;
    constexpr double tolerance = 1e-7;
    double infeasibility = 1;  // what is left of the first point's dual residual
    for (int step = 0; step < most_steps; ++step) {
      if (infeasibility < tolerance && at_.s.dot(at_.z) < tolerance * (objective() + 1e-4)) break;
      infeasibility *= 1 - advance();
    }
    const VectorXd fast = phasic();
    const VectorXd slow = basis_.lazyProduct(at_.t);
    return {{fast.begin(), fast.end()}, {slow.begin(), slow.end()}, objective()};
  }

 private:
  /// t is l and then d.
  struct Point {
    VectorXd q, t, s, z;
  };

  VectorXd phasic() const {
    VectorXd values = VectorXd::Zero(y_.size());
    values.tail(y_.size() - 2) = moving_part.times(at_.q);
    return values;
  }

  VectorXd misfit() const { return phasic() + basis_.lazyProduct(at_.t) - y_; }

  double objective() const {
    return (misfit().squaredNorm() + costs_.dot(at_.t.cwiseAbs2())) / 2 + burst_cost * at_.s.sum();
  }

  /// Takes one step, and returns its length.
  double advance() {
    const VectorXd weights = at_.z.cwiseQuotient(at_.s);
    const BandedFactor factor(a_, weights);
    TonicBasis border = coupling_;
    factor.solve_lower(border.data(), border.cols());
    const Eigen::MatrixXd inner = gram_ - border.transpose().lazyProduct(border);
    const Eigen::LDLT<Eigen::MatrixXd> schur(inner);
    const VectorXd error = misfit();
    const VectorXd slope_q = moving_part.transposed_times(error.tail(at_.s.size()));
    const VectorXd slope_t = basis_.transpose().lazyProduct(error) + costs_.cwiseProduct(at_.t);

    // Newton's step towards s z = target.
    const auto towards = [&](const VectorXd& target) {
      const VectorXd pull = target.cwiseQuotient(at_.s);
      Point change{.q = a_.transposed_times(pull.array() - burst_cost) - slope_q};
      factor.solve_lower(change.q.data(), 1);
      const VectorXd right = -slope_t - border.transpose().lazyProduct(change.q);
      change.t = schur.solve(right);
      change.q -= border.lazyProduct(change.t);
      factor.solve_upper(change.q);
      change.s = a_.times(change.q);
      change.z = pull - at_.z - weights.cwiseProduct(change.s);
      return change;
    };
    const auto room = [&](const Point& change) {
      return std::min(room_along(at_.s, change.s), room_along(at_.z, change.z));
    };

    const double gap = at_.s.dot(at_.z);
    const Point guess = towards(VectorXd::Zero(at_.s.size()));
    const double guessed_gap = (at_.s + room(guess) * guess.s).dot(at_.z + room(guess) * guess.z);
    const double centre = std::pow(guessed_gap / gap, 3) * gap / static_cast<double>(at_.s.size());
    const Point change = towards(centre - guess.s.array() * guess.z.array());
    const double length = room(change);
    for (const auto part : {&Point::q, &Point::t, &Point::s, &Point::z}) {
      at_.*part += length * change.*part;
    }
    return length;
  }

  VectorXd y_;
  ThreeTaps a_;
  TonicBasis basis_;
  TonicBasis coupling_;  // M' [B C]
  VectorXd costs_;       // of each tonic coefficient's square
  Eigen::MatrixXd gram_;
  Point at_;
};

}  // namespace

SkinComponents cvx_eda(SeriesView y, double rate_hz) { return SkinSolver(y, rate_hz).solve(); }

}  // namespace vagus
