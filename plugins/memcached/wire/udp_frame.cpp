#include "wire/udp_frame.hpp"

namespace loadline::memcached {

Reassembly::Step Reassembly::add(const UdpFrame& frame) {
  if (pieces_.empty()) {
    if (frame.total == 1) return Step::kComplete;
    pieces_.resize(missing_ = frame.total);
  }
  constexpr std::size_t kLargestMessage = 0xffff * UdpFrame::kLargest;
  if (frame.total != pieces_.size() || bytes_.size() > kLargestMessage) return Step::kInconsistent;
  Piece& piece = pieces_[frame.sequence];
  if (piece.offset != std::string::npos) return Step::kDuplicate;
  piece = {bytes_.size(), frame.payload.size()};
  bytes_ += frame.payload;
  return --missing_ == 0 ? Step::kComplete : Step::kIncomplete;
}

std::string_view Reassembly::message(const UdpFrame& last, std::string& scratch) const {
  if (pieces_.empty()) return last.payload;
  scratch.clear();
  for (const Piece& piece : pieces_) scratch.append(bytes_, piece.offset, piece.size);
  return scratch;
}

}  // namespace loadline::memcached
