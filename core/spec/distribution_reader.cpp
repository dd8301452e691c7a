
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

using Family = Distribution::Family;

/// Fits to Facebook's ETC pool (Atikoglu et al., 2012), under the names that mutilate gives them.
std::optional<Distribution> named_distribution(std::string_view name) {
  if (name == "fb_key") return Distribution(Family::kGev, 30.7984, 8.20449, 0.078688);
  if (name == "fb_ia") return Distribution(Family::kPareto, 0, 16.0292 * kMicrosecond, 0.154971);
  if (name != "fb_value") return std::nullopt;
  const std::vector<double> small_sizes{.00536, .00047, .17820, .09239, .00018,
                                        .02740, .00065, .00606, .00023, .00837,
                                        .00837, .08989, .00092, .00326, .01980};
  std::vector<Distribution::Entry> head;
  head.reserve(small_sizes.size());
  for (const double share : small_sizes) head.push_back({static_cast<double>(head.size()), share});
  return Distribution(Family::kPareto, 15, 214.476, 0.348238).with_head(head);
}

/// "pareto:0,214.476,0.348238". Its numbers are bytes or seconds.
Distribution read_mutilate_string(const Node& node, ll_unit unit) {
  const std::vector<std::string> forms{"fixed:VALUE",
                                       "uniform:MAX",
                                       "normal:MEAN,SD",
                                       "exponential:LAMBDA",
                                       "pareto:LOC,SCALE,SHAPE",
                                       "gev:LOC,SCALE,SHAPE"};
  std::string_view rest = trim(node.text);
  const std::string name = to_lower(rest.substr(0, rest.find(':') + 1));
  rest.remove_prefix(name.size());
  const auto form = std::ranges::find_if(forms, [&](auto& each) { return each.starts_with(name); });
  if (form == forms.end()) {
    node.reject("\"{}\" is no distribution. {}", node.text, suggest(name, forms));
  }
  std::vector<double> numbers;
  for (std::size_t comma = 0; comma != std::string_view::npos; rest.remove_prefix(comma + 1)) {
    comma = rest.find(',');
    numbers.push_back(parse_quantity(rest.substr(0, comma), LL_UNIT_NUMBER).value.value_or(NAN));
  }
  const std::size_t spread = numbers.size() == 1 ? 0 : 1;
  if (std::ssize(numbers) != std::ranges::count(*form, ',') + 1 ||
      std::ranges::any_of(numbers, [](double number) { return std::isnan(number); }) ||
      numbers[spread] < 0 || (numbers[spread] == 0 && name != "fixed:")) {
    node.reject(
        "\"{}\" does not fit {}. Give plain numbers, with a spread above zero; inside {{}} or [], "
        "put it all in quotes.",
        node.text, *form);
  }
  const double base = unit == LL_UNIT_DURATION ? kSecond : 1;
  if (name == "fixed:") return Distribution::constant(numbers[0] * base);
  if (name == "uniform:") return {Family::kUniform, 0, numbers[0] * base};
  if (name == "exponential:") return {Family::kExponential, 0, base / numbers[0]};
  if (name == "normal:") return {Family::kNormal, numbers[0] * base, numbers[1] * base};
  return {name == "gev:" ? Family::kGev : Family::kPareto, numbers[0] * base, numbers[1] * base,
          numbers[2]};
}

Distribution read_uniform(const Node& node, ll_unit unit) {
  allow_keys(node, {"min", "max"});
  const double least = node.find("min") != nullptr ? read_quantity(node.require("min"), unit) : 0;
  const double most = read_quantity(node.require("max"), unit);
  if (most < least) node.reject("max is below min. Swap them.");
  return {Family::kUniform, least, most - least};
}

Distribution read_lognormal(const Node& node, ll_unit unit) {
  if (node.find("median") != nullptr || node.find("sigma") != nullptr) {
    allow_keys(node, {"median", "sigma"});
    return {Family::kLognormal, 0, read_positive_quantity(node.require("median"), unit),
            read_positive_quantity(node.require("sigma"), LL_UNIT_NUMBER)};
  }
  allow_keys(node, {"mean", "sd", "median", "sigma"});
  const double mean = read_positive_quantity(node.require("mean"), unit);
  const double ratio = read_positive_quantity(node.require("sd"), unit) / mean;
  const double log_variance = std::log1p(ratio * ratio);
  return {Family::kLognormal, 0, mean / std::exp(log_variance / 2), std::sqrt(log_variance)};
}

