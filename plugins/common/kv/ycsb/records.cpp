#include "kv/ycsb/records.hpp"

namespace loadline::kv::ycsb {

Records::Records(Definition given)
    : definition(std::move(given)), field_lengths_(definition.field_lengths) {}

void Records::describe(std::uint64_t record, std::uint32_t field, sdk::Random& random,
                       Key& key) const {
  key.item.key_size = static_cast<std::uint8_t>(write_key(definition, record, key.bytes));
  key.item = item_named(key.text(), field);
  key.item.number = record;
  key.item.token = random.bits();
  // A store without fields has the whole record as its value, whichever field is meant.
  if (definition.field_lengths.least == definition.field_lengths.most) {
    key.item.value_size = definition.fields * definition.field_lengths.most;
    return;
  }
  for (std::uint32_t each = 0; each < definition.fields; ++each)
    key.item.value_size += field_of(key.item, each).value_size;
}

Item Records::item_named(std::string_view key, std::uint32_t field) {
  return {.hash = hash_of(key), .field = field, .key_size = static_cast<std::uint8_t>(key.size())};
}

Item Records::field_of(const Item& item, std::uint32_t field) const {
  sdk::Random random(item.token + field);
  return {.hash = item.hash + field, .value_size = field_lengths_.draw(random)};
}

double Records::mean_size() const {
  constexpr int kSamples = 100;
  sdk::Random random(0);
  double sum = 0;
  Key key;
  for (int sample = 0; sample < kSamples; ++sample) {
    describe(random.below(definition.records), kAllFields, random, key);
    sum += key.item.key_size + key.item.value_size;
  }
  return sum / kSamples;
}

}  // namespace loadline::kv::ycsb
