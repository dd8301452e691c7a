#include "kv/options.hpp"

#include <array>

namespace loadline::kv {
namespace {

constexpr auto kSharedOptions = std::to_array<ll_option>({
    {"tls", "false",
     "Whether to use TLS: `true`, or a map of `verify`, `ca_file`, `cert_file`, `key_file` and "
     "`server_name`."},
    {"pipeline", "1",
     "How many requests one client may have in flight, up to 65,536.\n"
     "A request that times out keeps its place in the pipeline, and the connection is reset once "
     "all of its requests have timed out. An error from the server fails only its own request, but "
     "a reply that does not fit its request resets the connection."},
    {"mix", "{get: 90, set: 10}",
     "The weight of each operation. The operations are get, gets, set, add, replace, append, "
     "prepend, cas, incr, decr, touch and delete, and each has its own row in the report.\n"
     "A cas takes the key and the token of the worker's latest unused gets. If there is none, it "
     "first makes its own gets, which is reported as one. incr and decr use a twin of each key "
     "that holds a number, and preloading stores the twins too.\n"
     "A miss, a refused add and a cas conflict all count as `ok`. The counters `hits` and `misses` "
     "count the keys of gets, and the metric `hit_ratio` is the share of hits. `not_found`, "
     "`not_stored` and `cas_conflicts` count those answers to other commands, from each server. "
     "`bytes_sent` and `bytes_received` count the protocol's bytes, without TLS."},
    {"multiget", "1",
     "How many keys a get or gets asks for, from 1 to 10,000, or a distribution, whose draws are "
     "rounded. The request still counts as one operation. The counter `keys_served` counts the "
     "keys of all requests that succeeded, and the answer then gives keys a second too."},
    {"keys.count", "100000",
     "How many distinct keys there are.\n"
     "A key is its number in base 62, padded with zeros. Its size and its value's size follow from "
     "that number and not from the seed, so the data from `loadline prepare` serves any later run "
     "of the same spec."},
    {"keys.size", "30",
     "A key's length in bytes, or a distribution. Each key always has the same length.\n"
     "A length of over 250 bytes, or one that is too short to keep the keys distinct, is refused. "
     "If only the tail of a distribution passes those limits, the length is clamped, and the "
     "request counts under `clamped_sizes`."},
    {"keys.popularity", "uniform",
     "How often each key is asked for: `uniform`, `sequential`, `{zipf: {exponent: 0.99}}` or "
     "`{hot_set: {keys: 20%, requests: 80%}}`.\n"
     "`uniform` treats all keys alike. With `sequential`, each worker goes through the keys in "
     "order from its own starting point. With `zipf`, the key of rank k is drawn in exact "
     "proportion to k^-exponent. With `hot_set`, that share or number of the keys gets that share "
     "of the requests."},
    {"value_size", "200",
     "A value's size, or a distribution. Each key's value always has the same size."},
    {"max_value_size", nullptr,
     "The largest value. A larger size is clamped to it, and counts under `clamped_sizes`. The "
     "default is 1048000 bytes, unless `value_size` is a fixed size."},
    {"append_size", "16",
     "How many bytes an append or a prepend adds, or a distribution. Values grow until a set "
     "resets them."},
    {"add_keys", "existing",
     "Which keys an add uses. With `existing` it draws its key like any other request, so after a "
     "full preload it is always refused. With `new` each add has a key that was never used."},
    {"ttl", "0s",
     "How long an item lives after a write, a touch or preloading, or a distribution. It is "
     "rounded up to seconds, and zero means for ever. memcached gets a time of over 30 days as a "
     "date."},
    {"dataset.file", nullptr,
     "A file that gives the items' sizes and popularity, in Memloader's or CloudSuite's format. "
     "The format is recognised from the content.\n"
     "A line of Memloader's has a key size, a value size and a popularity, and keys of that size "
     "are generated. A line of CloudSuite's unscaled Twitter file has a cumulative probability and "
     "a value size, and keys are generated at `keys.size`. Its scaled file adds the key, which is "
     "used as it is at scale 1, and otherwise gives the size of the generated keys. The cumulative "
     "probability falls from 1, and covers a key and all less popular ones.\n"
     "Values may be separated by commas, semicolons, tabs, bars or spaces, and with semicolons or "
     "tabs a decimal comma is accepted. So are `1e6`, a popularity of `100k` and a size of `4KiB`. "
     "Titles, `#` comments, blank lines and a Markdown fence are skipped, and up to 100 lines may "
     "precede the data. A header may name the columns in any order and among others, but sizes "
     "must be in bytes. The file may have 50 million lines. It may be compressed with zstd, and "
     "may be in any encoding that a spec may.\n"
     "A file of cumulative probabilities gets a warning that it may be cut off if its last key is "
     "clearly more popular than the one before. If the excess is at most 1% of the requests, that "
     "key gets its neighbour's share. Otherwise the file is used as it is, or refused if it has "
     "100 lines or more and its last key is hotter than its first. A cut at a line's end cannot be "
     "seen in Memloader's format."},
    {"dataset.scale", "1",
     "How many keys each line of the file stands for. Only the file is held in memory, whatever "
     "the scale."},
    {"dataset.scaling", "replicate",
     "How a dataset is scaled up: `replicate` keeps its distributions of size and popularity, and "
     "`cloudsuite` changes them as CloudSuite's loader does.\n"
     "With `replicate`, the keys of a line share its popularity evenly. With `cloudsuite` and a "
     "file of n lines, an added key of rank r has the weight r^-0.915, the file's own keys share "
     "the weight of the ranks 1 to n, and sizes repeat with the period n. That loader also sends "
     "each thread to one server, which is nearest to `placement: replicated`, and draws key sizes "
     "evenly from 2 to 249."},
    {"trace.file", nullptr,
     "A file of requests to replay, in the format of Twitter's cache traces. Each line has a "
     "timestamp in seconds, a key, the key's size, the value's size, a client, an operation and a "
     "TTL.\n"
     "A header may name the columns in another order, but its units must be bytes and seconds. The "
     "file may have any length, and may be compressed with gzip or zstd. Every worker reads all of "
     "it as the trial goes on, so it cannot be a pipe, and every trial starts at its first line. "
     "Time may step back by up to 10 s, and one second may hold two million requests.\n"
     "Each second's requests are spread evenly over that second and dealt to the workers in turn. "
     "The client column is not used, so requests that are close together may overtake each other. "
     "A key is padded, or replaced by its hash, to reach the stated size. Values of up to 19 bytes "
     "are digits, so that incr and decr accept them. A cas whose key had no recent gets is sent "
     "with a token that cannot match. `preload` and `verify` cannot be used with a trace."},
    {"trace.speed", "1",
     "A factor on the trace's own pace, or `max` to keep only its order and let `load` set the "
     "pace.\n"
     "`load.rate` defaults to the trace's mean rate times this factor, and any other rate "
     "stretches the trace to that mean. A trial reports the rate that its window really had as its "
     "load, and the rate that was set as `nominal_rate`."},
    {"trace.loop", "true",
     "Whether the trace starts again at its end. The counter `trace_repeats` counts the requests "
     "made after that. With `false`, the trial ends there."},
    {"trace.check_lines", "2M",
     "How many lines of the trace are checked before any load. They also give its mean rate. A bad "
     "line after them ends the run with exit code 2 and a report."},
    {"ycsb", nullptr,
     "One of YCSB's core workloads, `a` to `f`, in place of `mix`. It may also be a map with "
     "`workload` for a letter, or `file` for one of YCSB's property files. Further keys of the map "
     "replace properties, as YCSB's `-p` does.\n"
     "`keys.count` is the number of records, unless the property `recordcount` is given, and "
     "`preload` is YCSB's load phase. A property that is left out has YCSB's default, and a "
     "warning is given if the proportions then do not add up to 1. A property file may have 1 "
     "MiB.\n"
     "The properties for the mix are `readproportion`, `updateproportion`, `insertproportion`, "
     "`scanproportion` and `readmodifywriteproportion`. Those for keys are `recordcount`, "
     "`insertorder`, `zeropadding`, `requestdistribution` (uniform, zipfian, latest, hotspot, "
     "sequential or exponential), `hotspotdatafraction`, `hotspotopnfraction`, "
     "`exponential.percentile` and `exponential.frac`. Those for records are `fieldcount`, "
     "`fieldnameprefix`, `fieldlength`, `minfieldlength`, `fieldlengthdistribution` (constant, "
     "uniform or zipfian), `readallfields`, `writeallfields` and `dataintegrity`. Those for scans "
     "are `minscanlength`, `maxscanlength` and `scanlengthdistribution`.\n"
     "The spec sets the load, so write `load.count`, `load.clients`, `load.rate` and "
     "`load.duration` in place of `operationcount`, `threadcount`, `target` and "
     "`maxexecutiontime`. A warning names each property of a file that is not used. As in YCSB, "
     "`operationcount` still decides how many inserted records zipfian can reach. Another workload "
     "class is refused, and so is a part of the records (`insertstart`, `insertcount`).\n"
     "On Redis, a `read` is HGETALL, or HMGET of one field, and an `update` is HMSET. An `insert` "
     "is HMSET with a ZADD to the sorted set `_indices`, and a `scan` is ZRANGEBYSCORE followed by "
     "a read of each key. On memcached, a `read` is a get, an `update` replaces the whole record, "
     "an `insert` is a set, and a workload with scans is refused. A `read_modify_write` is a read "
     "and then an update, timed together.\n"
     "YCSB's zipfian is not a Zipf law over the records. It ranks ten billion items and hashes "
     "them onto the records, so the most popular key gets about 3.8% of the requests at any size. "
     "Each trial of a search inserts new records, and another run on the same server overwrites "
     "them, so give a sweep `start: fresh`."},
    {"ketama.hash", "md5",
     "The hash of a key under `placement: ketama`: `md5`, or twemproxy's default `fnv1a_64`, which "
     "puts keys that differ only at their end on few servers.\n"
     "With `md5`, every key goes where libmemcached puts it with "
     "MEMCACHED_BEHAVIOR_KETAMA_WEIGHTED, and where twemproxy does with `distribution: ketama` and "
     "`hash: md5`. Other clients may place keys differently."},
    {"ketama.names", nullptr,
     "A name for each server on the ring, as in twemproxy's list of servers. By default a server's "
     "place depends on how its address is written, so write the address as your clients do."},
    {"ketama.weights", nullptr,
     "A whole number for each server, which weighs its share of the keys. By default they are "
     "equal."},
    {"eject.after", nullptr,
     "Ejects a server that leaves this many requests in a row unanswered. Its keys then go to the "
     "other servers, where they are misses at first. This needs `sharded` or `ketama` placement. "
     "By default, requests for a dead server's keys fail until it is back.\n"
     "An error reply counts as an answer, and the requests that failed are not sent again. Each "
     "worker decides for itself, and never ejects its last server. Preloading never ejects one. "
     "The counter is `ejections`."},
    {"eject.retry", "30s", "How long after its ejection a server gets its keys back."},
    {"preload", "false",
     "Whether to store keys before the load: `true` for all, or a number or a share of the most "
     "popular ones.\n"
     "They are stored from the least popular to the most, with pipelining, and never over UDP. "
     "`loadline prepare` stores the same keys, or all of them if this is `false`.\n"
     "A warning is given if the hit ratio is under 90% after a full preload, under 99% with YCSB, "
     "or under 50% without a preload. If the workload is meant to miss, as with a trace, a `ttl`, "
     "deletes, `set_on_miss` or a partial preload, that limit is 1%."},
    {"set_on_miss", "false",
     "Whether a client stores the keys that a read, an incr or a decr did not find, as an "
     "application fills its cache. Those writes are one operation `fill`, and the counter "
     "`filled_keys` counts their keys."},
    {"verify", "false",
     "Whether to check the bytes of every value that is read. They follow from the key, so it does "
     "not matter which run stored them. A mismatch is the error \"wrong value\"."},
    {"server_stats", "true",
     "Whether to ask each server for its own statistics before and after every trial. They give "
     "warnings if the data does not fit the server's memory, or if the server has evicted items or "
     "restarted.\n"
     "In the report, each of a trial's `servers` has them under `figures`. `stats_change` holds "
     "the change over the whole trial, including the warm-up, and `stats_after` holds levels such "
     "as the memory in use. A server that refuses its statistics gets a warning. If they were "
     "missing before a trial or were reset during it, the report has only the levels. For Redis "
     "there is also the change in INFO commandstats, as `calls`, `usec`, `rejected_calls` and "
     "`failed_calls` for each command. Those include Loadline's own INFO and logins, and Redis "
     "counts a command that it redirects as rejected."},
    {},
});

}  // namespace

std::vector<ll_option> with_shared_options(std::initializer_list<ll_option> own) {
  std::vector<ll_option> all(own);
  all.insert(all.end(), kSharedOptions.begin(), kSharedOptions.end());
  return all;
}

}  // namespace loadline::kv
