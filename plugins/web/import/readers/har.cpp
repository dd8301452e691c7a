// A HAR file as a whole. One entry at a time is held as JSON.

#include <fmt/core.h>

#include <cmath>
#include <istream>
#include <nlohmann/json.hpp>

#include "import/readers/har_entry.hpp"
#include "import/readers/json_repair.hpp"

namespace loadline::web::importing {
namespace {

/// The file is past a limit, at the line that is being read.
struct PastLimit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class HarCollector {
 public:
  /// The parser's callback, which tells whether to keep what was just parsed.
  bool take(int depth, nlohmann::json::parse_event_t event, const nlohmann::json& parsed) {
    using Event = nlohmann::json::parse_event_t;
    constexpr int kEntryDepth = 3;
    constexpr int kDeepest = 8;  // the name of one of postData's params
    if (event == Event::key && depth < kEntryDepth) {
      is_in_entries_ = depth == 2 && parsed == "entries";
      has_entries = has_entries || is_in_entries_;
      return is_in_entries_ || parsed == "log";
    }
    if (event == Event::key)
      return depth <= kDeepest && parsed != "_initiator" && parsed != "_webSocketMessages";
    if (event != Event::object_end) return true;
    // At the end of each object, the parser looks through those before it.
    constexpr std::size_t kMostObjects = 10'000;
    if (++objects_ > kMostObjects)
      throw PastLimit("this request has over 10,000 headers, cookies and fields. Remove it.");
    if (depth != kEntryDepth) return true;
    objects_ = 0;
    if (is_in_entries_) add(read_har_entry(parsed, notes));
    return false;
  }

  std::vector<Entry> entries;
  Notes notes;
  bool has_entries = false;
  bool has_clock = true;

 private:
  void add(Entry entry) {
    constexpr std::size_t kMostText = std::size_t{128} << 20U;
    if (const std::string fault = tally_.add(entry); !fault.empty()) throw PastLimit(fault);
    has_clock = has_clock && !std::isnan(entry.start);
    if (text_kept_ + entry.reply_body.size() > kMostText) {
      std::string().swap(entry.reply_body);
      notes.add(
          "Only the first 128 MiB of the replies' text were searched for values to carry over. "
          "Record a shorter visit.");
    }
    text_kept_ += entry.reply_body.size();
    entries.push_back(std::move(entry));
  }

  bool is_in_entries_ = false;
  std::size_t objects_ = 0;  ///< In this entry.
  RequestTally tally_;
  std::size_t text_kept_ = 0;
};

void parse_har(const Pieces& pieces, const std::string& name, bool takes_part, HarCollector& har) {
  JsonRepair text(pieces);
  std::istream stream(&text);
  try {
    const nlohmann::json rest = nlohmann::json::parse(
        stream,
        [&](int depth, auto event, const auto& parsed) { return har.take(depth, event, parsed); },
        true, true);
  } catch (const PastLimit& limit) {
    throw sdk::BadInput(fmt::format("{}:{}: {}", name, text.line(), limit.what()));
  } catch (const nlohmann::json::exception&) {
    // The parser's own message quotes the file, which holds secrets.
    const std::string fault =
        fmt::format("{} after {} whole requests",
                    text.has_ended() ? "is cut off" : "is not valid JSON", har.entries.size());
    if (!takes_part || har.entries.empty()) {
      throw sdk::BadInput(
          fmt::format("{}:{}: the file {}. Export it again{}.", name, text.line(), fault,
                      har.entries.empty() ? "" : ", or add --partial to import those"));
    }
    har.notes.add("The recording " + fault + ", and the rest is left out.");
  }
}

}  // namespace

Recording read_har(const Pieces& pieces, const std::string& name, bool takes_part) {
  HarCollector har;
  parse_har(pieces, name, takes_part, har);
  if (!har.has_entries) {
    throw sdk::BadInput(
        name + ": this JSON has no log.entries. Export a HAR file from the browser's network tab.");
  }
  if (std::ranges::all_of(har.entries, [](const Entry& each) { return each.url.empty(); })) {
    throw sdk::BadInput(name +
                        " holds no request. Open the browser's network tab before the first page, "
                        "and have it keep its log.");
  }
  Recording recording{.sessions = {{}}, .has_clock = har.has_clock, .notes = har.notes};
  std::vector<Entry>& entries = recording.sessions.front().entries;
  if (har.has_clock) {
    entries = std::move(har.entries);
    std::ranges::stable_sort(entries, {}, &Entry::start);
    return recording;
  }
  for (Entry& entry : har.entries) append_in_turn(entries, std::move(entry));
  recording.notes.add(
      "Not every request has a startedDateTime in ISO 8601, so they are in the file's order, with "
      "no pauses.");
  return recording;
}

}  // namespace loadline::web::importing
