// A folder of the user's own files as the catalog.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <set>

#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class VideoFolder : public ::testing::Test {
 protected:
  static constexpr const char* kSpec = R"(
plugin: video
load: {rate: 100, arrivals: uniform, warmup: 0s, duration: 600ms, cooldown: 500ms, timeout: 600s}
workload: {steady_start: false, time_scale: 20, chunk: 500ms, watched: 100%, titles: {popularity: uniform}}
)";

  void add(const std::string& name, const std::string& seed) const {
    const std::filesystem::path path = server.files().path(name);
    std::filesystem::create_directories(path.parent_path());
    std::filesystem::copy_file(SOURCE_DIR "/tests/fuzz/seeds/mp4/" + seed, path);
  }
  [[nodiscard]] Finished run(const char* command, std::vector<std::string> settings = {}) const {
    settings.push_back("workload.titles.folder=" + server.files().path());
    return run_program(command, kSpec, with(server.url(), settings));
  }
  [[nodiscard]] std::string listing() const {
    Child find({"find", server.files().path(), "-printf", "%p %s %i %T@ %C@\\n"});
    find.wait();
    return find.out();
  }

  const RealNginx server;
};

TEST_F(VideoFolder, IsPlayedFromEachFilesIndexAndNeverWrittenTo) {
  add("100% a#b?c+&.MP4", "index-last");
  add("Série 1/\xe9t\xe9.mov", "fragmented");
  server.files().write("notes.txt", "no video");
  server.files().write("._fork.mp4", "a Mac's");
  std::filesystem::create_directory_symlink("..", server.files().path("Série 1/up"));
  const std::string before = listing();
  EXPECT_THAT(run("prepare", {"workload.files={cold_start: true, warm_chunks: 2, dir: '" +
                              server.files().path() + "'}"})
                  .err,
              HasSubstr("has 2 videos"));
  const Finished paced = run("run");
  EXPECT_EQ(paced.at("/total/ok"), paced.at("/total/scheduled")) << paced.out << paced.err;
  EXPECT_THAT(paced.err, ::testing::Not(HasSubstr("cannot be played")));

  std::map<std::string, std::set<std::string>> ranges;
  for (const Json& request : server.requests()) ranges[request["path"]].insert(request["range"]);
  EXPECT_EQ(ranges["/S%C3%A9rie%201/%E9t%E9.mov"].size(), 5);
  const std::string last = server.files().read("100% a#b?c+&.MP4");
  const std::size_t media = last.find("mdat") - 4;
  const std::size_t index = last.find("moov") - 4;
  EXPECT_THAT(ranges["/100%25%20a%23b%3Fc%2B%26.MP4"],
              AllOf(::testing::SizeIs(5),
                    ::testing::Contains(fmt::format("bytes={}-{}", index, last.size() - 1)),
                    ::testing::Contains(HasSubstr(fmt::format("={}-", media))),
                    ::testing::Contains(::testing::EndsWith(fmt::format("-{}", index - 1)))));

  const Finished adaptive = run("run", {"workload.player=adaptive"});
  EXPECT_GT(adaptive.at("/counters/viewings_completed"), 0) << adaptive.out << adaptive.err;
  EXPECT_EQ(adaptive.at("/total/errors"), 0) << adaptive.out;
  EXPECT_EQ(listing(), before);
}

TEST_F(VideoFolder, NamesEachFileThatCannotBePlayed) {
  add("cut.mp4", "index-first");
  std::filesystem::resize_file(server.files().path("cut.mp4"), 1500);
  mkfifo(server.files().path("pipe.mp4").c_str(), 0600);
  std::filesystem::create_symlink("gone", server.files().path("link.mp4"));
  const auto names_all =
      AllOf(HasSubstr("cut.mp4: it is cut short"), HasSubstr("pipe.mp4: it is no regular file"),
            HasSubstr("link.mp4: it cannot be read"));
  const Finished none = run("check");
  EXPECT_EQ(none.exit_code, 2);
  EXPECT_THAT(none.err, names_all);
  add("whole.mp4", "index-first");
  const Finished one = run("check");
  EXPECT_EQ(one.exit_code, 0);
  EXPECT_THAT(one.err, AllOf(names_all, HasSubstr("only the other 1")));
}

}  // namespace
}  // namespace loadline::testing
