// loadline web import

#include <fmt/format.h>

#include <array>
#include <filesystem>

#include "commands/command_line.hpp"
#include "import/commands/commands.hpp"
#include "import/import.hpp"
#include "loadline/sdk/atomic_file.hpp"
#include "loadline/sdk/host.hpp"

namespace loadline::web {
namespace {

using Path = std::filesystem::path;

bool is_taken(const Path& path) {
  std::error_code absent;
  return exists(std::filesystem::symlink_status(path, absent));
}

void require_new(const Path& path) {
  if (is_taken(path))
    throw sdk::BadInput(path.string() + " exists already. Name a new spec, or remove that file.");
}

void write_new(const Path& path, const std::string& bytes, mode_t mode = 0666) {
  try {
    sdk::AtomicFile file(path, mode);
    file.write(bytes);
    file.commit();
  } catch (const std::system_error& error) {
    throw sdk::BadInput(fmt::format("{} cannot be written: {}. Name a file in a folder of yours.",
                                    path.string(), error.code().message()));
  }
}

void save(const importing::Imported& imported, const Path& spec) {
  const Path folder = spec.parent_path();
  for (const auto& [name, bytes] : imported.files) require_new(folder / name);
  write_new(spec, imported.spec);
  for (const auto& [name, bytes] : imported.files) {
    write_new(folder / name, bytes);
    std::cerr << "Wrote " << (folder / name).string() << ", a body that the spec sends.\n";
  }
  std::cerr << "Wrote " << spec.string() << ".\n";
  if (imported.columns.empty()) return;
  const Path users = folder / importing::kUsersFile;
  const std::string header = fmt::format("{}", fmt::join(imported.columns, ","));
  if (is_taken(users)) {
    std::cerr << users.string() << " is left as it is. It needs these columns: " << header << "\n";
    return;
  }
  write_new(users, header + "\n", 0600);
  std::cerr << "Wrote " << users.string() << ". Add a row for each user: " << header << "\n";
}

void print(const importing::Imported& imported) {
  if (!imported.files.empty())
    throw sdk::BadInput("a large body needs a file beside the spec. Name the spec with -o.");
  std::cout << imported.spec;
  if (imported.columns.empty()) return;
  std::cerr << fmt::format(
      "Put {} beside the spec, with a row for each user under this header: {}\n",
      importing::kUsersFile, fmt::join(imported.columns, ","));
}

int import_command(int argc, const char* const* argv) {
  CLI::App app("", "loadline web import");
  importing::ImportRequest request;
  std::string output = "-";
  app.add_option("FILE", request.path,
                 "A HAR file, curl commands, vegeta targets or an httperf session log")
      ->required();
  app.add_option("-o,--output", output, "A new file for the spec; the default is standard output");
  app.add_option("--site", request.site, "The site to keep, as in https://shop.example");
  app.add_flag("--partial", request.takes_part,
               "Import the whole requests of a HAR file that is cut off");
  return run_command(app, argc, argv, [&] {
    if (output != "-") require_new(output);
    if (Path(output).filename() == importing::kUsersFile)
      throw sdk::BadInput("that is the name of the users' file. Give -o another.");
    request.stem = Path(output).stem();
    const importing::Imported imported = importing::import_recording(request);
    for (const std::string& note : imported.notes) std::cerr << "note: " << note << "\n";
    output == "-" ? print(imported) : save(imported, output);
  });
}

}  // namespace

const ll_command* command_table() {
  static constexpr auto kCommands = std::to_array<ll_command>({
      {"import", "Make a spec from a HAR file, curl commands, vegeta targets or an httperf log",
       import_command},
      {},
  });
  return kCommands.data();
}

}  // namespace loadline::web
