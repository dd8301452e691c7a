#pragma once

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstring>
#include <iostream>

namespace loadline {

/// Throws if a write to standard output has failed. Call it while errno still holds the cause.
inline void check_output() {
  if (std::cout) return;
  const char* cause = std::strerror(errno);
  throw std::runtime_error(fmt::format("cannot write to standard output: {}.", cause));
}

/// Parses the arguments and does the work. Gives the exit code.
template <class Work>
int run_command(CLI::App& app, int argc, const char* const* argv, Work work) {
  constexpr int kWrongUsage = 2;
  try {
    try {
      app.parse(argc, argv);
      work();
    } catch (const CLI::Success& request) {
      app.exit(request);
    }
    std::cout.flush();
    check_output();
    return 0;
  } catch (const std::exception& error) {
    const std::string_view message = error.what();
    std::cerr << "error: " << message << (message.ends_with('.') ? "\n" : ". See --help.\n");
  }
  return kWrongUsage;
}

}  // namespace loadline
