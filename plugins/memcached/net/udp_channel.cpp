#include "net/udp_channel.hpp"

#include <stdexcept>

#include "kv/client.hpp"

namespace loadline::memcached {
namespace {

ll_connection_options datagrams_to(std::uint32_t server, const Transport& transport) {
  ll_connection_options options{};
  options.server = server;
  options.datagrams = true;
  options.receive_buffer = transport.udp_receive_buffer;
  return options;
}

}  // namespace

UdpChannel::UdpChannel(const Workload& workload, sdk::Worker& worker, std::uint32_t server)
    : workload_(workload),
      worker_(worker),
      connection_(worker, *this, datagrams_to(server, workload.transport)),
      protocol_(make_protocol(workload.transport.dialect)),
      ids_(std::max<ll_ns>(4 * worker.info().timeout, 5'000'000'000)) {}

bool UdpChannel::fits(Verb verb, const Item& item) {
  constexpr std::size_t kLongestCommand = 64;  // without its key and value, in any dialect
  return !carries_value(verb) ||
         UdpFrame::kHeaderSize + kLongestCommand + item.key_size + item.value_size <=
             UdpFrame::kLargest;
}

void UdpChannel::send(kv::Part& given) {
  auto& part = static_cast<Part&>(given);
  if (!ids_.assign(part, part.request->operation.due)) {
    throw std::runtime_error(
        "a UDP socket ran out of request ids. Raise workload.udp.sockets, or lower the pipeline.");
  }
  part.opaque = next_opaque_++;
  part.reassembly.reset();
  scratch_.clear();
  UdpFrame{.request_id = part.udp_id}.append_to(scratch_);
  protocol_->encode(part, scratch_);
  part.bytes_sent = scratch_.size();
  connection_.write(scratch_, part.request->operation);
}

std::size_t UdpChannel::on_data(std::string_view datagram) {
  const std::optional<UdpFrame> frame = UdpFrame::read(datagram);
  Part* part = frame ? ids_.find(frame->request_id) : nullptr;
  if (frame && part != nullptr) {
    take(*part, *frame);
  } else {
    const bool is_late = frame && ids_.is_abandoned(frame->request_id);
    worker_.count(is_late ? workload_.late_datagrams : workload_.stray_datagrams,
                  worker_.event_time());
  }
  return datagram.size();
}

void UdpChannel::take(Part& part, const UdpFrame& frame) {
  const Reassembly::Step step = part.reassembly.add(frame);
  if (step == Reassembly::Step::kDuplicate) {
    worker_.count(workload_.stray_datagrams, worker_.event_time());
    return;
  }
  part.bytes_received += UdpFrame::kHeaderSize + frame.payload.size();
  if (step == Reassembly::Step::kInconsistent)
    abandon(part, "datagrams that disagree on their number");
  if (step != Reassembly::Step::kComplete) return;

  std::string_view message = part.reassembly.message(frame, scratch_);
  protocol_->restart();
  const Progress progress = protocol_->parse(message, part);
  if (part.error.empty() && (progress != Progress::kComplete || !message.empty())) {
    part.error = "a UDP message that is not one whole reply";
  }
  ids_.release(part);
  part.request->client->finish(part);
}

void UdpChannel::give_up(kv::Part& part) { abandon(static_cast<Part&>(part), "no reply"); }

void UdpChannel::on_close(const char* cause) {
  for (Part* part : ids_.in_flight()) abandon(*part, cause);
}

void UdpChannel::abandon(Part& part, const char* cause) {
  ids_.abandon(part);
  part.error = cause;
  part.request->client->finish(part);
}

}  // namespace loadline::memcached
