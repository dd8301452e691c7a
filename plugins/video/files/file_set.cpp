#include "files/file_set.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <array>

#include "http/syntax.hpp"

namespace loadline::video {
namespace {

using Kind = FillerState::Kind;

constexpr std::uint64_t kDiskBlock = 4096;

std::string size_text(std::uint64_t bytes) {
  constexpr std::array kUnits{"B", "kB", "MB", "GB", "TB", "PB"};
  auto size = static_cast<double>(bytes);
  std::size_t unit = 0;
  for (; size >= 999.5 && unit + 1 < kUnits.size(); ++unit) size /= 1000;
  return fmt::format("{:.3g} {}", size, kUnits[unit]);
}

/// Reading blocks until the pages are there, as advice to the kernel would not.
void read_into_cache(const OpenFile& file, const StoredChunk& chunk, std::vector<char>& buffer) {
  posix_fadvise(file.get(), 0, 0, POSIX_FADV_RANDOM);  // or read-ahead would warm more
  const std::uint64_t end = chunk.size > 0 ? chunk.first + chunk.size : UINT64_MAX;
  for (std::uint64_t at = chunk.first; at < end;) {
    const ssize_t got =
        pread(file.get(), buffer.data(), std::min(buffer.size(), end - at), static_cast<off_t>(at));
    if (got <= 0) return;
    at += static_cast<std::uint64_t>(got);
  }
}

bool plays_own_files(const sdk::Option& options) {
  return options["titles"]["folder"] && !options["session_logs"];
}

sdk::Option folder_option(const sdk::Option& options) {
  return plays_own_files(options) ? options["titles"]["folder"] : options["files"]["dir"];
}

}  // namespace

bool FileSet::is_named(const sdk::Option& options) {
  return static_cast<bool>(folder_option(options));
}

FileSet::FileSet(const sdk::Option& options, const Source& source,
                 const std::vector<LinkClass>& links)
    : source_(source),
      links_(links),
      is_users_own_(plays_own_files(options)),
      folder_(folder_option(options).path()),
      filling_(options["files"]["content"].choice({"real", "sparse"}) == 0 ? Filling::kReal
                                                                           : Filling::kSparse),
      chunks_to_warm_(options["files"]["warm_chunks"].integer(0, 1'000'000)),
      starts_cold_(options["files"]["cold_start"].flag()) {
  if (const sdk::Option folder = folder_option(options); folder.text().empty())
    folder.reject("this is empty. Name a folder.");
}

void FileSet::inspect(sdk::Inspection& inspection) {
  try {
    if (inspection.moment() == LL_MAKE_FILES) {
      is_users_own_ ? take_as_they_are(inspection) : make(inspection);
      if (is_made_ && chunks_to_warm_ > 0)
        warm_chunks_ = popular_chunks(source_, links_, chunks_to_warm_);
    }
    if (is_made_ &&
        (inspection.moment() == LL_MAKE_FILES || inspection.moment() == LL_BEFORE_TRIAL)) {
      set_cache(inspection);
    }
  } catch (const std::system_error& error) {
    if (is_users_own_) {
      throw std::runtime_error(fmt::format(
          "cannot read the video {}. Leave the folder unchanged during a test.", error.what()));
    }
    throw std::runtime_error(
        fmt::format("cannot make the video files: {}. Mend that, or change workload.files.dir; "
                    "finished files are kept.",
                    error.what()));
  }
}

std::filesystem::path FileSet::path_of(std::uint64_t file) const {
  std::string target;
  source_.append_path(file, target);
  const std::string name =
      http::percent_decoded(std::string_view(target).substr(0, target.find('?')));
  const std::filesystem::path below = std::filesystem::path(name).relative_path();
  if (!below.has_filename() || std::ranges::count(below, "..") > 0 ||
      name.find('\0') != std::string::npos) {
    throw sdk::BadInput(fmt::format(
        "a log asks for {}, which is no file within workload.files.dir. Correct that path.",
        target));
  }
  return folder_ / below;
}

void FileSet::make(sdk::Inspection& inspection) {
  std::filesystem::create_directories(folder_);
  const OpenFile lock(folder_, O_RDONLY | O_DIRECTORY);
  while (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    if (!inspection.show_progress("Waiting", 0, "another command is writing to the folder")) return;
    usleep(100'000);
  }
  const ScanResult found = scan(inspection);
  check_space(found);
  if (!write(inspection, found)) return;
  if (found.files_to_write > 0) syncfs(lock.get());  // or the writing would go on during the trial
  if (found.outdated > 0) {
    inspection.warn(fmt::format(
        "{} files of another catalog in {} were made anew. Give each catalog a folder of its own.",
        found.outdated, folder_.string()));
  }
  inspection.note(fmt::format("{} has {} {} files, {} in all; {} are new", folder_.string(),
                              found.files, filling_ == Filling::kReal ? "real" : "sparse",
                              size_text(found.bytes), found.files_to_write));
  is_made_ = true;
}

void FileSet::take_as_they_are(sdk::Inspection& inspection) {
  ScanResult found;
  source_.for_each_file([&](std::uint64_t /*file*/, std::uint64_t size) {
    ++found.files;
    found.bytes += size;
    return true;
  });
  inspection.note(fmt::format("{} has {} videos, {} in all; nothing is written to it",
                              folder_.string(), found.files, size_text(found.bytes)));
  is_made_ = true;
}

FileSet::ScanResult FileSet::scan(sdk::Inspection& inspection) const {
  ScanResult found;
  source_.for_each_file([&](std::uint64_t file, std::uint64_t size) {
    const FillerState state = examine_filler(path_of(file), size, filling_);
    if (state.kind == Kind::kForeign) {
      throw sdk::BadInput(
          fmt::format("{} was not made by Loadline, so nothing was written. Move it, or change "
                      "workload.files.dir.",
                      path_of(file).string()));
    }
    ++found.files;
    found.bytes += size;
    if (state.kind != Kind::kReady) {
      ++found.files_to_write;
      found.bytes_to_write += size;
      found.outdated += state.kind == Kind::kOutdated ? 1 : 0;
      found.space_needed += kDiskBlock + (filling_ == Filling::kReal ? size : 0);
      found.space_freed += state.space;
    }
    return found.files % 1024 != 0 ||
           inspection.show_progress("Checking files", 0, std::to_string(found.files));
  });
  return found;
}

void FileSet::check_space(const ScanResult& found) const {
  struct statvfs disk{};
  if (statvfs(folder_.c_str(), &disk) != 0) return;
  const std::uint64_t free = disk.f_bavail * disk.f_frsize + found.space_freed;
  if (found.space_needed > free) {
    throw std::runtime_error(fmt::format(
        "the video files need {} more, and {} has {} free. Lower workload.titles.count, set "
        "workload.files.content to sparse, or change the folder.",
        size_text(found.space_needed), folder_.string(), size_text(free)));
  }
  if (disk.f_files > 0 && found.files_to_write - found.outdated > disk.f_favail) {
    throw std::runtime_error(
        fmt::format("{} has room for {} more files, and {} are needed. Lower "
                    "workload.titles.count, or change the folder.",
                    folder_.string(), disk.f_favail, found.files_to_write));
  }
}

bool FileSet::write(sdk::Inspection& inspection, const ScanResult& found) const {
  std::uint64_t written = 0;
  const auto go_on = [&](std::uint64_t bytes) {
    written += bytes;
    return inspection.show_progress(
        "Writing files", static_cast<double>(written) / static_cast<double>(found.bytes_to_write),
        size_text(written) + " of " + size_text(found.bytes_to_write));
  };
  bool is_whole = go_on(0);
  if (found.files_to_write == 0 || !is_whole) return is_whole;
  source_.for_each_file([&](std::uint64_t file, std::uint64_t size) {
    const std::filesystem::path path = path_of(file);
    const Kind kind = examine_filler(path, size, filling_).kind;
    if (kind == Kind::kMissing || kind == Kind::kOutdated)
      is_whole = write_filler(path, size, filling_, go_on);
    return is_whole;
  });
  return is_whole;
}

void FileSet::set_cache(sdk::Inspection& inspection) const {
  if (starts_cold_) {
    source_.for_each_file([&](std::uint64_t file, std::uint64_t /*size*/) {
      posix_fadvise(OpenFile(path_of(file), O_RDONLY).get(), 0, 0, POSIX_FADV_DONTNEED);
      return inspection.show_progress("Emptying the cache", 0, "");
    });
  }
  std::vector<char> buffer(std::size_t{1} << 20U);
  double done = 0;
  for (const StoredChunk& chunk : warm_chunks_) {
    read_into_cache(OpenFile(path_of(chunk.file), O_RDONLY), chunk, buffer);
    if (!inspection.show_progress("Warming the cache",
                                  ++done / static_cast<double>(warm_chunks_.size()), ""))
      return;
  }
}

}  // namespace loadline::video
