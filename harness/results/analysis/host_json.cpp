#include "harness/results/analysis/host_json.hpp"

#include "core/base/quantity.hpp"

namespace loadline {
namespace {

/// The kernel's ticks are no finer than this.
Json rough(double value) { return std::isfinite(value) ? Json(round_to_digits(value, 4)) : Json(); }

Json service_json(const HostFigures::Service& service) {
  const auto ratio = [&](HardwareEvent top, HardwareEvent bottom, double scale) {
    const auto& events = service.events;
    return events.contains(top) && events.contains(bottom)
               ? rough(scale * events.at(top) / events.at(bottom))
               : Json();
  };
  Json json{{"cpu_cores", rough(service.cpu)},
            {"busiest_thread", rough(service.busiest_thread)},
            {"memory_bytes", rough(service.memory)}};
  if (!service.events.empty()) {
    json["hardware"] = {
        {"instructions_per_cycle", ratio(kInstructions, kCycles, 1)},
        {"l1_data_mpki", ratio(kL1DataMisses, kInstructions, 1000)},
        {"l1_instruction_mpki", ratio(kL1InstructionMisses, kInstructions, 1000)},
        {"data_tlb_mpki", ratio(kDataTlbMisses, kInstructions, 1000)},
        {"instruction_tlb_mpki", ratio(kInstructionTlbMisses, kInstructions, 1000)}};
  }
  for (const auto& [name, value] : service.own) json["figures"][name] = rough(value);
  return json;
}

Json figures_json(const HostFigures& host) {
  Json json{{"cpus", Json::object()},
            {"memory_used_bytes", rough(host.memory_used)},
            {"pages_swapped_in_per_s", rough(host.pages_swapped_in)},
            {"disks", Json::object()},
            {"links", Json::object()},
            {"services", Json::object()}};
  for (const auto& [number, cpu] : host.cpus) {
    json["cpus"][std::to_string(number)] = {{"busy", rough(cpu.busy)},
                                            {"io_wait", rough(cpu.io_wait)},
                                            {"steal", rough(cpu.steal)},
                                            {"interrupts_per_s", rough(cpu.interrupts)}};
  }
  for (const auto& [name, disk] : host.disks) {
    json["disks"][name] = {{"busy", rough(disk.busy)},
                           {"read_bytes_per_s", rough(disk.bytes_read)},
                           {"written_bytes_per_s", rough(disk.bytes_written)}};
  }
  for (const auto& [name, link] : host.links) {
    json["links"][name] = {{"received_bytes_per_s", rough(link.bytes_received)},
                           {"sent_bytes_per_s", rough(link.bytes_sent)}};
  }
  for (const auto& [name, service] : host.services) json["services"][name] = service_json(service);
  return json;
}

Json whole_json(const HostRecord& record) {
  Json json = record.whole ? figures_json(*record.whole) : Json::object();
  json.update(
      {{"hardware_counters", record.counters_note}, {"monitor_cores", rough(record.monitor_load)}});
  return json;
}

}  // namespace

void add_rank_host(Json& json, const HostRecord& record) {
  if (record.whole) json["host"] = whole_json(record);
  for (const HostRecord::Span& span : record.spans) {
    json["timeline"].push_back({{"start_s", to_seconds(span.start)},
                                {"duration_s", to_seconds(span.end - span.start)},
                                {"host", figures_json(span.rates)}});
  }
}

void add_host_figures(Json& json, const Trial& trial) {
  const HostRecord& record = trial.host;
  const Bottleneck& bottleneck = trial.bottleneck;
  json["host"] = whole_json(record);
  json["bottleneck"] = {{"kind", bottleneck.likely ? Json(bottleneck.likely->kind) : Json()},
                        {"name", bottleneck.likely ? Json(bottleneck.likely->name) : Json()},
                        {"summary", bottleneck.sentence},
                        {"candidates", Json::array()}};
  for (const Resource& each : bottleneck.candidates) {
    json["bottleneck"]["candidates"].push_back({{"kind", each.kind},
                                                {"name", each.name},
                                                {"utilisation", rough(each.utilisation)},
                                                {"evidence", each.evidence}});
  }
  auto span = record.spans.begin();
  Nanos start = 0;
  for (Json& point : json["timeline"]) {
    while (span != record.spans.end() && span->end <= start) ++span;
    if (span != record.spans.end()) point["host"] = figures_json(span->rates);
    start += trial.measurements.timeline_interval;
  }
}

}  // namespace loadline
