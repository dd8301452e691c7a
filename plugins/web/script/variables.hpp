#pragma once

#include <optional>
#include <string>
#include <vector>

#include "script/random_value.hpp"
#include "select/charset.hpp"

namespace loadline::web {

/// A variable's number, from Names.
using Slot = std::uint32_t;

// The variables that are always there.
inline constexpr Slot kUserNumber = 0;
inline constexpr Slot kBaseUrl = 1;
inline constexpr Slot kUnique = 2;
inline constexpr Slot kNow = 3;
inline constexpr Slot kBuiltIns = 4;

/// Every variable that a workload names. Names match whatever their case, and with a space for _.
class Names {
 public:
  struct Entry {
    std::string name;
    bool is_secret = false;
    std::optional<RandomValue> random;  ///< If set, each use draws afresh.
    bool is_defined = false;            ///< Something in the spec gives it a value.
  };

  Names();

  /// Adds the name if it is new.
  Slot slot_of(std::string_view name);
  /// The same, for a name that `place` gives a value.
  Slot define(std::string_view name, const sdk::Option& place);
  /// Once the spec is read: makes {{push_stamp}} built in, if it is used and never defined.
  void settle_push_stamp();

  [[nodiscard]] std::optional<Slot> push_stamp() const { return push_stamp_; }
  [[nodiscard]] Slot size() const { return static_cast<Slot>(entries_.size()); }
  Entry& operator[](Slot slot) { return entries_[slot]; }
  const Entry& operator[](Slot slot) const { return entries_[slot]; }

 private:
  std::vector<Entry> entries_;
  std::optional<Slot> push_stamp_;
};

/// The one spelling of names that match.
std::string canonical_name(std::string_view name);

/// Gives the values of {{unique}} on one thread. They differ between runs, whatever the seed.
class UniqueTexts {
 public:
  std::string next() { return prefix_ + std::to_string(++count_); }

 private:
  std::string prefix_ = unguessable_text(8);
  std::uint64_t count_ = 0;
};

class PushStamps;

/// One user's variables. The references outlive it.
class Scope {
 public:
  Scope(const Names& names, sdk::Random& random, UniqueTexts& unique, PushStamps* stamps = nullptr)
      : names_(names), random_(random), unique_(unique), stamps_(stamps), values_(names.size()) {}

  /// Valid until the next call.
  std::string_view get(Slot slot);
  /// `value` is in UTF-8. `charset` is that of the page it came from, or null for UTF-8.
  void set(Slot slot, std::string_view value, const Charset* charset = nullptr) {
    values_[slot] = value;
    if (charset != nullptr) charsets_.resize(values_.size());
    if (has_charsets()) charsets_[slot] = charset;
  }
  [[nodiscard]] bool has_charsets() const { return !charsets_.empty(); }
  [[nodiscard]] const Charset* charset_of(Slot slot) const {
    return has_charsets() ? charsets_[slot] : nullptr;
  }
  [[nodiscard]] std::vector<std::string> secrets() const;
  sdk::Random& random() { return random_; }

 private:
  const Names& names_;
  sdk::Random& random_;
  UniqueTexts& unique_;
  PushStamps* stamps_;
  std::vector<std::string> values_;
  std::vector<const Charset*> charsets_;  ///< Empty until a value has one.
};

}  // namespace loadline::web
