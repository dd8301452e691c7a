#pragma once

#include <deque>
#include <string>
#include <vector>

#include "tests/support/child.hpp"

namespace loadline::testing {

/// The words that start `ranks` ranks on this machine, to go before a program.
std::vector<std::string> local_mpirun(int ranks);

/// The hosts alpha, beta and gamma: namespaces that are joined to each other and to nothing else.
/// Gamma's monotonic clock is ahead. All that runs in them ends with this object.
class Hosts {
 public:
  static constexpr int kGammaAheadSeconds = 86'400;

  /// Why there can be none here, or nothing.
  static std::string obstacle();

  Hosts();
  Hosts(const Hosts&) = delete;
  Hosts& operator=(const Hosts&) = delete;
  ~Hosts();

  static std::string address(const std::string& host);
  /// `command`, to be run on a host.
  [[nodiscard]] std::vector<std::string> on(const std::string& host,
                                            const std::vector<std::string>& command) const;
  /// The words that start a rank on each of `hosts`, from alpha.
  [[nodiscard]] std::vector<std::string> mpirun(const std::vector<std::string>& hosts) const;
  /// The other hosts see nothing in it.
  [[nodiscard]] const Scratch& alphas_own() const { return alphas_own_; }
  /// The processes of that name on a host; with no name, all.
  [[nodiscard]] std::vector<pid_t> processes(const std::string& host,
                                             const std::string& name = "") const;
  void cut_off(const std::string& host) const;

 private:
  [[nodiscard]] pid_t holder_of(const std::string& host) const;
  void run(const std::string& host, const std::string& script) const;

  Scratch folder_;
  Scratch alphas_own_;
  std::deque<Child> holders_;  ///< Each keeps a host's namespaces in being.
};

}  // namespace loadline::testing
