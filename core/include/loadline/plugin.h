/* The interface between Loadline and a plugin. Plain C; docs/plugins.md is the guide.
 *
 * Growth: a struct that starts with `size` only ever gains fields at its end. Whoever fills it sets
 * `size` to its own sizeof, and a field beyond that size reads as zero. Other structs are frozen.
 * `reserved` bytes fill tail padding, which `size` covers. They stay unused; new fields follow.
 *
 * Threads: a workload is made on the main thread and is read-only while workers run. Everything
 * that belongs to a worker is used on that worker's thread alone.
 *
 * Ranks: under MPI, each rank that sends load makes its own workload from the same options. Every
 * one is inspected at LL_SERVERS_READY and LL_BEFORE_TRIAL, and only rank 0's at other moments.
 *
 * Calls: the host never calls into the plugin from inside a host function, and it copies any text
 * that it keeps. No exception may cross this interface, and a worker's thread must never block.
 *
 * Lifetimes: a workload lasts for a whole command, or for one run of a sweep. Workers and clients
 * last for one trial. Close a client's connections and cancel its timers when it is destroyed.
 * A library is never unloaded, so its tables and their texts may be static.
 */
#ifndef LOADLINE_PLUGIN_H
#define LOADLINE_PLUGIN_H

/* NOLINTBEGIN(modernize-*,performance-enum-size): this header is C. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Rises when the tables grow. A host loads every plugin whose version is at most its own. */
#define LL_INTERFACE_VERSION 4

/* A duration, or a time on the monotonic clock, in nanoseconds. */
typedef int64_t ll_ns;

typedef struct ll_setup ll_setup;               /* in workload_create; see mean_activity_time */
typedef struct ll_node ll_node;                 /* a value in the spec; as ll_setup */
typedef struct ll_distribution ll_distribution; /* valid until workload_destroy returns */
typedef struct ll_tls ll_tls;                   /* as ll_distribution */
typedef struct ll_text ll_text;                 /* valid until text_close */
typedef struct ll_inspection ll_inspection;     /* valid during inspect */
typedef struct ll_worker ll_worker;             /* valid until worker_destroy returns */
typedef struct ll_client ll_client;             /* as ll_worker */
typedef struct ll_connection ll_connection;     /* as ll_worker */
typedef struct ll_timer ll_timer;               /* as ll_worker */
typedef struct ll_activity ll_activity;         /* valid until activity_finish */
typedef struct ll_operation ll_operation;       /* valid until operation_finish */

typedef enum ll_node_kind { LL_NODE_EMPTY, LL_NODE_TEXT, LL_NODE_LIST, LL_NODE_MAP } ll_node_kind;

/* What a quantity measures, and the base unit in which it crosses this interface. */
typedef enum ll_unit {
  LL_UNIT_NUMBER,   /* 2.5, 100k, 1e6 */
  LL_UNIT_DURATION, /* nanoseconds: 500us */
  LL_UNIT_SIZE,     /* bytes: 512KiB */
  LL_UNIT_BIT_RATE, /* bits per second: 4Mbps */
  LL_UNIT_SHARE,    /* 0 to 1: 95% */
  LL_UNIT_RATE      /* since version 4; a count per second: 500, 30/min, 50/10s */
} ll_unit;

/* When the host calls inspect. Ignore moments that you do not know. */
typedef enum ll_moment {
  LL_SERVERS_READY, /* once, before preparing and before any load */
  LL_BEFORE_TRIAL,
  LL_AFTER_TRIAL,
  LL_MAKE_FILES, /* if the traits ask for it; there are no servers yet */
  LL_BEFORE_PREPARE,
  LL_AFTER_PREPARE /* also if it failed, or was interrupted */
} ll_moment;

enum { LL_READABLE = 1, LL_WRITABLE = 2 };

#define LL_NO_LIMIT UINT64_MAX
#define LL_NO_SERVER UINT32_MAX
#define LL_ANY_HOST "*"

/* Advances a random stream (SplitMix64). Seed it from ll_worker_info or ll_client_info. */
static inline uint64_t ll_random_next(uint64_t* state) {
  uint64_t bits = (*state += UINT64_C(0x9e3779b97f4a7c15));
  bits = (bits ^ (bits >> 30U)) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ (bits >> 27U)) * UINT64_C(0x94d049bb133111eb);
  return bits ^ (bits >> 31U);
}

