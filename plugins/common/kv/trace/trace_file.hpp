#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "kv/keys/headings.hpp"
#include "kv/verb.hpp"
#include "loadline/sdk/text_file.hpp"

namespace loadline::kv {

/// One request of Twitter's cache-trace format.
struct TraceLine {
  std::uint64_t second = 0;  ///< From the first line's; it never goes back.
  std::string_view key;      ///< Valid until the next line is read.
  std::uint32_t key_size = 0;
  std::uint32_t value_size = 0;
  Verb verb = Verb::kGet;
  std::uint32_t ttl_seconds = 0;
};

/// Streams a trace. Throws BadInput, also if it holds no request.
class TraceFile {
 public:
  explicit TraceFile(const std::string& path);

  std::optional<TraceLine> next();

 private:
  void split_as_usual(std::string_view line);
  TraceLine parse_fields();
  std::uint64_t read_second(std::string_view field);

  sdk::TextFile file_;
  Headings headings_;
  bool follows_header_ = false;           ///< It has other columns than usual.
  std::vector<std::string_view> fields_;  ///< Of the latest line, without the client.
  std::optional<std::uint64_t> first_timestamp_;
  std::uint64_t last_timestamp_ = 0;
  std::uint64_t lines_in_second_ = 0;
};

}  // namespace loadline::kv
