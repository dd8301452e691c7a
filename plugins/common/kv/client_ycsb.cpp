// How a client carries out YCSB's operations. A read is a get of the record, an update a replace,
// and an insert a set.

#include <span>

#include "kv/client.hpp"

namespace loadline::kv {

void Client::start_step(const sdk::Activity& activity, const ycsb::Records& records) {
  using enum ycsb::Action;
  const ycsb::Step step = traffic_.next_step(activity);
  Request& request = begin(activity, workload_.mix.id_of(step.action), activity.due);
  request.step = step;
  Key key;
  records.describe(step.record, step.action == kUpdate ? step.written_field : step.read_field,
                   worker_.random(), key);
  const auto add_for_index = [&](Verb verb) {
    Item item = key.item;
    item.hash = hash_of(ycsb::kIndexKey);
    item.value_size = step.scan_length;
    router_->add(request, {verb}, item, ycsb::kIndexKey);
  };
  if (step.action == kScan) {
    add_for_index(Verb::kScan);
  } else {
    const Verb verb = step.action == kInsert   ? Verb::kSet
                      : step.action == kUpdate ? Verb::kReplace
                                               : Verb::kGet;
    router_->add(request, {verb}, key.item, key.text());
    if (step.action == kInsert && workload_.can_scan) add_for_index(Verb::kIndex);
  }
  router_->send(request);
}

bool Client::continue_step(Request& request, const ycsb::Step& step) {
  const Part& first = *request.parts.front();
  const bool writes = step.action == ycsb::Action::kReadModifyWrite && first.verb == Verb::kGet;
  if (!writes && (first.verb != Verb::kScan || first.items.size() == 1)) return false;
  // The part is about to be used again.
  Exchange& done = traffic_.spare_exchange;
  done.items = first.items;
  done.key_bytes = first.key_bytes;
  request.part_count = request.keys = 0;
  request.operation.mark_continued();
  if (writes) {
    Item& item = done.items.front();
    item.field = step.written_field;
    router_->add(request, {Verb::kReplace}, item, done.key(item));
  }
  for (const Item& found : std::span(done.items).subspan(1)) {
    const Item item = ycsb::Records::item_named(done.key(found), step.read_field);
    router_->add(request, {Verb::kGet}, item, done.key(found));
  }
  router_->send(request);
  return true;
}

}  // namespace loadline::kv
