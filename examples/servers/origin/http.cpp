#include "examples/servers/origin/http.hpp"

#include <fmt/chrono.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <charconv>

namespace loadline::origin {
namespace {

namespace beast = boost::beast;

/// Nothing for what is malformed, or could lead out of the root.
std::optional<std::string> path_in(std::string_view target) {
  if (target.starts_with("http://"))
    target.remove_prefix(std::min(target.size(), target.find('/', 7)));
  target = target.substr(0, target.find('?'));
  if (!target.starts_with('/')) return std::nullopt;
  std::string path;
  for (std::size_t at = 0; at < target.size(); ++at) {
    auto byte = static_cast<unsigned char>(target[at]);
    if (byte == '%') {
      const std::string_view digits = target.substr(at + 1, 2);
      if (std::from_chars(digits.begin(), digits.end(), byte, 16).ptr != digits.begin() + 2)
        return std::nullopt;
      at += 2;
    }
    path += static_cast<char>(byte);
  }
  if (path.find('\0') != std::string::npos || (path + "/").find("/../") != std::string::npos)
    return std::nullopt;
  path.erase(0, path.find_first_not_of('/'));
  return path.empty() ? "." : path;
}

/// A number too large for the type is beyond any file too.
std::optional<std::uint64_t> position_in(std::string_view digits) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
  if (digits.empty() || end != digits.end()) return std::nullopt;
  return error == std::errc{} ? number : UINT64_MAX;
}

const char* content_type(std::string_view path) {
  for (const auto& [suffix, type] : {std::pair{".mp4", "video/mp4"},
                                     {".m4s", "video/mp4"},
                                     {".webm", "video/webm"},
                                     {".ts", "video/mp2t"},
                                     {".m3u8", "application/vnd.apple.mpegurl"},
                                     {".mpd", "application/dash+xml"}}) {
    if (path.ends_with(suffix)) return type;
  }
  return "application/octet-stream";
}

}  // namespace

std::optional<Request> take_request(std::string& input) {
  input.erase(0, input.find_first_not_of("\r\n"));
  const std::string_view start = std::string_view(input).substr(0, kLargestHead);
  const std::size_t end = start.find("\r\n\r\n");
  if (end == std::string_view::npos) {
    if (start.find("\n\n") != std::string_view::npos) return Request{400};
    return start.size() < kLargestHead ? std::nullopt : std::optional(Request{431});
  }
  beast::http::request_parser<beast::http::empty_body> parser;
  parser.header_limit(kLargestHead);
  beast::error_code error;
  parser.put(boost::asio::buffer(input.data(), end + 4), error);
  input.erase(0, end + 4);
  if (error || !parser.is_header_done()) return Request{400};
  const auto& head = parser.get();
  const bool is_head = head.method() == beast::http::verb::head;
  if (!is_head && head.method() != beast::http::verb::get) return Request{405};
  const std::optional<std::string> path = path_in({head.target().data(), head.target().size()});
  if (!path || !parser.is_done())
    return Request{400};  // a body would be taken for the next request
  // No validators are given out, so an If-Range never matches.
  const bool heeds_range = head.count(beast::http::field::if_range) == 0;
  return Request{0, is_head, head.keep_alive(), *path,
                 heeds_range ? std::string(head[beast::http::field::range]) : ""};
}

Reply choose_range(std::string_view range, std::uint64_t file_size) {
  constexpr std::string_view kUnit = "bytes=";
  const Reply whole{200, 0, file_size, file_size, true};
  const Reply impossible{.status = 416, .file_size = file_size};
  const std::size_t dash = range.find('-');
  if (dash == std::string_view::npos || !boost::istarts_with(range, kUnit)) return whole;
  const std::optional<std::uint64_t> last = position_in(range.substr(dash + 1));
  if (dash == kUnit.size()) {
    if (!last) return whole;
    return *last == 0 || file_size == 0
               ? impossible
               : Reply{206, file_size - std::min(*last, file_size), file_size, file_size};
  }
  const std::optional<std::uint64_t> first =
      position_in(range.substr(kUnit.size(), dash - kUnit.size()));
  const bool is_open_ended = dash + 1 == range.size();
  if (!first || (!is_open_ended && (!last || *last < *first))) return whole;
  if (*first >= file_size) return impossible;
  return {206, *first, std::min(last.value_or(file_size), file_size - 1) + 1, file_size,
          is_open_ended};
}

std::string head_of(const Reply& reply, const Request& request) {
  const auto reason = beast::http::obsolete_reason(static_cast<beast::http::status>(reply.status));
  static thread_local std::pair<std::time_t, std::string> date;
  if (const std::time_t now = std::time(nullptr); now != date.first)
    date = {now, fmt::format("{:%a, %d %b %Y %H:%M:%S} GMT", fmt::gmtime(now))};
  std::string head =
      fmt::format("HTTP/1.1 {} {}\r\nDate: {}\r\nConnection: {}\r\nContent-Length: {}\r\n",
                  reply.status, std::string_view(reason.data(), reason.size()), date.second,
                  request.keeps_alive ? "keep-alive" : "close", reply.end - reply.first);
  if (reply.status < 300)
    head.append("Accept-Ranges: bytes\r\nContent-Type: ")
        .append(content_type(request.path))
        .append("\r\n");
  if (reply.status == 206)
    head += fmt::format("Content-Range: bytes {}-{}/{}\r\n", reply.first, reply.end - 1,
                        reply.file_size);
  if (reply.status == 416) head += fmt::format("Content-Range: bytes */{}\r\n", reply.file_size);
  if (reply.status == 405) head += "Allow: GET, HEAD\r\n";
  return head + "\r\n";
}

}  // namespace loadline::origin
