#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <csignal>

#include "core/base/descriptor.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

/// Ten titles of 2.5 MB in sd, two of them also of 5 MB in hd.
constexpr const char* kFilesSpec = R"(
plugin: video
servers: ["127.0.0.1:1"]
workload:
  titles: {count: 10, duration: 25s}
  qualities: [{name: sd, bit_rate: 800kbps}, {name: hd, bit_rate: 1600kbps, titles: 20%, weight: 0}]
)";

std::vector<std::string> into(const Scratch& folder, std::vector<std::string> settings = {}) {
  settings.push_back("workload.files.dir=" + folder.path());
  return with("", settings);
}

std::map<std::string, std::uintmax_t> sizes_in(const Scratch& folder) {
  std::map<std::string, std::uintmax_t> sizes;
  for (const auto& entry : fs::directory_iterator(folder.path()))
    sizes[entry.path().filename()] = entry.file_size();
  return sizes;
}

struct stat facts_of(const std::string& path) {
  struct stat facts{};
  stat(path.c_str(), &facts);
  return facts;
}

TEST(VideoFiles, HaveTheCatalogsSizesInEachLayout) {
  const Scratch titles;
  ASSERT_EQ(run_program("prepare", kFilesSpec, into(titles)).exit_code, 0);
  EXPECT_EQ(sizes_in(titles).size(), 12);
  EXPECT_EQ(sizes_in(titles)["full-sd-00010.mp4"], 2'500'000);
  EXPECT_EQ(sizes_in(titles)["full-hd-00006.mp4"], 5'000'000);
  EXPECT_GE(facts_of(titles.path("full-sd-00001.mp4")).st_blocks * 512, 2'500'000);
  EXPECT_NE(titles.read("full-sd-00001.mp4"), titles.read("full-sd-00002.mp4"));

  const Scratch chunks;
  run_program("prepare", kFilesSpec,
              into(chunks, {"workload.files.layout=chunk", "workload.files.content=sparse"}));
  EXPECT_EQ(sizes_in(chunks).size(), 36);
  EXPECT_EQ(sizes_in(chunks)["chunk-sd-00001-0002.mp4"], 1'000'000);
  EXPECT_EQ(sizes_in(chunks)["chunk-sd-00001-0003.mp4"], 500'000);
  EXPECT_LT(facts_of(chunks.path("chunk-sd-00001-0002.mp4")).st_blocks * 512, 100'000);
}

// Users' stored file sets depend on these.
TEST(VideoFiles, OfTheDefaultCatalogStayAsTheyAre) {
  const Scratch folder;
  run_program("prepare", "video-netflix", with("", {"vars.files=" + folder.path()}));
  run_program("prepare", "video-youtube", with("", {"vars.files=" + folder.path()}));
  EXPECT_EQ(sizes_in(folder)["full-sd-00003.mp4"], 16777216);
  EXPECT_EQ(sizes_in(folder)["full-audio-00002.mp4"], 64833424);
  EXPECT_THAT(folder.read("full-sd-00003.mp4").substr(0, 40),
              ::testing::StartsWith("Loadline video filler 1, sparse\n"));
}

TEST(VideoFiles, OfOthersAreNeverOverwritten) {
  const Scratch folder;
  folder.write("full-sd-00007.mp4", "my holiday");
  const Finished refused = run_program("prepare", kFilesSpec, into(folder));
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_THAT(refused.err, HasSubstr("full-sd-00007.mp4 was not made by Loadline"));
  EXPECT_EQ(folder.read("full-sd-00007.mp4"), "my holiday");
  EXPECT_EQ(sizes_in(folder).size(), 1);

  const std::string log = folder.write("a.log", "/a/%2e%2e/%2e%2e/outside range=0-9\n");
  EXPECT_THAT(
      run_program("prepare", kFilesSpec, into(folder, {"workload.session_logs=" + log})).err,
      HasSubstr("no file within"));
}

TEST(VideoFiles, ResumeAfterAKill) {
  const Scratch folder;
  const auto options = into(folder, {"workload.titles.count=150"});
  Program first("prepare", kFilesSpec, options);
  std::string kept;
  wait_until([&] {
    for (const auto& entry : fs::directory_iterator(folder.path())) {
      if (entry.path().extension() == ".mp4") kept = entry.path();
    }
    return !kept.empty();
  });
  first.process().signal(SIGKILL);
  first.finish();
  const ino_t before = facts_of(kept).st_ino;
  ASSERT_EQ(run_program("prepare", kFilesSpec, options).exit_code, 0);
  EXPECT_EQ(facts_of(kept).st_ino, before);
  EXPECT_EQ(sizes_in(folder).size(), 180);
  for (const auto& [name, size] : sizes_in(folder))
    EXPECT_EQ(size, name.starts_with("full-sd") ? 2'500'000 : 5'000'000);
  EXPECT_THAT(run_program("prepare", kFilesSpec, options).err, HasSubstr("0 are new"));
}

TEST(VideoFiles, ThatCannotFitAreRefusedBeforeAnyIsWritten) {
  const Scratch folder;
  const Finished refused =
      run_program("prepare", kFilesSpec,
                  into(folder, {"workload.titles={count: 1000, duration: 24h}",
                                "workload.qualities=[{name: huge, bit_rate: 50Gbps}]"}));
  EXPECT_EQ(refused.exit_code, 3);
  EXPECT_THAT(refused.err, HasSubstr("need 540 PB more"));
  EXPECT_TRUE(sizes_in(folder).empty());
}

std::size_t cached_bytes(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const std::size_t size = fs::file_size(path);
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  std::vector<unsigned char> pages((size + page - 1) / page);
  void* mapped = mmap(nullptr, size, PROT_READ, MAP_SHARED, file.get(), 0);
  mincore(mapped, size, pages.data());
  munmap(mapped, size);
  return page * static_cast<std::size_t>(
                    std::ranges::count_if(pages, [](int state) { return (state & 1) != 0; }));
}

TEST(VideoFiles, StartColdButForTheMostPopularChunks) {
  const Scratch folder;
  run_program("prepare", kFilesSpec, into(folder, {"workload.files.cold_start=true"}));
  if (cached_bytes(folder.path("full-sd-00009.mp4")) > 0)
    GTEST_SKIP() << "this file system keeps its files in memory";
  run_program("prepare", kFilesSpec,
              into(folder, {"workload.files.cold_start=true", "workload.files.warm_chunks=2",
                            "workload.watched=10%"}));
  EXPECT_NEAR(static_cast<double>(cached_bytes(folder.path("full-sd-00001.mp4"))), 1e6, 1e5);
  EXPECT_NEAR(static_cast<double>(cached_bytes(folder.path("full-sd-00002.mp4"))), 1e6, 1e5);
  EXPECT_EQ(cached_bytes(folder.path("full-sd-00003.mp4")), 0);
}

}  // namespace
}  // namespace loadline::testing
