#pragma once

#include <string>

#include "kv/values.hpp"
#include "wire/resp.hpp"

// YCSB's records as its own Redis binding keeps them: each is a hash, and all keys are in one
// sorted set. These are for exchanges that have `records`.
namespace loadline::redis {

void encode_record(const kv::Exchange& exchange, std::string& out);

class RecordReader {
 public:
  /// Returns whether the token fits the request. `is_first` says that it starts the reply.
  bool take(const Token& token, bool is_first, kv::Exchange& exchange);

 private:
  bool take_field(const Token& token, kv::Exchange& exchange);

  bool is_in_name_ = false;
  std::string name_;  ///< Of the latest field; kept only to verify its value.
  kv::Item field_;
  kv::ValueReader value_;
};

}  // namespace loadline::redis
