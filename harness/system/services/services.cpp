#include "harness/system/services/services.hpp"

#include <fmt/core.h>
#include <netinet/in.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include "core/base/errors.hpp"

#include "core/base/text.hpp"
#include "harness/system/host/installation.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/monitor/named_numbers.hpp"
#include "harness/system/services/log_excerpt.hpp"

namespace loadline {
namespace {

namespace fs = std::filesystem;

constexpr const char* kServiceLog = ".service.log";
constexpr const char* kCommandLog = ".command.log";
constexpr std::size_t kMostTallyNames = 1000;
constexpr Nanos kPollInterval = 10 * kMillisecond;
constexpr Nanos kLongestCommand = 600 * kSecond;

/// Any, if `wanted` is zero.
std::uint16_t free_port(const ServiceSpec& spec, std::uint16_t wanted) {
  std::string cause;
  try {
    Address address = resolve({spec.host, 1}).front();
    // IPv4 and IPv6 have their ports at the same place.
    in_port_t& port = reinterpret_cast<sockaddr_in&>(address.storage).sin_port;
    port = htons(wanted);
    const Descriptor probe(socket(address.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    set_option(probe, SOL_SOCKET, SO_REUSEADDR, wanted != 0 ? 1 : 0);  // past closed connections
    if (probe.is_open() && bind(probe.get(), address.get(), address.length) == 0 &&
        getsockname(probe.get(), reinterpret_cast<sockaddr*>(&address.storage), &address.length) ==
            0)
      return ntohs(port);
    cause = std::strerror(errno);
  } catch (const std::runtime_error& error) {
    cause = error.what();
  }
  throw MeasureError(
      "the service \"{}\" cannot listen on {}: {}. Name an address of this machine{}.", spec.name,
      wanted != 0 ? ServerName{spec.host, wanted}.text() : spec.host, cause,
      wanted != 0 ? ", and a free port" : "");
}

/// With the program's full path first.
std::vector<std::string> locate(std::vector<std::string> command, const ServiceSpec& spec) {
  const std::optional<fs::path> program = find_program(command.front());
  if (!program) {
    throw MeasureError(spec.command.front().describe(
        fmt::format("the program \"{}\" is not installed. Install it{}, or name a running server "
                    "with --server HOST:PORT.",
                    command.front(),
                    spec.package.empty() ? "" : " (sudo apt-get install " + spec.package + ")")));
  }
  command.front() = *program;
  return command;
}

/// Returns what went wrong, if anything did.
std::optional<std::string> wait_for_success(Process& process, const Launch& launch,
                                            Nanos deadline) {
  while (!process.wait_status() && read_clock() < deadline) pause_for(kPollInterval);
  const std::optional<int> status = process.wait_status();
  if (status == 0) return std::nullopt;
  return fmt::format("{} {}.{}", launch.command.front(),
                     status ? describe_wait_status(*status) : "did not end in time",
                     quote_log(launch.log));
}

void expect_success(const std::optional<std::string>& fault, const char* purpose,
                    const ServiceSpec& spec) {
  if (!fault) return;
  throw MeasureError("cannot {} the service \"{}\": {}", purpose, spec.name, *fault);
}

}  // namespace

Services::Services(std::vector<ServiceSpec> specs, Placeholders placeholders,
                   const std::vector<int>& default_cpus)
    : specs_(std::move(specs)), placeholders_(std::move(placeholders)) {
  for (const ServiceSpec& spec : specs_) {
    for (std::uint32_t index = 0; index < spec.count; ++index) {
      start(spec, index, spec.cpus.empty() ? default_cpus : spec.cpus);
      wait_until_ready(instances_.back());
    }
  }
}

Services::~Services() {
  for (Instance& instance : instances_) instance.process.begin_stop();
}

void Services::start(const ServiceSpec& spec, std::uint32_t index, const std::vector<int>& cpus) {
  const std::uint16_t port = free_port(
      spec, static_cast<std::uint16_t>(spec.first_port != 0 ? spec.first_port + index : 0));
  std::uint16_t second_port = port;
  while (second_port == port) second_port = free_port(spec, 0);
  const fs::path folder = make_scratch_folder();
  const ServerName address =
      spec.socket.empty() ? ServerName{spec.host, port} : ServerName{folder / spec.socket, 0};
  try {
    placeholders_.enter_instance(spec, index, port, folder, second_port);
    for (const ServiceSpec::File& file : spec.files) {
      if (!(std::ofstream(folder / file.name)
            << placeholders_.fill_file(file.contents) << std::flush)) {
        throw MeasureError("cannot write {}: {}.", (folder / file.name).string(),
                           std::strerror(errno));
      }
    }
    const Launch launch{locate(placeholders_.fill(spec.command), spec), folder,
                        folder / kServiceLog, cpus, true};
    if (spec.needs_setup()) {
      const Launch setup{locate(placeholders_.fill(spec.setup_command), spec),
                         folder,
                         folder / kCommandLog,
                         {},
                         true};
      expect_success(
          wait_for_success(setups_.emplace_back(setup), setup, read_clock() + kLongestCommand),
          "set up", spec);
    }
    instances_.emplace_back(spec, placeholders_, address, launch);
  } catch (...) {
    std::error_code ignored;
    fs::remove_all(folder, ignored);  // no guardian owns it yet
    throw;
  }
}

void Services::wait_until_ready(Instance& instance) {
  const ServiceSpec& spec = instance.spec;
  const Address address = resolve(instance.address).front();
  const Nanos deadline = read_clock() + spec.ready_timeout;
  while (true) {
    std::optional<std::string> obstacle;
    const bool is_listening = try_connect(address, kSecond) == 0;
    if (!is_listening) {
      obstacle =
          fmt::format("nothing listens on {}. Its command must use {}.", instance.address.text(),
                      spec.socket.empty() ? "${host} and ${port}" : "that file");
    } else if (!spec.ready_command.empty()) {
      obstacle = instance.run(spec.ready_command, deadline);
    }
    if (const std::optional<std::string> end = exit_description(instance)) {
      throw MeasureError(*end + "\nA service must start, and stay in the foreground.");
    }
    if (!obstacle) return;
    if (read_clock() >= deadline) {
      throw MeasureError("the service \"{}\" is not ready within ready.timeout: {}{}", spec.name,
                         *obstacle, is_listening ? "" : quote_log(instance.folder / kServiceLog));
    }
    pause_for(kPollInterval);
  }
}

std::optional<std::string> Services::Instance::run(const std::vector<Node>& command,
                                                   Nanos deadline) const {
  const Launch launch{locate(placeholders.fill(command), spec), folder, folder / kCommandLog};
  Process runner(launch);
  return wait_for_success(runner, launch, deadline);
}

std::optional<std::string> Services::exit_description(Instance& instance) {
  const std::optional<int> status = instance.process.wait_status();
  if (!status || instance.is_ended_by_event) return std::nullopt;
  return fmt::format("The service \"{}\" on {} {}.{}", instance.spec.name, instance.address.text(),
                     describe_wait_status(*status), quote_log(instance.folder / kServiceLog));
}

std::vector<ServerName> Services::addresses_of(const std::vector<std::string>& services) const {
  std::vector<ServerName> names;
  for (const Instance& instance : instances_) {
    if (std::ranges::count(services, instance.spec.name) > 0) names.push_back(instance.address);
  }
  return names;
}

std::vector<WatchedProcess> Services::processes() const {
  std::vector<WatchedProcess> all;
  std::map<std::string, int> seen;
  for (const Instance& instance : instances_) {
    const ServiceSpec& spec = instance.spec;
    all.push_back({spec.count > 1 ? fmt::format("{}.{}", spec.name, seen[spec.name]++) : spec.name,
                   instance.process.guardian(),
                   spec.figures_file.empty() ? fs::path() : instance.folder / spec.figures_file,
                   true});
  }
  return all;
}

bool Services::run_all(std::vector<Node> ServiceSpec::* command, const char* purpose) {
  bool any = false;
  for (const Instance& instance : instances_) {
    const std::vector<Node>& words = instance.spec.*command;
    if (words.empty() || instance.is_ended_by_event) continue;
    any = true;
    expect_success(instance.run(words, read_clock() + kLongestCommand), purpose, instance.spec);
  }
  return any;
}

Tallies Services::tallies() {
  run_all(&ServiceSpec::tally_command, "read the tally of");
  Tallies all;
  for (const Instance& instance : instances_) {
    const auto was_ended = [&](const Instance& other) {
      return &other.spec == &instance.spec && other.has_lost_its_data;
    };
    if (instance.spec.tally_command.empty() || std::ranges::any_of(instances_, was_ended)) continue;
    const auto [lines, fault] =
        read_named_numbers(instance.folder / kCommandLog, kMostTallyNames, Weights::kRefused);
    for (const NamedNumbers::Line& line : lines)
      all.counts[{instance.spec.name, line.name}] += line.value;
    if (!fault.empty())
      add_once(all.warnings, fmt::format("The tally of {}: {}", instance.spec.name, fault));
  }
  return all;
}

void Services::act_on(std::size_t number, EventSpec::Action action) {
  using enum EventSpec::Action;
  Instance& instance = instances_.at(number);
  Process& process = instance.process;
  if (action == kKill) process.order(Order::kKill);
  if (action == kStop || action == kRestart) process.order(Order::kStop);
  if (action == kStart || action == kRestart) process.order(Order::kStart);
  if (action == kPause) process.order(Order::kPause);
  if (action == kResume) process.order(Order::kResume);
  instance.is_paused = action == kPause;
  instance.is_ended_by_event = action == kKill || action == kStop;
  instance.has_lost_its_data =
      instance.has_lost_its_data || (action != kPause && action != kResume);
}

void Services::resume_all() {
  for (std::size_t number = 0; number < instances_.size(); ++number) {
    if (instances_[number].is_paused) act_on(number, EventSpec::Action::kResume);
  }
}

std::vector<std::string> Services::undo_events() {
  std::vector<std::string> emptied;
  for (std::size_t number = 0; number < instances_.size(); ++number) {
    Instance& instance = instances_[number];
    if (instance.is_ended_by_event) act_on(number, EventSpec::Action::kStart);
    if (!std::exchange(instance.has_lost_its_data, false)) continue;
    while (instance.process.has_earlier_child()) pause_for(kPollInterval);
    wait_until_ready(instance);
    if (instance.spec.snapshot_command.empty()) add_once(emptied, instance.spec.name);
  }
  return emptied;
}

std::vector<std::string> Services::dead_services() {
  std::vector<std::string> ended;
  for (Instance& instance : instances_) {
    if (std::optional<std::string> end = exit_description(instance))
      ended.push_back(std::move(*end));
  }
  return ended;
}

}  // namespace loadline
