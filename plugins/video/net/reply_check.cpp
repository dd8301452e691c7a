#include "net/reply_check.hpp"

#include <fmt/core.h>

#include "http/syntax.hpp"

namespace loadline::video {
namespace {

using Form = Fetch::Form;

constexpr const char* kOtherFile =
    "the file has another size than the workload expects. Prepare its files again";

/// "bytes 0-499/1234", or with * for the size.
std::optional<ReplyHead::ContentRange> parse_content_range(std::string_view text) {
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
  return ReplyHead::ContentRange{*first, *last + 1, size};
}

std::string status_fault(int status, bool asked_for_range) {
  if (status == 200 && asked_for_range) return "HTTP 200: the server ignored Range";
  if (status == 206) return "HTTP 206: a part, where the whole file was asked for";
  if (status == 404)
    return "HTTP 404: no such file. Run `loadline prepare` where the server's files are";
  if (status == 416) return "HTTP 416: the range lies beyond the file's end";
  const bool is_redirect = status / 100 == 3 && status != 304;
  return fmt::format("HTTP {}{}", status,
                     is_redirect ? ": a redirect. Name the server that has the files" : "");
}

const char* range_fault(const Fetch& fetch, const ReplyHead::ContentRange& range) {
  constexpr const char* kOtherRange = "Content-Range is not the range that was asked for";
  const bool ends_file = range.end == range.file_size.value_or(range.end);
  if (fetch.file_size > 0 && range.file_size.value_or(fetch.file_size) != fetch.file_size)
    return kOtherFile;
  if (fetch.form != Form::kSuffix && range.first != fetch.first) return kOtherRange;
  if (fetch.form != Form::kRange && !ends_file) return kOtherRange;
  const std::uint64_t size = range.end - range.first;
  if (size < fetch.size) return range.end == range.file_size ? kOtherFile : kOtherRange;
  return size > fetch.size && fetch.size > 0 && fetch.form != Form::kStream ? kOtherRange : "";
}

}  // namespace

void ReplyHead::take_field(std::string_view name, std::string_view value) {
  if (http::equals_ignoring_case(name, "Content-Length")) content_length = http::parse_count(value);
  if (http::equals_ignoring_case(name, "Content-Range")) content_range = parse_content_range(value);
}

ReplyCheck check_reply(const Fetch& fetch, const ReplyHead& head) {
  if (fetch.form == Form::kWhole) {
    if (head.status / 100 != 2 || head.status == 206) return {status_fault(head.status, false), {}};
    if (fetch.size == 0) return {"", head.content_length};
    return {head.content_length.value_or(fetch.size) == fetch.size ? "" : kOtherFile, fetch.size};
  }
  if (head.status != 206) return {status_fault(head.status, true), {}};
  if (!head.content_range) return {"HTTP 206 with no valid Content-Range", {}};
  const std::uint64_t size = head.content_range->end - head.content_range->first;
  if (head.content_length.value_or(size) != size)
    return {"Content-Length differs from Content-Range", {}};
  return {range_fault(fetch, *head.content_range), size};
}

}  // namespace loadline::video