/* One key under `workload`. The host refuses undeclared keys and fills in defaults. */
typedef struct ll_option {
  const char* key;           /* dotted when nested, as in "keys.count"; NULL ends a table */
  const char* default_value; /* YAML, or NULL for none */
  const char* help;          /* whole sentences; a line feed starts another paragraph */
} ll_option;

/* `loadline PLUGIN NAME ARGS...`. argv[0] is NAME; the result is the exit code. Before returning 0,
 * flush standard output and check that this worked. Return 2 for wrong usage or a bad file. */
typedef struct ll_command {
  const char* name; /* NULL ends a table */
  const char* help;
  int (*run)(int argc, const char* const* argv);
} ll_command;

/* `loadline PLUGIN NAME SPEC ARGS...`. The host takes SPEC and --set, and makes the workload. */
typedef struct ll_workload_command {
  const char* name; /* NULL ends a table */
  const char* help;
  int (*run)(const void* workload, int argc, const char* const* argv);
} ll_workload_command;

/* Lets users name a server as SCHEME://HOST[:PORT][/PATH]. */
typedef struct ll_scheme {
  const char* name; /* NULL ends a table */
  uint32_t default_port;
} ll_scheme;

/* URLs that are this plugin's when one is given in place of a spec. */
typedef struct ll_url_kind {
  const char* scheme; /* NULL ends a table */
  const char*
      path_ending; /* as in ".m3u8", or NULL for any. A match beats any other plugin's NULL. */
} ll_url_kind;

/* A flag that may accompany such a URL. It may be repeated. */
typedef struct ll_url_flag {
  const char* names; /* as in "-H,--header"; NULL ends a table */
  const char* value; /* what --help calls its value, or NULL if it takes none */
  const char* help;
} ll_url_flag;

/* One use of a flag on the command line. */
typedef struct ll_url_argument {
  uint32_t flag;     /* index into ll_plugin.url_flags */
  const char* value; /* empty if it takes none */
} ll_url_argument;

/* What the host must know to drive a workload. Zero asks for the default. */
typedef struct ll_traits {
  uint32_t size;
  uint32_t default_port;           /* for a server given without one; default: it must have one */
  uint32_t default_clients;        /* when the spec has no load.clients; default 1 */
  uint32_t activities_per_client;  /* how many may overlap: the pipeline depth; default 1 */
  uint32_t descriptors_per_client; /* default: one for each server */
  uint32_t prepare_clients;        /* clients on each worker while preparing; default 1 */
  uint32_t prepare_activities_per_client; /* default 1 */
  bool prepare_before_load;               /* run and search prepare first */
  uint64_t prepare_steps;                 /* one activity each; the host divides them up */
  const char* arrival_name;               /* plural, as in "req/s"; default "req" */
  /* If set, next_arrival times the arrivals, and this is how many it gives a second on average.
   * It is the default of load.rate; another rate stretches its times. */
  double own_rate;
  bool streams_optional; /* a server may refuse TCP; inspect then tells whether it is there */
  const ll_scheme* schemes;
  /* An open loop makes a client whenever none is free, and load.clients is only a cap. */
  bool clients_on_demand;
  /* If set, trials open with clients under_way. May be declared again at LL_SERVERS_READY. */
  ll_ns mean_activity_time;
  ll_ns longest_timeout; /* of operation_set_timeout; a trial's end waits so long */
  /* `prepare`, and a run that starts its own services, inspect at LL_MAKE_FILES. */
  bool makes_files;
  /* The operations' weights are their target shares, and the report sets them beside the real. */
  bool weights_are_shares;
  bool can_trace;                /* it heeds ll_client_info.traced */
  uint64_t most_clients;         /* default: no limit */
  const char* more_clients_help; /* why that is the limit, and how to raise it */
  /* Keys under `workload` that a sweep may change without preparing again. NULL ends the list. */
  const char* const* prepare_ignores;
  /* Preparing leaves results in the workload, and inspect saves them in a file from read_path. So
   * rank 0 prepares alone, and the other ranks then make their workloads again. */
  bool prepare_saves;
  uint8_t reserved[7];
  /* Since version 4. Clients go on so long after the load, for what its last requests cause. */
  ll_ns listening_time;
  bool operations_think; /* it calls operation_think */
  uint8_t reserved_2[7];
  /* If set, the servers are members of a cluster, and inspect_add_server adds the others. Those
   * must be on the hosts of the named servers, or on these. NULL ends the list; LL_ANY_HOST allows
   * all. */
  const char* const* cluster_hosts;
} ll_traits;

