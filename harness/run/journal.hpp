#pragma once

#include <functional>
#include <string>

#include "core/base/descriptor.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

/// A sweep's record on disk, one JSON value a line, which only grows. Its calls throw InputError.
///
/// Later releases must read it. The first line has `loadline_journal: 1`, `seed`, `written_spec`,
/// the order of the `factors`, and `templates`, a hash. Each other has `cell` and `repetition`,
/// with a `trial` (and `search`, what a search learnt from it), a `peak` (and a `warning` or null)
/// or an `error`. Cells count from 0, with the last factor changing fastest.
class Journal {
 public:
  /// Opens or makes it, and keeps other sweeps off it. A line that a crash cut short is dropped.
  explicit Journal(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Null if it is new.
  [[nodiscard]] const Json& header() const { return header_; }
  /// Starts it afresh.
  void begin(const Json& header);
  /// Returns once the record is on the disk.
  void append(const Json& record);
  /// All but the header.
  void for_each_record(const std::function<void(Json&)>& visit) const;
  void remove();

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  Descriptor file_;
  Json header_;
};

}  // namespace loadline
