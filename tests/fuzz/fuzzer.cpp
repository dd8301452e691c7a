// libFuzzer's entry points. scripts/fuzz names the target in LOADLINE_FUZZ.

#include <cstdint>
#include <cstdlib>

#include "core/plugin/library.hpp"
#include "tests/fuzz/targets.hpp"

// NOLINTBEGIN(readability-identifier-naming, readability-named-parameter)

/// Coverage counts only in libraries that are loaded by now.
extern "C" [[gnu::visibility("default")]] int LLVMFuzzerInitialize(int*, char***) {
  for (const auto& entry : std::filesystem::directory_iterator(PLUGIN_DIR))
    loadline::PluginLibrary::load(entry.path());
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const char* name = std::getenv("LOADLINE_FUZZ");
  static const auto target = loadline::fuzz::all_targets().at(name != nullptr ? name : "");
  target({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

// NOLINTEND(readability-identifier-naming, readability-named-parameter)
