#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "http/failure.hpp"

namespace loadline::http {

/// Undoes a body's content codings, piece by piece.
class Decoder {
 public:
  class Stage;
  using Sink = std::function<Fault(std::string_view)>;

  /// From the values of Content-Encoding.
  explicit Decoder(const std::vector<std::string_view>& codings);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Stops at the first fault, the sink's included.
  Fault decode(std::string_view bytes, const Sink& sink) {
    return is_known_ ? decode(stages_.size(), bytes, sink) : Fault::kBadEncoding;
  }
  /// Whether it has met the end of the data, in every coding.
  [[nodiscard]] bool has_ended() const;

 private:
  Fault decode(std::size_t stages_left, std::string_view bytes, const Sink& sink);

  std::vector<std::unique_ptr<Stage>> stages_;  ///< In the order in which the server applied them.
  bool is_known_ = true;
};

}  // namespace loadline::http
