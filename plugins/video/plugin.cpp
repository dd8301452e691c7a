#include "commands/commands.hpp"
#include "loadline/sdk/export.hpp"
#include "options.hpp"
#include "starter.hpp"
#include "url_spec.hpp"
#include "viewer.hpp"

const ll_plugin* loadline_plugin(const ll_host* host) {
  using namespace loadline;
  return sdk::export_plugin<video::Workload, video::Viewer, video::WorkerState>(
      host, {.name = "video",
             .summary = "Video streaming: viewers of HLS, DASH or plain files, over HTTP or HTTPS",
             .options = video::option_table(),
             .commands = video::command_table(),
             .workload_commands = video::workload_command_table(),
             .starter = video::starter(),
             .urls = video::url_kinds(),
             .url_flags = video::url_flags(),
             .spec_for_url = video::spec_for_url});
}
