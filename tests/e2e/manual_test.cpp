// The commands, specs and links of the manual, and its length.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <regex>
#include <set>
#include <sstream>

#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/real_nginx.hpp"
#include "tests/support/real_redis.hpp"

namespace loadline::testing {
namespace {

/// README.md and docs/*.md, relative to the source. The generated reference is not among them.
std::set<std::string> manual_pages() {
  std::set<std::string> pages{"README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(SOURCE_DIR "/docs")) {
    if (entry.path().extension() == ".md") pages.insert("docs/" + entry.path().filename().string());
  }
  return pages;
}

std::string page_text(const std::string& page) { return read_file(SOURCE_DIR "/" + page); }

std::vector<std::string> blocks_of(const std::string& page, const std::string& language) {
  const std::string text = page_text(page);
  const std::string fence = "```" + language + "\n";
  std::vector<std::string> blocks;
  for (std::size_t at = 0; (at = text.find(fence, at)) != std::string::npos;) {
    at += fence.size();
    blocks.push_back(text.substr(at, text.find("```", at) - at));
  }
  return blocks;
}

/// Of the README and the tutorial, every line; of other pages, those that call the program. The
/// scripts would rebuild the program under test, so they are only looked for.
std::string commands_on(const std::string& page) {
  const bool takes_all = page == "README.md" || page == "docs/tutorial.md";
  std::string commands;
  for (const std::string& block : blocks_of(page, "sh")) {
    std::istringstream lines(std::regex_replace(block, std::regex("\\\\\n"), ""));
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("scripts/")) line.insert(0, "test -x '" SOURCE_DIR "'/");
      if (takes_all || line.starts_with("loadline ")) commands += line + "\n";
    }
  }
  return commands;
}

std::vector<std::string> pages_with_commands() {
  // These need a network card, a plugin's source, a stream or a recording. Other tests have them.
  const std::set<std::string> left_out{"docs/hosts.md", "docs/plugins.md", "docs/streams.md",
                                       "docs/web-import.md"};
  std::vector<std::string> pages;
  for (const std::string& page : manual_pages()) {
    if (!left_out.contains(page) && !commands_on(page).empty()) pages.push_back(page);
  }
  return pages;
}

/// Gives a page servers of the test's own. HOST:PORT stands for one that is running, and
/// 127.0.0.1:PORT for a place where the page starts one itself.
class PageServers {
 public:
  std::string readdress(std::string text) {
    const std::regex shown(R"((HOST|127\.0\.0\.1):\d+)");
    std::string done;
    for (std::smatch match; std::regex_search(text, match, shown); text = match.suffix()) {
      std::string& address = addresses_[match.str()];
      if (address.empty()) address = stand_in_for(match.str());
      done += match.prefix().str() + address;
    }
    return done + text;
  }

 private:
  std::string stand_in_for(const std::string& shown) {
    if (shown == "HOST:8080") return site_.emplace("return 200 ok;").url().substr(7);
    if (shown == "HOST:11211") return memcached_.emplace().address();
    const std::string port = std::to_string(unused_port());
    if (shown == "HOST:6379") redis_.emplace(std::vector<std::string>{"--port", port});
    return "127.0.0.1:" + port;
  }

  std::map<std::string, std::string> addresses_;
  std::optional<RealNginx> site_;
  std::optional<RealMemcached> memcached_;
  std::optional<RealRedis> redis_;
};

// Trials are cut short. Each report is kept, with the command's exit code as its extension.
constexpr const char* kShrinkingShell = R"sh(
set -e
mkdir kept
trap 'for job in $(jobs -p); do kill "$job"; done; wait' EXIT
in_another_terminal() {
  rm -f address
  "$program" "$@" >address &
  until [[ -s address ]]; do kill -0 $!; sleep 0.02; done
}
loadline() {
  local less=() status=0
  [[ $1 != serve ]] || { in_another_terminal "$@"; return; }
  [[ ! $1 =~ ^(run|search|sweep|versus)$ ]] || less=(--set load.warmup=0s --set load.duration=100ms --quiet)
  [[ $1 != search ]] || less+=(--set search.budget=500ms)
  [[ $1 != versus || $* == *--budget* ]] || less+=(--budget 1ms)
  [[ $1 != sweep ]] || less+=(--set sweep.repetitions=1)
  [[ $1 != sweep || $2 != video-* ]] || less+=(--set search.budget=1ms)
  [[ ! $1 =~ ^(run|search|versus)$ || $* == *--report* ]] || less+=(--report last.json)
  "$program" "$@" "${less[@]}" >said || status=$?
  cat said
  if [[ $1 =~ ^(run|search|sweep|versus)$ && $status == [013] && -s said ]]; then
    cp "$(ls -t ./*.json | head -1)" "kept/$((++count)).$status"
  else
    [[ $status == 0 ]]
  fi
}
)sh";

/// Whether this machine meets a QoS in so short a trial is not the point. All else is.
void expect_a_sound_measurement(const std::filesystem::path& file) {
  const Json report = Json::parse(read_file(file));
  ASSERT_FALSE(report["trials"].empty()) << file;
  if (report["kind"] == "run") {
    const std::map<std::string, std::string> verdicts{
        {".0", "pass"}, {".1", "fail"}, {".3", "invalid"}};
    EXPECT_EQ(report["trials"][0]["verdict"], verdicts.at(file.extension()));
  }
  for (const Json& cell : report.value("/sweep/cells"_json_pointer, Json::array()))
    EXPECT_TRUE(cell["runs"].at(0)["error"].is_null()) << cell;
  for (const Json& trial : report["trials"]) {
    EXPECT_EQ(trial["total"]["errors"], 0) << trial["total"];
    EXPECT_EQ(trial["total"]["ok"] > 0, trial["total"]["scheduled"] > 0) << trial["total"];
    for (const Json& finding : trial["findings"]) {
      if (finding["effect"] == "note") continue;
      EXPECT_THAT(finding["code"].get<std::string>(),
                  ::testing::MatchesRegex(
                      "qos_missed|too_few_samples|generator_.*|backlog_growing|disturbed"))
          << finding;
    }
  }
}

