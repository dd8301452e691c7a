#include "examples/servers/proxy/recorder.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "harness/results/json/json.hpp"

namespace loadline::proxy {
namespace {

double micros(Nanos time) { return static_cast<double>(time) / kMicrosecond; }

std::vector<std::pair<std::size_t, std::uint64_t>> filled_buckets(const BatchHistogram& histogram) {
  std::vector<std::pair<std::size_t, std::uint64_t>> filled;
  histogram.for_each_bucket(
      [&](std::size_t bucket, std::uint64_t count) { filled.emplace_back(bucket, count); });
  return filled;
}

}  // namespace

Recorder::Recorder(const Settings& settings, WorkQueue& queue)
    : settings_(settings),
      queue_(queue),
      total_(settings.servers.size()),
      workers_(settings.workers) {
  while (worker_stats_.size() < settings.workers)
    worker_stats_.emplace_back(settings.servers.size());
}

void Recorder::watch_network_thread(pthread_t thread) {
  const std::scoped_lock lock(mutex_);
  pthread_getcpuclockid(thread, &network_clock_.emplace());
}

Recorder::Span Recorder::gather() {
  for (std::size_t worker = 0; worker < worker_stats_.size(); ++worker) {
    std::unique_lock lock(worker_stats_[worker].mutex);
    if (worker_stats_[worker].counters.service_time.count == 0) continue;
    const Counters fresh =
        std::exchange(worker_stats_[worker].counters, Counters(settings_.servers.size()));
    lock.unlock();
    total_.merge(fresh);
    workers_[worker].merge(fresh.service_time);
    window_histogram_.merge(fresh.response_time);
  }
  if (network_clock_)
    network_time_ = std::max(network_time_, read_clock(*network_clock_));  // zero once it has ended
  const double seconds = to_seconds(read_clock() - start_);
  return {0, seconds, figures_at(seconds), filled_buckets(total_.response_time)};
}

std::vector<servers::Figure> Recorder::figures_at(double seconds) const {
  const auto number = [](std::uint64_t count) { return static_cast<double>(count); };
  const auto mean = [&](std::string name, const Sum& sum) {
    return servers::Figure{std::move(name), micros(sum.total), number(sum.count)};
  };
  const double requests = number(total_.service_time.count);
  const double workers = number(settings_.workers);
  std::vector<servers::Figure> all{
      {"throughput_per_s", requests, seconds},
      {"errors_per_s", number(total_.errors), seconds},
      mean("inter_arrival_time_us", total_.gap),
      mean("think_time_us", total_.think_time),
      mean("network_wait_us", total_.network_wait),
      {"queue_length", queue_.area(), seconds},
      mean("queue_wait_us", total_.queue_wait),
      mean("service_time_us", total_.service_time),
      mean("server_time_us", total_.server_time),
      {"response_time_us", total_.response_time.sum() / kMicrosecond, requests},
      {"miss_ratio", number(total_.misses), number(total_.hits + total_.misses)},
      {"keys_per_get", number(total_.keys), number(total_.requests[0])},
      {"network_thread_utilisation", to_seconds(network_time_), seconds},
      {"network_thread_servers", seconds, seconds},
      {"workers_utilisation", to_seconds(total_.service_time.total), workers * seconds},
      {"workers_servers", workers * seconds, seconds}};
  if (settings_.simulated_delay > 0)
    all.push_back({"simulated_delay_us", micros(settings_.simulated_delay) * seconds, seconds});
  for (std::size_t mark = 0; mark < Counters::kResponseMarks.size(); ++mark) {
    all.push_back(
        {fmt::format("response_share.under_{}us", Counters::kResponseMarks[mark] / kMicrosecond),
         number(total_.under_marks[mark]), requests});
  }
  for (std::size_t server = 0; server < total_.servers.size(); ++server) {
    all.push_back({fmt::format("requests_per_s.server_{}", server),
                   number(total_.servers[server].count), seconds});
    all.push_back(mean(fmt::format("server_time_us.server_{}", server), total_.servers[server]));
  }
  return all;
}

std::vector<std::pair<std::string, std::uint64_t>> Recorder::counts() const {
  std::vector<std::pair<std::string, std::uint64_t>> all{{"requests", total_.service_time.count},
                                                         {"errors", total_.errors},
                                                         {"cmd_get", total_.keys},
                                                         {"get_hits", total_.hits},
                                                         {"get_misses", total_.misses}};
  std::uint64_t stores = 0;
  for (std::size_t verb = 0; verb < kVerbs.size(); ++verb) {
    all.emplace_back(fmt::format("requests_{}", kVerbs[verb]), total_.requests[verb]);
    stores += carries_value(static_cast<Verb>(verb)) ? total_.requests[verb] : 0;
  }
  all.emplace_back("cmd_set", stores);
  for (std::size_t server = 0; server < total_.servers.size(); ++server)
    all.emplace_back(fmt::format("server_{}_requests", server), total_.servers[server].count);
  return all;
}

std::vector<servers::Figure> Recorder::collect(bool is_last) {
  constexpr std::size_t kMostWindows = 10'000;
  const std::scoped_lock lock(mutex_);
  Span whole = gather();
  if (!is_last && std::floor(whole.end) == std::floor(before_window_.end)) return whole.figures;
  windows_.push_back({before_window_.end, whole.end,
                      figures_between(before_window_.figures, whole.figures),
                      filled_buckets(std::exchange(window_histogram_, {}))});
  if (windows_.size() > kMostWindows) windows_.pop_front();
  before_window_ = whole;
  return whole.figures;
}

std::string Recorder::stats(std::string_view kind, std::size_t clients) {
  if (!kind.empty() && kind != "json") return "ERROR\r\n";
  const std::scoped_lock lock(mutex_);
  const Span whole = gather();
  if (kind == "json") return json_of(whole, 1, true) + "\r\nEND\r\n";
  std::string text = fmt::format(
      "STAT pid {}\r\nSTAT uptime {:.0f}\r\nSTAT threads {}\r\nSTAT curr_connections {}\r\n",
      getpid(), std::floor(whole.end), settings_.workers, clients);
  if (!settings_.keeps_figures) return text + "END\r\n";
  for (const auto& [name, count] : counts()) text += fmt::format("STAT {} {}\r\n", name, count);
  const auto add = [&](const char* scope, const Span& span) {
    for (const servers::Figure& figure : span.figures) {
      if (figure.weight > 0)
        text += fmt::format("STAT {}:{} {:.6g}\r\n", scope, figure.name, figure.value());
    }
  };
  add("total", whole);
  if (!windows_.empty()) add("window", windows_.back());
  return text + "END\r\n";
}

std::string Recorder::json() {
  const std::scoped_lock lock(mutex_);
  return json_of(gather(), windows_.size(), false) + "\n";
}

/// With the last `windows` windows.
std::string Recorder::json_of(const Span& whole, std::size_t windows, bool on_one_line) const {
  const auto span_json = [](const Span& span) {
    Json json{{"start_s", tidy(span.start)}, {"duration_s", tidy(span.end - span.start)}};
    for (const servers::Figure& figure : span.figures)
      json[figure.name] = figure.weight > 0 ? Json(tidy(figure.value())) : Json();
    Json& histogram =
        json["response_histogram"] = {{"from_us", Json::array()}, {"counts", Json::array()}};
    for (const auto& [bucket, count] : span.histogram) {
      histogram["from_us"].push_back(micros(BatchHistogram::lowest_in(bucket)));
      histogram["counts"].push_back(count);
    }
    return json;
  };
  Json json{{"loadline_proxy", 1},
            {"sharded", settings_.is_sharded},
            {"total", span_json(whole)},
            {"windows", Json::array()}};
  for (const Server& server : settings_.servers) json["servers"].push_back(server.name);
  for (const auto& [name, count] : counts()) json["counts"][name] = count;
  for (const Sum& worker : workers_)
    json["workers"].push_back({{"requests", worker.count}, {"busy_s", to_seconds(worker.total)}});
  for (std::size_t index = windows_.size() - std::min(windows, windows_.size());
       index < windows_.size(); ++index)
    json["windows"].push_back(span_json(windows_[index]));
  return on_one_line ? json.dump(-1, ' ', false, Json::error_handler_t::replace)
                     : json_text(json, 0);
}

const char* Recorder::log_header() {
  return "arrived_s,client,worker,command,keys,hits,failed,think_time_us,network_wait_us,queue_"
         "wait_us,server_time_us,service_time_us,response_time_us\n";
}

std::size_t Recorder::write_log(std::ostream& log) {
  std::size_t written = 0;
  for (std::size_t worker = 0; worker < worker_stats_.size(); ++worker) {
    std::unique_lock lock(worker_stats_[worker].mutex);
    const std::vector<RequestRecord> records = std::exchange(worker_stats_[worker].records, {});
    lock.unlock();
    for (const RequestRecord& each : records) {
      log << fmt::format(
          "{:.6f},{},{},{},{},{},{:d},{},{},{},{},{},{}\n", to_seconds(each.arrived - start_),
          each.client, worker, kVerbs[static_cast<std::size_t>(each.verb)], each.keys, each.hits,
          each.has_failed, each.think_time < 0 ? "" : fmt::format("{}", micros(each.think_time)),
          micros(each.queued - each.arrived), micros(each.taken - each.queued),
          micros(each.served - each.taken), micros(each.finished - each.taken),
          micros(each.replied - each.arrived));
    }
    written += records.size();
  }
  log.flush();
  return written;
}

}  // namespace loadline::proxy
