#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace loadline {

/// What a machine's settings are. It is read once; all that judges it is pure.
struct HostState {
  struct Interrupt {
    int number = 0;
    int queue = 0;
    bool receives = true;
    std::map<int, double> counts;  ///< By CPU, since the machine started.
  };
  struct Interface {
    std::string name;
    int receive_queues = 0;
    int transmit_queues = 0;
    std::vector<Interrupt> interrupts;
  };

  /// `root` holds proc and sys.
  explicit HostState(const std::filesystem::path& root);

  /// A file's words with single spaces between them, or "" if there is no such file.
  [[nodiscard]] std::string value(const std::string& path) const;
  [[nodiscard]] double number(const std::string& path) const;

  /// The files of this CPU's idle states that are slow to leave: each is 0 while its state is in
  /// use.
  [[nodiscard]] std::vector<std::string> deep_idle_switches(int cpu) const;

  std::map<std::string, std::string> files;  ///< By path from the root.
  std::vector<int> cpus;
  std::vector<Interface> interfaces;  ///< Real ones that are up.
  double descriptor_limit = 0;        ///< The hard one; zero if there is none.
  std::optional<double> cpu_quota;    ///< Of this process, in cores.
  bool runs_irqbalance = false;
};

/// As HostState::value gives it.
std::string read_setting(const std::filesystem::path& file);

// Where the kernel keeps its settings.
inline constexpr const char* kClockSources = "sys/devices/system/clocksource/clocksource0/";
inline constexpr const char* kPortRange = "proc/sys/net/ipv4/ip_local_port_range";
inline constexpr const char* kListenQueue = "proc/sys/net/core/somaxconn";
inline constexpr const char* kReceiveBuffers = "proc/sys/net/core/rmem_max";
inline constexpr const char* kSendBuffers = "proc/sys/net/core/wmem_max";
std::string governor_file(int cpu);
std::string affinity_file(int interrupt);
std::string rps_file(const std::string& interface, int queue);
std::string xps_file(const std::string& interface, int queue);

/// "0-2,5". What is no such list gives nothing.
std::set<int> cpus_in_list(const std::string& text);
/// In hexadecimal, with a comma between each 32 CPUs.
std::string cpu_mask(const std::set<int>& cpus);
std::set<int> cpus_in_mask(const std::string& text);

}  // namespace loadline
