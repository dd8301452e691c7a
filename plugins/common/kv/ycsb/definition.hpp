#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "kv/ycsb/properties.hpp"

namespace loadline::kv::ycsb {

enum class Action : std::uint8_t { kRead, kUpdate, kInsert, kScan, kReadModifyWrite };
inline constexpr std::array<std::string_view, 5> kActionNames{"read", "update", "insert", "scan",
                                                              "read_modify_write"};

enum class KeyChoice : std::uint8_t {
  kUniform,
  kZipfian,
  kLatest,
  kHotspot,
  kSequential,
  kExponential
};

/// Whole numbers from `least` to `most`: all alike, or with the least the likeliest.
struct Lengths {
  std::uint32_t least = 1;
  std::uint32_t most = 1;
  bool is_zipfian = false;
};

/// The settings of YCSB's core workload, with its defaults.
struct Definition {
  /// `default_records` is for properties that have no recordcount.
  Definition(Properties& properties, std::uint64_t default_records);

  [[nodiscard]] double weight(Action action) const {
    return weights.at(static_cast<std::size_t>(action));
  }

  std::array<double, kActionNames.size()> weights{};
  std::uint64_t records = 0;  ///< That are loaded first.
  KeyChoice key_choice = KeyChoice::kUniform;
  /// Zipfian ranks are scattered over so many records, among them some that are yet to be inserted.
  std::uint64_t zipfian_records = 0;
  std::uint64_t hot_records = 0;
  double hot_share = 0;  ///< Of the operations.
  double mean_age = 0;   ///< In records, for kExponential.
  bool hashes_keys = true;
  std::uint32_t least_digits = 1;
  std::uint32_t fields = 0;
  std::string field_prefix;
  Lengths field_lengths;
  Lengths scan_lengths;
  bool reads_all_fields = true;
  bool writes_all_fields = false;
  bool verifies = false;

 private:
  void read_key_choice(Properties& properties);
  void read_record(Properties& properties);
};

/// Reads the option `ycsb`: a letter, or a map of `workload` or `file`, and of properties.
Definition read_definition(const sdk::Option& option, const sdk::Option& key_count);

/// What YCSB's workload of this letter sets, from 'a' to 'f', but for its number of records.
Properties core_workload(char letter);

}  // namespace loadline::kv::ycsb
