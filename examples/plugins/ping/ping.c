/* A whole plugin in plain C: it times Redis's PING. */

#include <loadline/plugin.h>
#include <stdlib.h>
#include <string.h>

static const ll_host* core;

/* One virtual client. It has at most one request open. */
typedef struct {
  ll_client* handle;
  ll_connection* connection;
  ll_activity* activity;
  ll_operation* operation; /* NULL while idle */
} Pinger;

/* `error` is NULL for success. */
static void finish(void* user, const char* error) {
  Pinger* self = user;
  if (self->operation == NULL) return;
  core->operation_finish(self->operation, error);
  self->operation = NULL;
  core->activity_finish(self->activity);
}

/* A late or strange reply must not pass for the next one, so the connection goes too. */
static void give_up(Pinger* self, const char* error) {
  core->connection_close(self->connection, true);
  finish(self, error);
}

static size_t on_data(void* user, const char* data, size_t size) {
  static const char pong[] = "+PONG\r\n";
  const size_t whole = sizeof pong - 1;
  if (size > whole || memcmp(data, pong, size) != 0) {
    give_up(user, "not a pong");
    return size;
  }
  if (size < whole) return 0; /* the host offers it again, with the rest */
  finish(user, NULL);
  return size;
}

static void activity_start(void* client, ll_activity* activity, const ll_activity_info* info) {
  Pinger* self = client;
  self->activity = activity;
  self->operation = core->operation_begin(self->handle, activity, 0, info->due);
  core->connection_write(self->connection, "PING\r\n", 6, self->operation);
}

static void operation_expired(void* client, ll_operation* operation) {
  (void)operation;
  give_up(client, "timeout");
}

static void* client_create(void* worker, ll_client* handle, const ll_client_info* info) {
  (void)info;
  Pinger* self = calloc(1, sizeof *self);
  if (self == NULL) return NULL;
  const ll_connection_options options = {
      .size = sizeof options, .user = self, .on_data = on_data, .on_close = finish};
  self->handle = handle;
  self->connection = core->connection_create(worker, &options);
  return self;
}

/* The workload and the worker have no state of their own, so the host's handles stand in. */
static void* workload_create(ll_setup* setup, const ll_node* options) {
  (void)options;
  const ll_traits traits = {.size = sizeof traits, .default_port = 6379, .default_clients = 8};
  core->declare_traits(setup, &traits);
  core->declare_operation(setup, "ping", 1); /* the first has the id 0 */
  return setup;
}

static void* worker_create(const void* workload, ll_worker* worker, const ll_worker_info* info) {
  (void)workload, (void)info;
  return worker;
}

static void free_nothing(void* state) { (void)state; }

const ll_plugin* loadline_plugin(const ll_host* host) {
  static const ll_plugin plugin = {.size = sizeof plugin,
                                   .interface_version = LL_INTERFACE_VERSION,
                                   .name = "ping",
                                   .summary = "Times Redis's PING",
                                   .workload_create = workload_create,
                                   .workload_destroy = free_nothing,
                                   .worker_create = worker_create,
                                   .worker_destroy = free_nothing,
                                   .client_create = client_create,
                                   .client_destroy = free,
                                   .activity_start = activity_start,
                                   .operation_expired = operation_expired};
  core = host;
  return &plugin;
}
