#include "select/json_query.hpp"

#include <algorithm>
#include <stdexcept>

#include "http/syntax.hpp"
#include "select/json_comparison.hpp"
#include "select/json_path_syntax.hpp"

namespace loadline::web {
namespace json_path {
namespace {

using Id = JsonDocument::Id;
using Ids = std::vector<Id>;

/// One search of one document. It recurses only as deeply as the query's brackets nest.
class Search {
 public:
  explicit Search(const JsonDocument& document)
      : document_(document), steps_left_(1'000'000 + 32 * document.weight(0)) {}

  [[nodiscard]] bool has_given_up() const { return steps_left_ == 0; }

  Ids run(const Query& query, Id current) {
    Ids found{query.is_relative ? current : 0};
    for (const Segment& segment : query.segments) {
      Ids next;
      Id searched_until = 0;
      for (const Id from : found) {
        if (from < searched_until) continue;
        if (segment.descends) searched_until = document_.end(from);
        apply(segment, from, next);
      }
      // With no value twice, segments cannot multiply each other's matches.
      std::ranges::sort(next);
      next.erase(std::ranges::unique(next).begin(), next.end());
      found = std::move(next);
    }
    return found;
  }

 private:
  bool spend(std::size_t steps) {
    steps_left_ -= std::min(steps, steps_left_);
    return !has_given_up();
  }

  void apply(const Segment& segment, Id from, Ids& out) {
    const Id end = segment.descends ? document_.end(from) : from + 1;
    for (Id at = from; at < end && spend(segment.selectors.size()); ++at) {
      for (const Selector& selector : segment.selectors)
        std::visit([&](const auto& each) { this->select(each, at, out); }, selector);
    }
  }

  [[nodiscard]] std::span<const Id> items(Id id) const {
    if (document_.kind(id) != JsonDocument::Kind::kArray) return {};
    return document_.children(id);
  }

  void select(const std::string& name, Id from, Ids& out) {
    if (document_.kind(from) != JsonDocument::Kind::kObject) return;
    spend(document_.children(from).size() / 16);
    if (const std::optional<Id> member = document_.member(from, name)) out.push_back(*member);
  }

  void select(std::int64_t index, Id from, Ids& out) const {
    const std::span<const Id> all = items(from);
    if (index < 0) index += std::ssize(all);
    if (index >= 0 && index < std::ssize(all)) out.push_back(all[static_cast<std::size_t>(index)]);
  }

  void select(Wildcard /*all*/, Id from, Ids& out) {
    const std::span<const Id> all = document_.children(from);
    if (spend(all.size())) out.insert(out.end(), all.begin(), all.end());
  }

  void select(const Slice& slice, Id from, Ids& out) {
    if (slice.step == 0) return;
    const std::span<const Id> all = items(from);
    const std::int64_t size = std::ssize(all);
    const bool rises = slice.step > 0;
    const std::int64_t least = rises ? 0 : -1;
    const std::int64_t most = least + size;
    const auto bounded = [&](std::int64_t at) {
      return std::clamp(at < 0 ? at + size : at, least, most);
    };
    const std::int64_t start = slice.start ? bounded(*slice.start) : rises ? least : most;
    const std::int64_t end = slice.end ? bounded(*slice.end) : rises ? most : least;
    for (std::int64_t at = start; (rises ? at < end : at > end) && spend(1); at += slice.step)
      out.push_back(all[static_cast<std::size_t>(at)]);
  }

  void select(const Filter& filter, Id from, Ids& out) {
    for (const Id child : document_.children(from)) {
      if (!spend(1)) return;
      if (holds(filter, child)) out.push_back(child);
    }
  }

  bool holds(const Filter& filter, Id current) {
    const auto part_holds = [&](const Filter& part) { return holds(part, current); };
    switch (filter.kind) {
      case Filter::Kind::kAny:
        return std::ranges::any_of(filter.parts, part_holds);
      case Filter::Kind::kAll:
        return std::ranges::all_of(filter.parts, part_holds);
      case Filter::Kind::kNot:
        return !part_holds(filter.parts[0]);
      case Filter::Kind::kExists:
        return !run(filter.operands[0].query, current).empty();
      default:
        return compares(filter, current);
    }
  }

  bool compares(const Filter& filter, Id current) {
    const std::optional<JsonValue> left = value_of(filter.operands[0], current);
    const std::optional<JsonValue> right = value_of(filter.operands[1], current);
    if (!left || !right) return filter.kind != Filter::Kind::kLess && !left && !right;
    if (left->kind() != right->kind()) return false;
    spend(left->document->weight(left->id) + right->document->weight(right->id));
    return (filter.kind != Filter::Kind::kEqual && is_less(*left, *right)) ||
           (filter.kind != Filter::Kind::kLess && are_equal(*left, *right));
  }

  std::optional<JsonValue> value_of(const Operand& operand, Id current) {
    if (operand.literal) return JsonValue{&*operand.literal};
    const Ids found = run(operand.query, current);
    if (found.empty()) return std::nullopt;
    return JsonValue{&document_, found[0]};
  }

  const JsonDocument& document_;
  std::size_t steps_left_;
};

}  // namespace
}  // namespace json_path

namespace {

constexpr std::size_t kDeepestPointedValue = 200;

std::optional<std::vector<std::string>> pointer_parts(std::string_view text) {
  if (!text.empty() && !text.starts_with('/')) return std::nullopt;
  std::vector<std::string> parts;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '/') {
      parts.emplace_back();
    } else if (text[at] != '~') {
      parts.back() += text[at];
    } else {
      const std::string_view code = text.substr(++at, 1);
      if (code != "0" && code != "1") return std::nullopt;
      parts.back() += code == "0" ? '~' : '/';
    }
  }
  return parts;
}

std::optional<JsonDocument::Id> child_at(const JsonDocument& document, JsonDocument::Id parent,
                                         const std::string& part) {
  if (document.kind(parent) != JsonDocument::Kind::kArray) return document.member(parent, part);
  const std::optional<std::uint64_t> index = http::parse_count(part);
  if (!index || *index >= document.children(parent).size() || (part.size() > 1 && part[0] == '0'))
    return std::nullopt;
  return document.children(parent)[*index];
}

}  // namespace

JsonQuery::JsonQuery(std::string_view text) {
  if (text.starts_with('$')) {
    try {
      path_ = std::make_shared<json_path::Query>(json_path::parse(text));
    } catch (const std::invalid_argument& fault) {
      throw std::invalid_argument(std::string("this JSONPath cannot be used: ") + fault.what() +
                                  ".");
    }
  } else if (auto parts = pointer_parts(text)) {
    pointer_ = std::move(*parts);
  } else {
    throw std::invalid_argument(
        "this is no JSON pointer. Write one such as /items/0/id, or a JSONPath such as "
        "$.items[*].id.");
  }
}

std::optional<std::vector<JsonDocument::Id>> JsonQuery::find(const JsonDocument& document) const {
  if (path_) {
    json_path::Search search(document);
    std::vector<JsonDocument::Id> found = search.run(*path_, 0);
    if (search.has_given_up()) return std::nullopt;
    return found;
  }
  JsonDocument::Id at = 0;
  for (const std::string& part : pointer_) {
    const std::optional<JsonDocument::Id> child = child_at(document, at, part);
    if (!child) return std::vector<JsonDocument::Id>();
    at = *child;
  }
  if (document.is_deeper_than(at, kDeepestPointedValue)) return std::vector<JsonDocument::Id>();
  return std::vector{at};
}

}  // namespace loadline::web
