#include "kv/ycsb/definition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "loadline/sdk/characters.hpp"

namespace loadline::kv::ycsb {
namespace {

constexpr std::uint64_t kMostRecords = 1'000'000'000'000;
constexpr std::uint64_t kMostRecordBytes = 256 << 20;
constexpr std::array<const char*, kActionNames.size()> kProportions{
    "readproportion", "updateproportion", "insertproportion", "scanproportion",
    "readmodifywriteproportion"};

Lengths read_lengths(Properties& properties, const char* least, const char* most,
                     std::uint64_t default_most, std::uint64_t limit) {
  const auto high = static_cast<std::uint32_t>(properties.whole(most, default_most, 1, limit));
  return {static_cast<std::uint32_t>(properties.whole(least, 1, 1, high)), high};
}

void require_whole_core_workload(Properties& properties, std::uint64_t records) {
  if (!properties.text("workload", "CoreWorkload").ends_with("CoreWorkload"))
    properties.reject("workload", "of YCSB's workload classes, only CoreWorkload can be run.");
  for (const auto& [name, whole] :
       {std::pair{"insertstart", std::uint64_t{0}}, {"insertcount", records}}) {
    if (properties.whole(name, whole, 0, kMostRecords) != whole)
      properties.reject(name, "threads and ranks divide the records by themselves. Remove this.");
  }
}

Properties properties_of(const sdk::Option& option) {
  const auto lettered = [](const sdk::Option& letter) {
    return core_workload(static_cast<char>('a' + letter.choice({"a", "b", "c", "d", "e", "f"})));
  };
  if (!option.is_map()) return lettered(option);
  if (option["workload"] && option["file"])
    option["file"].reject("name a workload or a file, and not both.");
  Properties properties = option["workload"] ? lettered(option["workload"]) : Properties();
  if (option["file"]) properties.add_file(option["file"].path());
  for (const sdk::Option& entry : option.entries()) {
    if (entry.key() != "workload" && entry.key() != "file") properties.add(entry);
  }
  return properties;
}

void report_unread(const sdk::Option& option, const Properties& properties) {
  std::vector<std::string> unread = properties.unread_names();
  if (unread.size() == properties.size())
    option.reject("this has none of YCSB's properties. Write some, as in readproportion=0.5.");
  const auto counterpart = [](const std::string& name) -> std::string {
    if (name == "operationcount") return " (set load.count)";
    if (name == "maxexecutiontime") return " (set load.duration)";
    if (name == "threadcount") return " (set load.clients)";
    return name == "target" ? " (set load.rate)" : "";
  };
  if (option["file"] && properties.has("operationcount")) unread.emplace_back("operationcount");
  std::string list;
  for (const std::string& name : unread) {
    if (const sdk::Option entry = option[name.c_str()]; entry && name != "operationcount")
      entry.reject("YCSB's core workload has no such property, or not here" + counterpart(name) +
                   ". Check its spelling.");
    if (list.size() < 400)
      list += (list.empty() ? "" : ", ") + sdk::printable(name, 40) + counterpart(name);
  }
  if (!list.empty()) option.warn("these properties do not set the load: " + list + ".");
}

/// A file that is cut off, or has a name misspelt, leaves a share to its default.
void warn_of_default_shares(const sdk::Option& option, const Properties& properties,
                            const Definition& definition) {
  if (std::abs(std::accumulate(definition.weights.begin(), definition.weights.end(), 0.0) - 1) <
      0.005)
    return;
  for (const Action action : {Action::kRead, Action::kUpdate}) {
    const std::string name = kProportions.at(static_cast<std::size_t>(action));
    if (properties.has(name)) continue;
    option.warn(name + " is not set, so it has YCSB's default of " +
                (action == Action::kRead ? "0.95" : "0.05") +
                ", and the proportions do not add up to 1. Set it" +
                (option["file"] ? ", or see whether the file is cut off." : "."));
  }
}

}  // namespace

Definition::Definition(Properties& properties, std::uint64_t default_records)
    : records(properties.whole("recordcount", default_records, 1, kMostRecords)) {
  constexpr std::array<double, kActionNames.size()> kDefaults{0.95, 0.05};
  for (std::size_t index = 0; index < weights.size(); ++index)
    weights.at(index) = properties.number(kProportions.at(index), kDefaults.at(index), 1e9);
  if (std::ranges::max(weights) == 0)
    properties.reject(kProportions.front(), "no operation has a share. Raise one proportion.");
  require_whole_core_workload(properties, records);
  read_key_choice(properties);
  read_record(properties);
  scan_lengths = read_lengths(properties, "minscanlength", "maxscanlength", 1000, 100'000);
  scan_lengths.is_zipfian =
      properties.choice("scanlengthdistribution", {"uniform", "zipfian"}) == 1;
}

void Definition::read_key_choice(Properties& properties) {
  key_choice = static_cast<KeyChoice>(
      properties.choice("requestdistribution",
                        {"uniform", "zipfian", "latest", "hotspot", "sequential", "exponential"}));
  const auto all = static_cast<double>(records);
  // YCSB leaves room for twice the inserts that it expects, and for one more.
  const double room = static_cast<double>(properties.whole("operationcount", 0, 0, kMostRecords)) *
                      weight(Action::kInsert) * 2;
  if (key_choice == KeyChoice::kZipfian && room > 1000 * all)
    properties.reject("operationcount",
                      "nearly all keys that are drawn would be of records that are yet to be "
                      "inserted. Lower this, or raise recordcount.");
  zipfian_records = records + static_cast<std::uint64_t>(std::min(room, 1000 * all)) + 1;

  hot_records = static_cast<std::uint64_t>(all * properties.number("hotspotdatafraction", 0.2, 1));
  hot_share = properties.number("hotspotopnfraction", 0.8, 1);
  if (key_choice == KeyChoice::kHotspot &&
      ((hot_records == 0 && hot_share > 0) || (hot_records == records && hot_share < 1)))
    properties.reject(
        "requestdistribution",
        "the hot spot has none of the records, or all. Change hotspotdatafraction or recordcount.");

  const double percentile = properties.number("exponential.percentile", 95, 100);
  mean_age =
      all * properties.number("exponential.frac", 0.8571428571, 1) / -std::log1p(-percentile / 100);
  if (percentile < 1)
    properties.reject("exponential.percentile", "write a percentage from 1 to 100.");
}

void Definition::read_record(Properties& properties) {
  hashes_keys = properties.choice("insertorder", {"hashed", "ordered"}) == 0;
  least_digits = static_cast<std::uint32_t>(properties.whole("zeropadding", 1, 0, 200));
  fields = static_cast<std::uint32_t>(properties.whole("fieldcount", 10, 1, 10'000));
  field_prefix = properties.text("fieldnameprefix", "field");
  field_lengths =
      read_lengths(properties, "minfieldlength", "fieldlength", 100, kMostRecordBytes / fields);
  const std::size_t spread =
      properties.choice("fieldlengthdistribution", {"constant", "uniform", "zipfian"});
  if (spread == 0) field_lengths.least = field_lengths.most;
  field_lengths.is_zipfian = spread == 2;
  reads_all_fields = properties.flag("readallfields", true);
  writes_all_fields = properties.flag("writeallfields", false);
  verifies = properties.flag("dataintegrity", false);
  if (verifies && spread != 0)
    properties.reject("dataintegrity",
                      "only fields of a constant length can be checked. Remove this, or "
                      "fieldlengthdistribution.");
}

Properties core_workload(char letter) {
  struct Core {
    std::array<const char*, kActionNames.size()> proportions;
    const char* distribution = "zipfian";
  };
  constexpr auto kCore = std::to_array<Core>({{{"0.5", "0.5", "0", "0", "0"}},
                                              {{"0.95", "0.05", "0", "0", "0"}},
                                              {{"1", "0", "0", "0", "0"}},
                                              {{"0.95", "0", "0.05", "0", "0"}, "latest"},
                                              {{"0", "0", "0.05", "0.95", "0"}},
                                              {{"0.5", "0", "0", "0", "0.5"}}});
  const Core& core = kCore.at(static_cast<std::size_t>(letter - 'a'));
  Properties properties;
  for (std::size_t index = 0; index < kProportions.size(); ++index)
    properties.add(kProportions.at(index), core.proportions.at(index));
  properties.add("requestdistribution", core.distribution);
  properties.add("operationcount", "1000");
  if (letter == 'e') properties.add("maxscanlength", "100");
  return properties;
}

Definition read_definition(const sdk::Option& option, const sdk::Option& key_count) {
  Properties properties = properties_of(option);
  const bool has_count = properties.has("recordcount");
  if (has_count) key_count.set_aside("YCSB's recordcount gives this.");
  Definition definition(properties, has_count ? 0 : key_count.integer(1, kMostRecords));
  report_unread(option, properties);
  warn_of_default_shares(option, properties, definition);
  return definition;
}

}  // namespace loadline::kv::ycsb
