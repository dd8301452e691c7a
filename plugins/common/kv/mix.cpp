#include "kv/mix.hpp"

namespace loadline::kv {

Mix::Mix(sdk::Setup& setup, const std::optional<Trace>& trace,
         const std::optional<ycsb::Records>& records, const Store& store)
    : names_(kVerbNames.begin(), kVerbNames.end()) {
  names_.insert(names_.end(), store.commands.begin(), store.commands.end());
  ids_.resize(names_.size());
  if (records) {
    for (std::size_t index = 0; const double weight : records->definition.weights) {
      if (weight > 0)
        ids_[index] = setup.operation(std::string(ycsb::kActionNames.at(index)), weight);
      ++index;
    }
    return;
  }
  if (trace) {
    for (std::size_t index = 0; index < kVerbNames.size(); ++index) {
      const double count = trace->counts[index];
      if (count > 0 || !trace->is_fully_read) add(setup, index, count);
    }
    return;
  }
  std::vector<const char*> allowed;
  allowed.reserve(names_.size());
  for (const std::string& name : names_) allowed.push_back(name.c_str());
  const sdk::Option mix = setup.options()["mix"];
  mix.allow_keys(allowed);
  for (const sdk::Option& entry : mix.entries()) {
    const auto index =
        static_cast<std::size_t>(std::ranges::find(names_, entry.key()) - names_.begin());
    if (entry.weight() > 0) add(setup, index, entry.weight());
  }
  if (orders_.empty())
    mix.reject("no operation has a weight. Write one, as in {get: 90, set: 10}.");
  if (has(Verb::kCas) && !has(Verb::kGets)) add(setup, index_of(Verb::kGets), 0);  // for its tokens
  choice_ = sdk::WeightedChoice(weights_);
}

void Mix::add(sdk::Setup& setup, std::size_t index, double weight) {
  const std::size_t verb = std::min(index, index_of(Verb::kCommand));
  orders_.push_back(
      {.verb = static_cast<Verb>(verb), .command = static_cast<std::uint32_t>(index - verb)});
  weights_.push_back(weight);
  ids_[index] = setup.operation(names_[index], weight);
}

}  // namespace loadline::kv
