#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <iostream>

namespace loadline::video {

/// Parses the arguments and does the work. Gives the exit code.
template <class Work>
int run_command(CLI::App& app, int argc, const char* const* argv, Work work) {
  constexpr int kWrongUsage = 2;
  try {
    app.parse(argc, argv);
    work();
    if (std::cout.flush()) return 0;
    std::cerr << "error: the output could not be written. Check that its disk has room.\n";
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const std::exception& error) {
    const std::string_view message = error.what();
    std::cerr << "error: " << message << (message.ends_with('.') ? "\n" : ". See --help.\n");
  }
  return kWrongUsage;
}

}  // namespace loadline::video