Distribution read_shaped(const Node& node, ll_unit unit, Family family) {
  allow_keys(node, {"location", "scale", "shape"});
  const Node* location = node.find("location");
  return {family, location != nullptr ? read_signed_quantity(*location, unit) : 0,
          read_positive_quantity(node.require("scale"), unit),
          read_signed_quantity(node.require("shape"), LL_UNIT_NUMBER)};
}

Distribution read_table(const Node& node, ll_unit unit) {
  std::vector<Distribution::Entry> entries;
  double total = 0;
  for (const Node& row : node.children) {
    Node value = row;
    value.text = row.key;
    const double weight = node.is_map() ? read_weight(row) : 1;
    entries.push_back({read_quantity(node.is_map() ? value : row, unit), weight});
    total += weight;
  }
  if (total == 0) node.reject("the table is empty. Give values and weights: {64: 3, 1024: 1}.");
  for (Distribution::Entry& entry : entries) entry.share /= total;
  return Distribution::table(entries);
}

Distribution read_family(const Node& node, ll_unit unit) {
  if (node.key == "constant") return Distribution::constant(read_quantity(node, unit));
  if (node.key == "uniform") return read_uniform(node, unit);
  if (node.key == "lognormal") return read_lognormal(node, unit);
  if (node.key == "pareto") return read_shaped(node, unit, Family::kPareto);
  if (node.key == "gev") return read_shaped(node, unit, Family::kGev);
  if (node.key == "empirical") return read_table(node, unit);
  if (node.key == "normal") {
    allow_keys(node, {"mean", "sd"});
    return {Family::kNormal, read_quantity(node.require("mean"), unit),
            read_positive_quantity(node.require("sd"), unit)};
  }
  allow_keys(node, {"mean"});
  return {Family::kExponential, 0, read_positive_quantity(node.require("mean"), unit)};
}

/// Whether any value or table key below `node` is a duration other than a bare zero.
bool mentions_time(const Node& node) {
  const auto is_time = [](const std::string& text) {
    return parse_quantity(text, LL_UNIT_DURATION).value.value_or(0) != 0;
  };
  return is_time(node.text) || is_time(node.key) ||
         std::ranges::any_of(node.children, mentions_time);
}

}  // namespace

Distribution read_distribution(const Node& node, ll_unit unit) {
  if (node.is_map()) {
    allow_keys(node, {"constant", "uniform", "exponential", "normal", "lognormal", "pareto", "gev",
                      "empirical"});
    if (node.children.size() != 1) {
      node.reject("name exactly one distribution, as in {uniform: {min: 10, max: 20}}.");
    }
    return read_family(node.children.front(), unit);
  }
  const std::string text = to_lower(trim(read_text(node)));
  if (text.starts_with("fb_")) {
    read_choice(node, unit == LL_UNIT_DURATION ? std::vector<std::string>{"fb_ia"}
                                               : std::vector<std::string>{"fb_key", "fb_value"});
  }
  if (const std::optional<Distribution> named = named_distribution(text)) return *named;
  if (text.find(':') != std::string_view::npos) return read_mutilate_string(node, unit);
  return Distribution::constant(read_quantity(node, unit));
}

Distribution read_gap_shape(const Node& node) {
  const bool is_time = mentions_time(node) || to_lower(trim(node.text)) == "fb_ia";
  Distribution shape = read_distribution(node, is_time ? LL_UNIT_DURATION : LL_UNIT_NUMBER);
  const double mean = shape.mean();
  if (!std::isfinite(mean) || mean <= 0) {
    node.reject(
        "these gaps have no finite mean above zero, so they cannot be fitted to a rate. Use a "
        "shape under 1 and values above zero.");
  }
  return shape;
}

}  // namespace loadline
