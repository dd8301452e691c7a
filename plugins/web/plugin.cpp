#include "import/commands/commands.hpp"
#include "loadline/sdk/export.hpp"
#include "options.hpp"
#include "starter.hpp"
#include "url_spec.hpp"
#include "user.hpp"

const ll_plugin* loadline_plugin(const ll_host* host) {
  using namespace loadline;
  return sdk::export_plugin<web::Workload, web::User, web::WorkerState>(
      host, {.name = "web",
             .summary = "Users with cookies and state, who follow a mix of HTTP operations",
             .options = web::option_table(),
             .commands = web::command_table(),
             .starter = web::starter(),
             .urls = web::url_kinds(),
             .url_flags = web::url_flags(),
             .spec_for_url = web::spec_for_url});
}
