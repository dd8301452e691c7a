#include "core/base/output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "core/base/errors.hpp"
#include "core/base/secrets.hpp"
#include "core/base/shown_text.hpp"
#include "loadline/sdk/atomic_file.hpp"

namespace loadline {
namespace {

int output_error = 0;  ///< The errno of the first write that standard output refused.

void write_standard_output(std::string_view text) {
  errno = EIO;  // for a failure that someone else's write left behind
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stdout));
  if ((std::fflush(stdout) != 0 || std::ferror(stdout) != 0) && output_error == 0)
    output_error = errno;
}

void write_standard_error(std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

[[noreturn]] void reject_output(const std::string& name, int error) {
  throw InputError("cannot write {}: {}. {}", name, std::strerror(error),
                   error == ENOSPC || error == EDQUOT
                       ? "Free some space, or name a file on another disk."
                       : "Name a file in a folder that you can write to.");
}

}  // namespace

void print_result(std::string_view text) { write_standard_output(masked_result(text)); }

void print_message(std::string_view text) {
  write_standard_error(without_controls(masked(text), "\n\t"));
}

void print_status(std::string_view line, std::size_t columns) {
  const std::string shown = without_controls(masked(line));
  write_standard_error(fmt::format("\r{}\x1b[K", within_columns(shown, columns)));
}

void print_trace(std::string_view text) {
  std::string shown = masked(text);
  std::erase(shown, '\r');
  print_message(shown);
}

void require_results_printed() {
  write_standard_output("");
  // A reader such as `head` has had all that it wants.
  if (output_error != 0 && output_error != EPIPE) reject_output("standard output", output_error);
}

OutputFile::OutputFile(const std::string& name) : path_(name == "/dev/stdout" ? "-" : name) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(path_, ignored);
  is_replaceable_ = path_ != "-" && !is_other(status);
  if (path_ == "-") return;
  if (is_directory(status) || !path_.has_filename()) reject_output(path_, EISDIR);
  if (exists(status) && access(path_.c_str(), W_OK) != 0) reject_output(path_, errno);
  constexpr std::size_t kUsualReport = std::size_t{256} << 10U;
  try {
    if (is_replaceable_) sdk::AtomicFile(path_).write(std::string(kUsualReport, '\n'));
  } catch (const std::system_error& error) {
    reject_output(path_, error.code().value());
  }
}

void OutputFile::write(std::string_view text) const try {
  if (is_standard_output()) {
    write_standard_output(text);
    require_results_printed();
    return;
  }
  sdk::AtomicFile file(path_);
  file.write(text);
  file.commit();
} catch (const std::system_error& error) {
  reject_output(path_, error.code().value());
}

void OutputFile::refuse_to_replace(const std::string& input, const char* what) const {
  if (std::error_code none; equivalent(path_, input, none)) {
    throw InputError("{} is {} itself. Give the output a file of its own.", input, what);
  }
}

}  // namespace loadline