/* No text is NULL. */
typedef struct ll_server_info {
  uint32_t size;
  const char* scheme;  /* empty unless it was named by a URL */
  const char* host;    /* as it was named, without brackets; or a Unix socket's path */
  uint32_t port;       /* zero for a Unix socket */
  const char* path;    /* of its URL, with no slash at the end */
  const char* address; /* the host's, in numbers; empty for a Unix socket */
} ll_server_info;

/* For a library that does its own TLS. Texts are empty where they are not set. */
typedef struct ll_tls_settings {
  uint32_t size;
  bool verify;
  const char* ca_file;
  const char* cert_file;
  const char* key_file;
  const char* server_name;
} ll_tls_settings;

typedef struct ll_worker_info {
  uint32_t size;
  uint32_t index; /* among the `count` workers of all machines */
  uint32_t count;
  uint32_t client_count; /* on this worker; the most, if they are made on demand */
  uint32_t activities_per_client;
  uint32_t server_count;
  const char* const* servers; /* "host:port"; valid as long as the worker */
  uint64_t seed;
  ll_ns timeout;
  bool preparing;
  bool own_arrivals; /* next_arrival will be called */
  uint8_t reserved[6];
  /* Since version 4. These three are the same in all of a command's trials but those that prepare.
   */
  uint32_t process; /* among the `process_count` that send load, each with a workload of its own */
  uint32_t process_count;
  uint64_t shared_seed; /* the same for every worker */
} ll_worker_info;

typedef struct ll_client_info {
  uint32_t size;
  uint64_t index; /* among the `count` clients of all machines */
  uint64_t count;
  uint64_t seed;
  /* Its first activity comes at the very start, and is no arrival. It should go on from a random
   * point, with long activities likelier in proportion to their length. */
  bool under_way;
  bool traced; /* the user wants to see its requests and replies: call trace */
  uint8_t reserved[6];
} ll_client_info;

typedef struct ll_activity_info {
  uint32_t size;
  ll_ns due;
  uint64_t step; /* while preparing: which of the prepare_steps this is */
} ll_activity_info;

/* How a stream was opened. */
typedef struct ll_opening {
  uint32_t size;
  bool tls_resumed;
  ll_ns connect_time;
  ll_ns tls_time;       /* of the handshake; zero without TLS */
  const char* protocol; /* the one of tls_protocols that the server chose, or empty */
} ll_opening;

/* The cause that on_close gives for an orderly close. That of a failure of TLS starts with
 * LL_TLS_FAILED. */
#define LL_CLOSED_BY_SERVER "connection closed by the server"
#define LL_TLS_FAILED "TLS: "

typedef struct ll_connection_options {
  uint32_t size;
  uint32_t server;   /* index into ll_worker_info.servers */
  bool on_first_use; /* connect at the first write, not before the trial starts */
  void* user;
  /* Returns how many bytes it used. The rest is offered again, with what follows it.
   * `data` is valid during the call. */
  size_t (*on_data)(void* user, const char* data, size_t size);
  /* The connection broke or could not be made. Unsent and unused bytes are gone. */
  void (*on_close)(void* user, const char* cause);
  /* UDP: each write is one datagram, and so is each on_data. on_close reports a refusal. Datagrams
   * that this machine drops for want of buffer space excuse as many timeouts. */
  bool datagrams;
  const ll_tls* tls; /* NULL for none; streams only */
  /* Bytes, under 2^30. Default: 8 MiB for datagrams, and the kernel's own for streams. */
  uint32_t receive_buffer;
  const char* source;   /* a local address in numbers, to send from; must outlive its use */
  uint32_t max_segment; /* TCP's, in bytes */
  void (*on_discarded)(void* user, size_t size); /* see connection_discard */
  /* Since version 4, for streams. Texts must outlive their use. */
  /* It is open. What this writes follows what was written before. An empty write makes a
   * connection open with nothing to send. */
  void (*on_open)(void* user, const ll_opening* opening);
  const char* tls_protocols; /* to offer by ALPN, as in "h2,http/1.1" */
  const char* tls_name;      /* to ask for and to verify, unless `tls` has a server_name */
  /* A worker's connections with the same owner resume each other's TLS sessions. Any address will
   * do; with NULL, every handshake is a full one. */
  const void* tls_owner;
  void (*on_drained)(void* user); /* see connection_await_drain */
} ll_connection_options;

