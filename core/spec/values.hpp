#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/base/clock.hpp"
#include "core/base/distribution.hpp"
#include "core/spec/node.hpp"

// Typed reads of a spec's values. Each throws an InputError that points at the node.
namespace loadline {

/// Refuses NUL and !!binary, so the text can go wherever a C string can.
const std::string& read_text(const Node& node);
bool is_binary(const Node& node);
/// The text, or the bytes that a !!binary value stands for.
std::string read_bytes(const Node& node);
bool read_flag(const Node& node);
double read_signed_quantity(const Node& node, ll_unit unit);
/// Not negative; a share is also at most 1, and a duration at most a year.
double read_quantity(const Node& node, ll_unit unit);
double read_positive_quantity(const Node& node, ll_unit unit);
/// A number or a percentage; "80%" reads as 80.
double read_weight(const Node& node);
std::uint64_t read_integer(const Node& node, std::uint64_t least, std::uint64_t most);
Nanos read_duration(const Node& node);
Nanos read_positive_duration(const Node& node);
/// The index of the node's text in `names`. Its case counts only where it tells two names apart.
std::size_t read_choice(const Node& node, const std::vector<std::string>& names);
/// A path in a file is relative to that file; one on the command line, to the current folder.
std::filesystem::path path_from(const Node& place, const std::string& path);
inline std::filesystem::path read_path(const Node& node) {
  return path_from(node, read_text(node));
}
/// A list's entries. A lone value counts as a list of one, and no value as an empty list.
std::span<const Node> read_list(const Node& node);

/// Demands a map, or no value, with no keys but `names`.
void allow_keys(const Node& node, const std::vector<std::string>& names);

/// The keys directly under `prefix` in kSpecKeys, such as "sweep.".
std::vector<std::string> spec_keys(std::string_view prefix);
/// apply_options with the keys under `prefix`. `defaults` come before those of kSpecKeys; an empty
/// one stands for none.
void apply_spec_keys(Node& node, std::string_view prefix,
                     const std::map<std::string, std::string>& defaults);
/// Whether all of it came from apply_options.
bool is_default(const Node& node);

/// Refuses keys that `options` does not declare, at each level that it does, and adds defaults.
void apply_options(Node& node, std::span<const ll_option> options);

/// Reads any spelling in docs/spec.md: "500", "{exponential: {mean: 1ms}}", "fb_key", ...
Distribution read_distribution(const Node& node, ll_unit unit);

/// For gaps that will be rescaled to a rate, so that units are optional.
Distribution read_gap_shape(const Node& node);

}  // namespace loadline
