#include "commands.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <array>
#include <iostream>

#include "logs/log_writer.hpp"
#include "sample.hpp"
#include "workload.hpp"

namespace loadline::video {
namespace {

constexpr int kWrongUsage = 2;

/// The command line of a command that rehearses a workload's viewings.
class RehearsalCommand {
 public:
  explicit RehearsalCommand(const char* name)
      : app("", fmt::format("loadline video {} SPEC", name)) {
    app.add_option("--viewings", viewings_, "How many viewings")
        ->capture_default_str()
        ->check(CLI::Range(1, 10'000'000));
    app.add_option("--seed", seed_, "Picks the viewings")->capture_default_str();
    app.footer("It also takes --set KEY=VALUE.");
  }

  /// Calls `on_viewing(viewing, length, fetches)` for each, then `at_end()`. Gives the exit code.
  template <class OnViewing, class AtEnd>
  int run(const Workload& workload, int argc, const char* const* argv, OnViewing on_viewing,
          AtEnd at_end) {
    try {
      app.parse(argc, argv);
      sdk::Random random(seed_);
      LogCursor cursor;
      std::vector<Fetch> fetches;
      for (std::uint64_t left = viewings_; left > 0 && std::cout; --left) {
        const std::unique_ptr<Viewing> viewing = workload.source->draw(random, &cursor);
        Link link(workload.viewers.links[viewing->facts().link]);
        fetches.clear();
        const Seconds length =
            rehearse(*viewing, link, kNever, [&](const Fetch& fetch) { fetches.push_back(fetch); });
        on_viewing(*viewing, length, fetches);
      }
      at_end();
      if (std::cout.flush()) return 0;
      std::cerr << "error: the output could not be written. Check that its disk has room.\n";
    } catch (const CLI::Success& request) {
      return app.exit(request);
    } catch (const std::exception& error) {
      std::cerr << "error: " << error.what() << ". See --help.\n";
    }
    return kWrongUsage;
  }

  CLI::App app;

 private:
  std::uint64_t viewings_ = 7200;
  std::uint64_t seed_ = 1;
};

int export_log(const void* state, int argc, const char* const* argv) {
  const auto& workload = *static_cast<const Workload*>(state);
  RehearsalCommand command("export");
  std::string format = "cloudsuite";
  command.app.add_option("--format", format, "Whose spelling")
      ->capture_default_str()
      ->check(CLI::IsMember({"cloudsuite", "thesis"}));
  const auto write = [&](Viewing& /*viewing*/, Seconds /*length*/, std::span<const Fetch> fetches) {
    std::cout << session_text(*workload.source, fetches,
                              format == "thesis" ? LogDialect::kThesis : LogDialect::kCloudSuite);
  };
  return command.run(workload, argc, argv, write, [] {});
}

int show_sample(const void* state, int argc, const char* const* argv) {
  RehearsalCommand command("sample");
  bool as_json = false;
  command.app.add_flag("--json", as_json, "Write JSON");
  Sample sample;
  const auto add = [&](Viewing& viewing, Seconds length, std::span<const Fetch> fetches) {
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
      {"export", "Write its viewings as a session log, on standard output", export_log},
      {"sample", "Sum up its viewings: titles, chunks, bytes and times", show_sample},
      {},
  });
  return kCommands.data();
}

}  // namespace loadline::video
