
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "core/base/distribution.hpp"

namespace loadline {
namespace {

namespace policies = boost::math::policies;
using Policy = policies::policy<policies::overflow_error<policies::ignore_error>,
                                policies::promote_double<false>>;

}  // namespace

double normal_quantile(double share) {
  return quantile(boost::math::normal_distribution<double, Policy>(), share);
}

double student_t_quantile(double degrees_of_freedom, double share) {
  return quantile(boost::math::students_t_distribution<double, Policy>(degrees_of_freedom), share);
}

}  // namespace loadline
