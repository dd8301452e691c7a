#pragma once

#include "loadline/sdk/client.hpp"
#include "loadline/sdk/inspection.hpp"

namespace loadline::sdk {

struct Description {
  const char* name = nullptr;
  const char* summary = nullptr;
  const ll_option* options = nullptr;  ///< Each table ends with an empty row.
  const ll_command* commands = nullptr;
  const ll_workload_command* workload_commands = nullptr;
  const char* starter = nullptr;  ///< See ll_plugin for these four.
  const ll_url_kind* urls = nullptr;
  const ll_url_flag* url_flags = nullptr;
  decltype(ll_plugin::spec_for_url) spec_for_url = nullptr;
};

namespace detail {

template <class Workload>
struct SharedWorkload {
  SharedWorkload(const Workload& shared, Worker& /*worker*/) : workload(shared) {}
  operator const Workload&() const { return workload; }  // NOLINT(google-explicit-constructor)
  const Workload& workload;
};

template <class Workload, class WorkerState, class ClientState>
struct Glue {
  struct WorkerBox {
    WorkerBox(const Workload& workload, ll_worker* handle, const ll_worker_info& info)
        : worker(handle, info), state(workload, worker) {}
    Worker worker;
    WorkerState state;
  };

  struct ClientBox {
    ClientBox(WorkerBox& owner, ll_client* handle, const ll_client_info& info)
        : client(owner.worker, handle, info), state(owner.state, client) {
      client.end_construction();
    }
    ClientBox(const ClientBox&) = delete;
    ClientBox& operator=(const ClientBox&) = delete;
    ~ClientBox() { client.cancel_tasks(); }  // before the state that they use
    Client client;
    ClientState state;
  };

  static void* workload_create(ll_setup* handle, const ll_node* options) {
    Setup setup(handle, options);
    Workload* workload = nullptr;
    catching([&] { workload = new Workload(setup); },
             [&](const char* why) { host().reject(handle, nullptr, why); });
    return workload;
  }

  static void inspect(void* workload, ll_inspection* handle, ll_moment moment) {
    Inspection inspection(handle, moment);
    if constexpr (requires(Workload& own) { own.inspect(inspection); }) {
      const bool makes_data =
          moment == LL_MAKE_FILES || moment == LL_BEFORE_PREPARE || moment == LL_AFTER_PREPARE;
      const auto complain = makes_data ? host().inspect_refuse : host().inspect_warn;
      catching(
          [&] {
            try {
              static_cast<Workload*>(workload)->inspect(inspection);
            } catch (const BadInput& error) {
              host().inspect_reject(handle, error.what());
            }
          },
          [&](const char* why) { complain(handle, why); });
    }
  }

  static void* worker_create(const void* workload, ll_worker* handle, const ll_worker_info* info) {
    WorkerBox* box = nullptr;
    guarded(handle,
            [&] { box = new WorkerBox(*static_cast<const Workload*>(workload), handle, *info); });
    return box;
  }

  static void* client_create(void* worker, ll_client* handle, const ll_client_info* info) {
    auto& owner = *static_cast<WorkerBox*>(worker);
    ClientBox* box = nullptr;
    guarded(owner.worker.handle(), [&] { box = new ClientBox(owner, handle, *info); });
    return box;
  }

  static void activity_start(void* client, ll_activity* handle, const ll_activity_info* info) {
    auto& box = *static_cast<ClientBox*>(client);
    const Activity activity{handle, info->due, info->step};
    guarded(box.client.worker().handle(), [&] {
      if constexpr (requires { box.state.run(activity); }) {
        box.client.spawn(box.state.run(activity), activity);
      } else {
        box.state.start(activity);
      }
    });
  }

  static void operation_expired(void* client, ll_operation* operation) {
    Client& own = static_cast<ClientBox*>(client)->client;
    guarded(own.worker().handle(), [&] { own.report_timeout(operation); });
  }

  static void client_conclude(void* client) {
    auto& box = *static_cast<ClientBox*>(client);
    if constexpr (requires { box.state.conclude(); }) {
      guarded(box.client.worker().handle(), [&] { box.state.conclude(); });
    }
  }

  static bool next_arrival(void* worker, ll_ns* time) {  // NOLINT(*-non-const-parameter)
    auto& box = *static_cast<WorkerBox*>(worker);
    bool has_more = false;
    if constexpr (requires { box.state.next_arrival(*time); }) {
      guarded(box.worker.handle(), [&] { has_more = box.state.next_arrival(*time); });
    }
    return has_more;
  }

  template <class Owned>
  static void destroy(void* owned) {
    delete static_cast<Owned*>(owned);
  }
};

}  // namespace detail

/// Builds the table for loadline_plugin() to return, from the plugin's own types:
///
///     Workload(Setup&)                        optionally: void inspect(Inspection&)
///     WorkerState(const Workload&, Worker&)   optional; without it clients get the workload
///                                             optionally: bool next_arrival(ll_ns&)
///     ClientState(WorkerState&, Client&)      with void start(Activity), or Task<> run(Activity)
///                                             optionally: void conclude()
template <class Workload, class ClientState, class WorkerState = detail::SharedWorkload<Workload>>
const ll_plugin* export_plugin(const ll_host* host_table, const Description& description) {
  using Glue = detail::Glue<Workload, WorkerState, ClientState>;
  static const ll_plugin table = [&] {
    detail::host_table = host_table;
    return ll_plugin{.size = sizeof(ll_plugin),
                     .interface_version = LL_INTERFACE_VERSION,
                     .name = description.name,
                     .summary = description.summary,
                     .options = description.options,
                     .commands = description.commands,
                     .workload_create = &Glue::workload_create,
                     .workload_destroy = &Glue::template destroy<Workload>,
                     .worker_create = &Glue::worker_create,
                     .worker_destroy = &Glue::template destroy<typename Glue::WorkerBox>,
                     .client_create = &Glue::client_create,
                     .client_destroy = &Glue::template destroy<typename Glue::ClientBox>,
                     .activity_start = &Glue::activity_start,
                     .operation_expired = &Glue::operation_expired,
                     .inspect = &Glue::inspect,
                     .next_arrival = &Glue::next_arrival,
                     .client_conclude = &Glue::client_conclude,
                     .workload_commands = description.workload_commands,
                     .starter = description.starter,
                     .urls = description.urls,
                     .url_flags = description.url_flags,
                     .spec_for_url = description.spec_for_url};
  }();
  return &table;
}

}  // namespace loadline::sdk
