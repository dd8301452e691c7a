#include "plugins/video/files/mp4.hpp"

#include <gmock/gmock.h>

#include <fstream>

#include "tests/support/child.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

std::string big_endian(std::uint64_t value, unsigned width = 4) {
  std::string bytes;
  while (width-- > 0) bytes += static_cast<char>(value >> (8 * width));
  return bytes;
}
std::string box(const std::string& type, const std::string& body) {
  return big_endian(8 + body.size()) + type + body;
}
std::string mp4_seed(const std::string& name) {
  return read_file(SOURCE_DIR "/tests/fuzz/seeds/mp4/" + name);
}
/// What is wrong with these bytes, or "".
std::string mp4_fault(const std::string& bytes) {
  const Scratch folder;
  try {
    video::read_mp4(folder.write("a.mp4", bytes));
    return "";
  } catch (const sdk::BadInput& error) {
    return error.what();
  }
}

TEST(Mp4, EachOfFfmpegsLayoutsHasItsDurationAndItsIndex) {
  const Scratch folder;
  const std::map<std::string, std::string> layouts{
      {"last.mp4", "0"},
      {"last.mov", "0"},
      {"first.mp4", "faststart"},
      {"fragments.mp4", "frag_keyframe"},
      {"only-fragments.mp4", "frag_keyframe+empty_moov"},
      {"indexed-fragments.mp4", "frag_keyframe+dash+global_sidx"}};
  std::vector<std::string> command{"ffmpeg", "-nostdin", "-v", "error",
                                   "-f",     "lavfi",    "-i", "testsrc2=s=32x32:r=10:d=7",
                                   "-f",     "lavfi",    "-i", "sine=r=8000:d=6"};
  for (const auto& [name, flags] : layouts)
    command.insert(command.end(), {"-g", "10", "-movflags", flags, folder.path(name)});
  Child ffmpeg(command);
  ASSERT_EQ(ffmpeg.wait(), 0) << ffmpeg.err();
  for (const auto& [name, flags] : layouts) {
    SCOPED_TRACE(name);
    const std::string bytes = folder.read(name);
    const video::Mp4Layout layout = video::read_mp4(folder.path(name));
    EXPECT_NEAR(layout.duration, 7, 0.15);
    EXPECT_EQ(layout.file_size, bytes.size());
    EXPECT_THAT(bytes.substr(layout.index_first, layout.index_size), HasSubstr("moov"));
    EXPECT_EQ(layout.index_first > 0, name.starts_with("last"));
    EXPECT_GT(layout.index_size + layout.media_size, bytes.size() * 9 / 10);
    EXPECT_LE(layout.index_size + layout.media_size, bytes.size());
  }
}

TEST(Mp4, SizesAndTimesMayNeed64Bits) {
  constexpr std::uint64_t kMedia = 5'000'000'000;
  const Scratch folder;
  const std::string path =
      folder.write("a.mp4", box("ftyp", "isom") + big_endian(1) + "mdat" + big_endian(kMedia, 8));
  std::filesystem::resize_file(path, 12 + kMedia);
  const std::string header =
      box("mvhd", big_endian(1U << 24U) + std::string(16, '\0') + big_endian(10'000'000) +
                      big_endian(72'000'000'000, 8));
  std::ofstream(path, std::ios::app)
      << big_endian(1) << "moov" << big_endian(16 + header.size(), 8) << header;
  const video::Mp4Layout layout = video::read_mp4(path);
  EXPECT_EQ(layout.duration, 7200);
  EXPECT_EQ(layout.media_first, 12);
  EXPECT_EQ(layout.media_size, kMedia);
  EXPECT_EQ(layout.index_first, 12 + kMedia);
}

TEST(Mp4, AFileThatIsCutAnywhereIsRefused) {
  for (const char* name : {"index-first", "index-last"}) {
    const std::string whole = mp4_seed(name);
    for (std::size_t size = 0; size < whole.size(); size += 7)
      ASSERT_NE(mp4_fault(whole.substr(0, size)), "") << name << " " << size;
    EXPECT_THAT(mp4_fault(whole.substr(0, whole.size() - 1)), HasSubstr("cut short"));
    EXPECT_EQ(mp4_fault(whole + "TAG and a title, as a tagger appends"), "");
  }
}

TEST(Mp4, WhatIsNoWholeVideoIsNamed) {
  const std::string fragments = mp4_seed("fragmented-empty-index");
  const std::size_t first = fragments.find("moof") - 4;
  const std::size_t last = fragments.rfind("moof") - 4;
  const std::map<std::string, std::string> faults{
      {"", "empty"},
      {"<html>404 Not Found</html>", "not in the MP4 format"},
      {box("ftyp", "isom") + big_endian(0) + "mdat recording", "never finished"},
      {fragments.substr(0, first), "holds no media"},
      {fragments.substr(first), "one segment of a stream"},
      {fragments.substr(0, fragments.rfind("mdat") - 4), "cut short"},
      {fragments.substr(0, last) + std::string(5000, '\0'), "no box starts at byte"},
      {box("moov", box("mvhd", "")) + box("mdat", "x"), "mvhd box at byte 8 is too short"}};
  for (const auto& [bytes, fault] : faults) EXPECT_THAT(mp4_fault(bytes), HasSubstr(fault));
}

}  // namespace
}  // namespace loadline::testing
