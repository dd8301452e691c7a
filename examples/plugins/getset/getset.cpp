// GET and SET against Redis, on the SDK's coroutines.

#include <array>
#include <charconv>
#include <loadline/sdk.hpp>

namespace sdk = loadline::sdk;

namespace {

constexpr std::int64_t kLargestValue = 512 << 20;  // Redis's own limit

constexpr auto kOptions = std::to_array<ll_option>({
    {"gets", "90%", "The share of requests that are GETs. The rest are SETs."},
    {"keys.count", "100000", "How many distinct keys there are."},
    {"keys.skew", "0", "The exponent of their Zipf popularity. Zero is uniform."},
    {"value_size", "100", "A value's size, or a distribution."},
    {"pipeline", "1", "Requests that one client may have in flight."},
    {"preload", "true", "Store every key before the load."},
    {"password", nullptr, "Sent with AUTH on each new connection."},
    {},
});

constexpr const char* kStarter = R"(
services:
  redis:
    package: redis-server
    command: [redis-server, --bind, "${host}", --port, "${port}", --save, ""]
load: {rate: 5000, duration: 5s}
qos: [{percentile: 95, under: 10ms}]
)";

// So that `loadline run getset://HOST` works with no spec.
constexpr auto kUrls = std::to_array<ll_url_kind>({{"getset", nullptr}, {}});
constexpr auto kSchemes = std::to_array<ll_scheme>({{"getset", 6379}, {}});

/// Made once, and shared by all threads.
struct Workload {
  explicit Workload(sdk::Setup& setup) : Workload(setup, setup.options()) {}
  Workload(sdk::Setup& setup, const sdk::Option& options)
      : get_share(options["gets"].quantity(LL_UNIT_SHARE)),
        key_count(options["keys"]["count"].integer(1, 1'000'000'000'000)),
        popularity(key_count, options["keys"]["skew"].quantity(LL_UNIT_NUMBER)),
        value_size(options["value_size"].distribution(LL_UNIT_SIZE)),
        password(options["password"] ? options["password"].text() : ""),
        get(setup.operation("get", get_share)),
        set(setup.operation("set", 1 - get_share)),
        hits(setup.counter("hits")),
        misses(setup.counter("misses")),
        hit_ratio(setup.metric("hit_ratio", LL_UNIT_SHARE, sdk::Better::kHigher)) {
    if (setup.server_count() > 1) options.reject("this plugin takes one server. Name only one.");
    const auto depth = static_cast<std::uint32_t>(options["pipeline"].integer(1, 1024));
    setup.declare({.default_port = 6379,
                   .default_clients = 16,
                   .activities_per_client = depth,
                   .prepare_activities_per_client = 64,
                   .prepare_before_load = options["preload"].flag(),
                   .prepare_steps = key_count,
                   .schemes = kSchemes.data()});
  }

  double get_share;
  std::uint64_t key_count;
  sdk::Zipf popularity;
  sdk::Distribution value_size;
  std::string password;
  sdk::OperationId get, set;
  sdk::CounterId hits, misses;
  sdk::MetricId hit_ratio;
};

/// An array of length-prefixed strings, so a word may hold any bytes.
std::string encode(std::initializer_list<std::string_view> words) {
  std::string bytes = "*" + std::to_string(words.size()) + "\r\n";
  for (const std::string_view word : words)
    bytes.append("$" + std::to_string(word.size()) + "\r\n").append(word).append("\r\n");
  return bytes;
}

/// One virtual client, with one connection.
class RedisClient {
 public:
  RedisClient(const Workload& workload, sdk::Client& client)
      : workload_(workload), client_(client), stream_(client) {}

  /// Called for each arrival, and for each key while preloading.
  sdk::Task<> run(sdk::Activity activity) {
    sdk::Random& random = client_.random();
    const bool preloads = client_.worker().info().preparing;
    const bool is_get = !preloads && random.share() < workload_.get_share;
    const std::string key =
        "loadline:" + std::to_string(preloads ? activity.step : workload_.popularity.draw(random));
    const bool logs_in = stream_.is_new() && !workload_.password.empty();
    std::string bytes = logs_in ? encode({"AUTH", workload_.password}) : "";
    bytes += is_get ? encode({"GET", key}) : encode({"SET", key, draw_value()});

    sdk::Request request(stream_, client_.begin(is_get ? workload_.get : workload_.set, activity),
                         bytes);
    if (logs_in) {
      const std::string_view verdict = co_await request.read_until("\r\n");
      if (verdict != "+OK") request.fail("the password was refused");
    }
    const std::string_view line = co_await request.read_until("\r\n");
    if (line.starts_with('-')) {  // its first word is the kind of error
      request.finish(std::string(line.substr(1, line.find(' ') - 1)).c_str());
    } else if (is_get) {
      const bool is_hit = co_await read_value(request, line);
      client_.worker().count(is_hit ? workload_.hits : workload_.misses, activity.due);
      client_.worker().observe(workload_.hit_ratio, activity.due, is_hit ? 1 : 0);
      request.finish();
    } else {
      if (line != "+OK") request.fail("malformed reply");
      request.finish();
    }
  }

 private:
  std::string draw_value() {
    const double size =
        std::min<double>(workload_.value_size.draw(client_.random()), kLargestValue);
    std::string bytes(static_cast<std::size_t>(std::llround(size)), 'v');
    return bytes;
  }

  /// `header` is "$SIZE", or "$-1" for a miss. Returns whether there was a value.
  static sdk::Task<bool> read_value(sdk::Request& request, std::string_view header) {
    if (header == "$-1") co_return false;
    std::int64_t size = -1;
    if (header.starts_with('$')) std::from_chars(header.begin() + 1, header.end(), size);
    if (size < 0 || size > kLargestValue) request.fail("malformed reply");
    const std::string_view value = co_await request.read(static_cast<std::size_t>(size) + 2);
    if (!value.ends_with("\r\n")) request.fail("malformed reply");
    co_return true;
  }

  const Workload& workload_;
  sdk::Client& client_;
  sdk::Stream stream_;
};

}  // namespace

const ll_plugin* loadline_plugin(const ll_host* host) {
  return sdk::export_plugin<Workload, RedisClient>(host, {.name = "getset",
                                                          .summary = "GET and SET against Redis",
                                                          .options = kOptions.data(),
                                                          .starter = kStarter,
                                                          .urls = kUrls.data()});
}
