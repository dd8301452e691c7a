#include "options.hpp"

#include <array>
#include "http/client.hpp"

namespace loadline::web {
namespace {

constexpr auto kOptions = std::to_array<ll_option>({
    {"operations", nullptr,
     "What the users do: a map from each operation's name to its settings, as in `{home: {weight: "
     "3, steps: [{get: /}]}}`. An operation is a list of steps that is timed as a whole, from when "
     "it was due to its last reply.\n"
     "An operation must have `steps`, and they must send something on every path through them. "
     "`weight` is its share of the mix; if no operation has one, the shares are equal. `timeout` "
     "replaces `load.timeout` for it, and may be up to 30min. It may also have `when` and `then` "
     "(see `start_state`), `next` (see `first`) and its own `on_failure`. A spec may have up to "
     "10,000 operations, and none may be named `on_start` or `default`.\n"
     "An operation with `every: TIME` is a poll. It runs beside the mix at that interval, for as "
     "long as its `when` holds, and it shares the user's variables. A poll never overlaps itself, "
     "and it cannot think, start a session, or open or close a channel. Polls pause for an "
     "operation that has a `then` or a `new_session`, and that operation's time includes the wait "
     "for polls in flight.\n"
     "A request is a step such as `get: /path`. The other methods are `post`, `put`, `patch`, "
     "`delete`, `head` and `options`, and `{method: PURGE, url: /path}` sends any method. The path "
     "is relative to the server's base path. A target that starts with a placeholder is resolved "
     "like a link on a page, and loses its fragment. Requests go only to the spec's `servers`, "
     "which the users take in turn, so a link to another site is an error. Proxy variables in the "
     "environment are ignored.\n"
     "A request may have `query`, a map of names to values in which a list repeats its name, and "
     "`name`, which labels it in the report and in errors. The default label is its method and "
     "path. It may also have its own `headers`, `basic_auth`, `bearer_token` and "
     "`follow_redirects`, and `assets` (see `cache_assets`).\n"
     "A request may have one body. `form` is written like `query`. `json` is written as YAML, in "
     "which unquoted numbers, `true`, `false` and `null` keep their type. `body` is text, or "
     "`!!binary BASE64` for bytes without placeholders. `body_file` sends a file as it is, with "
     "the type `application/octet-stream` unless a header gives another.\n"
     "`multipart` sends `multipart/form-data`, with the parts in the order written. Each name has "
     "a text, a map, or a list of either. The map has `file` or `text`, and may have `filename` "
     "and `type`. The filename of a `file` defaults to the last part of its path, and a `text` "
     "with a filename is a file to the server. A part with a filename has the type "
     "`application/octet-stream` by default. Values in a text are not escaped, but in a name or a "
     "filename a quotation mark, CR and LF become `%22`, `%0D` and `%0A`. Each request has a new "
     "boundary, so the step cannot set `Content-Type`.\n"
     "The path of an uploaded file is relative to the spec, and cannot hold a placeholder. A file "
     "of over 64 KiB is read in pieces while it is sent, up to the size that it had at the start. "
     "If it becomes shorter, the run ends with exit code 2. A smaller file is read once, and so is "
     "a pipe, which may give up to 64 MiB. If the server answers early with a status of 300 or "
     "more, the rest of the body is not sent; after an early success the upload goes on. After a "
     "307, a 308 or a resend, the body is sent again from its start.\n"
     "`submit: SELECTOR` is a request that sends the first matching form on the last HTML page "
     "that the operation has loaded. The form gives the method, the target, the encoding and the "
     "fields, including hidden ones. Beside it, `form` replaces or adds values: a list repeats its "
     "name, `null` leaves a field out, and a map as in `multipart` sends a file, if the form's "
     "`enctype` allows one. `button` is a selector for the button to press, by default the first "
     "submit button. The form is sent in its `accept-charset`, or else in its page's encoding. The "
     "request has a `Referer`, and a POST also has an `Origin`.\n"
     "`expect` checks a request's reply, and the operation is an error if a check fails. `status` "
     "is a status or a list such as `[200, 3xx]`, and defaults to `2xx`. `contains` and "
     "`not_contains` look for texts in the body, and `matches` for regular expressions. `headers: "
     "{Name: text}` needs such a header to contain the text. `json: {QUERY: value}` needs a match "
     "with that value, and compares numbers by value. `json_has` and `json_lacks` need each query "
     "to match something other than null, or not to. `css` and `css_lacks` need each selector to "
     "match an element, or not to. `on_status: {401: [steps]}` runs those steps in place of "
     "`expect` and `extract` when the reply has that status.\n"
     "`extract: {NAME: {...}}` sets variables from the reply after the checks. `json` takes a "
     "query's match: a string without its quotes, and anything else but null as JSON. `css` takes "
     "an element's text with its white space collapsed, or the value of its `attribute`. `header` "
     "takes a header's value. `regex` has RE2's syntax, and takes the first group or else the "
     "whole match; it searches the body, or each value that one of the other three has found. "
     "`pick` is `first` (the default), `last`, `random`, or `all`, which gives a JSON array of "
     "strings. `unescape` is `html`, `json`, `url` or a list of them, applied in order. `default` "
     "is the value if nothing matches, which is otherwise an error; with `pick: all` it is a list. "
     "`secret: true` masks the value in all output.\n"
     "A JSON query that starts with `$` is a JSONPath (RFC 9535), and any other is a JSON pointer "
     "such as `/items/0/id`. A JSONPath may use members, indexes, slices, `*`, `..` and filters "
     "such as `[?@.price < 10 && @.kind != 'gift']`. Unlike in the RFC, functions such as "
     "`length()` are refused, and each match comes once, in the order of the document. Numbers "
     "keep their digits, and are compared exactly by value. A pointer gives an object's members "
     "sorted by name, and a JSONPath keeps their order. Neither a query nor a selector can hold a "
     "placeholder.\n"
     "A CSS selector may use names, `*`, ids, classes, attribute tests with all six operators and "
     "the flag `i`, the four combinators, and lists. The pseudo-classes are `:first-child`, "
     "`:last-child`, `:only-child`, `:nth-child()`, `:nth-last-child()`, the same five with "
     "`of-type`, `:root`, `:empty`, `:link`, `:any-link`, `:checked`, `:disabled`, `:enabled`, "
     "`:required`, `:not()`, `:is()`, `:where()` and `:has()`. Anything else is refused. The page "
     "is parsed once, as a browser without scripts would parse it.\n"
     "Checks and extractions see a reply as text. Its encoding comes from its byte-order mark, or "
     "else from `Content-Type`, or else from `<meta>` or the XML declaration. The encodings of the "
     "WHATWG standard are known, as are UTF-32, IBM437 and IBM850, and an unknown label is "
     "ignored. Some rare characters, chiefly of Big5 and EUC-JP, are converted differently than in "
     "browsers. HTML or text that declares nothing is read as UTF-8 if it is valid, and otherwise "
     "as windows-1252. JSON that is valid UTF-8 is read as such, whatever its label. Images, other "
     "media, archives and pushed messages are not converted.\n"
     "Steps that send nothing themselves are `set: {name: text}`, which sets variables; "
     "`new_session`, which forgets the cookies and closes all channels; and `think: TIME`, which "
     "pauses for a time or a distribution of times. Thinking is no part of the latency or the "
     "timeout. A `think` at the end of an operation comes after the operation is recorded, even if "
     "it failed. See `connections` for the step `parallel`, `groups` for `use`, `feeders` for "
     "`feed`, and `users.file` for `pick_user`.\n"
     "`{if: CONDITION, then: [steps], else: [steps]}` branches. A condition is one comparison in "
     "quotes, such as `\"{{total}} > 0\"`. `==` and `!=` compare two numbers by value, and "
     "anything else as text; `007` is text, and so is a side in single quotes, including the empty "
     "`''`. `<`, `<=`, `>` and `>=` need two numbers, or the operation is an error. The other "
     "operators are `contains`, `not_contains`, and `matches` for a regular expression. A "
     "condition is parsed when the spec is read, so a variable's value cannot change its meaning.\n"
     "`repeat` is a loop. It has `steps`, and exactly one of `times` (a number, a distribution or "
     "a variable), `until` (a condition, tested after each round), `while` (tested before each "
     "round) and `for_each` (a list, or a variable that holds a JSON array). The item of "
     "`for_each` is `{{item}}`, or has the name that `as` gives, and `counter` names a variable "
     "that numbers the rounds from 1. `at_most` limits the rounds: by default to 100 with a "
     "condition, and to 10,000 where the spec does not fix their number. At the limit, `on_limit: "
     "fail` gives an error and `continue` goes on to the next step. The default is `fail`, unless "
     "`times` or `for_each` has an `at_most` of your own. 10,000 rounds in a row that neither wait "
     "nor think are always an error.\n"
     "`websocket: /path` opens a WebSocket, and `events: /path` opens a stream of server-sent "
     "events. Either is a channel, which stays open until the user takes the step `close` or "
     "`new_session`, opens it again, or starts over. For several channels, give their steps a "
     "`channel: NAME`, and write `close: NAME`. The opening request has the user's cookies, and "
     "may have `query`, `headers`, `name` and credentials. `events` with `json`, `form` or `body` "
     "is a POST, unless `method` names another method. A WebSocket's request has an `Origin`, and "
     "the header `Sec-WebSocket-Protocol` asks for a subprotocol; an answer with another one is an "
     "error. Pings are always answered, and `answers: {\"2\": \"3\"}` beside `websocket` answers "
     "each message 2 with 3. An extracted link may start with `ws://` or `wss://`.\n"
     "`send: MESSAGE` sends text, a map or a list as JSON, or `!!binary` bytes on a WebSocket. In "
     "a text that starts like JSON, values are escaped for JSON. `receive: CHECKS` waits for the "
     "first message since the operation began that passes those checks, and `receive: any` takes "
     "any message. Messages that it skips stay for a later `receive` of the same operation. Beside "
     "it, `event` names a type of server-sent event, and `expect`, `extract` and `name` work as "
     "for a request. Since a write succeeds even if the server has stalled, an operation that "
     "receives nothing after its last `send` ends with a ping and waits for the pong. On a "
     "WebSocket, `close` sends a close frame and waits for the server's, while `new_session` and "
     "starting over just drop the connection.\n"
     "A stream of events that was opened by GET reconnects with `Last-Event-ID`, after the "
     "server's `retry` time or else 3 s; any other stream just ends. A channel is lost if the "
     "server closes a WebSocket or breaks the protocol, or if a reconnect fails. The operation "
     "that waits on it then fails. If none is waiting, the user's next operation fails, unless it "
     "opens that channel or a new session. Channels bring the counters `channels_opened`, "
     "`channel_reconnects`, `channels_lost`, `messages_sent` and `messages_received`; the last two "
     "leave out pings and comments.\n"
     "The report gives each operation its `share`, its `target_share`, its `error_causes`, and the "
     "`violations` of its own limit. If it has several requests, or a named one, each is listed "
     "under `named_requests`, timed from its start to its last byte with any redirects. Requests "
     "with the same name share a row, and so do a page's assets. The counters `requests` and "
     "`bytes_received` also exist for each operation. `requests` includes redirects, resends and "
     "assets, and `bytes_received` counts headers, and bodies before decompression. "
     "`body_bytes_sent` counts the bodies of requests, as far as they were handed to the "
     "connection in their last attempt. `users_started` counts the users who began in the window, "
     "and `requests_after_load` the requests of measured operations that were sent after the load "
     "had ended."},
    {"on_start", nullptr,
     "Steps that each user takes before its first operation, such as a login, and again whenever "
     "it starts over. They have their own row in the report."},
    {"groups", nullptr,
     "Named lists of steps that operations can share. The step `use: NAME` stands for the steps of "
     "that group, and `with: {name: text}` beside it sets variables first.\n"
     "A group shares all of its user's variables. It may use other groups, up to 20 deep, but not "
     "itself. Groups may add up to 100,000 steps to a spec."},
    {"feeders", nullptr,
     "Named files of test data that all users draw rows from, as in `{product: {file: "
     "products.csv, order: shuffled}}`. The step `feed: NAME` takes a row, and sets "
     "`{{NAME.COLUMN}}` for each of its columns.\n"
     "With `order: circular`, the default, rows are taken in the file's order, over and over. "
     "`shuffled` takes each row once in a random order, and then again in another; `load.seed` "
     "repeats the orders. `random` draws each row independently. `once` takes each row once, in "
     "the file's order, and the trial ends as `invalid` when they run out.\n"
     "Workers share one position in the file. With N ranks that send load, each takes every Nth "
     "row, so with `once` the trial ends when any rank has used up its part. The warm-up takes "
     "rows too. The position carries over from one trial of a search to the next, and starts again "
     "with each command and each run of a sweep. Each scenario, and each side of `versus`, has its "
     "own position.\n"
     "A CSV file is read like `users.file`, and `columns` names the columns of one without a "
     "header. A JSON file holds an array of objects, an object with one such array, or one object "
     "on each line. Numbers keep their digits, `null` and a missing key are empty, and a nested "
     "value is given as JSON. An array of plain values has the one column `value`. The file may be "
     "compressed with gzip or zstd. It is held in memory, and may have up to 128 MiB of text."},
    {"start_state", nullptr,
     "The state that users begin in, such as `logged_out`. An operation's `when` lists the states "
     "in which it may run, and its `then` names the state that it leads to.\n"
     "Loadline works out the chances within each state that give the operations their weights in "
     "the long run. That needs each state to be entered as often as it is left, so logins and "
     "logouts must have equal weights. Other weights are refused."},
    {"first", nullptr,
     "With a transition matrix, the operation that users begin with, or several with weights.\n"
     "A transition matrix takes the place of weights: each operation has `next: {OPERATION: "
     "WEIGHT}`, which says what follows it. The report's target shares are then those of a long "
     "run. The matrix may have 256 rows and states in all."},
    {"on_failure", "restart",
     "What a user does after an operation has failed: `restart` or `continue`. An operation may "
     "have its own setting.\n"
     "With `restart` the user waits 10 ms and starts over: it forgets its cookies and variables, "
     "runs `on_start`, and goes back to `start_state`. That shifts the mix towards logging in. The "
     "counter `restarts` says how often it happened. With `continue` the user keeps its state."},
    {"variables", nullptr,
     "The first values of each user's variables, as in `{page: 1}`. A step uses a variable with "
     "the placeholder `{{name}}`.\n"
     "Case does not matter in a name, and `{{{{` writes two braces. A spec is refused if some path "
     "through its mix could use a variable before it is set. The built-in variables are "
     "`user_number`, which counts from 1; `base_url`; `now`, in milliseconds since 1970; `unique`, "
     "which never repeats, even with the same seed; and `push_stamp`.\n"
     "A value is escaped for the place where it is used. In a path, a `query` or a `form` it is "
     "percent-encoded, in `json` it is part of a string, and in a header its control characters "
     "are percent-encoded. In a `body` it is escaped for JSON, a form or XML if the `Content-Type` "
     "names one of them, and otherwise not at all. `{{name|url}}`, `|json`, `|html` and `|raw` "
     "choose another escaping, but none lets a line break into a URL or a header. In `json`, "
     "`\"{{id|raw}}\"` on its own is written without quotes. `|base64` encodes the value, "
     "`|base64url` does so for URLs and without padding, and `|from_base64` decodes either; the "
     "result is then escaped as usual.\n"
     "A variable remembers the encoding of the page that it came from. It is sent in that encoding "
     "in a URL's query, a header, and a `body` of the type urlencoded or octet-stream. In a "
     "`form`, a `query` or `multipart`, all the fields then take that encoding, and a character "
     "that it lacks is sent as a reference such as `&#10003;`. Everywhere else it is sent as "
     "UTF-8. For a `form` or a `body`, a `charset=` in the request's `Content-Type` decides "
     "instead, so give `charset=UTF-8` for a form that a script would send.\n"
     "`{{push_stamp}}` is a word of 31 letters and digits that records who wrote it and when. Each "
     "time it reaches another user on a channel, its age is a sample of the metric `push_delay`. "
     "It counts if it was written in the window, and users go on listening for `load.timeout` "
     "after the load. A user does not time its own stamps, those from before its channel was "
     "opened, or any of the last 64 that it has already timed. Across machines, the delay is as "
     "exact as the ranks' common start. The counters `stamps_sent` and `stamps_received` count the "
     "uses and the timed arrivals."},
    {"random", nullptr,
     "Variables that get a new random value at each use, as in `{remark: {text: 80}}`. To keep one "
     "value, copy it with the step `set`.\n"
     "`{text: LENGTH}` gives words and `{letters: LENGTH}` gives letters, up to 16 MiB. `{number: "
     "DISTRIBUTION}` gives a whole number. `{choice: [a, b]}` picks from a list, and `{choice: {a: "
     "3, b: 1}}` picks by weight. `{secret: LENGTH}` gives a text that cannot be worked out from "
     "the seed."},
    {"users.file", nullptr,
     "A table in CSV or Markdown, with a header and one row for each user. Each column becomes a "
     "variable. Client 1 takes the first row, and so on, and a load with more clients than users "
     "is refused.\n"
     "The file may be as any spreadsheet saves it, with commas, semicolons, tabs or bars between "
     "its cells. A title, empty rows and lines that start with `# ` are skipped. It may have up to "
     "128 MiB and two million lines. When Loadline writes the file, only its owner can read it. A "
     "cell that starts with `=`, `+`, `-` or `@` is then saved after an apostrophe, which reading "
     "takes off again.\n"
     "The step `pick_user: other` sets `{{other.COLUMN}}` from another user's row. As a map it has "
     "`as` for that name, and may have `among: clients`, to pick only users who take part in the "
     "trial, and `order: in_turn`, to repeat nobody until all have been picked."},
    {"users.columns", nullptr,
     "The names of the columns, for a file that has no header. For CloudSuite's `users.list`, "
     "write `[guid, username, password]`."},
    {"users.count", nullptr,
     "How many users there are, up to a million. The default is the number of rows in the file. "
     "With `new`, rows are added until there are this many."},
    {"users.new", nullptr,
     "The value of each column in a new row, as in `{name: \"u{{user_number}}\"}`. Empty cells of "
     "existing rows are filled too. The file is saved before the first request, so that no "
     "password is lost."},
    {"users.create", nullptr,
     "Steps that run for every row before the load, to make sure that its user exists. So that "
     "they can run twice, have them log in, and register the user under the `on_status` of a "
     "refused login."},
    {"users.save", nullptr,
     "The variables that the steps of `create` set and that should be kept as columns of the "
     "file."},
    {"users.prepare", nullptr,
     "By default `run` and `search` first take the steps of `create`. With `false` they trust the "
     "file, and only `loadline prepare` takes those steps."},
    {"headers", nullptr,
     "Headers for every request. Set `Host` here to give the site another name than its address.\n"
     "A request's own `headers` add to these or replace them, and an empty value removes a header. "
     "A request has one `Cookie` header, which includes the user's stored cookies. A stored cookie "
     "replaces one of the same name that is given here. A step's `Cookie` replaces the one given "
     "here, and overrules stored cookies of the same names."},
    {"basic_auth", nullptr,
     "Credentials for HTTP basic authentication, as `USER:PASSWORD` or as `{user: \"{{name}}\", "
     "password: \"{{password}}\"}`. They are sent with every request, and masked in reports and "
     "traces.\n"
     "A request's own credentials replace them, and `headers: {Authorization: \"\"}` on a request "
     "sends none."},
    {"bearer_token", nullptr,
     "A token for the `Authorization` header of every request, such as `\"{{token}}\"`. It is "
     "masked in reports and traces.\n"
     "It may use a variable that a step sets later. The header is left out while the token is "
     "empty, so the login that extracts it is sent without one. A user who starts over forgets "
     "it."},
    {"tls", "false",
     "The TLS settings for an `https://` server: a map of `verify`, `ca_file`, `cert_file`, "
     "`key_file` and `server_name`. Such a map, or `true`, also turns TLS on for a server that is "
     "named as HOST:PORT."},
    http::kTlsResumeOption,
    http::kEngineOption,
    {"http_version", "auto",
     "The version of HTTP: `1.1`, `2` or `auto`, which uses HTTP/2 where the server offers it "
     "through TLS. WebSockets and event streams always use HTTP/1.1.\n"
     "If an HTTP/2 server says that it did not act on a request, by refusing the stream or by a "
     "GOAWAY, the request is sent again, whatever its method. The time that this takes is part of "
     "its latency, and it counts under `resends` and `refused_streams`, but not again under "
     "`requests`. The sixth refusal is an error, unless each connection that ended with a GOAWAY "
     "had served some other request."},
    {"compression", "true",
     "Whether requests ask for compressed replies. Loadline decodes gzip, deflate, br and zstd."},
    {"follow_redirects", "true",
     "Whether a request follows redirects. It follows up to ten, and one to another site is an "
     "error. A request may have its own setting, and a status that its `expect` or `on_status` "
     "names is never followed. A stream of events follows redirects too, but a WebSocket does not. "
     "The counter is `redirects`."},
    {"keep_alive", "true",
     "Whether users keep their connections open between requests. The counter `connections` says "
     "how many were opened.\n"
     "If a kept connection ends before the first byte of a reply, a GET, HEAD, PUT, DELETE, "
     "OPTIONS or TRACE is sent once more, and counts under `resends`. For any other method this is "
     "an error, since the server may have acted on it."},
    {"connections", "6",
     "How many requests a user sends at once, for a page's assets and for the step `parallel: "
     "[requests]`. A parallel request that fails cancels the others. Steps under a parallel "
     "request cannot think or use a channel."},
    {"cache_assets", "true",
     "Whether a user skips an asset that it has fetched before, for as long as its `Cache-Control` "
     "or `Expires` allows, less its age by `Age` and `Date`. A stale asset is fetched whole, with "
     "no conditional request. The counter is `assets_cached`.\n"
     "A request with a list of paths under `assets` goes on to fetch those. With `assets: true` it "
     "fetches what a desktop browser of 1920 by 1080 pixels would fetch for the page's own text, "
     "once each. That is its scripts, style sheets, preloads, prefetches and last icon; one image "
     "for each `img` or `picture`; posters, default tracks, frames and embedded objects; and the "
     "imports, images and fonts that its inline styles use. Of video and audio it asks for the "
     "first MiB, unless they have `preload=none`.\n"
     "It does not look inside comments, `template` or `noscript`, nor inside the style sheets, "
     "scripts and frames that it fetches. It does no layout, so the background of a hidden element "
     "is fetched too. A page that passes the limits for parsing (see `max_body`) fails its step. "
     "An asset on another site is not fetched, and counts under `assets_elsewhere`."},
    {"max_body", "8MiB",
     "The largest reply body or pushed message, after decompression. A larger one is an error.\n"
     "Searching a reply has limits too, and passing one is an error even if the extraction has a "
     "`default`. A page for CSS selectors may have 16 MiB, and elements nested 2,000 deep. Parsing "
     "it may take 512 MiB of memory, or less for a small page, and one second of CPU time plus "
     "another for each MB. A JSONPath may take a million steps, and about 32 more for each value "
     "in the reply. A JSON pointer does not match a value with over 200 levels of nesting. An "
     "extraction may match 64 MiB of text, and with `pick: all` a million values.\n"
     "An operation keeps this many bytes of pushed messages, or 8 MiB if that is more, and then "
     "drops the oldest. If it has dropped one that no step had seen, a `receive` that finds "
     "nothing is an error."},
    {"small_reply", "4KiB",
     "The largest decoded body that counts as small. The metric `small_replies` is the share of "
     "such replies."},
    {"source", nullptr,
     "Local addresses to send from, which the users take in turn. One address has about 28,000 "
     "ports for each server, and a closed connection holds its port for a minute, so add addresses "
     "if users open many connections."},
    {},
});

}  // namespace

const ll_option* option_table() { return kOptions.data(); }

}  // namespace loadline::web