class Manual : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, Manual, ::testing::ValuesIn(pages_with_commands()),
                         [](const auto& info) {
                           return std::regex_replace(info.param, std::regex(".*/|-|\\.md"), "");
                         });

TEST_P(Manual, CommandsRunAsShown) {
  PageServers servers;
  const Scratch folder;
  for (const std::string& spec : blocks_of(GetParam(), "yaml")) {
    if (std::smatch name; std::regex_search(spec, name, std::regex(R"(^# (\S+\.yaml)\n)")))
      folder.write(name.str(1), servers.readdress(spec));
  }
  std::string commands = servers.readdress(commands_on(GetParam()));
  commands = std::regex_replace(commands, std::regex(R"(--duration \S+)"), "--duration 100ms");
  commands = std::regex_replace(commands, std::regex(R"(--budget \S+)"), "--budget 1ms");
  ASSERT_FALSE(
      std::regex_search(commands, std::regex(R"(loadline .*(://|--server )(?!127\.|\w+://))")))
      << "Write a server as HOST:PORT, so that the load goes to one of the test's own.\n"
      << commands;
  Child shell({"env", "-C", folder.path(), "XDG_CACHE_HOME=" + folder.path(), "bash", "-c",
               kShrinkingShell + commands},
              {"program=" LOADLINE_PROGRAM});
  ASSERT_EQ(shell.wait(), 0) << commands << shell.err();
  for (const auto& report : std::filesystem::directory_iterator(folder.path("kept")))
    expect_a_sound_measurement(report.path());
}

TEST(ManualsSpecs, AreValid) {
  const Scratch folder;
  folder.write("items.txt", "20 100 1\n");
  folder.write("cluster52.0.zst", "0,a,1,1,1,get,0\n1,a,1,1,1,get,0\n");
  std::string users = "name,password\n";
  for (int user = 0; user < 50; ++user) users += fmt::format("user{},secret\n", user);
  folder.write("users.csv", users);
  folder.write("photo.jpg", "a photo");
  int checked = 0;
  for (const std::string& page : manual_pages()) {
    for (std::string spec : blocks_of(page, "yaml")) {
      if (spec.starts_with("- ")) continue;  // an excerpt from a list
      if (spec.find("plugin:") == std::string::npos) spec += "plugin: memcached\n";
      const bool has_servers = std::regex_search(spec, std::regex("(services|servers):"));
      const Finished check = run_program("check", folder.write("a.yaml", spec),
                                         with(has_servers ? "" : "127.0.0.1:1"));
      EXPECT_EQ(check.exit_code, 0) << page << "\n" << spec << check.err;
      ++checked;
    }
  }
  EXPECT_GE(checked, 10);
}

/// A page's lines, without its blocks of code.
std::vector<std::string> prose_lines(const std::filesystem::path& file) {
  std::vector<std::string> prose;
  std::istringstream lines(read_file(file));
  bool is_code = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) is_code = !is_code;
    if (!is_code) prose.push_back(line);
  }
  return prose;
}

/// The anchors that GitHub gives to a page's headings.
std::set<std::string> heading_anchors(const std::filesystem::path& file) {
  std::set<std::string> anchors;
  for (const std::string& line : prose_lines(file)) {
    if (!line.starts_with('#')) continue;
    std::string anchor;
    for (const char letter : line.substr(line.find(' ') + 1)) {
      const int lower = std::tolower(static_cast<unsigned char>(letter));
      if (std::isalnum(lower) != 0 || letter == '_') anchor += static_cast<char>(lower);
      if (letter == ' ' || letter == '-') anchor += '-';
    }
    anchors.insert(anchor);
  }
  return anchors;
}

void expect_links_to_resolve(const std::filesystem::path& file) {
  const std::regex link(R"(\]\(([^)#: ]*)(?:#([^) ]*))?\))");  // a URL has a colon
  for (const std::string& line : prose_lines(file)) {
    for (std::sregex_iterator each(line.begin(), line.end(), link), end; each != end; ++each) {
      const auto target = each->length(1) == 0 ? file : file.parent_path() / each->str(1);
      EXPECT_TRUE(std::filesystem::exists(target) &&
                  (each->length(2) == 0 || heading_anchors(target).contains(each->str(2))))
          << file << " has the broken link " << each->str();
    }
  }
}

TEST(ManualsLinks, Resolve) {
  expect_links_to_resolve(SOURCE_DIR "/README.md");
  for (const char* folder : {SOURCE_DIR "/docs", SOURCE_DIR "/workloads"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
      if (entry.path().extension() == ".md") expect_links_to_resolve(entry.path());
    }
  }
}

TEST(ManualsIndex, ListsEveryPage) {
  const std::string index = page_text("docs/README.md");
  for (const std::string& page : manual_pages()) {
    const std::string name = std::filesystem::path(page).filename();
    EXPECT_TRUE(name == "README.md" || index.find("](" + name + ")") != std::string::npos) << page;
  }
}

// A manual that grows with every feature is not read. Details belong in the help texts, from which
// the reference is made.
TEST(ManualsLength, StaysWithinItsLimit) {
  std::ptrdiff_t words = 0;
  for (const std::string& page : manual_pages()) {
    std::istringstream text(page_text(page));
    words += std::distance(std::istream_iterator<std::string>(text), {});
  }
  EXPECT_LT(words, 21'400);
}

}  // namespace
}  // namespace loadline::testing
