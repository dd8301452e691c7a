#pragma once

#include "logs/logged_viewing.hpp"
#include "model/source.hpp"

namespace loadline::video {

/// Viewings from `session_logs`, mixed by weight.
class LogSource final : public Source {
 public:
  /// `viewers` outlives it.
  LogSource(const sdk::Option& options, const ViewerSettings& viewers);

  [[nodiscard]] std::unique_ptr<Viewing> draw(sdk::Random& random,
                                              LogCursor* cursor) const override;
  void append_path(std::uint64_t file, std::string& out) const override {
    out += files_.entries()[file].path;
  }
  void for_each_file(const FileVisitor& visit) const override;
  [[nodiscard]] std::vector<std::string> qualities() const override { return qualities_; }
  [[nodiscard]] Hardest hardest_on(std::uint32_t link) const override;
  [[nodiscard]] Seconds longest_timeout() const override { return longest_timeout_; }
  [[nodiscard]] bool has_one_viewing() const override {
    return logs_.size() == 1 && logs_.front().content.sessions.size() == 1 &&
           viewers_.links.size() == 1;
  }
  [[nodiscard]] bool has_other_content() const override { return has_other_content_; }

 private:
  struct Log {
    Log(const std::string& path, Seconds timeout, LoggedFiles& files)
        : content(path, timeout, files) {}

    SessionLog content;
    ReplaySettings settings;
    std::vector<std::string> link_names;  ///< Empty for any.
    sdk::WeightedChoice links;
    std::vector<std::string> sources;
    Hardest hardest;

    [[nodiscard]] bool allows(const LinkClass& link) const;
  };

  void add_log(const sdk::Option& row);
  void read_log_links(const sdk::Option& names, Log& log) const;
  void scan(const sdk::Option& row, const std::string& path, Log& log);

  const ViewerSettings& viewers_;
  LoggedFiles files_;
  std::deque<Log> logs_;
  sdk::WeightedChoice choice_;
  std::vector<std::string> qualities_;
  Seconds longest_timeout_ = 0;
  bool has_other_content_ = false;
};

}  // namespace loadline::video
