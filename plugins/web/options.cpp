#include "options.hpp"

#include <array>
#include "http/client.hpp"

namespace loadline::web {
namespace {

constexpr auto kOptions = std::to_array<ll_option>({
    {"operations", nullptr,
     "What users do, by name: each has steps, and may have weight, next or every, and when, then, "
     "timeout, on_failure."},
    {"on_start", nullptr, "Steps that each user takes first, and again after a failure."},
    {"groups", nullptr, "Lists of steps by name, for the step `use`."},
    {"feeders", nullptr,
     "Test data by name, for the step `feed`: each has a CSV or JSON file, and an order of "
     "circular, random, shuffled or once."},
    {"start_state", nullptr, "The state that users begin in, if operations have `when` or `then`."},
    {"first", nullptr, "With a transition matrix: the first operation, or several with weights."},
    {"on_failure", "restart", "restart: the user forgets cookies and variables. Or continue."},
    {"variables", nullptr, "Each user's first values for {{name}}."},
    {"random", nullptr,
     "Values that are drawn at each use: text, letters, secret, number or choice."},
    {"users.file", nullptr,
     "A CSV file with a header, and a row for each user. Its columns are variables."},
    {"users.columns", nullptr, "The columns' names, for a file with no header."},
    {"users.count", nullptr, "How many users there are. The default is all in the file."},
    {"users.new", nullptr, "Values for each column of a new row."},
    {"users.create", nullptr, "Steps that make sure that a row's user exists."},
    {"users.save", nullptr, "Variables from those steps to keep in the file."},
    {"users.prepare", nullptr,
     "false trusts the file, and takes those steps only for `loadline prepare`."},
    {"headers", nullptr, "For every request."},
    {"basic_auth", nullptr, "USER:PASSWORD, or a map of user and password, for every request."},
    {"bearer_token", nullptr, "For every request, as soon as it is not empty."},
    {"tls", "false",
     "For an https:// server, a map of verify, ca_file, cert_file, key_file and server_name. true "
     "gives HOST:PORT TLS too."},
    http::kTlsResumeOption,
    http::kEngineOption,
    {"http_version", "auto", "1.1 or 2. auto is HTTP/2 where TLS offers it."},
    {"compression", "true", "Ask for compressed replies."},
    {"follow_redirects", "true", "Within the site, up to ten."},
    {"keep_alive", "true", "Keep connections between requests."},
    {"connections", "6", "How many of a step's parallel requests or assets go at once."},
    {"cache_assets", "true", "Fetch no asset again while its headers say that it is fresh."},
    {"max_body", "8MiB", "A larger reply or message, once decoded, is an error."},
    {"small_reply", "4KiB", "The largest body that the metric small_replies counts."},
    {"source", nullptr, "Local addresses to send from; users take them in turn."},
    {},
});

}  // namespace

const ll_option* option_table() { return kOptions.data(); }

}  // namespace loadline::web
