#include "examples/servers/common/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstring>
#include <iostream>

#include "core/base/errors.hpp"
#include "harness/system/monitor/environment.hpp"

namespace loadline::servers {
namespace {

Node given_values(const CLI::App& app, std::span<const Flag> flags) {
  Node all{.kind = LL_NODE_MAP};
  for (const Flag& flag : flags) {
    std::vector<std::string> texts = app.get_option(flag.name)->results();
    if (texts.empty() && flag.default_value != nullptr) texts = {flag.default_value};
    if (texts.empty()) continue;
    Node list{.kind = LL_NODE_LIST, .key = flag.name + 2, .source = flag.name};
    for (const std::string& text : texts)
      list.children.push_back({.kind = LL_NODE_TEXT,
                               .text = text,
                               .key = list.key,
                               .source = flag.name + (" " + text)});
    all.children.push_back(flag.repeats ? list : list.children.back());
  }
  return all;
}

int after_flushing(int exit_code) {
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return exit_code;
  const char* cause = std::strerror(errno);
  std::cerr << "error: cannot write to standard output: " << cause << ".\n";
  return kExitBadInput;
}

}  // namespace

int run_server(const char* summary, std::span<const Flag> flags, std::span<char*> argv,
               const Serve& serve) {
  CLI::App app(summary, std::filesystem::path(argv[0]).filename());
  app.set_version_flag("--version", app.get_name() + " " + product_version());
  for (const Flag& flag : flags) {
    const std::string help = flag.help;
    if (flag.value == nullptr) {
      app.add_flag(flag.name, help);
      continue;
    }
    CLI::Option* option = app.add_option(flag.name, CLI::callback_t(), help)->type_name(flag.value);
    if (flag.default_value != nullptr) option->default_str(flag.default_value);
    if (flag.repeats) option->delimiter(',')->take_all();
  }
  try {
    app.parse(static_cast<int>(argv.size()), argv.data());
    serve(given_values(app, flags));
    return after_flushing(kExitMet);
  } catch (const CLI::Success& request) {
    return after_flushing(app.exit(request));
  } catch (const CLI::ParseError& error) {
    std::cerr << "error: " << error.what() << ". See --help.\n";
    return kExitBadInput;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << "\n";
    return dynamic_cast<const InputError*>(&error) != nullptr ? kExitBadInput : kExitNotMeasured;
  }
}

}  // namespace loadline::servers
