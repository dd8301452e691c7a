
#include <fcntl.h>
#include <fmt/format.h>

#include <cstring>

#include "core/base/descriptor.hpp"
#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "harness/system/host/kernel_files.hpp"
#include "harness/system/tuning/tuning_plan.hpp"

namespace loadline {
namespace {

/// A restart empties /run, as it undoes the tuning.
constexpr const char* kRecord = "run/loadline/untuned";
constexpr std::size_t kLargestRecord = std::size_t{16} << 20U;

/// Each line is a path, a space and a value.
std::map<std::string, std::string> saved_values(const std::filesystem::path& root) {
  std::map<std::string, std::string> values;
  const std::filesystem::path record = root / kRecord;
  if (std::error_code none; !exists(record, none)) return values;
  std::size_t number = 0;
  for (const std::string& line : split(read_text_file(record, kLargestRecord), '\n')) {
    ++number;
    const Words words = words_of(line);
    if (words.empty() || words[0].starts_with('#')) continue;
    const std::string path = std::filesystem::path(words[0]).lexically_normal().relative_path();
    if (words.size() < 2 || (!path.starts_with("proc/") && !path.starts_with("sys/")))
      throw InputError(
          "{}:{}: \"{}\" is no setting under proc/ or sys/ with its old value. Mend this line or "
          "remove it. Nothing was changed.",
          record.string(), number, printable(line, 80));
    values.try_emplace(path, fmt::format("{}", fmt::join(words.begin() + 1, words.end(), " ")));
  }
  return values;
}

std::vector<std::string> write_settings(const std::filesystem::path& root,
                                        const std::vector<SettingChange>& changes) {
  std::vector<std::string> failures;
  for (const SettingChange& change : changes) {
    const Descriptor file(open((root / change.path).c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC));
    const std::string line = change.to + "\n";
    if (file.is_open() && write(file.get(), line.data(), line.size()) == std::ssize(line)) continue;
    failures.push_back(
        fmt::format("cannot write {} to /{}: {}", change.to, change.path, std::strerror(errno)));
  }
  return failures;
}

}  // namespace

std::vector<std::string> apply_tuning(const std::filesystem::path& root,
                                      const std::vector<SettingChange>& changes) {
  std::map<std::string, std::string> values = saved_values(root);
  for (const SettingChange& change : changes) values.try_emplace(change.path, change.from);
  std::string text;
  for (const auto& [path, value] : values) text += fmt::format("{} {}\n", path, value);
  const std::filesystem::path record = root / kRecord;
  std::error_code error;
  std::filesystem::create_directories(record.parent_path(), error);
  if (error || access(record.parent_path().c_str(), W_OK) != 0) {
    throw InputError("cannot save the old values in {}, so nothing was changed. Run this as root.",
                     record.string());
  }

  OutputFile(record).write(text);
  return write_settings(root, changes);
}

std::vector<SettingChange> plan_restoring(const std::filesystem::path& root) {
  std::vector<SettingChange> changes;
  for (const auto& [path, value] : saved_values(root)) {
    const std::string now = read_setting(root / path);
    if (!now.empty() && now != value) changes.push_back({path, now, value});
  }
  return changes;
}

std::vector<std::string> restore_tuning(const std::filesystem::path& root) {
  std::vector<std::string> failures = write_settings(root, plan_restoring(root));
  if (std::error_code ignored; failures.empty()) std::filesystem::remove(root / kRecord, ignored);
  return failures;
}

}  // namespace loadline
