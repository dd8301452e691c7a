#pragma once

#include <string>
#include <string_view>

#include "kv/values.hpp"
#include "wire/records.hpp"

namespace loadline::redis {

/// Appends the command that stands for a verb of the mix. The option `commands` lists them.
void encode_verb(const kv::Exchange& exchange, std::string& out);

/// What marks an exchange's error as the text of a server's error reply.
inline constexpr char kErrorReplyMark = '-';

/// Reads a stream of replies into the exchanges that they answer.
class ReplyReader {
 public:
  enum class Progress : std::uint8_t {
    kIncomplete,
    kComplete,   ///< Perhaps with an error.
    kOutOfStep,  ///< Nothing more on the stream can be trusted. The exchange has the error.
  };

  /// Takes what it can off the front of `input`. The exchange has so many `replies`, and all but
  /// the last can only give it an error.
  Progress read(std::string_view& input, kv::Exchange& exchange, std::uint32_t replies);
  /// For when no request is open. Returns false if more than pushes have come.
  bool skip_pushes(std::string_view& input) {
    return parser_.next(input).kind == Token::Kind::kIncomplete;
  }

 private:
  Progress read_tokens(std::string_view& input, kv::Exchange& exchange, std::uint32_t replies);
  /// Each returns whether the token fits the request.
  bool take(const Token& token, kv::Exchange& exchange);
  bool take_for_read(const Token& token, kv::Exchange& exchange);

  RespParser parser_;
  kv::ValueReader value_{kv::ValueReader::Appends::kMayCreate};
  RecordReader record_;
  std::uint32_t replies_read_ = 0;
  bool starts_reply_ = true;
};

}  // namespace loadline::redis
