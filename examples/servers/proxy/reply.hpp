#pragma once

#include "examples/servers/proxy/request.hpp"

namespace loadline::proxy {

/// Finds the end of one server's reply, as it grows.
class ReplyReader {
 public:
  /// From best to worst. Of several servers' replies to a write, the client gets the worst.
  enum class State : std::uint8_t { kDone, kRefused, kError, kMalformed, kIncomplete };

  void begin(Verb verb);
  /// `bytes` is all that has come since begin().
  State read(std::string_view bytes);

  [[nodiscard]] std::size_t hits() const { return hits_; }
  /// Where the last line starts. Before it are a get's values.
  [[nodiscard]] std::size_t last_line() const { return position_; }

 private:
  [[nodiscard]] State judge_last_line() const;

  Verb verb_ = Verb::kGet;
  std::size_t position_ = 0;
  std::size_t hits_ = 0;
  std::vector<std::string_view> words_;
};

}  // namespace loadline::proxy
