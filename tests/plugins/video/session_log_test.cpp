#include "logs/session_log.hpp"

#include <gmock/gmock.h>

#include "core/plugin/host_table.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::video {
namespace {

TEST(SessionLog, StopsAtItsLimitOfRequests) {
  sdk::detail::host_table = &host_table();
  const testing::Scratch folder;
  const std::string path = folder.write("log", "/a\n\n/b\n/c\n");
  LoggedFiles files;
  EXPECT_EQ(SessionLog(path, 1, files, 3).sessions.size(), 2U);
  EXPECT_THAT([&] { return SessionLog(path, 1, files, 2); },
              ::testing::ThrowsMessage<sdk::BadInput>(
                  ::testing::HasSubstr("log:4: a session log has at most 2 requests")));
}

}  // namespace
}  // namespace loadline::video
