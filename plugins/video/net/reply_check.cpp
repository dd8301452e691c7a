#include "net/reply_check.hpp"

#include "http/syntax.hpp"

namespace loadline::video {
namespace {

using Form = Fetch::Form;

constexpr const char* kOtherFile =
    "the file has another size than the workload expects. Serve the same files, or prepare them "
    "again";

struct ContentRange {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  std::optional<std::uint64_t> file_size;
};

/// "bytes 0-499/1234", or with * for the size.
std::optional<ContentRange> parse_content_range(std::string_view text) {
  constexpr std::string_view kUnit = "bytes ";
  const std::size_t dash = text.find('-');
  const std::size_t slash = text.find('/', dash);
  if (!http::equals_ignoring_case(text.substr(0, kUnit.size()), kUnit) ||
      slash == std::string_view::npos) {
    return std::nullopt;
  }
  const auto first = http::parse_count(text.substr(kUnit.size(), dash - kUnit.size()));
  const auto last = http::parse_count(text.substr(dash + 1, slash - dash - 1));
  const auto size = http::parse_count(text.substr(slash + 1));
  if (!first || !last || *last < *first || *last >= size.value_or(UINT64_MAX) ||
      (!size && text.substr(slash + 1) != "*")) {
    return std::nullopt;
  }
  return ContentRange{*first, *last + 1, size};
}

ReplyCheck wrong(const char* cause) { return {{cause, LL_ERROR_WRONG_REPLY}}; }

ReplyCheck wrong_status(int status, const Fetch& fetch) {
  const bool asked_for_range = fetch.form != Form::kWhole;
  http::Failure failure = http::status_failure(status);
  if (status == 200 && asked_for_range) failure.cause += ": the server ignored Range";
  if (status == 206) failure.cause += ": a part, where the whole file was asked for";
  if (status == 404) failure.cause += ": no such file";
  if (status == 404 && fetch.url == nullptr)
    failure.cause += ". Check the server's URL, or run `loadline prepare` where its files are";
  if (status == 416) failure.cause += ": the range lies beyond the file's end";
  if (status / 100 == 3 && status != 304 && fetch.url == nullptr)
    failure.cause += ": a redirect. Name the server that has the files";
  return {failure};
}

ReplyCheck check_range(const Fetch& fetch, const ContentRange& range) {
  constexpr const char* kOtherRange = "Content-Range is not the range that was asked for";
  if (fetch.file_size > 0 && range.file_size.value_or(fetch.file_size) != fetch.file_size)
    return wrong(kOtherFile);
  const std::uint64_t size = range.end - range.first;
  const std::uint64_t file_size = range.file_size.value_or(fetch.file_size);  // zero if unknown
  const std::uint64_t first = fetch.form != Form::kSuffix ? fetch.first
                              : file_size > 0 ? file_size - std::min(file_size, fetch.size)
                                              : range.first;
  if (range.first != first) return wrong(kOtherRange);
  if (file_size > 0 && first + fetch.size > file_size) {
    // A log does not know where its files end, and a range stops there (RFC 9110, 14.1.2).
    if (fetch.url == nullptr && fetch.file_size == 0 && fetch.form != Form::kRest) {
      Fetch within = fetch;
      within.size = file_size - first;
      return check_range(within, range);
    }
    return wrong(fetch.url != nullptr ? "a range of the manifest lies beyond the file's end"
                                      : kOtherFile);
  }
  if (fetch.form != Form::kStream && fetch.size > 0 && size > fetch.size) return wrong(kOtherRange);
  const bool is_open_ended = fetch.form == Form::kRest && fetch.size == 0;
  if (is_open_ended ? range.end >= file_size : size >= fetch.size) return {{}, size};
  Fetch rest = fetch;
  rest.form = fetch.form == Form::kSuffix ? Form::kRest : fetch.form;
  rest.first = range.end;
  rest.size -= is_open_ended ? 0 : size;
  return {{}, size, rest};
}

}  // namespace

http::Failure endless_document() {
  return {"the manifest is too large, or never ends", LL_ERROR_WRONG_REPLY};
}

ReplyCheck check_reply(const Fetch& fetch, const http::Reply& reply) {
  // Only a GET must heed a range (RFC 9110, 14.2).
  const bool is_get = fetch.extras == nullptr || fetch.extras->method == "GET";
  const bool is_whole = reply.status / 100 == 2 && reply.status != 206;
  // Scripts that give keys often leave their type at its default.
  const bool may_be_key =
      fetch.content == Fetch::Content::kKey && reply.content_length.value_or(kKeySize) == kKeySize;
  if (is_whole && fetch.url != nullptr && !fetch.is_document() && !may_be_key &&
      http::field_value(reply.head, "Content-Type").starts_with("text/html"))
    return wrong("a web page came in place of a segment or a key");
  if (fetch.form == Form::kWhole) {
    if (!is_whole) return wrong_status(reply.status, fetch);
    if (fetch.size == 0) return {{}, reply.content_length};
    return reply.content_length.value_or(fetch.size) == fetch.size ? ReplyCheck{{}, fetch.size}
                                                                   : wrong(kOtherFile);
  }
  if (is_whole && !is_get) return {{}, reply.content_length};
  if (reply.status != 206) return wrong_status(reply.status, fetch);
  const std::optional<ContentRange> range =
      parse_content_range(http::field_value(reply.head, "Content-Range"));
  if (!range) return wrong("HTTP 206 with no valid Content-Range");
  const std::uint64_t size = range->end - range->first;
  if (reply.content_length.value_or(size) != size)
    return wrong("Content-Length differs from Content-Range");
  ReplyCheck check = check_range(fetch, *range);
  if (!is_get) check.rest.reset();
  return check;
}

}  // namespace loadline::video
