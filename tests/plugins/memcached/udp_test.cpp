#include <deque>

#include "net/request_ids.hpp"
#include "tests/support/property.hpp"

namespace loadline::memcached {
namespace {

RC_GTEST_PROP(Reassembly, JoinsFramesInAnyOrderDespiteDuplicates, ()) {
  const auto pieces = *rc::gen::nonEmpty<std::vector<std::string>>();
  const auto total = static_cast<std::uint16_t>(pieces.size());
  std::string whole;
  for (const std::string& piece : pieces) whole += piece;

  Reassembly reassembly;
  std::vector<bool> seen(total);
  sdk::Random random(*rc::gen::arbitrary<std::uint64_t>());
  while (true) {
    const auto sequence = static_cast<std::uint16_t>(random.below(total));
    std::string datagram;
    UdpFrame{0xbeef, sequence, total, pieces[sequence]}.append_to(datagram);
    const UdpFrame frame = *UdpFrame::read(datagram);
    const Reassembly::Step step = reassembly.add(frame);
    RC_ASSERT((step == Reassembly::Step::kDuplicate) == seen[sequence]);
    seen[sequence] = true;
    RC_ASSERT((step == Reassembly::Step::kComplete) == (std::ranges::count(seen, false) == 0));
    if (step != Reassembly::Step::kComplete) continue;
    std::string scratch;
    RC_ASSERT(reassembly.message(frame, scratch) == whole);
    return;
  }
}

TEST(UdpFrame, RefusesWhatCannotBePlaced) {
  using namespace std::string_literals;
  EXPECT_EQ(UdpFrame::read("\1\2\0\1\0\2\0\0"s)->request_id, 0x0102);
  EXPECT_FALSE(UdpFrame::read("\1\2\0\1\0\2\0"s));
  EXPECT_FALSE(UdpFrame::read("\1\2\0\2\0\2\0\0"s));
  Reassembly reassembly;
  reassembly.add({.sequence = 0, .total = 2});
  EXPECT_EQ(reassembly.add({.sequence = 2, .total = 3}), Reassembly::Step::kInconsistent);
}

TEST(RequestIds, SurviveWrapAround) {
  constexpr ll_ns kRest = 1'000'000;
  RequestIds ids(kRest);
  Part slow;
  Part lost;
  Part quick;
  ids.assign(slow, 0);
  ids.assign(lost, 0);
  ids.abandon(lost);
  ll_ns first_reuse = 0;
  for (ll_ns now = 0; now < 3 * kRest && first_reuse == 0; now += 4) {  // some ten laps
    ids.assign(quick, now);
    ASSERT_NE(quick.udp_id, slow.udp_id);
    if (quick.udp_id == lost.udp_id) first_reuse = now;
    ids.release(quick);
  }
  EXPECT_GT(first_reuse, kRest);
  EXPECT_EQ(ids.find(slow.udp_id), &slow);
  EXPECT_EQ(ids.find(quick.udp_id), nullptr);
}

TEST(RequestIds, NeverRunOutThroughLossAndSayWhenTooManyAreInFlight) {
  RequestIds ids(1);
  std::deque<Part> parts(RequestIds::kMostInFlight - 1);
  for (Part& part : parts) ASSERT_TRUE(ids.assign(part, 0));
  Part last;
  for (int lost = 0; lost < 100'000; ++lost) {
    ASSERT_TRUE(ids.assign(last, 0));
    ids.abandon(last);
  }
  for (Part& part : parts) ASSERT_EQ(ids.find(part.udp_id), &part);
  EXPECT_TRUE(ids.assign(last, 0));
  EXPECT_FALSE(ids.assign(parts.emplace_back(), 0));
}

}  // namespace
}  // namespace loadline::memcached