typedef enum ll_outcome {
  LL_SUCCEEDED,
  LL_FAILED,
  LL_TIMED_OUT,
  LL_ABANDONED /* the trial ended first */
} ll_outcome;

/* What an error says of the server. */
typedef enum ll_error_kind {
  LL_ERROR_OUTAGE,      /* the default: it did not serve */
  LL_ERROR_WRONG_REPLY, /* it served, but not what the workload expects */
  LL_ERROR_TLS          /* the two sides cannot agree on TLS, as with an untrusted certificate */
} ll_error_kind;

#define LL_ALL_OPERATIONS UINT32_MAX

/* How the host recorded an operation. */
typedef struct ll_operation_result {
  uint32_t size;
  ll_outcome outcome;
  bool counted;    /* it was due in the window */
  ll_ns own_delay; /* the part of the time from `due` to now that the generator caused */
  bool excused;    /* it timed out through the generator's fault */
  uint8_t reserved[7];
} ll_operation_result;

/* One request and its reply, outside any trial. */
typedef struct ll_question {
  uint32_t size;
  uint32_t server; /* these three are as in ll_connection_options */
  bool datagrams;
  const ll_tls* tls;
  const char* request;
  size_t request_size;
  bool (*is_complete)(const char* reply, size_t size);
  ll_ns timeout;
} ll_question;

typedef enum ll_answer {
  LL_ANSWERED,
  LL_UNREACHABLE, /* refused, or the TLS handshake failed */
  LL_UNANSWERED   /* silence, or the server hung up */
} ll_answer;

/* A user's table, valid until table_free. Texts are UTF-8. */
typedef struct ll_table {
  uint32_t size;
  const char* error; /* NULL, or the fault, with its file and line; the table is then empty */
  size_t column_count;
  size_t row_count;
  size_t remark_count;
  size_t header_line;         /* zero if it has no header */
  const char* const* columns; /* as they were written; a name may be empty */
  const char* const* units;   /* for each column, from a row of units; or empty */
  const char* const* cells;   /* row after row, each with a cell for every column */
  const size_t* lines;        /* where each row starts */
  const char* const* remarks; /* with the titles; each starts with "# " */
} ll_table;

