#include "import/analysis/origins.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "import/analysis/extraction_rule.hpp"
#include "import/analysis/names.hpp"
#include "import/encodings.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

constexpr std::size_t kMostTries = 8;  // places in one reply
constexpr int kFullAgreement = 3;

Reply unparsed_reply(const Call& call) {
  return Reply::of_text(call.entry.status, call.entry.reply_head,
                        call.entry.method == "HEAD" ? std::string_view() : call.entry.reply_body);
}

/// Whether a path or a pointer, such as /api/orders, is about that subject.
bool mentions(std::string_view path, const std::string& subject) {
  static const RE2 word("([A-Za-z][A-Za-z_-]*)", RE2::Latin1);
  re2::StringPiece rest = regex::piece_of(path);
  for (std::string found; RE2::FindAndConsume(&rest, word, &found);) {
    if (subject_of(found) == subject) return true;
  }
  return false;
}

/// As in ?p=7, where the value has the name that the request gives it.
bool is_in_query_as(const Sighting& sighting, std::string_view name) {
  static const RE2 paging("(?i).*(?:page|offset|limit|count|size|start|step).*");
  if (sighting.part.empty() || sighting.name != name || regex::full_match(name, paging))
    return false;
  const std::string_view before = sighting.before();
  return before.ends_with("?" + sighting.name + "=") || before.ends_with("&" + sighting.name + "=");
}

}  // namespace

OriginFinder::OriginFinder(const Journey& journey) : calls_(journey.calls), words_(calls_) {}

Reply& OriginFinder::reply_of(std::size_t call) {
  constexpr std::size_t kKept = 2;
  for (const auto& [number, reply] : parsed_) {
    if (number == call) return *reply;
  }
  if (parsed_.size() == kKept) parsed_.pop_front();
  return *parsed_.emplace_back(call, std::make_unique<Reply>(unparsed_reply(calls_[call]))).second;
}

std::vector<Sighting> OriginFinder::sightings_in(std::size_t call, const std::string& value,
                                                 std::string_view hint) {
  const Entry& entry = calls_[call].entry;
  if (!words_.may_have(call, anchor_of(value))) return {};
  if (!stands_near(entry.reply_head, value, "") &&
      !stands_near(entry.reply_body, value, entry.kind == Kind::kPage ? hint : ""))
    return {};
  // Each user would parse the page too. A token is as well found by a regex, and far sooner.
  constexpr std::size_t kLargePage = 256'000;
  return sightings_of(value, reply_of(call), !hint.empty() || entry.reply_body.size() < kLargePage);
}

bool OriginFinder::was_received(const std::string& value, std::size_t user) {
  return std::ranges::any_of(words_.calls_with(anchor_of(value), user),
                             [&](std::size_t call) { return !sightings_in(call, value).empty(); });
}

std::optional<Origin> OriginFinder::of_token(const std::string& value, std::string_view name,
                                             std::size_t user) {
  const std::string subject = subject_of(name);
  // An asset that is read needs a step of its own, so it is the last resort.
  for (const bool in_assets : {false, true}) {
    for (const std::size_t call : words_.calls_with(anchor_of(value), user)) {
      const Call& source = calls_[call];
      if ((source.entry.kind == Kind::kAsset) != in_assets || (in_assets && source.is_follower))
        continue;
      std::vector<Sighting> sightings = sightings_in(call, value);
      std::ranges::stable_partition(sightings, [&](const Sighting& each) {
        return each.part.empty() || subject_of(each.name) == subject;
      });
      sightings.resize(std::min(sightings.size(), kMostTries));
      for (const Sighting& each : sightings) {
        if (std::optional<Yaml> rule = extraction_rule(each, value, reply_of(call), false))
          return Origin{call, std::move(*rule), each.name};
      }
    }
  }
  return std::nullopt;
}

void OriginFinder::note_sent(const std::string& value, std::string_view name, std::size_t call) {
  sent_.emplace(call, value, subject_of(name));
}

