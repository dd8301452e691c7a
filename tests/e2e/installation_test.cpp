// An installed tree that has been moved, and what is built against it.

#include <gmock/gmock.h>
#include <unistd.h>

#include <regex>
#include <sstream>

#include "tests/support/program.hpp"
#include "tests/support/real_redis.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class Installed : public ::testing::Test {
 protected:
  void SetUp() override {
    lower_priority();
    std::filesystem::permissions(top.path(), std::filesystem::perms(0755));
    shell("cmake --install " BUILD_DIR " --component main --prefix first && mv first 'moved here'");
  }

  /// Runs in `top`, with the installation on PATH and in $prefix. Returns both its outputs.
  std::string shell(const std::string& script) const {  // NOLINT(*nodiscard)
    Child bash({"env", "-C", top.path(), "bash", "-ec",
                R"(exec 2>&1; export PATH="$prefix/bin:$PATH"; )" + script},
               {"prefix=" + top.path("moved here")});
    EXPECT_EQ(bash.wait(), 0) << script << "\n" << bash.out();
    return bash.out();
  }

  Scratch top;
};

constexpr const char* kExampleLoad = R"(
load: {rate: 1000, arrivals: uniform, clients: 4, warmup: 0s, duration: 500ms, timeout: 20s}
)";

TEST_F(Installed, RunsBundledWorkloadsAsAnOrdinaryUserAndStaysUntouched) {
  const std::string listing = R"(find "$prefix" -printf '%p %T@\n')";
  const std::string before = shell(listing);
  const std::string as_user =
      geteuid() == 0 ? "setpriv --reuid nobody --regid nogroup --clear-groups " : "";
  shell("mkdir -m 777 home");
  for (const std::string workload : {"memcached --set workload.keys.count=100", "video-youtube"}) {
    EXPECT_THAT(
        shell("cd /; " + as_user + "env -u XDG_CACHE_HOME HOME=" + top.path("home") +
              " loadline run " + workload +
              " --set load.duration=200ms --set load.warmup=0s --report - || [[ $? != 2 ]]"),
        HasSubstr("\"throughput_per_s\""));
  }
  EXPECT_EQ(shell(listing), before);
  EXPECT_THAT(shell("loadline --version; loadline plugins web"),
              AllOf(HasSubstr("loadline 0."), HasSubstr("moved here/lib")));
}

TEST_F(Installed, TheGetSetExampleCountsWhatRedisDoes) {
  shell(R"(cmake -S "$prefix/share/loadline/examples/plugins/getset" -B out && cmake --build out)");
  EXPECT_THAT(
      shell("loadline init getset my.yaml --plugin-dir out && "
            "loadline run my.yaml --set load.duration=200ms --set qos=null || [[ $? == 3 ]]"),
      HasSubstr("Prepared 100,000 items"));
  const RealRedis redis;
  const auto run = [&](const std::string& options, const std::string& timeout = "20s") {
    return run_program("run", "plugin: " + top.path("out/getset.so") + kExampleLoad,
                       with(redis.address(), {"workload=" + options, "load.timeout=" + timeout}));
  };
  const Finished cold =
      run("{gets: 50%, keys: {count: 300}, preload: false, pipeline: 4, value_size: {uniform: "
          "{min: 0, max: 200kB}}}");
  EXPECT_EQ(cold.at("/total/ok"), 500);
  EXPECT_GT(cold.at("/counters/hits"), 0);
  EXPECT_EQ(cold.at("/counters/hits"), redis.figure("keyspace_hits:"));
  EXPECT_EQ(cold.at("/counters/misses"), redis.figure("keyspace_misses:"));
  EXPECT_EQ(cold.at("/operations/set/ok"), redis.figure("cmdstat_set:calls="));

  EXPECT_EQ(run("{gets: 100%, keys: {count: 1000}}").at("/counters/hits"), 500);
  EXPECT_EQ(redis.ask({"DBSIZE"}), "1000\n");

  ASSERT_EQ(redis.ask({"CONFIG", "SET", "requirepass", "two words"}), "OK\n");
  EXPECT_EQ(run("{preload: false}").total()["error_causes"], (Json{{"NOAUTH", 500}}));
  EXPECT_EQ(run("{preload: false, password: wrong}", "300ms").at("/total/ok"), 0);
  EXPECT_EQ(run("{keys: {count: 100}, pipeline: 4, password: two words}").at("/total/ok"), 500);
}