typedef struct ll_host {
  uint32_t size;
  uint32_t interface_version;

  /* Reading the spec. A function that returns false or NULL for a value that it was asked to
   * convert has recorded the fault, with its line: return NULL from workload_create. */
  ll_node_kind (*node_kind)(const ll_node* node);
  const char* (*node_key)(const ll_node* node); /* its name in the map that holds it */
  size_t (*node_size)(const ll_node* node);
  const ll_node* (*node_at)(const ll_node* node, size_t index);
  const ll_node* (*node_find)(const ll_node* node, const char* key); /* NULL if absent */
  /* Refuses a value that holds NUL; see read_bytes. */
  const char* (*read_text)(ll_setup* setup, const ll_node* node);
  /* Relative to the spec. Other ranks get a copy of a small file, under the same last name. */
  const char* (*read_path)(ll_setup* setup, const ll_node* node);
  bool (*read_flag)(ll_setup* setup, const ll_node* node, bool* value);
  bool (*read_integer)(ll_setup* setup, const ll_node* node, uint64_t least, uint64_t most,
                       uint64_t* value);
  bool (*read_quantity)(ll_setup* setup, const ll_node* node, ll_unit unit, double* value);
  /* `names` ends with NULL, here and in allow_keys. */
  bool (*read_choice)(ll_setup* setup, const ll_node* node, const char* const* names,
                      size_t* index);
  const ll_distribution* (*read_distribution)(ll_setup* setup, const ll_node* node, ll_unit unit);
  /* `true`, or a map of the settings in ll_tls_settings. `false` gives a NULL `tls`. */
  bool (*read_tls)(ll_setup* setup, const ll_node* node, const ll_tls** tls);
  /* Demands a map with no keys but these. */
  bool (*allow_keys)(ll_setup* setup, const ll_node* node, const char* const* names);
  /* Say what is wrong and what would be right. A NULL node stands for `workload`. */
  void (*reject)(ll_setup* setup, const ll_node* node, const char* message);
  void (*warn)(ll_setup* setup, const ll_node* node, const char* message);
  /* For an option that others make pointless: it leaves the resolved spec, and a user who set it
   * is told why. */
  void (*set_aside)(ll_setup* setup, const ll_node* node, const char* reason);

  /* Users' text files, line by line, on any one thread. A file may be gzip or zstd, and in any
   * encoding that a spec may; lines come as UTF-8, without their ends, valid until the next call.
   * When text_read_line gives false, text_error gives NULL for the file's end, or the fault. */
  ll_text* (*text_open)(const char* path);
  bool (*text_read_line)(ll_text* text, const char** line, size_t* size);
  const char* (*text_error)(const ll_text* text);
  void (*text_close)(ll_text* text);

  /* Declaring what the report holds. Each returns the id to record with.
   * `weight` is how often an arrival starts with this operation, relative to the others; arrivals
   * that never start are shared out by it. Counters and metrics named FIGURE.GROUP are shown as a
   * table by group. A counter whose name ends in _served, such as keys_served, gives the answer a
   * second rate, as in "90,100 keys/s". */
  uint32_t (*declare_operation)(ll_setup* setup, const char* name, double weight);
  uint32_t (*declare_counter)(ll_setup* setup, const char* name);
  uint32_t (*declare_metric)(ll_setup* setup, const char* name, ll_unit unit);
  void (*declare_traits)(ll_setup* setup, const ll_traits* traits);
  uint32_t (*server_count)(const ll_setup* setup);

  /* The value, never negative, below which `share` of the draws lie. A uniform share gives a
   * draw; a hash gives a stable one; 0 and 1 give the bounds, of which the upper may be infinite.
   */
  double (*quantile)(const ll_distribution* distribution, double share);

  /* A counter's total in the trial that has just ended; zero at other moments. */
  uint64_t (*inspect_counter)(const ll_inspection* inspection, uint32_t counter);
  /* Shown to the user, and kept in the report. */
  void (*inspect_warn)(ll_inspection* inspection, const char* message);
  /* At LL_SERVERS_READY: ends the command, since nothing could be measured. */
  void (*inspect_refuse)(ll_inspection* inspection, const char* message);
  const char* (*inspect_server_name)(const ll_inspection* inspection, uint32_t server);
  /* Blocks. `reply` is the reply, or the cause if there is none; valid until the next call. */
  ll_answer (*inspect_ask)(ll_inspection* inspection, const ll_question* question,
                           const char** reply, size_t* size);
  /* Puts a server's own figure into the trial's report, under servers[server].figures.GROUP. */
  void (*inspect_report)(ll_inspection* inspection, uint32_t server, const char* group,
                         const char* name, double value);

  /* When the event being handled happened: a timer was due, or a reply reached this machine. */
  ll_ns (*event_time)(ll_worker* worker);
  /* Ends the trial as invalid: the plugin cannot go on, or this machine ran out of something. */
  void (*abort_trial)(ll_worker* worker, const char* reason);
  /* The same for a fault in a user's file, found while streaming it. The exit code is then 2. */
  void (*reject_input)(ll_worker* worker, const char* reason);

  /* Frees the client for its next activity. Call it once for every activity_start. */
  void (*activity_finish)(ll_activity* activity);

  /* Starts timing an operation from `due`: the activity's for its first operation, otherwise a
   * planned time or event_time. `activity` is NULL for work in the background. */
  ll_operation* (*operation_begin)(ll_client* client, ll_activity* activity, uint32_t kind,
                                   ll_ns due);
  void (*operation_set_timeout)(ll_operation* operation, ll_ns timeout);
  /* Marks the request as sent now; connection_write does this by itself. Only the first send of an
   * operation counts, so its further round trips are part of its service time. */
  void (*operation_sent)(ll_operation* operation);
  /* One server has done its part of the operation. This gives the figures for each server. */
  void (*operation_part_done)(ll_operation* operation, uint32_t server, bool ok);
  /* `error` is NULL for success, or a short cause by which the report groups errors. */
  void (*operation_finish)(ll_operation* operation, const char* error);

  /* Both count if `due`, usually an operation's, lies in the measurement window. */
  void (*count)(ll_worker* worker, uint32_t counter, ll_ns due, uint64_t amount);
  void (*observe)(ll_worker* worker, uint32_t metric, ll_ns due, double value);

  /* A way to a server. After any close, the next write connects again, with back-off. In an open
   * loop, or with several servers, a write to a server that has just refused fails at once. */
  ll_connection* (*connection_create)(ll_worker* worker, const ll_connection_options* options);
  /* Copies the bytes. What one event writes goes out in one system call. `operation` may be
   * NULL. */
  void (*connection_write)(ll_connection* connection, const char* data, size_t size,
                           ll_operation* operation);
  /* Does not call on_close. `broken` resets the connection and counts towards back-off. */
  void (*connection_close)(ll_connection* connection, bool broken);

  ll_timer* (*timer_create)(ll_worker* worker, void (*on_time)(void* user), void* user);
  void (*timer_set)(ll_timer* timer, ll_ns time); /* fires once; replaces an earlier time */
  void (*timer_cancel)(ll_timer* timer);

  /* Watches a descriptor that the plugin owns for LL_READABLE and LL_WRITABLE, level-triggered.
   * Pass no events before closing it. Returns false if it cannot be watched. */
  bool (*watch)(ll_worker* worker, int descriptor, uint32_t events,
                void (*on_ready)(void* user, int descriptor, uint32_t events), void* user);

  /* From interface version 2 on. */

  ll_ns (*load_timeout)(const ll_setup* setup);
  const ll_tls_settings* (*tls_settings)(const ll_tls* tls);                /* as long as `tls` */
  const ll_server_info* (*server_info)(ll_worker* worker, uint32_t server); /* as the worker */

  /* Shows how far a long task has come, from 0 to 1. False means that the user has interrupted. */
  bool (*inspect_progress)(ll_inspection* inspection, const char* task, double done,
                           const char* detail);
  void (*inspect_note)(ll_inspection* inspection, const char* message);
  /* As inspect_refuse, for a fault in the user's spec or files. The exit code is then 2. */
  void (*inspect_reject)(ll_inspection* inspection, const char* message);

  /* As operation_finish, and tells what became of it, within result->size, set by the caller. */
  void (*operation_conclude)(ll_operation* operation, const char* error,
                             ll_operation_result* result);
  /* As count and observe, with what it would have been without the generator's own delay. If a
   * rule is missed only with that delay, the trial is invalid and the server has not failed. */
  void (*count_net)(ll_worker* worker, uint32_t counter, ll_ns due, uint64_t amount,
                    uint64_t net_amount);
  void (*observe_net)(ll_worker* worker, uint32_t metric, ll_ns due, double value,
                      double net_value);

  /* These four are for streams. A close undoes the last three. */
  /* Closes the connection, which goes on with these options. */
  void (*connection_change)(ll_connection* connection, const ll_connection_options* options);
  /* The next `size` bytes after those that on_data has used go to on_discarded. Over plain TCP they
   * never leave the kernel. */
  void (*connection_discard)(ll_connection* connection, uint64_t size);
  /* Reads at most `size` more bytes from the wire until the next call, so that the server feels a
   * slow reader. With none left, not even a close is seen. LL_NO_LIMIT lifts it. With TLS it counts
   * decrypted bytes, which come in whole records, so up to 24 KiB more may be read. */
  void (*connection_limit_reads)(ll_connection* connection, uint64_t size);
  /* Every reply has come. Until the next write, a close by the server is reported but is no loss.
   */
  void (*connection_rest)(ll_connection* connection);

  /* For a library that does its own I/O: an unconnected, non-blocking stream socket for the server,
   * source, receive_buffer and max_segment of `options`, or -1. The plugin owns it. */
  int (*socket_open)(ll_worker* worker, const ll_connection_options* options);
  /* Such a socket broke or could not connect, with this errno or zero. The host counts it, and
   * tells a shortage on this machine from a fault of the server. */
  void (*socket_failed)(ll_worker* worker, int error, bool was_connected);

  bool (*node_is_quoted)(const ll_node* node); /* so it is text, even if it looks like a number */
  /* The keys of a map that are set to null, and so count as absent. NULL past the last. */
  const char* (*node_null_key)(const ll_node* node, size_t index);
  /* Whether reports mask this text. By default the keys above it decide. One that was built from a
   * secret variable stays masked. */
  void (*mark_secret)(ll_setup* setup, const ll_node* node, bool is_secret);
  /* Nothing that is due from then on is counted or waited for. An interrupt brings it forward. */
  ll_ns (*load_end)(ll_worker* worker);
  /* The operation goes on now in answer to the present event, as with a further request or a paced
   * read. The time since event_time then counts as the generator's delay. */
  void (*operation_continue)(ll_operation* operation);
  /* Shows lines of a traced client's traffic. The plugin masks its secrets. */
  void (*trace)(ll_worker* worker, const char* text, size_t size);

  /* From interface version 3 on. */

  /* For logs: lines that are not text are then given as they are, and are no fault. */
  void (*text_tolerate_damage)(ll_text* text);
  /* These two are for commands and files. Each returns NULL, or the fault, valid until the next
   * call. */
  const char* (*parse_quantity)(const char* text, ll_unit unit, double* value);
  /* Shows tables and charts: as a page in `html_path`, or with NULL as text on standard output,
   * which leaves out the charts. `json` is {"title": TEXT, "blocks": [...]}, with these blocks:
   *   {"heading": TEXT}
   *   {"text": TEXT, "warns": false}
   *   {"table": [[TEXT, ...], ...]}      the first row is the header
   *   {"chart": TITLE, "x": AXIS, "y": AXIS, "series": [...]}
   * An axis has "label", and may have "unit" (bytes, share or us) and "log". A series has "name"
   * and "points" as [x, y] pairs, and may have "style" (line, dashed or marked). */
  const char* (*show_document)(const char* json, const char* html_path);

  /* Since version 4. The text with the spec's secrets masked, valid until this thread's next call.
   * `size` is that of the text, and then that of the result. */
  const char* (*mask_secrets)(const char* text, size_t* size);
  /* Which way the metric moves when the server does better, for `compare` and `versus`. Without it,
   * that is known only of a duration, and of a metric that a QoS rule limits. */
  void (*declare_better)(ll_setup* setup, uint32_t metric, bool higher);
  /* A counter that reports leave out while it is zero, such as one of many status codes. */
  uint32_t (*declare_rare_counter)(ll_setup* setup, const char* name);
  /* A stretch of time that shows where latency went, and that no rule or comparison judges: one
   * request of an operation, or with LL_ALL_OPERATIONS a phase that any request may have. */
  uint32_t (*declare_span)(ll_setup* setup, uint32_t operation, const char* name);
  /* It counts if `due` lies in the window. The time of one that failed is left out. */
  void (*record_span)(ll_worker* worker, uint32_t span, ll_ns due, ll_ns time, ll_outcome outcome);
  /* Before finishing with an error. `advice`, the fix, may be NULL, and lives until then. */
  void (*operation_explain)(ll_operation* operation, ll_error_kind kind, const char* advice);
  /* As read_text, with its size, so that it may hold NUL. It also decodes YAML's !!binary, and sets
   * `is_binary` to say so. */
  const char* (*read_bytes)(ll_setup* setup, const ll_node* node, size_t* size, bool* is_binary);
  /* What `tls: true` gives, for a URL that asks for TLS where the spec has no settings. */
  const ll_tls* (*default_tls)(void);
  void (*tls_forget)(ll_worker* worker, const void* tls_owner); /* drops its session */
  /* When what was last written to a stream went to the kernel. */
  ll_ns (*connection_sent_at)(const ll_connection* connection);
  /* As text_read_line, for a format that does not go by lines: some whole characters, with any line
   * ends as they are. */
  bool (*text_read_piece)(ll_text* text, const char** piece, size_t* size);
  /* With none of its requests out, the operation's client thinks for so long from event_time. That
   * is neither latency nor part of its timeout. Then call operation_continue, or finish it earlier.
   * A trial waits for one that counts up to a further window, and at least ten seconds. */
  void (*operation_think)(ll_operation* operation, ll_ns duration);
  /* Add this to a time for one that all ranks agree on, and that is later than any of earlier
   * trials. It is known once the load has started. */
  ll_ns (*shared_clock_offset)(ll_worker* worker);
  /* For sending much in little memory: on_drained is called once, when all that was written to the
   * stream has gone to the kernel and it has room for more. Until then, a reply that the server
   * sends before it hangs up is still delivered. A close undoes this. */
  void (*connection_await_drain)(ll_connection* connection);
  uint32_t (*inspect_server_count)(const ll_inspection* inspection); /* with those added */
  /* At LL_SERVERS_READY: makes a further member of a cluster a server, unless it is one already,
   * and gives its index. It gives LL_NO_SERVER unless ll_traits.cluster_hosts allows the host. */
  uint32_t (*inspect_add_server)(ll_inspection* inspection, const char* host, uint16_t port);
  /* Reads a table whole, as people save it: with any common separator, titles, units and remarks,
   * or in Markdown. `columns` is NULL, or names that end with NULL for a file with no header. */
  const ll_table* (*table_read)(const char* path, const char* const* columns);
  void (*table_free)(const ll_table* table);
} ll_host;

