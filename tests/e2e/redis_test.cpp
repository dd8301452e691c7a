// The redis plugin against single servers.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <atomic>
#include <sstream>

#include "tests/e2e/mock_redis.hpp"
#include "tests/support/certificate.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/real_redis.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

Finished run_redis(const std::string& server, const std::vector<std::string>& settings = {}) {
  return run_program("run", kRedisSpec, with(server, settings));
}

class RedisProtocol : public ::testing::TestWithParam<std::string> {};

TEST_P(RedisProtocol, CountsWhatCommandstatsCounts) {
  const RealRedis redis;
  const Finished run = run_redis(
      redis.address(),
      {"workload.protocol=" + GetParam(), "workload.pipeline=8", "workload.verify=true",
       "workload.ttl=1h", "workload.database=3", "workload.preload=50%",
       "workload.multiget={empirical: [1, 3]}", "workload.value_size={empirical: [0, 10, 100kB]}",
       "workload.mix={get: 4, set: 1, add: 1, replace: 1, append: 1, incr: 1, decr: 1, touch: 1, "
       "delete: 1, score: 1, all: 1, both: 1}",
       R"(workload.commands={score: [ZADD, board, "{{number}}", "{{key}}"], all: [HGETALL, h],
            both: [[HSET, h, "f{{random}}", "{{value}}"], [HLEN, h]]})"});
  ASSERT_EQ(run.at("/total/ok"), 400) << run.out;
  const auto ok = [&](const std::string& name) { return run.at("/operations/" + name + "/ok"); };
  const auto calls = [&](const std::string& name) {
    const double counted = run.at("/servers/0/figures/calls/" + name);
    // Preloading stored a hundred keys, and their twins for counting.
    EXPECT_EQ(counted + (name == "set" ? 200 : 0), redis.figure("cmdstat_" + name + ":calls="));
    return counted;
  };
  EXPECT_EQ(ok("get"), calls("get") + calls("mget"));
  EXPECT_EQ(run.at("/counters/hits") + run.at("/counters/misses"),
            calls("get") + 3 * calls("mget"));
  EXPECT_EQ(ok("set") + ok("add") + ok("replace"), calls("set"));
  for (const auto& [operation, command] : std::map<std::string, std::string>{{"append", "append"},
                                                                             {"incr", "incr"},
                                                                             {"decr", "decr"},
                                                                             {"touch", "expire"},
                                                                             {"delete", "del"},
                                                                             {"score", "zadd"},
                                                                             {"all", "hgetall"},
                                                                             {"both", "exec"}})
    EXPECT_EQ(ok(operation), calls(command)) << operation;
  EXPECT_GT(run.at("/counters/not_stored"), 0);
  EXPECT_EQ(redis.ask({"DBSIZE"}), "0\n");
  const std::string lowest = redis.ask({"-n", "3", "ZRANGE", "board", "0", "0", "WITHSCORES"});
  const std::string digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  EXPECT_EQ(lowest.substr(0, 30), std::string(29, '0') + digits.at(std::stoul(lowest.substr(31))));
}

INSTANTIATE_TEST_SUITE_P(Both, RedisProtocol, ::testing::Values("resp2", "resp3"));

TEST(Redis, CountsTheServersHitsMissesAndBytes) {
  const RealRedis redis;
  const Finished run = run_redis(redis.address(), {"workload.multiget=3"});
  EXPECT_GT(run.at("/counters/hits"), 0);
  EXPECT_EQ(run.at("/counters/hits"), redis.figure("keyspace_hits:"));
  EXPECT_EQ(run.at("/counters/misses"), redis.figure("keyspace_misses:"));
  const std::size_t info_size = std::string_view("*2\r\n$4\r\nINFO\r\n$3\r\nall\r\n").size();
  EXPECT_EQ(run.at("/counters/bytes_sent") + info_size,
            run.at("/servers/0/figures/stats_change/total_net_input_bytes"));
}

TEST(Redis, ShardsACommandByItsOwnKey) {
  const RealRedis one;
  const RealRedis other;
  const Finished run =
      run_redis("", {fmt::format("servers=['{}', '{}']", one.address(), other.address()),
                     "workload.preload=true", "workload.mix={count: 1, length: 1}",
                     R"(workload.commands={length: [GETRANGE, "{{key}}", 0, 1],
                count: [EVAL, "return redis.call('INCR', KEYS[1]) --{{key}}", 1, total]})"});
  EXPECT_EQ(run.at("/total/ok"), 400);
  EXPECT_EQ(one.figure("keyspace_misses:") + other.figure("keyspace_misses:"), 0);
  EXPECT_THAT(one.ask({"GET", "total"}) + other.ask({"GET", "total"}),
              HasSubstr(fmt::format("{}\n", run.at("/operations/count/ok"))));
}

