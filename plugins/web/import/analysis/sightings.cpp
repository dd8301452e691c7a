#include "import/analysis/sightings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "http/syntax.hpp"
#include "import/analysis/names.hpp"
#include "import/encodings.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

constexpr std::size_t kMostSightings = 200;  // of each kind

std::size_t find_quickly(std::string_view text, std::string_view part, std::size_t from = 0) {
  if (part.empty() || from >= text.size()) return std::string_view::npos;
  const void* found = memmem(&text[from], text.size() - from, part.data(), part.size());
  return found != nullptr ? static_cast<std::size_t>(static_cast<const char*>(found) - text.data())
                          : std::string_view::npos;
}

/// The size of what may be `value` at the start of `text`, or zero. Any escape passes for any
/// punctuation, since the extraction is tried later.
std::size_t escaped_size(std::string_view text, std::string_view value) {
  static const RE2 escape(
      R"(%(?:25)?[[:xdigit:]]{2}|&(?:amp;)?#?\w{2,8};|\\+u[[:xdigit:]]{4}|\\+["/]|\\\\)",
      RE2::Latin1);
  if (text.starts_with(value)) return value.size();
  re2::StringPiece rest = regex::piece_of(text);
  for (const char letter : value) {
    if (!is_alphanumeric(letter) && RE2::Consume(&rest, escape)) continue;
    if (rest.empty() || rest[0] != letter) return 0;
    rest.remove_prefix(1);
  }
  return text.size() - rest.size();
}

bool is_whole_word(std::string_view text, std::size_t at, std::size_t size) {
  static const RE2 escape(R"((?:%(?:25)?[[:xdigit:]]{2}|\\u[[:xdigit:]]{4})$)", RE2::Latin1);
  if (at + size < text.size() && is_alphanumeric(text[at + size])) return false;
  if (at == 0 || !is_alphanumeric(text[at - 1])) return true;
  const std::string_view before =
      text.substr(at - std::min<std::size_t>(at, 6), std::min<std::size_t>(at, 6));
  return (has(before, "%") || has(before, "\\")) && regex::partial_match(before, escape);
}

/// As in name=, "name": " or /names/.
std::string name_before(std::string_view text, std::size_t at) {
  static const RE2 label(
      R"re(([A-Za-z_][\w-]*)(?:(?:\\*["']|&quot;)?\s*(?:[:=]|%3[Dd])\s*(?:\\*["']|&quot;)?|>|(\\?/|%2[Ff]))$)re",
      RE2::Latin1);
  const std::size_t before = std::min<std::size_t>(at, 60);
  std::string name;
  std::string slash;
  if (!regex::partial_match(text.substr(at - before, before), label, &name, &slash)) return "";
  return slash.empty() ? name : name + "/";
}

/// `whole` says where `text` comes from.
void add_parts(std::string_view value, std::string_view text, const Sighting& whole,
               std::vector<Sighting>& all) {
  constexpr std::size_t kLongestEscape = 10;
  const std::string_view anchor = anchor_of(value);
  if (anchor.empty()) return;
  const auto lead = static_cast<std::size_t>(anchor.data() - value.data());
  const std::size_t most = all.size() + kMostSightings;
  for (std::size_t hit = 0;
       all.size() < most && (hit = find_quickly(text, anchor, hit)) != std::string_view::npos;
       hit += anchor.size()) {
    for (std::size_t back = lead; back <= std::min(hit, kLongestEscape * lead); ++back) {
      const std::size_t size = escaped_size(text.substr(hit - back), value);
      if (size == 0 || !is_whole_word(text, hit - back, size)) continue;
      all.push_back({size == text.size() ? whole.name : name_before(text, hit - back), whole.within,
                     whole.source, text, text.substr(hit - back, size)});
      break;
    }
  }
}

class JsonSearch {
 public:
  JsonSearch(const JsonDocument& json, std::string_view value) : json_(json), value_(value) {}

  void visit(JsonDocument::Id id, std::string_view name, int depth) {
    constexpr int kDeepest = 64;
    if (depth > kDeepest || whole.size() + parts.size() > kMostSightings) return;
    if (const std::string_view text = json_.scalar(id); has(text, anchor_)) {
      const Sighting here{std::string(name), pointer_, Yaml::pair("json", Yaml::of(pointer_))};
      text == value_ ? whole.push_back(here) : add_parts(value_, text, here, parts);
    }
    const bool is_array = json_.kind(id) == JsonDocument::Kind::kArray;
    const std::size_t size = pointer_.size();
    for (std::size_t index = 0; const JsonDocument::Id child : json_.children(id)) {
      const std::string_view key = json_.key(child);
      pointer_ += '/';
      pointer_ +=
          is_array ? std::to_string(index++) : replaced(replaced(key, "~", "~0"), "/", "~1");
      visit(child, is_array ? name : key, depth + 1);
      pointer_.resize(size);
    }
  }

  std::vector<Sighting> whole;
  std::vector<Sighting> parts;

