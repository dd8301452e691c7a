#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "loadline/sdk/host.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline::sdk {

/// Ids from Setup. Each is a type of its own, so that they cannot be mixed up.
enum class OperationId : std::uint32_t {};
enum class CounterId : std::uint32_t {};
enum class MetricId : std::uint32_t {};
enum class SpanId : std::uint32_t {};

/// Sizes in bytes or times in nanoseconds. Valid as long as the workload, on any thread.
class Distribution {
 public:
  Distribution() = default;
  explicit Distribution(const ll_distribution* handle) : handle_(handle) {}

  [[nodiscard]] double quantile(double share) const { return host().quantile(handle_, share); }
  double draw(Random& random) const { return quantile(random.share()); }
  [[nodiscard]] double least() const { return quantile(0); }
  /// May be infinite.
  [[nodiscard]] double most() const { return quantile(1); }

 private:
  const ll_distribution* handle_ = nullptr;
};

/// A value under `workload`. A read that fails throws, and the user is shown the line and the fix.
class Option {
 public:
  Option(ll_setup* setup, const ll_node* node) : setup_(setup), node_(node) {}

  /// Whether it is in the spec or has a default.
  explicit operator bool() const { return node_ != nullptr; }
  Option operator[](const char* key) const { return {setup_, host().node_find(node_, key)}; }
  [[nodiscard]] Option require(const char* key) const {
    if (!(*this)[key]) reject(std::string("\"") + key + "\" is missing. Add it.");
    return (*this)[key];
  }

  [[nodiscard]] bool is_map() const { return is(LL_NODE_MAP); }
  [[nodiscard]] bool is_list() const { return is(LL_NODE_LIST); }
  [[nodiscard]] bool is_text() const { return is(LL_NODE_TEXT); }
  [[nodiscard]] bool is_quoted() const { return host().node_is_quoted(node_); }
  [[nodiscard]] std::string key() const { return host().node_key(node_); }
  /// Of a list or a map, in the order written.
  [[nodiscard]] std::vector<Option> entries() const {
    std::vector<Option> all;
    const std::size_t size = node_ != nullptr ? host().node_size(node_) : 0;
    all.reserve(size);
    while (all.size() < size) all.emplace_back(setup_, host().node_at(node_, all.size()));
    return all;
  }

  [[nodiscard]] std::vector<std::string> null_keys() const {
    std::vector<std::string> keys;
    while (const char* each = host().node_null_key(node_, keys.size())) keys.emplace_back(each);
    return keys;
  }

  /// The same, with a lone value as a list of one.
  [[nodiscard]] std::vector<Option> as_list() const {
    return is_map() || is_text() ? std::vector{*this} : entries();
  }

  [[nodiscard]] std::string text() const { return checked(host().read_text(setup_, node_)); }
  struct Bytes {
    std::string value;
    bool is_binary = false;  ///< It was written as !!binary.
  };
  /// Unlike text(), this goes on past a NUL.
  [[nodiscard]] Bytes bytes() const {
    std::size_t size = 0;
    bool is_binary = false;
    const char* data = checked(host().read_bytes(setup_, node_, &size, &is_binary));
    return {{data, size}, is_binary};
  }
  [[nodiscard]] std::string path() const { return checked(host().read_path(setup_, node_)); }
  [[nodiscard]] bool flag() const { return read<bool>(host().read_flag); }
  [[nodiscard]] std::uint64_t integer(std::uint64_t least, std::uint64_t most) const {
    return read<std::uint64_t>(host().read_integer, least, most);
  }
  [[nodiscard]] double quantity(ll_unit unit) const {
    return read<double>(host().read_quantity, unit);
  }
  [[nodiscard]] double positive_quantity(ll_unit unit) const {
    const double value = quantity(unit);
    if (value <= 0) reject("this cannot be zero. Write a larger value.");
    return value;
  }
  /// A number, or a percentage: "80%" reads as 80.
  [[nodiscard]] double weight() const {
    return text().ends_with('%') ? 100 * quantity(LL_UNIT_SHARE) : quantity(LL_UNIT_NUMBER);
  }
  /// The index of its text among `names`.
  [[nodiscard]] std::size_t choice(std::vector<const char*> names) const {
    names.push_back(nullptr);
    return read<std::size_t>(host().read_choice, names.data());
  }
  [[nodiscard]] Distribution distribution(ll_unit unit) const {
    return Distribution(checked(host().read_distribution(setup_, node_, unit)));
  }
  /// Null if it is off.
  [[nodiscard]] const ll_tls* tls() const { return read<const ll_tls*>(host().read_tls); }
  void allow_keys(std::vector<const char*> names) const {
    names.push_back(nullptr);
    checked(host().allow_keys(setup_, node_, names.data()));
  }

