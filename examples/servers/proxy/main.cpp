// loadline-proxy: a memcached proxy that measures its own inside. docs/proxy.md is the manual.

#include <cstring>
#include <fstream>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/spec/values.hpp"
#include "examples/servers/common/command_line.hpp"
#include "examples/servers/common/lifetime.hpp"
#include "examples/servers/proxy/worker_pool.hpp"

namespace loadline::proxy {
namespace {

constexpr auto kFlags = std::to_array<servers::Flag>({
    {"--listen", "HOST:PORT", "127.0.0.1:11311", "Where clients connect"},
    {"--server", "HOST:PORT", nullptr, "A memcached; repeat it, or list several with commas", true},
    {"--workers", "N", "8", "How many requests may be with the servers at once"},
    {"--sharded", nullptr, "false", "Split each multi-get over the servers"},
    {"--timeout", "TIME", "1s", "How long the servers may take over a request"},
    {"--simulated-delay", "TIME", "0s",
     "Added to each exchange with the servers, in place of a network"},
    {"--max-item", "SIZE", "1MiB", "The largest value; match memcached's -I"},
    {"--max-clients", "N", "4096", "Further connections are refused"},
    {"--json", "FILE", "-", "Where the figures go at the end; - is standard output"},
    {"--figures", "FILE", nullptr, "Keep running figures here, for a spec's `figures`"},
    {"--log", "FILE", nullptr, "Write a CSV line for each request"},
    {"--no-figures", nullptr, "false", "Measure nothing, to see what measuring costs"},
});

Settings read_settings(const Node& flags) {
  if (flags.find("server") == nullptr)
    throw InputError("name at least one memcached, with --server HOST:PORT.");
  const Node& largest = flags.require("max-item");
  const double largest_value = read_positive_quantity(largest, LL_UNIT_SIZE);
  if (largest_value > ServerLink::kLargestReply / 2.0) largest.reject("write at most 16MiB.");
  Settings settings{.workers = read_integer(flags.require("workers"), 1, 1024),
                    .is_sharded = read_flag(flags.require("sharded")),
                    .timeout = read_positive_duration(flags.require("timeout")),
                    .simulated_delay = read_duration(flags.require("simulated-delay")),
                    .largest_value = static_cast<std::size_t>(largest_value),
                    .most_clients = read_integer(flags.require("max-clients"), 1, 1'000'000),
                    .keeps_figures = !read_flag(flags.require("no-figures")),
                    .logs_requests = flags.find("log") != nullptr};
  if (settings.simulated_delay > kSecond)
    flags.require("simulated-delay").reject("write at most 1s.");
  if (!settings.keeps_figures && (settings.logs_requests || flags.find("figures") != nullptr))
    throw InputError("--no-figures leaves nothing for --log or --figures. Give one or the other.");
  for (const Node& named : flags.require("server").children) {
    const Server server = servers::read_endpoint(named, 11211);
    if (std::ranges::count(settings.servers, server.name, &Server::name) > 0)
      named.reject("it is named twice, and would get every write twice. Name it once.");
    settings.servers.push_back(server);
  }
  return settings;
}

void serve(const Node& flags) {
  servers::prepare_process();
  const Settings settings = read_settings(flags);
  const OutputFile json(flags.require("json").text);
  const servers::FigureFile figures(flags.find("figures"));
  WorkQueue queue;
  Recorder recorder(settings, queue);
  ReplyMemory reply_memory;
  Front front(settings, flags.require("listen"), queue, reply_memory, recorder);
  std::ofstream log;
  if (const Node* path = flags.find("log")) {
    log.open(path->text);
    if (!(log << Recorder::log_header() << std::flush))
      path->reject(std::string("it cannot be written: ") + std::strerror(errno) +
                   ". Name a file in a folder of yours.");
  }
  figures.write(recorder.collect());

  std::size_t logged = 0;
  {
    const WorkerPool pool(front, queue, recorder);
    servers::tick_until_stopped(100 * kMillisecond, [&] {
      if (settings.keeps_figures) figures.try_write(recorder.collect());
      if (settings.logs_requests) logged += recorder.write_log(log);
    });
  }
  if (!settings.keeps_figures) return;
  const std::vector<servers::Figure> last = recorder.collect(true);
  const std::string text = recorder.json();
  json.write(text);
  figures.write(last);
  if (settings.logs_requests &&
      (static_cast<double>(logged + recorder.write_log(log)) < last.front().sum || !log))
    throw std::runtime_error(
        "the log lacks requests: its disk was full or too slow. The other figures are whole.");
}

}  // namespace
}  // namespace loadline::proxy

int main(int argc, char** argv) {
  return loadline::servers::run_server("A memcached proxy that measures its own inside.",
                                       loadline::proxy::kFlags, {argv, argv + argc},
                                       loadline::proxy::serve);
}
