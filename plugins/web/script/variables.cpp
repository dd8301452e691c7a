#include "script/variables.hpp"

#include <chrono>
#include <set>

#include "http/syntax.hpp"
#include "push/push_stamps.hpp"
#include "script/escape.hpp"
#include "script/secrets.hpp"

namespace loadline::web {

std::string canonical_name(std::string_view name) {
  std::string canonical = lower_case(http::trimmed(name));
  std::ranges::replace(canonical, ' ', '_');
  return canonical;
}

Names::Names() {
  for (const char* name : {"user_number", "base_url", "unique", "now"}) slot_of(name);
}

Slot Names::slot_of(std::string_view name) {
  const std::string canonical = canonical_name(name);
  const auto slot =
      static_cast<Slot>(std::ranges::find(entries_, canonical, &Entry::name) - entries_.begin());
  if (slot == size()) entries_.push_back({canonical, suggests_secret(canonical), std::nullopt});
  return slot;
}

Slot Names::define(std::string_view name, const sdk::Option& place) {
  const Slot slot = slot_of(name);
  if (slot < kBuiltIns || entries_[slot].random) {
    place.reject("{{" + entries_[slot].name + "}} is " +
                 (slot < kBuiltIns ? "built in" : "random") +
                 ", and cannot be set. Choose another name.");
  }
  entries_[slot].is_defined = true;
  return slot;
}

void Names::settle_push_stamp() {
  const auto found = std::ranges::find(entries_, "push_stamp", &Entry::name);
  if (found != entries_.end() && !found->is_defined)
    push_stamp_ = static_cast<Slot>(found - entries_.begin());
}

std::string_view Scope::get(Slot slot) {
  std::string& value = values_[slot];
  if (const std::optional<RandomValue>& drawn = names_[slot].random) {
    value = drawn->draw(random_);
  } else if (slot == kUnique) {
    value = unique_.next();
  } else if (slot == kNow) {
    value = std::to_string(std::chrono::system_clock::now().time_since_epoch() /
                           std::chrono::milliseconds(1));
  } else if (stamps_ != nullptr && slot == names_.push_stamp()) {
    value = stamps_->next();
  }
  return value;
}

std::vector<std::string> Scope::secrets() const {
  std::vector<std::string> all;
  for (Slot slot = 0; slot < names_.size(); ++slot) {
    if (!names_[slot].is_secret) continue;
    all.push_back(values_[slot]);
    if (is_ascii(values_[slot])) continue;
    for (const Charset* charset : std::set(charsets_.begin(), charsets_.end()))
      all.push_back(text_in(values_[slot], charset));
  }
  return all;
}

}  // namespace loadline::web
