#include "import/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "import/analysis/analysis.hpp"
#include "import/encodings.hpp"
#include "import/readers/readers.hpp"
#include "import/writer/spec.hpp"

namespace loadline::web::importing {
namespace {

/// Names what an export left out, which would otherwise show only as failing steps.
void note_gaps(const Journey& journey, Notes& notes) {
  bool has_body = false;
  bool has_identity = false;
  for (const Call& call : journey.calls) {
    const Entry& entry = call.entry;
    if (entry.kind == Kind::kAsset) continue;
    has_body = has_body || !entry.reply_body.empty();
    has_identity = has_identity || !entry.header("Cookie").empty() ||
                   !entry.header("Authorization").empty() ||
                   !entry.reply_header("Set-Cookie").empty();
    if (entry.lacks_reply && !call.is_redirect()) {
      notes.list_once("The recording lacks these replies, so no value from them is carried over",
                      label_of(call),
                      "Keep the browser's log across pages, and export it with content.");
    }
  }
  if (journey.calls.front().entry.status == 0) {
    if (journey.calls.size() > 1)
      notes.add("This format has no replies, so no value is carried over. A HAR file has them.");
    return;
  }
  if (!has_body) notes.add("The recording has no reply's body. Export it with content.");
  if (!has_identity && std::ranges::any_of(journey.calls, &Call::sends_password)) {
    notes.add(
        "The recording has a login, but no cookie and no Authorization header, so the browser may "
        "have removed them. Cookies work all the same. For a token, export it with sensitive "
        "data.");
  }
}

std::size_t count_values(const Yaml& node) {
  std::size_t count = 1 + node.keys.size();
  for (const Yaml& child : node.children) count += count_values(child);
  return count;
}

[[noreturn]] void refuse_size() {
  throw sdk::BadInput(
      "the spec would be larger than Loadline reads: 1 MiB, 100,000 values or 10,000 operations. "
      "Record a shorter visit, or import a part of the file.");
}

Imported convert(Recording recording, const ImportRequest& request) {
  Notes& notes = recording.notes;
  const std::string site = choose_site(recording, request.site);
  std::vector<Journey> journeys;
  Variables variables;
  for (Recording::Session& session : recording.sessions) {
    Journey journey = calls_to(site, std::move(session), notes);
    if (journey.calls.empty()) continue;
    for (Call& call : journey.calls) read_fields(call, site, notes);
    replace_credentials(journey, variables, notes);
    note_gaps(journey, notes);
    add_checks(journey, notes);
    carry_values(journey, site, variables, notes);
    note_unchecked_logins(journey, notes);
    group_assets(journey, site, notes);
    journeys.push_back(std::move(journey));
  }
  if (journeys.empty()) {
    throw sdk::BadInput("no request to " + site +
                        " can be repeated: each was cached, blocked or a stream. Record again, "
                        "with the browser's cache turned off.");
  }
  SideFiles side_files{request.stem};
  Yaml spec = spec_of(journeys,
                      {site, variables.columns.empty() ? "" : kUsersFile, recording.has_clock,
                       recording.is_insecure},
                      side_files, notes);
  Imported imported{yaml_text(spec), {}, std::move(side_files.files), notes.sentences()};
  if (imported.spec.size() > std::size_t{1} << 20U || count_values(spec) > 100'000 ||
      spec["workload"]["operations"].children.size() > 10'000)
    refuse_size();
  for (const Variables::Column& column : variables.columns) imported.columns.push_back(column.name);
  return imported;
}

}  // namespace

Imported import_recording(const ImportRequest& request) {
  Recording recording = read_recording(request.path, request.takes_part);
  try {
    return convert(std::move(recording), request);
  } catch (const sdk::BadInput& error) {
    throw sdk::BadInput(request.path + ": " + error.what());
  }
}

}  // namespace loadline::web::importing
