#pragma once

#include <memory>

#include "http/reply.hpp"

namespace loadline::http {

/// Reads HTTP/1 replies, one after another, with Boost.Beast's parser. It does no I/O.
class ReplyReader {
 public:
  ReplyReader();
  ReplyReader(const ReplyReader&) = delete;
  ReplyReader& operator=(const ReplyReader&) = delete;
  ~ReplyReader();

  /// `reply` is empty, and outlives the reading. `has_no_body`: the request is a HEAD.
  void begin(Reply& reply, bool has_no_body);
  /// Returns how many bytes it used. While it is reading, the rest must be offered again, with what
  /// follows.
  std::size_t take(std::string_view bytes);
  /// How many of the next bytes nobody needs to see. They go to take_unseen.
  [[nodiscard]] std::uint64_t bytes_to_skip() const {
    return body_left_ > 0 && reply_->ignores_rest() ? body_left_ : 0;
  }
  void take_unseen(std::uint64_t size);
  void take_close(bool is_orderly);

  [[nodiscard]] bool is_reading() const { return state_ != State::kEnded; }
  [[nodiscard]] bool awaits_close() const { return state_ == State::kBodyUntilClose; }
  /// These two are for a reply that has ended.
  [[nodiscard]] Fault fault() const { return fault_; }
  [[nodiscard]] bool keeps_alive() const { return keeps_alive_; }

 private:
  enum class State : std::uint8_t { kHead, kBody, kChunks, kBodyUntilClose, kEnded };
  class Parser;
  struct Head;

  std::size_t take_head(std::string_view bytes);
  std::size_t take_new_head(std::string_view bytes);
  std::size_t find_end_of_head(std::string_view bytes);
  std::size_t parse_head(std::string_view bytes);
  Fault parse_odd_head(std::string_view head);
  [[nodiscard]] Head parsed_head() const;
  void begin_body(std::string_view text, const Head& head);
  std::size_t take_body(std::string_view bytes);
  std::size_t take_chunks(std::string_view bytes);
  void end_if(bool is_whole, Fault fault);

  std::unique_ptr<Parser> parser_;  ///< Keeps Beast's headers out of the other sources.
  Reply* reply_ = nullptr;
  std::uint64_t body_left_ = 0;
  std::size_t searched_ = 0;  ///< Of an unfinished head, for its end.
  State state_ = State::kEnded;
  Fault fault_ = Fault::kNone;
  bool has_no_body_ = false;
  bool keeps_alive_ = false;
};

}  // namespace loadline::http
