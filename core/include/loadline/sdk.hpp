#pragma once

// The header-only C++20 SDK over plugin.h. docs/plugins.md is the guide, and plugin.h states the
// contract of each call. Start at export_plugin. This is where to find what:
//
// The spec and the report
//   Options, with units and errors that cite their line   ll_option, Setup::options, Option
//   Default port and clients, pipelining, preparing data  Setup::declare, ll_traits
//   Operations, counters and metrics                      Setup; Worker::count, Worker::observe
//   Rows for an operation's requests, and for phases      Setup::request, phase; Worker::record
//   Figures for each server                               Operation::part_done
//   Figures without the generator's delay                 Operation::conclude; count with `net`
//   Asking the servers, and warning, around a trial       Inspection
//   A spec for `loadline init`; URLs; commands            Description
//
// Connections, which a client makes in its constructor
//   With coroutines; a login on each new connection       Stream, Request; Stream::is_new
//   With callbacks                                        Connection
//   TLS, ALPN, resumed sessions, UDP                      ll_connection_options
//   Large uploads, dropped bodies, slow reading           Connection::await_drain, discard,
//                                                         limit_reads
//   Sockets of another library                            ll_host::watch, socket_open;
//                                                         Operation::mark_sent
//   Members of a cluster that the spec does not list      Inspection::add_server
//
// Time
//   Timers                                                Client::sleep_until, Timer
//   Operations of several requests, or with think times   Operation::mark_continued, think;
//                                                         Task::join
//   Long activities                                       ll_traits::clients_on_demand,
//                                                         mean_activity_time
//   Arrivals at the plugin's own times                    ll_traits::own_rate, next_arrival
//   A delay from one client to another                    Worker::shared_clock_offset
//
// Data
//   Random numbers                                        Random, Distribution, Zipf,
//                                                         WeightedChoice
//   Users' text files, in any encoding, or compressed     TextFile
//   Data that no two ranks may both use                   ll_worker_info::process
//
// Include these from loadline/sdk/ as you need them: atomic_file.hpp writes a file whole, csv.hpp
// reads and writes CSV, document.hpp shows a command's tables and charts, secrets.hpp masks
// secrets, table_file.hpp reads a user's table, text.hpp splits and changes text, characters.hpp
// shortens it for a message, and url.hpp encodes it for a URL.

#include "loadline/sdk/export.hpp"
#include "loadline/sdk/random.hpp"
#include "loadline/sdk/stream.hpp"
#include "loadline/sdk/text_file.hpp"
#include "loadline/sdk/zipf.hpp"
