#include "workload.hpp"

#include <fmt/core.h>

#include "http/origin.hpp"
#include "logs/log_source.hpp"
#include "model/modelled_source.hpp"
#include "model/player_presets.hpp"

namespace loadline::video {
namespace {

/// Streams have short segments, so each simulated viewing takes many steps.
constexpr double kStreamPrecision = 0.005;

double read_time_scale(const sdk::Option& option) {
  const double scale = option.quantity(LL_UNIT_NUMBER);
  if (scale < 1 || scale > 10'000) {
    option.reject("write how many times faster than life viewers play, from 1 to 10000.");
  }
  return scale;
}

void check_links(const sdk::Option& links, const ViewerSettings& viewers, const Source& source) {
  const std::vector<sdk::Option> rows = links.as_list();
  for (std::uint32_t index = 0; index < rows.size(); ++index) {
    const LinkClass& link = viewers.links[index];
    if (link.share <= 0) continue;
    const Source::Hardest fetch = source.hardest_on(index);
    const Seconds needed = 4 * link.delay + link.time_to_carry(fetch.size);  // with the handshake
    if (fetch.size > 0 && needed >= fetch.timeout) {
      rows[index].reject(
          fmt::format("this link needs {:.3g} s for {} ({} bytes), whose timeout is {:.3g} s, so "
                      "no server could "
                      "pass. Make the link faster, {}.",
                      needed, fetch.what, fetch.size, fetch.timeout, fetch.fix));
    }
    if (fetch.bit_rate > link.bandwidth) {
      rows[index].warn(
          fmt::format("this link carries {} more slowly than it plays, so its viewers may stall "
                      "with any server.",
                      fetch.what));
    }
  }
}

std::unique_ptr<Source> read_source(const sdk::Option& options, const ViewerSettings& viewers) {
  std::unique_ptr<Source> source;
  if (options["streams"]) {
    if (options["session_logs"])
      options["session_logs"].reject("this cannot go with `streams`. Give each a scenario.");
    return std::make_unique<StreamSource>(options, viewers);
  }
  for (const char* name : {"watch", "headers"}) options[name].set_aside("it is for `streams`.");
  if (options["session_logs"]) {
    constexpr const char* kReason = "the session logs give the requests.";
    for (const char* name :
         {"player", "titles", "qualities", "chunk", "watched", "burst", "headroom", "adaptive"}) {
      options[name].set_aside(kReason);
    }
    options["files"]["layout"].set_aside(kReason);
    source = std::make_unique<LogSource>(options, viewers);
  } else {
    source = std::make_unique<ModelledSource>(options, viewers);
  }
  check_links(options["links"], viewers, *source);
  return source;
}

bool is_adaptive(const sdk::Option& options) {
  return !options["session_logs"] && read_player(options["player"]) == Player::kAdaptive;
}

}  // namespace

Workload::Workload(sdk::Setup& setup)
    : http(setup),
      time_scale(read_time_scale(setup.options()["time_scale"])),
      starts_steady(setup.options()["steady_start"].flag()),
      viewers{read_links(setup.options()["links"]),
              static_cast<double>(setup.load_timeout()) / kNanosPerSecond,
              read_seconds(setup.options()["startup_buffer"])},
      source(read_source(setup.options(), viewers)),
      streams(dynamic_cast<StreamSource*>(source.get())),
      steady_state(*source, viewers.links),
      figures(setup, *source, viewers.links, is_adaptive(setup.options())),
      setup_(setup) {
  if (streams != nullptr) {
    http.decodes = true;
    stream_watch_.emplace(*streams,
                          SurveySettings{setup.server_count(), http.tls, setup.load_timeout()});
  }
  if (streams == nullptr && FileSet::is_named(setup.options()))
    files.emplace(setup.options(), *source, viewers.links);
  declare_traits();
}

void Workload::declare_traits() {
  const ViewerClock clock{time_scale};
  ll_traits traits{};
  traits.default_port = http.tls != nullptr ? 443 : 80;
  traits.schemes = http::kSchemes.data();
  traits.default_clients = 100;
  traits.descriptors_per_client =
      static_cast<std::uint32_t>(std::ceil(steady_state.mean_connections()));
  traits.arrival_name = "viewings";
  traits.clients_on_demand = true;
  if (starts_steady) traits.mean_activity_time = clock.real_span(steady_state.mean_length());
  traits.longest_timeout = clock.real_span(source->longest_timeout());
  traits.makes_files = files.has_value();
  setup_.declare(traits);
}

void Workload::inspect(sdk::Inspection& inspection) {
  if (files) files->inspect(inspection);
  if (!stream_watch_) return;
  if (inspection.moment() == LL_BEFORE_TRIAL) stream_watch_->refresh(inspection);
  if (inspection.moment() == LL_AFTER_TRIAL) warn_of_draining_buffers(inspection, figures);
  if (inspection.moment() == LL_SERVERS_READY &&
      stream_watch_->begin(inspection, viewers.links, time_scale) && starts_steady) {
    steady_state.measure(kStreamPrecision);
    declare_traits();
  }
}

}  // namespace loadline::video