 private:
  const JsonDocument& json_;
  std::string_view value_;
  std::string_view anchor_ = anchor_of(value_);
  std::string pointer_;
};

/// As in [name=token], or "" if the element has no such attribute that is the same on each visit.
std::string test_of(const HtmlPage::Element& element, std::string_view attribute) {
  static const RE2 word(R"([A-Za-z_][\w-]*)");
  static const RE2 quotable(R"([\w\[\].:$ -]{1,80})");
  const std::string_view text = element.attribute(attribute).value_or("");
  if (is_opaque(text) || !regex::full_match(text, quotable)) return "";
  if (!regex::full_match(text, word)) return fmt::format("[{}='{}']", attribute, text);
  return attribute == "id" ? fmt::format("#{}", text) : fmt::format("[{}={}]", attribute, text);
}

/// From the plainest to the narrowest.
std::vector<std::string> selectors_for(const HtmlPage& page, HtmlPage::Id id,
                                       std::string_view attribute) {
  const HtmlPage::Element& element = page[id];
  std::vector<std::string> all;
  if (attribute.starts_with("data-")) all.push_back(fmt::format("[{}]", attribute));
  for (const char* key : {"name", "id"}) {
    if (const std::string test = key != attribute ? test_of(element, key) : ""; !test.empty())
      all.push_back(std::string(element.name) + test);
  }
  for (HtmlPage::Id outer = element.parent; !all.empty() && outer != HtmlPage::kNone;
       outer = page[outer].parent) {
    const std::string test = test_of(page[outer], page[outer].has("id") ? "id" : "name");
    if (!page[outer].is("form") || test.empty()) continue;
    all.push_back("form" + test + " " + all.front());
    break;
  }
  return all;
}

void add_attributes(std::string_view value, const HtmlPage& page, std::vector<Sighting>& all) {
  for (HtmlPage::Id id = 0; id < page.size() && all.size() < kMostSightings; ++id) {
    for (const HtmlPage::Attribute& each : page[id].attributes) {
      if (each.value != value) continue;
      const bool is_content = each.name == "value" || each.name == "content";
      const std::string name(
          is_content ? page[id].attribute("name").value_or(page[id].attribute("id").value_or(""))
                     : each.name);
      for (const std::string& selector : selectors_for(page, id, each.name)) {
        Yaml source = Yaml::pair("css", Yaml::of(selector));
        source["attribute"] = Yaml::of(each.name);
        all.push_back({name, "", std::move(source)});
      }
    }
  }
}

void add_header_sightings(std::string_view value, std::string_view head,
                          std::vector<Sighting>& all) {
  while (!head.empty()) {
    const std::optional<http::Field> field = http::split_field(sdk::take_line(head));
    if (!field) continue;
    const Sighting here{std::string(field->name), "", Yaml::pair("header", Yaml::of(field->name))};
    field->value == value ? all.push_back(here) : add_parts(value, field->value, here, all);
  }
}

}  // namespace

std::string_view anchor_of(std::string_view value) {
  constexpr std::size_t kEarly = 64;
  std::string_view best;
  for (std::string_view rest = value; !rest.empty() && value.size() - rest.size() < kEarly;) {
    const auto size =
        static_cast<std::size_t>(std::ranges::find_if_not(rest, is_alphanumeric) - rest.begin());
    if (size > best.size()) best = rest.substr(0, size);
    rest.remove_prefix(std::min(size + 1, rest.size()));
  }
  return best;
}

bool stands_near(std::string_view text, std::string_view value, std::string_view hint) {
  constexpr std::size_t kNear = 200;
  const std::string_view anchor = anchor_of(value);
  for (std::size_t hit = 0; (hit = find_quickly(text, anchor, hit)) != std::string_view::npos;
       hit += anchor.size()) {
    if (anchor.size() == value.size() && !is_whole_word(text, hit, value.size())) continue;
    const std::string_view around = text.substr(hit - std::min(hit, kNear), 2 * kNear);
    if (hint.empty() ||
        !std::ranges::search(around, hint, {}, [](char each) { return each | 32; }).empty())
      return true;
  }
  return false;
}

std::vector<Sighting> sightings_of(std::string_view value, Reply& reply, bool parses_html) {
  std::vector<Sighting> all;
  std::vector<Sighting> parts;
  // A bare token may look like a number by chance, and the next one will not.
  if (const JsonDocument* json = reply.json();
      json != nullptr && json->kind(0) != JsonDocument::Kind::kNumber) {
    JsonSearch search(*json, value);
    search.visit(0, "", 0);
    all = std::move(search.whole);
    parts = std::move(search.parts);
  } else {
    add_parts(value, reply.body, {}, parts);
    if (parses_html && !parts.empty() && has(reply.body, "<"))
      add_attributes(value, reply.page(), all);
  }
  add_header_sightings(value, reply.head, all);
  std::ranges::move(parts, std::back_inserter(all));
  return all;
}

}  // namespace loadline::web::importing
