// The commands that simulate a workload's viewings.

#include <fmt/core.h>

#include <array>

#include "commands/command_line.hpp"
#include "commands/commands.hpp"
#include "logs/access_log_writer.hpp"
#include "logs/log_writer.hpp"
#include "sample.hpp"
#include "workload.hpp"

namespace loadline::video {
namespace {

/// The command line of a command that simulates a workload's viewings.
class SimulationCommand {
 public:
  explicit SimulationCommand(const char* name)
      : app("", fmt::format("loadline video {} SPEC", name)) {
    app.add_option("--viewings", viewings_, "How many viewings to simulate")
        ->capture_default_str()
        ->check(CLI::Range(1, 10'000'000));
    app.add_option("--seed", seed_, "The random seed")->capture_default_str();
    app.footer("It also takes --set KEY=VALUE.");
  }

  /// Calls `on_viewing(viewing, link)` for each, then `at_end()`. Gives the exit code.
  template <class OnViewing, class AtEnd>
  int run(const Workload& workload, int argc, const char* const* argv, OnViewing on_viewing,
          AtEnd at_end) {
    return run_command(app, argc, argv, [&] {
      sdk::Random random(seed_);
      LogCursor cursor;
      for (std::uint64_t left = viewings_; left > 0; --left) {
        const std::unique_ptr<Viewing> viewing = workload.source->draw(random, &cursor);
        on_viewing(*viewing, Link(workload.viewers.links[viewing->facts().link]));
        check_output();
      }
      at_end();
    });
  }

  CLI::App app;

 private:
  std::uint64_t viewings_ = 7200;
  std::uint64_t seed_ = 1;
};

/// The viewing's length, and its fetches.
std::pair<Seconds, std::vector<Fetch>> play_through(Viewing& viewing, Link link) {
  std::vector<Fetch> fetches;
  const Seconds length = simulate_viewing(viewing, link, kNever,
                                          [&](const Fetch& fetch) { fetches.push_back(fetch); });
  return {length, std::move(fetches)};
}

int export_log(const void* state, int argc, const char* const* argv) {
  const auto& workload = *static_cast<const Workload*>(state);
  SimulationCommand command("export");
  std::string format = "cloudsuite";
  double rate = 1.5;
  command.app
      .add_option("--format", format,
                  "A session log as in CloudSuite or Summers's thesis, or nginx's access log")
      ->capture_default_str()
      ->check(CLI::IsMember({"cloudsuite", "thesis", "nginx"}));
  command.app
      .add_option("--rate", rate, "For nginx: how many viewings start each second, or as in 30/min")
      ->capture_default_str()
      ->transform([](const std::string& text) {
        double value = 0;
        if (const char* fault = sdk::host().parse_quantity(text.c_str(), LL_UNIT_RATE, &value))
          throw CLI::ValidationError(fault);
        return fmt::format("{}", value);
      })
      ->check(CLI::Range(1e-3, 1e6));
  AccessLogWriter access_log(*workload.source, std::cout);
  const auto write = [&](Viewing& viewing, const Link& link) {
    if (format == "nginx") {
      access_log.add(viewing, link, rate);
      return;
    }
    std::cout << session_text(*workload.source, play_through(viewing, link).second,
                              format == "thesis" ? LogDialect::kThesis : LogDialect::kCloudSuite);
  };
  return command.run(workload, argc, argv, write, [&] { access_log.write_until(kNever); });
}

int show_sample(const void* state, int argc, const char* const* argv) {
  SimulationCommand command("sample");
  bool as_json = false;
  command.app.add_flag("--json", as_json, "Print the summary as JSON");
  Sample sample;
  const auto add = [&](Viewing& viewing, const Link& link) {
    const auto [length, fetches] = play_through(viewing, link);
    sample.add(viewing, length, fetches);
  };
  return command.run(*static_cast<const Workload*>(state), argc, argv, add, [&] {
    const char* before = "{";
    for (const auto& [name, value] : sample.figures()) {
      const std::string number =
          value < 1e4 ? fmt::format("{:.5g}", value) : fmt::format("{:.0f}", value);
      std::cout << (as_json ? fmt::format("{}\"{}\": {}", std::exchange(before, ", "), name, number)
                            : fmt::format("{:<24}{}\n", name, number));
    }
    if (as_json) std::cout << "}\n";
  });
}

}  // namespace

const ll_workload_command* workload_command_table() {
  static constexpr auto kCommands = std::to_array<ll_workload_command>({
      {"export", "Write its viewings as a session log or an access log, on standard output",
       export_log},
      {"sample", "Summarise its viewings: titles, chunks, bytes and times", show_sample},
      {},
  });
  return kCommands.data();
}

}  // namespace loadline::video