TEST(Redis, LogsInOverTlsByUrlAndShowsNoPassword) {
  const Certificate certificate;
  const std::string port = std::to_string(unused_port());
  const RealRedis redis({"--tls-port", port, "--tls-cert-file", certificate.file, "--tls-key-file",
                         certificate.key, "--tls-auth-clients", "no", "--user", "ann", "on",
                         ">p@ss/w0rd$", "~*", "+@all"});
  const auto run = [&](const std::string& login, std::vector<std::string> flags) {
    flags.insert(flags.end(), {"--rate", "500", "--duration", "200ms", "--set", "load.warmup=0s",
                               "--set", "load.timeout=20s", "--set", "load.clients=2"});
    Finished finished =
        run_program("run", "rediss://" + login + "@127.0.0.1:" + port + "/2", flags);
    EXPECT_THAT(finished.out + finished.err + finished.report.dump(), Not(HasSubstr("w0rd")));
    return finished;
  };
  for (const std::string protocol : {"resp2", "resp3"}) {
    const Finished good =
        run("ann:p%40ss%2Fw0rd$", {"--set", "workload.tls={ca_file: " + certificate.file + "}",
                                   "--set", "workload.protocol=" + protocol});
    EXPECT_GT(good.at("/total/ok"), 0);
    EXPECT_EQ(good.at("/total/errors"), 0);
  }
  EXPECT_GT(redis.figure("db2:keys="), 0);
  EXPECT_THAT(run("ann:w0rd", {"-k"}).err, HasSubstr("(WRONGPASS)"));
  EXPECT_THAT(run("ann:w0rd", {}).err, HasSubstr("cannot set up TLS"));
  EXPECT_THAT(run("ann:pa/w0rd", {}).err, HasSubstr("%2F"));
}

TEST(Redis, ShowsNoPasswordThatIsWrittenInTheWrongWay) {
  for (const Finished& check : {run_program("check", "redis", with("", {"workload.auth=made-up"})),
                                run_program("check", "", {"redis:/:made-up@127.0.0.1"})}) {
    EXPECT_EQ(check.exit_code, 2);
    EXPECT_EQ((check.out + check.err).find("made-up"), std::string::npos) << check.err;
  }
}

TEST(Redis, NamesTheErrorsOfARealServer) {
  const RealRedis redis;
  const auto causes_after = [&](const RedisWords& change, const std::string& stats = "true") {
    EXPECT_EQ(redis.ask(change), "OK\n");
    return run_redis(redis.address(), {"workload.mix={set: 1}", "workload.server_stats=" + stats})
        .total()["error_causes"];
  };
  EXPECT_EQ(causes_after({"CONFIG", "SET", "maxmemory", "1"}), (Json{{"OOM", 400}}));
  EXPECT_EQ(redis.ask({"CONFIG", "SET", "maxmemory", "0"}), "OK\n");
  const Listener silent_primary;
  EXPECT_EQ(causes_after({"REPLICAOF", "127.0.0.1", std::to_string(silent_primary.port)}),
            (Json{{"READONLY", 400}}));
  EXPECT_EQ(causes_after({"CONFIG", "SET", "requirepass", "word"}, "false"),
            (Json{{"NOAUTH", 400}}));
  const Finished refused = run_redis(redis.address());
  EXPECT_EQ(refused.exit_code, 3);
  EXPECT_THAT(refused.err, HasSubstr("(NOAUTH). The server wants a login"));
}

TEST(Redis, SendsNoLoadAfterAHandshakeThatFails) {
  const RealRedis redis;
  EXPECT_THAT(run_redis(redis.address(), {"workload.database=99"}).err, HasSubstr("out of range"));
  EXPECT_EQ(redis.ask({"DBSIZE"}), "0\n");
  const MockServer echoing(answer_commands(
      [](const RedisWords& words) { return "-ERR what is 'x" + words.back() + "'?\r\n"; }));
  const Finished run = run_redis(echoing.address(), {"workload.auth.password=q7"});
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.err, Not(HasSubstr("xq7")));
}