TEST_F(Installed, TheReleasedExampleNamedRedisStillRunsItsSpecsWhereverItIs) {
  const RealRedis redis;
  top.write("old.yaml", std::string("plugin: redis") + kExampleLoad +
                            "workload: {gets: 100%, keys: {count: 10, skew: 1}}");
  const auto run = [&](const std::string& flags) {
    return shell("loadline run old.yaml --report - --server " + redis.address() + flags +
                 " || [[ $? != 2 ]]");
  };
  shell("mkdir own && cp " TEST_PLUGIN_DIR "/released_redis.so own/redis.so");
  EXPECT_THAT(run(" --plugin-dir own"), HasSubstr("own/redis.so is used"));
  shell(R"(cp own/redis.so "$prefix/lib/loadline/plugins")");
  shell("cmake --install " BUILD_DIR R"( --component main --prefix "$prefix")");
  EXPECT_THAT(run(""), HasSubstr("plugins/redis.so is used"));
  EXPECT_EQ(redis.figure("keyspace_hits:"), 1000);
  EXPECT_THAT(shell("loadline plugins redis"), HasSubstr("keys.skew"));
  EXPECT_THAT(shell("loadline check redis --set plugin=loadline-redis"), HasSubstr("resp2"));
}

TEST_F(Installed, TheCExampleBuildsWithCMakeAndWithPkgConfig) {
  shell(
      R"(cp -r "$prefix/share/loadline/examples/plugins/ping" . && cmake -S ping -B out && cmake --build out
           eval cc -shared -fPIC $(PKG_CONFIG_PATH="$prefix/share/pkgconfig" pkg-config --cflags loadline) ping/ping.c -o ping.so)");
  for (const char* library : {"out/ping.so", "ping.so"}) {
    const RealRedis redis;
    const Finished run =
        run_program("run", "plugin: " + top.path(library) + kExampleLoad, with(redis.address()));
    EXPECT_EQ(run.at("/total/ok"), 500);
    EXPECT_EQ(redis.figure("cmdstat_ping:calls="), 500);
  }
  EXPECT_THAT(shell("loadline init ./ping.so | tee my.yaml && loadline check my.yaml"),
              HasSubstr("127.0.0.1:6379"));
}

TEST_F(Installed, TheTutorialWorksAsWritten) {
  const std::string page = read_file(SOURCE_DIR "/docs/plugins.md");
  const auto block = [&](const std::string& language) {
    const std::size_t start = page.find('\n', page.find("```" + language + "\n")) + 1;
    return page.substr(start, page.find("```", start) - start);
  };
  top.write("counter.cpp", block("cpp"));
  top.write("CMakeLists.txt", block("cmake"));
  // Whether this machine meets the QoS is not the point.
  const std::string output = shell("(set -e\n" + block("sh") + ") || [[ $? != 2 ]]");
  EXPECT_THAT(output, AllOf(HasSubstr("Operations  incr"), HasSubstr("new_keys")));
  EXPECT_EQ(Json::parse(top.read("run.json"))["trials"][0]["total"]["errors"], 0);
}

TEST_F(Installed, TheManPageAndTheCompletionKnowEveryCommand) {
  const auto complete = [&](const std::string& words) {
    return shell(
        R"(set +e; source "$prefix/share/bash-completion/completions/loadline"; COMP_WORDS=(loadline )" +
        words +
        R"(); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _loadline loadline "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}")");
  };
  EXPECT_EQ(complete("sea"), "search\n");
  EXPECT_EQ(complete("run memcached-cl"), "memcached-cluster\n");
  EXPECT_EQ(complete("sweep x --res"), "--resume\n");
  EXPECT_EQ(complete("video ex"), "export\n");
  EXPECT_EQ(complete("analyze fa"), "factorial\n");
  EXPECT_EQ(complete("init w"), "web\n");

  const std::string manual = top.read("moved here/share/man/man1/loadline.1");
  const std::string all = complete("''");
  std::istringstream commands(all.substr(0, all.find("memcached")));
  for (std::string command; commands >> command;)
    EXPECT_TRUE(std::regex_search(manual, std::regex("\\.BI? " + command + "\\b"))) << command;
}

}  // namespace
}  // namespace loadline::testing
