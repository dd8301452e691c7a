#include "logs/log_writer.hpp"

#include <fmt/core.h>

#include "http/log_line.hpp"
#include "net/request_text.hpp"

namespace loadline::video {
namespace {

std::string seconds_text(Seconds time) {
  return fmt::format("{:.10g}", std::round(time * 1000) / 1000);
}

std::string content_settings(Fetch fetch, LogDialect dialect) {
  // A log cannot say how fast an open-ended range is read, so each part becomes a request.
  if (fetch.form == Fetch::Form::kStream) fetch.form = Fetch::Form::kRange;
  std::string text;
  std::string headers;
  if (fetch.form != Fetch::Form::kWhole) {
    append_range(dialect == LogDialect::kThesis ? text += " range=" : headers += "Range: bytes=",
                 fetch);
  } else if (fetch.size > 0) {
    text += fmt::format(" size={}", fetch.size);
  }
  if (const RequestExtras* extras = fetch.extras) {
    for (const std::string& header : extras->headers)
      headers += (headers.empty() ? "" : "\n") + header;
    if (extras->method != "GET") text += " method=" + extras->method;
    if (extras->body) text += " contents=" + http::quoted_for_log(*extras->body);
    if (extras->is_http_1_0) text += " http=1.0";
  }
  return headers.empty() ? text : text + " headers=" + http::quoted_for_log(headers);
}

}  // namespace

std::string session_text(const Source& source, std::span<const Fetch> fetches, LogDialect dialect) {
  std::string text;
  for (std::size_t index = 0; index < fetches.size(); ++index) {
    const Fetch& fetch = fetches[index];
    source.append_path(fetch.file, text);
    const Seconds next_pace = index + 1 < fetches.size() ? fetches[index + 1].pace : 0;
    if (dialect == LogDialect::kThesis && fetch.pace > 0)
      text += " pacing=" + seconds_text(fetch.pace);
    if (dialect == LogDialect::kCloudSuite && next_pace > 0)
      text += " pace_time=" + seconds_text(next_pace);
    text += " timeout=" + seconds_text(fetch.timeout) + content_settings(fetch, dialect) + "\n";
  }
  return text + "\n";
}

}  // namespace loadline::video
