#include "core/load/trial_plan.hpp"

#include "core/base/quantity.hpp"

namespace loadline {

LoadShape LoadPlan::whole_shape() const {
  LoadShape whole;
  const double first = shape.level_at(0);
  whole.add(ramp_up, 0, first);
  whole.append(loads_before);
  if (shape.empty()) return whole;
  const double last = shape.level_at(duration);
  whole.add(warmup, first, first);
  whole.append(shape);
  whole.add(cooldown, last, last);
  return whole;
}

void LoadPlan::scale_by(double factor) {
  if (rate) {
    *rate *= factor;
  } else {
    clients = static_cast<std::uint64_t>(
        std::max(1.0, std::round(factor * static_cast<double>(clients))));
  }
}

std::string window_text(const LoadPlan& load) {
  if (load.count == 0) return time_text(load.duration);
  return count_text(load.count) + (load.count == 1 ? " arrival" : " arrivals");
}

std::uint64_t WorkerShare::turn_of(std::uint64_t client, std::uint64_t total) const {
  if (are_all_equal() || total < count) {
    const std::uint64_t each = total / count;
    // What is left over after whole rounds comes last.
    return client < each ? client * count + index : each * (count - index) + first_of(total);
  }
  // The light worker has every so-manieth turn, and the others share those between.
  const std::uint64_t light = boundary(total, 1);
  const std::uint64_t stride = total / light;
  if (index == 0) return client * stride;
  const std::uint64_t turn = WorkerShare{index - 1, count - 1}.turn_of(client, total - light);
  return turn + (stride > 1 ? std::min(light, turn / (stride - 1) + 1) : light);
}

}  // namespace loadline
