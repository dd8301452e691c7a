#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "loadline/sdk/setup.hpp"

namespace loadline::kv::ycsb {

/// YCSB's settings by name, from a Java property file and from the spec. A read that fails throws,
/// and points at where the value was written.
class Properties {
 public:
  /// Each of these replaces earlier values of the same names.
  void add_file(const std::string& path);
  void add(const sdk::Option& entry);
  void add(const std::string& name, std::string text) { values_[name] = {std::move(text)}; }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  std::string text(const std::string& name, const char* fallback);
  double number(const std::string& name, double fallback, double most);
  std::uint64_t whole(const std::string& name, std::uint64_t fallback, std::uint64_t least,
                      std::uint64_t most);
  bool flag(const std::string& name, bool fallback);
  /// The index of its text among `words`, or zero if it is not set.
  std::size_t choice(const std::string& name, const std::vector<std::string>& words);

  /// `name` is set.
  [[noreturn]] void reject(const std::string& name, const std::string& message) const;
  [[nodiscard]] std::vector<std::string> unread_names() const;
  [[nodiscard]] std::size_t size() const { return values_.size(); }

 private:
  struct Value {
    std::string text;
    std::string place{};  ///< FILE:LINE
    std::optional<sdk::Option> option{};
    bool is_read = false;
  };

  std::map<std::string, Value> values_;
};

}  // namespace loadline::kv::ycsb
