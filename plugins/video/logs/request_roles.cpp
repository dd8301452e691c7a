#include "logs/request_roles.hpp"

#include <algorithm>
#include <cctype>
#include <initializer_list>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::video {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Whether `word` stands in `text` with no letter before or after it.
bool has_word(std::string_view text, std::string_view word) {
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0;
  };
  for (std::size_t at = text.find(word); at != std::string_view::npos;
       at = text.find(word, at + 1)) {
    if (!is_letter(at - 1) && !is_letter(at + word.size())) return true;
  }
  return false;
}

struct NamedRequest {
  LoggedRequest* request;
  const PathFacts* path;
};

/// Some packagers number the segments of picture and sound alike, and name neither.
void find_second_tracks(std::span<const NamedRequest> all) {
  constexpr std::size_t kFarthest = 4;
  std::unordered_map<std::size_t, std::size_t> sizes;
  for (const NamedRequest& each : all) ++sizes[each.path->series];
  const auto is_segment = [&](const NamedRequest& each) {
    return each.request->role == LoggedRequest::Role::kVideo &&
           each.request->fetch.form == Fetch::Form::kWhole && each.path->number &&
           sizes[each.path->series] > 1;
  };
  for (std::size_t index = 0; index < all.size(); ++index) {
    const PathFacts& path = *all[index].path;
    const auto is_twin = [&](const NamedRequest& other) {
      return other.path->number == path.number && other.path->series != path.series &&
             is_segment(other);
    };
    if (is_segment(all[index]) &&
        std::ranges::any_of(all.first(index).last(std::min(index, kFarthest)), is_twin))
      all[index].request->role = LoggedRequest::Role::kSound;
  }
}

/// An index is a small range at the start of its file, or any at the end that is asked for as such.
void find_small_parts(std::span<const NamedRequest> all) {
  constexpr std::uint64_t kLargestKey = 4096;
  std::uint64_t largest = 0;
  std::unordered_map<std::uint64_t, std::uint64_t> largest_of_file;
  for (const NamedRequest& each : all) {
    const Fetch& fetch = each.request->fetch;
    const bool is_open = fetch.form == Fetch::Form::kRest && fetch.size == 0;
    std::uint64_t& own = largest_of_file[fetch.file];
    own = std::max(own, is_open ? UINT64_MAX : fetch.size);
    largest = std::max(largest, fetch.size);
  }
  for (const NamedRequest& each : all) {
    const Fetch& fetch = each.request->fetch;
    const bool is_index = fetch.form == Fetch::Form::kSuffix ||
                          (fetch.form == Fetch::Form::kRange && fetch.first == 0 &&
                           fetch.size < largest_of_file[fetch.file] / 4);
    const bool is_tiny = fetch.size > 0 && fetch.size <= std::min(kLargestKey, largest / 16);
    if (is_index || is_tiny) each.request->role = LoggedRequest::Role::kOther;
  }
}

void apply_roles(LoggedSession& session) {
  constexpr std::size_t kMostBeforeSound = 2;
  for (LoggedRequest& request : session.requests) {
    if (request.role == LoggedRequest::Role::kOther) request.fetch.content = Fetch::Content::kOther;
    if (request.role == LoggedRequest::Role::kVideo) ++session.video_requests;
    if (request.role == LoggedRequest::Role::kSound && session.video_requests <= kMostBeforeSound)
      session.opens_with_sound = true;
  }
}

}  // namespace

PathFacts::PathFacts(std::string_view target) {
  const std::string path = sdk::lower_case(target.substr(0, target.find_first_of("?;")));
  const std::string_view name = std::string_view(path).substr(path.rfind('/') + 1);
  const std::size_t dot = name.rfind('.');
  const std::string_view ending = dot == std::string_view::npos ? "" : name.substr(dot + 1);
  if (is_one_of(ending, {"m3u8", "m3u",  "mpd", "f4m",  "key", "vtt",  "webvtt", "srt",
                         "ttml", "cmft", "jpg", "jpeg", "png", "webp", "gif",    "bif",
                         "html", "js",   "css", "json", "xml", "init"}) ||
      name == "manifest" || has_word(name, "init")) {
    content = Content::kOther;
  } else if (is_one_of(ending, {"aac", "m4a", "mp3", "ac3", "ec3", "cmfa", "opus"}) ||
             has_word(path, "audio")) {
    content = Content::kSound;
  } else if (is_one_of(ending,
                       {"ts", "m2ts", "m4s", "mp4", "m4v", "mov", "cmfv", "webm", "mkv", "flv"})) {
    content = Content::kVideo;
  }
  const std::size_t stem_size = path.size() - name.size() + std::min(dot, name.size());
  const std::string_view stem = std::string_view(path).substr(0, stem_size);
  const std::size_t digits = stem.find_last_not_of("0123456789") + 1;
  series = std::hash<std::string_view>()(stem.substr(0, digits));
  number = http::parse_count(stem.substr(digits));
}

void assign_roles(LoggedSession& session, const LoggedFiles& files) {
  using Content = PathFacts::Content;
  std::vector<NamedRequest> all;
  Content best = Content::kSound;
  for (LoggedRequest& request : session.requests) {
    const PathFacts& path = files.entries()[request.fetch.file].facts;
    const bool is_get = request.fetch.extras == nullptr || request.fetch.extras->method == "GET";
    if (request.role != LoggedRequest::Role::kUnknown) continue;
    request.role = LoggedRequest::Role::kOther;
    if (!is_get || path.content == Content::kOther) continue;
    all.push_back({&request, &path});
    best = std::max(best, path.content);
  }
  // A name that says nothing is video only where no name says so, and sound where all is sound.
  for (const NamedRequest& each : all) {
    if (each.path->content == Content::kSound) each.request->role = LoggedRequest::Role::kSound;
    if (each.path->content == best) each.request->role = LoggedRequest::Role::kVideo;
  }
  find_small_parts(all);
  find_second_tracks(all);
  apply_roles(session);
}

}  // namespace loadline::video
