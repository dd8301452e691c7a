#include "harness/run/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <cstring>
#include <fstream>
#include <sstream>

#include "core/base/errors.hpp"
#include "harness/results/json/json_parser.hpp"

namespace loadline {
namespace {

constexpr int kJournalVersion = 1;
constexpr std::string_view kJournalStart = R"({"loadline_journal":)";

}  // namespace

Journal::Journal(std::string path)
    : path_(std::move(path)),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (!file_.is_open()) fail();
  if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(path_ +
                     " is in use by a sweep that is still running. Wait for it, or give this one "
                     "another --report.");
  }
  std::ifstream lines(path_);
  std::string line;
  const bool has_header = std::getline(lines, line) && !lines.eof();
  if (!line.starts_with(kJournalStart) && (has_header || !kJournalStart.starts_with(line))) {
    throw InputError(
        path_ +
        " is not a sweep's journal, and is left as it is. Move it, or give another --report.");
  }
  if (!has_header && line.find('\r') != std::string::npos)
    throw InputError(path_ + " has lines that end in CR, and is left as it is. Save it with LF.");
  off_t whole = 0;
  if (has_header) {
    header_ = Json::parse(line, nullptr, false);
    if (header_.is_discarded() || !header_["loadline_journal"].is_number())
      throw InputError(path_ + ":1: this line is damaged. Remove the file, and start again.");
    if (header_["loadline_journal"] != kJournalVersion)
      throw InputError(path_ + " is from a newer Loadline. Resume it with that.");
    for (; !lines.eof(); std::getline(lines, line)) whole += std::ssize(line) + 1;
  }
  if (ftruncate(file_.get(), whole) != 0) fail();
}

void Journal::begin(const Json& header) {
  header_ = {{"loadline_journal", kJournalVersion}};
  header_.update(header);
  if (ftruncate(file_.get(), 0) != 0) fail();
  append(header_);
}

void Journal::append(const Json& record) {
  const std::string line = one_line(record) + "\n";
  errno = ENOSPC;  // a short write sets none
  if (write(file_.get(), line.data(), line.size()) != std::ssize(line) || fsync(file_.get()) != 0)
    fail();
}

void Journal::for_each_record(const std::function<void(Json&)>& visit) const {
  std::ifstream lines(path_);
  std::string line;
  std::getline(lines, line);
  for (int number = 2; std::getline(lines, line); ++number) {
    try {
      if (line.find_first_not_of(" \t\r") == std::string::npos) continue;
      std::istringstream text(line);
      Json record = parse_json(text);
      visit(record);
    } catch (const Json::exception&) {
      throw InputError(
          "{}:{}: this line is damaged. Remove it and those after it, and their trials are run "
          "again.",
          path_, number);
    }
  }
}

void Journal::remove() { unlink(path_.c_str()); }

void Journal::fail() const {
  throw InputError("cannot write {}: {}. Mend that; --resume goes on from the last finished trial.",
                   path_, std::strerror(errno));
}

}  // namespace loadline
