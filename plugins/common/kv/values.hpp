#pragma once

#include <string>
#include <string_view>

#include "kv/exchange.hpp"

// A value's bytes follow from its key, so any client can check one that another stored. Values of
// up to 19 bytes are digits, which incr and decr accept. What append and prepend add is a filler
// that values never hold otherwise.
namespace loadline::kv {

void append_value(const Item& item, std::string& out);
/// The value of a storage command.
void append_value(const Exchange& exchange, std::string& out);

/// Takes a value off the stream as it comes, and checks it if the exchange asks for that.
class ValueReader {
 public:
  /// Where an append may create a key, a value of filler alone is right too.
  enum class Appends : bool { kNeedAValue, kMayCreate };

  ValueReader() = default;
  explicit ValueReader(Appends appends) : appends_(appends) {}

  void begin(const Item& item, std::uint64_t size) {
    item_ = &item;
    left_ = size;
    matched_ = 0;
    may_be_filler_ = appends_ == Appends::kMayCreate && size > 0;
  }

  /// Returns whether the value has ended. A wrong one becomes the exchange's error.
  bool read(std::string_view& input, Exchange& exchange);

 private:
  bool matches(std::string_view bytes);

  Appends appends_ = Appends::kNeedAValue;
  bool may_be_filler_ = false;
  const Item* item_ = nullptr;
  std::uint64_t left_ = 0;
  std::uint64_t matched_ = 0;
};

}  // namespace loadline::kv
