// The parts of the SDK that need no trial.

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <csignal>
#include <nlohmann/json.hpp>

#include "loadline/sdk/atomic_file.hpp"
#include "loadline/sdk/document.hpp"
#include "loadline/sdk/trim.hpp"
#include "loadline/sdk/url.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::testing {
namespace {

std::ptrdiff_t files_in(const Scratch& folder) {
  return std::distance(std::filesystem::directory_iterator(folder.path()), {});
}

int errno_of_replacing(const std::string& path, const std::string& text) {
  try {
    sdk::AtomicFile file(path);
    file.write(text);
    file.commit();
    return 0;
  } catch (const std::system_error& error) {
    EXPECT_THAT(error.what(), ::testing::HasSubstr(path));
    return error.code().value();
  }
}

TEST(AtomicFile, ReplacesOnlyOnCommitAndLeavesNoDraft) {
  const Scratch folder;
  const std::string path = folder.write("a", "old");
  sdk::AtomicFile(path).write("discarded");
  sdk::AtomicFile file(path, 0600);
  sdk::AtomicFile(path).write("another writer's");
  file.write("n");
  file.write("ew");
  EXPECT_EQ(folder.read("a"), "old");
  file.commit();
  EXPECT_EQ(folder.read("a"), "new");
  EXPECT_EQ(std::filesystem::status(path).permissions(), std::filesystem::perms{0600});
  EXPECT_EQ(files_in(folder), 1);
}

TEST(AtomicFile, FollowsALinkAndReplacesAnAbandonedDraft) {
  const Scratch folder;
  std::filesystem::create_symlink(folder.write("a", "old"), folder.path("link"));
  folder.write("draft", "of a run that was killed");
  sdk::AtomicFile file(folder.path("link"), 0666, "draft");
  file.write("new");
  file.commit(false);
  EXPECT_EQ(folder.read("a"), "new");
  EXPECT_TRUE(std::filesystem::is_symlink(folder.path("link")));
  EXPECT_EQ(files_in(folder), 2);
}

TEST(AtomicFile, AFailureGivesItsCauseAndKeepsTheOldFile) {
  const Scratch folder;
  EXPECT_EQ(errno_of_replacing("/dev/full", "x"), ENOSPC);
  EXPECT_EQ(errno_of_replacing(folder.path("absent/a"), "x"), ENOENT);
  std::filesystem::create_directory(folder.path("folder"));
  EXPECT_EQ(errno_of_replacing(folder.path("folder"), "x"), EISDIR);

  const std::string path = folder.write("a", "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit four_bytes{4, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &four_bytes);
  const int error = errno_of_replacing(path, "too long");
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  EXPECT_EQ(error, EFBIG);
  EXPECT_EQ(folder.read("a"), "old");
  EXPECT_EQ(files_in(folder), 2);
}

TEST(SdkText, ChangesTextAndReadsNumbers) {
  EXPECT_EQ(sdk::lower_case("AZ@[É"), "az@[É");
  EXPECT_EQ(sdk::replaced("a~b~~", "~", "~0"), "a~0b~0~0");
  EXPECT_EQ(sdk::plain_number("+1.5e3"), 1500);
  for (const char* text : {"", "1k", " 1", "nan", "1e999"})
    EXPECT_FALSE(sdk::plain_number(text).has_value()) << text;
}

TEST(SdkUrl, APathLosesItsDotsAndIsEncoded) {
  std::string url = "http://h/a/";
  sdk::append_url_path(url, 8, "../../b/./c/%2E%2e/é {%41}/");
  EXPECT_EQ(url, "http://h/b/%C3%A9%20%7B%41%7D/");
}

TEST(SdkText, SplitsLinesFieldsAndWords) {
  std::string_view rest = "a,,b\r\n\n x  y \r";
  std::string_view line = sdk::take_line(rest);
  for (const char* field : {"a", "", "b", ""}) EXPECT_EQ(sdk::take_field(line, ','), field);
  EXPECT_EQ(sdk::take_line(rest), "");
  std::vector<std::string_view> words{"stale"};
  sdk::split_words(rest, words);
  EXPECT_THAT(words, ::testing::ElementsAre("x", "y"));
  EXPECT_EQ(sdk::trim(sdk::take_line(rest)), "x  y");
  EXPECT_TRUE(rest.empty());
}

TEST(SdkDocument, GivesTheHostItsJsonAndThrowsTheHostsFault) {
  static nlohmann::json shown;
  static ll_host host{};
  host.show_document = [](const char* json, const char* html_path) {
    shown = nlohmann::json::parse(json);
    return html_path;
  };
  const ll_host* real = std::exchange(sdk::detail::host_table, &host);
  sdk::Document document;
  document.heading("\"a\\b\"\n\x1f\u00e9");
  document.paragraph("p");
  document.warning("w");
  document.table({{"a", "b"}, {"", "1"}, {}});
  document.chart("c", {"x", "bytes", true}, {"y"}, {{"s", "dashed", {{0.1, 1e-9}, {1, NAN}}}});
  document.show("t");
  EXPECT_EQ(shown, nlohmann::json::parse(R"({"title": "t", "blocks": [
    {"heading": "\"a\\b\"\n\u001f\u00e9"}, {"text": "p"}, {"text": "w", "warns": true},
    {"table": [["a", "b"], ["", "1"], []]},
    {"chart": "c", "x": {"label": "x", "unit": "bytes", "log": true}, "y": {"label": "y", "unit": ""},
     "series": [{"name": "s", "style": "dashed", "points": [[0.1, 1e-9], [null, null]]}]}]})"));
  EXPECT_THROW(document.show("t", "a fault"), sdk::BadInput);
  sdk::detail::host_table = real;
}

}  // namespace
}  // namespace loadline::testing
