#include "logs/log_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "http/origin.hpp"

namespace loadline::video {
namespace {

double needed_rate(const Source::Hardest& fetch) {
  return static_cast<double>(fetch.size) / fetch.timeout;
}

/// CloudSuite's cl-720p-10.log is of 720p; any other log goes by its own name.
std::string quality_in_name(const std::string& path) {
  std::string name = std::filesystem::path(path).stem();
  return name.starts_with("cl-") ? name.substr(3, name.find('-', 3) - 3) : name;
}

}  // namespace

LogSource::LogSource(const sdk::Option& options, const ViewerSettings& viewers)
    : viewers_(viewers) {
  std::vector<double> weights;
  for (const sdk::Option& row : options["session_logs"].as_list()) {
    add_log(row);
    weights.push_back(row["weight"] ? row["weight"].weight() : 1);
  }
  if (weights.empty() || std::ranges::max(weights) <= 0) {
    options["session_logs"].reject("no log has a weight. Write [{file: my.log, weight: 1}].");
  }
  choice_ = sdk::WeightedChoice(weights);
  for (const sdk::Option& link : options["links"].as_list()) {
    if (link["quality"])
      link["quality"].reject("a log fixes the quality. Give the log `links` instead.");
  }
}

void LogSource::add_log(const sdk::Option& row) {
  if (row.is_map()) {
    row.allow_keys(
        {"file", "weight", "quality", "links", "source", "chunk", "pacing", "connections"});
  }
  const std::string path = (row.is_map() ? row.require("file") : row).path();
  Log& log = logs_.emplace_back(path, viewers_.timeout, files_);
  ReplaySettings& settings = log.settings;
  settings.chunk =
      row["chunk"] ? read_positive_seconds(row["chunk"]) : log.content.usual_pace().value_or(0);
  settings.paces_after_reply =
      row["pacing"] && row["pacing"].choice({"from_start", "after_reply"}) == 1;
  if (row["connections"]) {
    settings.connections =
        static_cast<std::uint32_t>(row["connections"].integer(1, kMostLanes - 1));
  }
  const std::string quality = row["quality"] ? row["quality"].text() : quality_in_name(path);
  settings.quality =
      static_cast<std::uint32_t>(std::ranges::find(qualities_, quality) - qualities_.begin());
  if (settings.quality == qualities_.size()) qualities_.push_back(quality);
  log.sources = http::read_sources(row["source"]);
  read_log_links(row["links"], log);
  scan(row, path, log);
}

bool LogSource::Log::allows(const LinkClass& link) const {
  return link.share > 0 && (link_names.empty() || std::ranges::count(link_names, link.name) > 0);
}

void LogSource::read_log_links(const sdk::Option& names, Log& log) const {
  std::vector<const char*> known;
  for (const LinkClass& link : viewers_.links) {
    if (!link.name.empty() && link.share > 0) known.push_back(link.name.c_str());
  }
  for (const sdk::Option& name : names.as_list()) {
    if (known.empty()) name.reject("the workload has no `links`. Add them, or remove this.");
    log.link_names.emplace_back(known[name.choice(known)]);
  }
  log.links =
      choice_of_links(viewers_.links, [&](const LinkClass& link) { return log.allows(link); });
}

void LogSource::scan(const sdk::Option& row, const std::string& path, Log& log) {
  bool names_servers = false;
  std::size_t without_video = 0;
  for (const LoggedSession& session : log.content.sessions) {
    without_video += session.video_requests == 0 ? 1 : 0;
    names_servers =
        names_servers || !session.destination.host.empty() || session.destination.port > 0;
    for (const LoggedRequest& request : session.requests) {
      const Fetch& fetch = request.fetch;
      longest_timeout_ = std::max(longest_timeout_, fetch.timeout);
      has_other_content_ = has_other_content_ || fetch.content == Fetch::Content::kOther;
      if (needed_rate({fetch.size, fetch.timeout}) <= needed_rate(log.hardest)) continue;
      const Seconds usual = request.role == LoggedRequest::Role::kVideo ? log.settings.chunk : 0;
      const Seconds chunk = request.video > 0 ? request.video : usual;
      log.hardest = {fetch.size, fetch.timeout,
                     chunk > 0 ? 8 * static_cast<double>(fetch.size) / chunk : 0,
                     fmt::format("the request at {}:{}", path, request.line),
                     "raise that timeout, or keep the log off this link with its `links`"};
    }
  }
  if (without_video > 0) {
    row.warn(fmt::format(
        "{} of its {} sessions seem to fetch no video, so they have no start-up delay or stalls. "
        "If a request does, add video=SECONDS to its line.",
        without_video, log.content.sessions.size()));
  }
  if (names_servers) {
    row.warn(
        "its sessions name servers. Load goes only to the spec's: to the one of that name and "
        "port if there is one, and else to any.");
  }
}

std::unique_ptr<Viewing> LogSource::draw(sdk::Random& random, LogCursor* cursor) const {
  const std::size_t index = choice_.pick(random);
  const Log& log = logs_[index];
  const std::vector<LoggedSession>& sessions = log.content.sessions;
  if (cursor != nullptr) cursor->taken.resize(logs_.size());
  const std::uint64_t number = cursor != nullptr
                                   ? cursor->first + cursor->stride * cursor->taken[index]++
                                   : random.below(sessions.size());
  const LoggedSession& session = sessions[number % sessions.size()];
  const Viewing::Facts facts{.title = session.requests.front().fetch.file,
                             .link = static_cast<std::uint32_t>(log.links.pick(random)),

                             .sources = &log.sources,
                             .destination = &session.destination};
  return std::make_unique<LoggedViewing>(facts, viewers_.startup_buffer, session, log.settings);
}

void LogSource::for_each_file(const FileVisitor& visit) const {
  const std::vector<LoggedFiles::Entry>& entries = files_.entries();
  for (const LoggedFiles::Entry& entry : entries) {
    if (entry.is_sized) continue;
    throw sdk::BadInput("no log says how large " + entry.path +
                        " is, so it cannot be made. Give one of its lines size=BYTES.");
  }
  for (std::uint64_t file = 0; file < entries.size() && visit(file, entries[file].size);) ++file;
}

Source::Hardest LogSource::hardest_on(std::uint32_t link) const {
  Hardest hardest;
  for (const Log& log : logs_) {
    if (log.allows(viewers_.links[link]) && needed_rate(log.hardest) > needed_rate(hardest)) {
      hardest = log.hardest;
    }
  }
  return hardest;
}

}  // namespace loadline::video
