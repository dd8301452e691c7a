#include "study/log_reader.hpp"

#include <fmt/core.h>

#include "http/syntax.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text_file.hpp"
#include "logs/session_log.hpp"

namespace loadline::video {
namespace {

std::string shown(std::string_view line) { return sdk::printable(line, 100); }

/// A session log has no clock, so its sessions start a second apart, and replies take no time.
void read_session_log(const std::string& path, ChainFinder& finder, LogSummary& summary) {
  LoggedFiles files;
  const SessionLog log(path, 1, files);
  summary.is_session_log = true;
  for (const LoggedSession& session : log.sessions) {
    const std::string name = std::to_string(++summary.with_session);
    auto time = static_cast<Seconds>(summary.with_session);
    for (const LoggedRequest& request : session.requests) {
      const Fetch& fetch = request.fetch;
      time += std::max(fetch.pace, request.think);
      ++summary.lines;
      summary.with_range += fetch.form != Fetch::Form::kWhole ? 1 : 0;
      summary.without_content += fetch.size == 0 ? 1 : 0;
      if (fetch.size == 0) continue;
      finder.add(
          {.start = time,
           .end = time,
           .first = fetch.form == Fetch::Form::kSuffix ? LoggedAccess::kFromTheEnd : fetch.first,
           .bytes = fetch.size,
           .path = files.entries()[fetch.file].path,
           .session = name});
    }
  }
}

[[noreturn]] void reject_log(const std::string& path, const LogSummary::BadLine& first,
                             std::string_view first_line) {
  LoggedAccess access;
  const std::string advice = fmt::format(
      "Log with `log_format viewings '{}';`, or give your own with --format", kBundledLogFormat);
  if (LogFormat(kCombinedLogFormat).parse(first_line, access) == nullptr)
    throw sdk::BadInput(
        fmt::format("{} is in the combined format, which lacks the range field, $http_range. {}",
                    path, advice));
  if (first_line.empty()) throw sdk::BadInput(path + " is empty. Name a log that has requests");
  throw sdk::BadInput(fmt::format("{}: no line can be read. Of the first, {}{}: {}\n{}", path,
                                  first.fault,
                                  first_line.find("bytes=") == std::string_view::npos
                                      ? ", and the range field, $http_range, seems to be missing"
                                      : "",
                                  first.text, advice));
}

void read_log(const std::string& path, const LogFormat& format, double time_scale,
              ChainFinder& finder, LogSummary& summary) {
  constexpr std::size_t kMostExamples = 5;
  sdk::TextFile file(path);
  file.tolerate_damage();
  bool has_read_any = false;
  std::string first_line;
  LogSummary::BadLine first_fault;
  LoggedAccess access;
  while (const std::optional<std::string_view> whole = file.read_line()) {
    const std::string_view line = http::trimmed(*whole);
    if (line.empty() || line.starts_with('#') || line.starts_with("```")) continue;
    const char* fault = format.parse(line, access);
    if (fault != nullptr && first_line.empty() && !has_read_any) {
      if (line.starts_with('/') || line.starts_with("session ")) {
        read_session_log(path, finder, summary);
        return;
      }
      first_line = line;
      first_fault = {"", fault, shown(line)};
    }
    ++summary.lines;
    if (fault != nullptr) {
      ++summary.unreadable;
      if (summary.examples.size() < kMostExamples)
        summary.examples.push_back(
            {fmt::format("{}:{}", path, file.line_number()), fault, shown(line)});
      continue;
    }
    has_read_any = true;
    if ((access.status != 200 && access.status != 206) || access.bytes == 0) {
      ++summary.without_content;
      continue;
    }
    summary.with_range += access.has_range ? 1 : 0;
    summary.with_session += access.session.empty() ? 0U : 1U;
    access.start *= time_scale;
    access.end *= time_scale;
    finder.add(access);
  }
  if (!has_read_any) reject_log(path, first_fault, first_line);
}

}  // namespace

LogSummary read_logs(const std::vector<std::string>& paths, const std::string& format,
                     double time_scale, ChainFinder& finder) {
  const LogFormat fields(format);
  if (const char* missing = fields.missing_field())
    throw sdk::BadInput(
        fmt::format("--format lacks {}. Add it to the server's log_format", missing));
  LogSummary summary;
  for (const std::string& path : paths) read_log(path, fields, time_scale, finder, summary);
  if (summary.lines == summary.unreadable + summary.without_content)
    throw sdk::BadInput("no request in the log got any content. Check that it is the right log");
  finder.finish();
  if (!summary.is_session_log) summary.steps_back = finder.steps_back();
  return summary;
}

}  // namespace loadline::video