  /// Say what is wrong and what would be right.
  [[noreturn]] void reject(const std::string& message) const {
    host().reject(setup_, node_, message.c_str());
    throw std::invalid_argument(message);
  }
  /// For an option that others make pointless.
  void set_aside(const char* reason) const { host().set_aside(setup_, node_, reason); }
  void mark_secret(bool is_secret) const { host().mark_secret(setup_, node_, is_secret); }
  void warn(const std::string& message) const { host().warn(setup_, node_, message.c_str()); }

 private:
  [[nodiscard]] bool is(ll_node_kind kind) const {
    return node_ != nullptr && host().node_kind(node_) == kind;
  }

  template <class Result>
  static Result checked(Result result) {
    if (!result) throw std::invalid_argument("the host has recorded the fault");
    return result;
  }

  template <class Value, class Reader, class... Arguments>
  Value read(Reader reader, Arguments... arguments) const {
    Value value{};
    checked(reader(setup_, node_, arguments..., &value));
    return value;
  }

  ll_setup* setup_;
  const ll_node* node_;
};

/// Which way a metric moves when the server does better.
enum class Better : bool { kLower, kHigher };

/// Given to a workload's constructor, and valid during it. If only the servers can tell the
/// mean_activity_time, keep a copy and `declare` the traits again at LL_SERVERS_READY.
class Setup {
 public:
  Setup(ll_setup* handle, const ll_node* options) : handle_(handle), options_(handle, options) {}

  [[nodiscard]] const Option& options() const { return options_; }
  [[nodiscard]] std::uint32_t server_count() const { return host().server_count(handle_); }
  [[nodiscard]] ll_ns load_timeout() const { return host().load_timeout(handle_); }

  // See ll_host for what each declares.
  OperationId operation(const std::string& name, double weight = 1) {
    return OperationId{host().declare_operation(handle_, name.c_str(), weight)};
  }
  CounterId counter(const std::string& name) {
    return CounterId{host().declare_counter(handle_, name.c_str())};
  }
  CounterId rare_counter(const std::string& name) {
    return CounterId{host().declare_rare_counter(handle_, name.c_str())};
  }
  SpanId phase(const std::string& name) {
    return SpanId{host().declare_span(handle_, LL_ALL_OPERATIONS, name.c_str())};
  }
  SpanId request(OperationId operation, const std::string& name) {
    return SpanId{
        host().declare_span(handle_, static_cast<std::uint32_t>(operation), name.c_str())};
  }
  MetricId metric(const std::string& name, ll_unit unit) {
    return MetricId{host().declare_metric(handle_, name.c_str(), unit)};
  }
  MetricId metric(const std::string& name, ll_unit unit, Better better) {
    const MetricId id = metric(name, unit);
    host().declare_better(handle_, static_cast<std::uint32_t>(id), better == Better::kHigher);
    return id;
  }
  void declare(ll_traits traits) {
    traits.size = sizeof traits;
    host().declare_traits(handle_, &traits);
  }

 private:
  ll_setup* handle_;
  Option options_;
};

}  // namespace loadline::sdk
