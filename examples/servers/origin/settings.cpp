#include "examples/servers/origin/settings.hpp"

#include "core/spec/values.hpp"

namespace loadline::origin {
namespace {

constexpr double kLeastSize = 0x1p17;
constexpr double kLargestSize = 0x1p28;

Node part_of(const Node& flag, std::string text) {
  Node part = flag;
  part.text = std::move(text);
  return part;
}

void read_mode(const Node& flag, Settings& settings) {
  const bool is_size = flag.text.find_first_of("0123456789") == 0;
  const std::string text = is_size ? "fixed:" + flag.text : flag.text;
  const std::size_t colon = text.find(':');
  std::vector<std::string> names(prefetch::kPolicyNames.begin(), prefetch::kPolicyNames.end());
  names.insert(names.end(), {"automatic", "none"});
  const std::size_t choice = read_choice(part_of(flag, text.substr(0, colon)), names);
  if (names[choice] == "none") {
    if (colon != std::string::npos) flag.reject("this mode takes no size. Write none.");
    return;
  }
  settings.is_automatic = names[choice] == "automatic";
  settings.policy =
      settings.is_automatic ? prefetch::Policy::kSquareRoot : static_cast<prefetch::Policy>(choice);
  // By default, the size that takes as long to read as to find.
  settings.prefetch_size = colon != std::string::npos
                               ? read_quantity(part_of(flag, text.substr(colon + 1)), LL_UNIT_SIZE)
                               : std::clamp(settings.disk.seek_time * settings.disk.transfer_rate,
                                            kLeastSize, kLargestSize);
  if (settings.prefetch_size < kLeastSize || settings.prefetch_size > kLargestSize)
    flag.reject("write a size from 128KiB to 256MiB.");
}

}  // namespace

Settings::Settings(const Node& flags)
    : reference_bit_rate(
          read_positive_quantity(flags.require("reference-bit-rate"), LL_UNIT_BIT_RATE)),
      is_simulated(read_flag(flags.require("simulate-disk"))),
      time_scale(read_positive_quantity(flags.require("time-scale"), LL_UNIT_NUMBER)) {
  if (const Node* seek = flags.find("seek-time")) disk.seek_time = to_seconds(read_duration(*seek));
  if (const Node* rate = flags.find("transfer-rate")) {
    disk.transfer_rate = read_positive_quantity(
        part_of(*rate, rate->text.substr(0, rate->text.rfind("/s"))), LL_UNIT_SIZE);
  }
  const Node* cache = flags.find("cache-size");
  cache_size = static_cast<std::uint64_t>(
      cache != nullptr ? std::min(read_quantity(*cache, LL_UNIT_SIZE), 0x1p50) : 0x1p32);
  if (cache != nullptr && cache_size < (1U << 20U)) cache->reject("write at least 1MiB.");
  for (const char* name : {"seek-time", "transfer-rate", "cache-size"}) {
    if (flags.find(name) != nullptr && !is_simulated)
      flags.require(name).reject("this is for the disk model. Add --simulate-disk.");
  }
  if (time_scale < 1 || time_scale > 10'000)
    flags.require("time-scale").reject("write from 1 to 10000, as the workload's time_scale.");
  read_mode(flags.require("prefetch"), *this);
  if (flags.find("bit-rate") == nullptr) return;
  for (const Node& rule : flags.require("bit-rate").children) {
    const std::size_t equals = rule.text.rfind('=');
    if (equals == std::string::npos) rule.reject("write TEXT=RATE, as in hd=2Mbps.");
    bit_rates.emplace_back(
        rule.text.substr(0, equals),
        read_positive_quantity(part_of(rule, rule.text.substr(equals + 1)), LL_UNIT_BIT_RATE));
  }
}

double Settings::relative_bit_rate(std::string_view path) const {
  for (const auto& [text, bit_rate] : bit_rates) {
    if (path.find(text) != std::string_view::npos) return bit_rate / reference_bit_rate;
  }
  return prefetch::bit_rate_in(path).value_or(reference_bit_rate) / reference_bit_rate;
}

}  // namespace loadline::origin
