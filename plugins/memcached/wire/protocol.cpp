#include "wire/protocol.hpp"

#include "wire/binary_protocol.hpp"
#include "wire/meta_protocol.hpp"
#include "wire/text_protocol.hpp"

namespace loadline::memcached {
namespace {

bool can_have(Verb verb, Result result) {
  switch (result) {
    case Result::kNotFound:
      return verb >= Verb::kCas;
    case Result::kNotStored:
      return carries_value(verb);
    case Result::kConflict:
      return verb == Verb::kCas;
    case Result::kDone:
      break;
  }
  return !is_read(verb);
}

}  // namespace

Progress Protocol::conclude(Exchange& exchange, Result result) {
  if (!can_have(exchange.verb, result)) {
    return out_of_step(exchange, "a reply that does not fit ", kVerbNames[index_of(exchange.verb)]);
  }
  exchange.result = result;
  if (exchange.verb == Verb::kSet && result == Result::kNotStored) exchange.error = "NOT_STORED";
  return Progress::kComplete;
}

std::unique_ptr<Protocol> make_protocol(Dialect dialect) {
  if (dialect == Dialect::kBinary) return std::make_unique<BinaryProtocol>();
  if (dialect == Dialect::kMeta) return std::make_unique<MetaProtocol>();
  return std::make_unique<TextProtocol>();
}

}  // namespace loadline::memcached