TEST(Redis, LogsInAgainAfterEachFault) {
  std::atomic<int> gets = 0;
  const MockServer server([&](Peer& peer) {
    bool is_known = false;
    answer_commands([&](const RedisWords& words) -> std::string {
      is_known = is_known || words[0] == "AUTH";
      if (words[0] != "GET") return "+OK\r\n";
      const int number = ++gets;
      return !is_known      ? "-NOAUTH\r\n"
             : number <= 10 ? "-LOADING Redis is loading the dataset in memory\r\n"
             : number == 20 ? ":1\r\n"
             : number == 30 ? "HTTP/1.1 400\r\n"
                            : ">1\r\n+push\r\n_\r\n";
    })(peer);
  });
  const Finished run =
      run_redis(server.address(), {"workload.mix={get: 1}", "workload.auth.password=abcdefgh"});
  EXPECT_EQ(run.total()["error_causes"], (Json{{"LOADING", 10},
                                               {"a reply that does not fit get", 1},
                                               {"a reply that is not RESP", 1}}));
  EXPECT_EQ(run.at("/counters/misses"), 388);
}

TEST(Redis, InfoThatIsRefusedOrResetIsSaidAndGivesNoWrongChange) {
  const auto run_with = [](const std::array<std::string, 3>& answers) {
    std::atomic<std::size_t> asked = 0;
    const MockServer server(answer_commands([&](const RedisWords& words) {
      return words[0] == "INFO" ? answers.at(asked++) : "_\r\n";
    }));
    return run_redis(server.address(), {"workload.mix={get: 1}", "load.count=5"});
  };
  const auto info = [](int misses) {
    return redis_string(fmt::format("run_id:a\r\nkeyspace_misses:{}\r\n", misses));
  };
  const std::string busy = "-BUSY running a script\r\n";
  const Finished late = run_with({busy, info(10), info(15)});
  EXPECT_THAT(late.err, HasSubstr("gives no stats (BUSY)"));
  EXPECT_EQ(late.at("/servers/0/figures/stats_change/keyspace_misses"), 5);
  for (const auto& [answers, warning] :
       std::vector<std::pair<std::array<std::string, 3>, std::string>>{
           {{info(0), busy, info(15)}, "(BUSY) before the trial"},
           {{info(0), info(10), redis_string("")}, "(an empty list) after the trial"},
           {{info(0), info(10), info(2)}, "were reset during the trial"}}) {
    const Finished run = run_with(answers);
    EXPECT_THAT(run.trial()["warnings"].dump(), HasSubstr(warning));
    EXPECT_THAT(run.trial().dump(), Not(HasSubstr("keyspace_misses")));
  }
}

TEST(Redis, SaysWhatAnOldServerLacks) {
  const MockServer old(answer_commands([](const RedisWords& words) {
    return words[0] == "AUTH" ? "-ERR wrong number of arguments for 'auth' command\r\n"
                              : "-ERR unknown command `HELLO`, with args beginning with: `3`\r\n";
  }));
  for (const char* setting : {"workload.protocol=resp3", "workload.auth={user: a, password: q7}"}) {
    const Finished run = run_redis(old.address(), {setting});
    EXPECT_EQ(run.exit_code, 3);
    EXPECT_THAT(run.err, HasSubstr("Redis 6 or later"));
  }
}

TEST(Redis, AsksEachServerForACommandsKeyAndWarnsIfNoneTells) {
  const RealRedis mute({"--rename-command", "COMMAND", ""});
  const RealRedis other;
  const auto run_on = [](const RealRedis& one, const RealRedis& two) {
    return run_redis(
        "", {fmt::format("servers=['{}', '{}']", one.address(), two.address()),
             "workload.mix={count: 1}", "workload.commands={count: [[PING], [INCR, total]]}"});
  };
  EXPECT_THAT(run_on(mute, other).err, Not(HasSubstr("which word")));
  EXPECT_THAT(mute.ask({"GET", "total"}) + other.ask({"GET", "total"}), HasSubstr("400\n"));
  const RealRedis mute_too({"--rename-command", "COMMAND", ""});
  EXPECT_THAT(run_on(mute, mute_too).err, HasSubstr("which word of INCR is its key"));
}

TEST(Redis, RefusesCommandsThatItCannotTime) {
  for (const auto& [commands, message] : std::vector<std::pair<std::string, std::string>>{
           {"{a: [subscribe, x]}", "does not end in one reply"},
           {"{a: [MULTI]}", "write a list of its commands"},
           {"{a: [[GET, x], [SELECT, 1]]}", "workload.database"},
           {"{a: [GET, '{{kye}}']}", "no placeholder {{kye}}"},
           {"{a: GET x}", "list of words"},
           {"{a: [GET x]}", "with commas"},
           {"{get: [GET, x]}", "built-in operation"}}) {
    const Finished check =
        run_program("check", "redis", with("", {"workload.commands=" + commands}));
    EXPECT_EQ(check.exit_code, 2);
    EXPECT_THAT(check.err, HasSubstr(message));
  }
}