typedef struct ll_plugin {
  uint32_t size;
  uint32_t interface_version; /* LL_INTERFACE_VERSION */
  const char* name;
  const char* summary;
  const ll_option* options;   /* may be NULL */
  const ll_command* commands; /* may be NULL */

  /* Validates the options and declares operations. Sends nothing. NULL means failure. */
  void* (*workload_create)(ll_setup* setup, const ll_node* options);
  void (*workload_destroy)(void* workload);
  /* Workers and their clients are made afresh for each trial. NULL aborts it. */
  void* (*worker_create)(const void* workload, ll_worker* worker, const ll_worker_info* info);
  void (*worker_destroy)(void* worker);
  void* (*client_create)(void* worker, ll_client* client, const ll_client_info* info);
  /* May come in mid-activity. The host has then accounted for the open operations. */
  void (*client_destroy)(void* client);
  void (*activity_start)(void* client, ll_activity* activity, const ll_activity_info* info);
  /* The host has recorded a timeout. The plugin still finishes the operation, now or when a late
   * reply comes; that records nothing more. May be NULL. */
  void (*operation_expired)(void* client, ll_operation* operation);
  /* Looks for what would spoil a measurement. On the main thread, while no worker runs. May be
   * NULL. */
  void (*inspect)(void* workload, ll_inspection* inspection, ll_moment moment);
  /* For a workload with an own_rate: gives the time of this worker's next arrival, from the start
   * of the warm-up. The one before has started by now, or was dropped. When there are no more, it
   * gives the time at which the load ends, and returns false. */
  bool (*next_arrival)(void* worker, ll_ns* time);
  /* The last chance to count and observe, for activities that outlast the trial. May be NULL. */
  void (*client_conclude)(void* client);
  const ll_workload_command* workload_commands; /* may be NULL */
  /* For `loadline init`: a spec that runs, without `plugin`, and with `workload` last if it has
   * one, as a block that is indented by two. May be NULL. */
  const char* starter;
  /* Since version 4: `loadline run URL`. Each may be NULL. */
  const ll_url_kind* urls;
  const ll_url_flag* url_flags;
  /* Gives the spec that the line stands for, as YAML without `plugin` and with `${` as plain text.
   * Or it sets `refused`, and gives what is wrong with the line. Either is valid until the next
   * call. The default spec has the URL as its one server. A search of a URL varies the rate in
   * trials of 3 s, unless this spec has its own search.vary and load.duration. */
  const char* (*spec_for_url)(const char* url, const ll_url_argument* arguments, size_t count,
                              bool* refused);
} ll_plugin;

/* The one symbol that a plugin exports. Both tables live as long as the library. It must call no
 * host function: the host may be older than the plugin, and checks that afterwards. */
__attribute__((visibility("default"))) const ll_plugin* loadline_plugin(const ll_host* host);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,performance-enum-size) */

#endif
