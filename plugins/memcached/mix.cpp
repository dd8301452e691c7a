#include "mix.hpp"

namespace loadline::memcached {

Mix::Mix(sdk::Setup& setup, const std::optional<Trace>& trace) {
  if (trace) {
    for (std::size_t index = 0; index < kVerbNames.size(); ++index) {
      const double count = trace->counts[index];
      if (count > 0 || !trace->is_fully_read) add(setup, static_cast<Verb>(index), count);
    }
    return;
  }
  std::vector<const char*> names;
  names.reserve(kVerbNames.size());
  for (const std::string_view name : kVerbNames)
    names.push_back(name.data());  // NOLINT(*-data-usage)
  const sdk::Option mix = setup.options()["mix"];
  mix.allow_keys(names);
  for (const sdk::Option& entry : mix.entries()) {
    const auto verb =
        static_cast<Verb>(std::ranges::find(kVerbNames, entry.key()) - kVerbNames.begin());
    if (entry.weight() > 0) add(setup, verb, entry.weight());
  }
  if (verbs_.empty()) mix.reject("no operation has a weight. Write one, as in {get: 90, set: 10}.");
  if (has(Verb::kCas) && !has(Verb::kGets)) add(setup, Verb::kGets, 0);  // for its tokens
  choice_ = sdk::WeightedChoice(weights_);
}

void Mix::add(sdk::Setup& setup, Verb verb, double weight) {
  verbs_.push_back(verb);
  weights_.push_back(weight);
  ids_[index_of(verb)] = setup.operation(std::string(kVerbNames[index_of(verb)]), weight);
}

}  // namespace loadline::memcached
