#pragma once

#include "files/filler.hpp"
#include "files/popular_chunks.hpp"
#include "loadline/sdk/inspection.hpp"

namespace loadline::video {

/// The files that a source's viewings ask for, in a folder of this machine.
class FileSet {
 public:
  /// Whether the workload's options name a folder.
  static bool is_named(const sdk::Option& options);
  /// The references outlive it.
  FileSet(const sdk::Option& options, const Source& source, const std::vector<LinkClass>& links);

  /// Makes the files, unless they are the user's own. Once it has, it also sets the cache before
  /// each trial.
  void inspect(sdk::Inspection& inspection);

 private:
  struct ScanResult {
    std::uint64_t files = 0;
    std::uint64_t bytes = 0;
    std::uint64_t files_to_write = 0;
    std::uint64_t bytes_to_write = 0;
    std::uint64_t outdated = 0;
    std::uint64_t space_needed = 0;
    std::uint64_t space_freed = 0;
  };

  [[nodiscard]] std::filesystem::path path_of(std::uint64_t file) const;
  void make(sdk::Inspection& inspection);
  void take_as_they_are(sdk::Inspection& inspection);
  ScanResult scan(sdk::Inspection& inspection) const;
  void check_space(const ScanResult& found) const;
  bool write(sdk::Inspection& inspection, const ScanResult& found) const;
  void set_cache(sdk::Inspection& inspection) const;

  const Source& source_;
  const std::vector<LinkClass>& links_;
  bool is_users_own_;
  std::filesystem::path folder_;
  Filling filling_;
  std::uint64_t chunks_to_warm_;
  bool starts_cold_;
  std::vector<StoredChunk> warm_chunks_;
  bool is_made_ = false;
};

}  // namespace loadline::video