/// What two servers are asked, as lines of the verb, the keys, the time to live and the value.
class StreamOfRequests {
 public:
  static std::array<std::string, 2> of(const std::string& plugin,
                                       std::vector<std::string> settings) {
    std::array<std::string, 2> logs;
    {
      const auto serve = plugin == "redis" ? serve_redis : serve_memcached;
      const MockServer one([&](Peer& peer) { serve(peer, logs[0]); });
      const MockServer other([&](Peer& peer) { serve(peer, logs[1]); });
      settings.insert(settings.end(),
                      {"plugin=" + plugin, "load.clients=1", "workload.server_stats=false",
                       fmt::format("servers=['{}', '{}']", one.address(), other.address())});
      EXPECT_EQ(run_redis("", settings).at("/total/ok"), 400);
    }
    return logs;
  }

 private:
  static void serve_redis(Peer& peer, std::string& log) {
    answer_commands([&](const RedisWords& words) -> std::string {
      if (words[0] == "SET") {
        log += fmt::format("set {} {} {}\n", words[1], words.size() > 3 ? words[4] : "0", words[2]);
        return "+OK\r\n";
      }
      log += words[0] == "DEL" ? "delete" : "get";
      std::string misses = words[0] == "MGET" ? fmt::format("*{}\r\n", words.size() - 1) : "";
      for (std::size_t index = 1; index < words.size(); ++index, misses += "$-1\r\n")
        log += " " + words[index];
      log += "\n";
      return words[0] == "DEL" ? ":1\r\n" : misses;
    })(peer);
  }

  static void serve_memcached(Peer& peer, std::string& log) {
    answer_lines([&](const std::string& line) {
      if (!line.starts_with("set")) {
        log += line + "\n";
        return line.starts_with("get") ? "END\r\n" : "DELETED\r\n";
      }
      std::array<std::string, 4> words;
      std::istringstream(line) >> words[0] >> words[1] >> words[2] >> words[3];
      log += fmt::format("set {} {} {}\n", words[1], words[3], peer.read_line().value_or(""));
      return "STORED\r\n";
    })(peer);
  }
};

TEST(KeyValuePlugins, AskForTheSameStream) {
  const Scratch folder;
  const std::vector<std::vector<std::string>> workloads{
      {"workload.mix={get: 6, set: 3, delete: 1}", "workload.multiget={uniform: {min: 1, max: 5}}",
       "workload.keys={count: 1M, size: fb_key, popularity: zipf}", "workload.value_size=fb_value",
       "workload.ttl={uniform: {min: 1s, max: 1h}}"},
      {"workload.dataset={scale: 50, file: " + folder.write("items", "9 40 5\n12 700 1\n") + "}",
       "workload.placement=replicated"},
      {"workload.trace={speed: max, file: " +
       folder.write("trace",
                    "0,a,5,30,1,set,60\n0,b,9,0,1,get,0\n1,c,7,0,1,delete,0\n"
                    "1,d,7,9,1,set,0\n1,e,7,0,1,get,0\n") +
       "}"}};
  for (const std::vector<std::string>& settings : workloads) {
    const std::array<std::string, 2> logs = StreamOfRequests::of("memcached", settings);
    EXPECT_THAT(logs, ::testing::Each(Not("")));
    EXPECT_EQ(StreamOfRequests::of("redis", settings), logs) << settings.front();
  }
}

// Data that an earlier release has prepared must still be found.
TEST(KeyValuePlugins, KeepTheirKeysValuesAndPlacement) {
  const std::array<std::string, 2> logs = StreamOfRequests::of(
      "redis",
      {"workload.mix={set: 1}", "workload.value_size={uniform: {min: 15, max: 25}}",
       "workload.keys={count: 6, size: {uniform: {min: 2, max: 6}}, popularity: sequential}"});
  EXPECT_THAT(logs[0], ::testing::StartsWith(R"~(set 00003 0 =<;d@e9>y}OUtqb}zJceV
set 000004 0 JF?["8uo$2pP9<eGy<yx1`9u
set 00005 0 71976281831963389
)~"));
  EXPECT_THAT(logs[1], ::testing::StartsWith(R"~(set 0000 0 483915721761239
set 00001 0 `gJ-B=Z|i3Qwj2oEH):S-#@i5
set 00002 0 \Oq+7k_Gyg$EB[ga.KC8:
)~"));
}

}  // namespace
}  // namespace loadline::testing
