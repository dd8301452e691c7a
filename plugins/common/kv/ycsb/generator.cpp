#include "kv/ycsb/generator.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace loadline::kv::ycsb {
namespace {

/// YCSB's "zipfian" ranks so many items however few records there are, and then scatters the ranks.
constexpr std::uint64_t kRankedItems = 10'000'000'001;

}  // namespace

std::size_t write_key(const Definition& definition, std::uint64_t record, std::span<char> out) {
  constexpr std::string_view kPrefix = "user";
  std::array<char, 20> digits{};
  const char* end =
      std::to_chars(digits.begin(), digits.end(), definition.hashes_keys ? scatter(record) : record)
          .ptr;
  const auto size = static_cast<std::size_t>(end - digits.data());
  const std::size_t zeros = std::max<std::size_t>(definition.least_digits, size) - size;
  std::copy_n(digits.begin(), size,
              std::fill_n(std::ranges::copy(kPrefix, out.begin()).out, zeros, '0'));
  return kPrefix.size() + zeros + size;
}

std::uint32_t LengthChoice::draw(sdk::Random& random) const {
  const auto [least, most, is_zipfian] = lengths_;
  return least + static_cast<std::uint32_t>(is_zipfian ? ranks_.draw(random)
                                                       : random.below(most - least + 1));
}

Generator::Generator(const Definition& definition, InsertShare share, std::uint64_t cursor)
    : definition_(definition),
      share_(share),
      cursor_(cursor),
      actions_({definition.weights.begin(), definition.weights.end()}),
      key_ranks_(definition.key_choice == KeyChoice::kLatest ? definition.records : kRankedItems),
      scan_lengths_(definition.scan_lengths),
      known_(definition.records) {}

Step Generator::next(sdk::Random& random) {
  Step step{static_cast<Action>(actions_.pick(random))};
  if (step.action == Action::kInsert) {
    step.record = record_at(definition_.records + inserts_begun_++);
    return step;
  }
  step.record = record_at(draw_place(random));
  const auto any_field = [&] {
    return static_cast<std::uint32_t>(random.below(definition_.fields));
  };
  if (!definition_.reads_all_fields) step.read_field = any_field();
  if (!definition_.writes_all_fields) step.written_field = any_field();
  if (step.action == Action::kScan) step.scan_length = scan_lengths_.draw(random);
  return step;
}

void Generator::acknowledge(std::uint64_t record) {
  early_.push(record);
  for (; !early_.empty() && early_.top() == record_at(known_); early_.pop()) ++known_;
  if (definition_.key_choice == KeyChoice::kLatest) key_ranks_.grow_to(known_);
}

std::uint64_t Generator::draw_place(sdk::Random& random) {
  const std::uint64_t loaded = definition_.records;
  const std::uint64_t hot = definition_.hot_records;
  std::uint64_t drawn = known_;
  switch (definition_.key_choice) {
    case KeyChoice::kZipfian:
      while (drawn >= known_)
        drawn = scatter(key_ranks_.draw(random)) % definition_.zipfian_records;
      return drawn;
    case KeyChoice::kLatest:
      return known_ - 1 - key_ranks_.draw(random);
    case KeyChoice::kExponential:
      while (drawn >= known_)
        drawn = static_cast<std::uint64_t>(-std::log(random.share()) * definition_.mean_age);
      return known_ - 1 - drawn;
    case KeyChoice::kHotspot:
      return random.share() < definition_.hot_share ? random.below(hot)
                                                    : hot + random.below(loaded - hot);
    case KeyChoice::kSequential:
      return cursor_++ % loaded;
    case KeyChoice::kUniform:
      break;
  }
  return random.below(loaded);
}

std::uint64_t Generator::record_at(std::uint64_t place) const {
  const std::uint64_t loaded = definition_.records;
  return place < loaded ? place : loaded + share_.first + (place - loaded) * share_.stride;
}

}  // namespace loadline::kv::ycsb