/// Zero if it may well be another thing that has the same number. A name that ends in a slash is
/// the part of a path before the value.
int OriginFinder::agreement(const Sighting& sighting, std::size_t call, std::string_view name,
                            const std::string& value) const {
  const Call& source = calls_[call];
  const std::string subject = subject_of(name);
  const std::string seen = subject_of(sighting.name);
  const bool is_in_link = sighting.name.ends_with('/');
  const bool is_new_place = source.is_write() && sighting.source.find("header") != nullptr;
  if (sighting.name.empty() || (!is_number(value) && !is_new_place && !names_id(sighting.name)))
    return 0;
  if (!subject.empty() && seen == subject) {
    // A link to /page/2 is no reason to doubt the 2. One that a form's reply gives is.
    const bool is_id = names_id(name) || names_id(sighting.name) || is_new_place;
    return is_id || (is_in_link && source.is_write()) ? kFullAgreement : 0;
  }
  if (!seen.empty() || !names_id(sighting.name)) return 0;
  // The reply says only "id". Its place has to tell of what.
  const std::string_view owner =
      std::string_view(sighting.within).substr(0, sighting.within.rfind('/'));
  const bool is_own_id = !sighting.within.empty() && std::ranges::count(owner, '/') <= 1 &&
                         (owner.empty() || !is_letter(owner.back()) || owner == "/data");
  if (mentions(owner, subject) ||
      (is_own_id && mentions(http::percent_decoded(source.target), subject)))
    return kFullAgreement;
  const bool is_made_here = source.is_write() && is_own_id;
  if (subject.empty()) return is_made_here ? 2 : 1;
  return is_made_here && (names_id(name) || name.ends_with('/')) && is_number(value) &&
                 value.size() > 1
             ? 1
             : 0;
}

std::optional<Origin> OriginFinder::id_in(std::size_t call, const std::string& value,
                                          std::string_view name) {
  if (calls_[call].entry.kind == Kind::kAsset || sent_.contains({call, value, subject_of(name)}))
    return std::nullopt;
  std::optional<Origin> best;
  std::size_t tries = 0;
  const std::string subject = subject_of(name);
  // The subject has lost the marks between its words, so only its start is sure to be there.
  const std::string hint =
      subject.empty() ? "id"
                      : subject.substr(0, std::min<std::size_t>(snake_case(name).find('_'), 3));
  const std::vector<Sighting> sightings = sightings_in(call, value, hint);
  const bool is_an_id_there =
      is_number(value) && std::ranges::any_of(sightings, names_id, &Sighting::name);
  for (const Sighting& each : sightings) {
    const int agrees = is_an_id_there && is_in_query_as(each, name)
                           ? kFullAgreement
                           : agreement(each, call, name, value);
    // What a request has just made belongs to this user, and a list's entry to anybody.
    const int rank = 2 * agrees + (calls_[call].is_write() ? 1 : 0);
    if (agrees == 0 || (best && best->rank >= rank) || ++tries > kMostTries) continue;
    if (std::optional<Yaml> rule = extraction_rule(each, value, reply_of(call), true))
      best = Origin{call, std::move(*rule), each.name, rank};
  }
  return best;
}

std::optional<Origin> OriginFinder::of_id(const std::string& value, std::string_view name,
                                          std::size_t user) {
  constexpr std::size_t kFarthest = 40;  // calls, without assets
  IdSearch& search = ids_[{value, std::string(name)}];
  if (search.next > user) search = {};
  std::size_t first = user;
  for (std::size_t count = 0; first > search.next && count < kFarthest;)
    count += calls_[--first].entry.kind == Kind::kAsset ? 0U : 1U;
  for (const bool in_writes : {true, false}) {
    const int highest = 2 * kFullAgreement + (in_writes ? 1 : 0);
    for (std::size_t call = first; call < user && (!search.best || search.best->rank < highest);
         ++call) {
      if (calls_[call].is_write() != in_writes) continue;
      std::optional<Origin> found = id_in(call, value, name);
      if (found && (!search.best || found->rank > search.best->rank))
        search.best = std::move(found);
    }
  }
  search.next = user;
  return search.best;
}

}  // namespace loadline::web::importing
