#include "core/spec/yaml.hpp"

#include <fmt/core.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

#include "core/base/text.hpp"
#include "core/spec/values.hpp"
#include "loadline/sdk/secrets.hpp"

namespace loadline {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";

/// Advice on a character that looks like a space and stands where YAML wants one, or null.
const char* false_space_in(std::string_view line) {
  const std::size_t indent = line.find_first_not_of(" \t");
  if (indent == std::string_view::npos || line[indent] == '#') return nullptr;
  if (line.find('\t') < indent) return "YAML does not allow tabs to indent. Use spaces.";
  const std::size_t found = line.find(kNoBreakSpace);
  if (found == std::string_view::npos || line.find_first_of("#\"'") < found) return nullptr;
  if (found > line.find_first_not_of(" -") && found != line.find(':') + 1) return nullptr;
  return "this line has a no-break space, as pasted text often does. Type a plain space in its "
         "place.";
}

constexpr std::string_view kStandardTag = "tag:yaml.org,2002:";

/// "str" for !!str. Empty for a tag that is not one of YAML's own.
std::string_view standard_name_of(std::string_view tag) {
  return tag.starts_with(kStandardTag) ? tag.substr(kStandardTag.size()) : "";
}

/// Whether the number means the same to every reader without its tag.
bool is_plainly(std::string_view type, std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  return error == std::errc{} && end == text.end() && digits > 0 && !text.ends_with('.') &&
         (digits == 1 || text[0] != '0') && (type == "float" || digits == text.size());
}

/// yaml-cpp ends unquoted text inside [] or {} at any "?", which YAML allows there. So the parser
/// sees this byte in its place, which is no part of UTF-8 and which no escape gives.
constexpr char kHiddenQuestionMark = '\xF8';

/// Keeps a "?" that stands alone, which starts a key.
std::string with_question_marks_hidden(std::string text) {
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] != '?') continue;
    const bool starts_word = std::string_view(" \t\r\n[{,").find(text[at - 1]) != std::string::npos;
    const bool ends_word = std::string_view(" \t\r\n\0", 5).find(text[at + 1]) != std::string::npos;
    if (!starts_word || !ends_word) text[at] = kHiddenQuestionMark;
  }
  return text;
}

/// Builds Nodes from the parser's events. yaml-cpp's own tree hides repeated keys.
class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, std::string source, SourceKind kind)
      : text_(text), source_(std::move(source)), kind_(kind), root_(make({}, LL_NODE_EMPTY)) {}

  Node take_root() { return std::move(root_); }

  [[nodiscard]] std::string text_to_parse() const {
    return hides_ ? with_question_marks_hidden(std::string(text_)) : std::string(text_);
  }

  /// For a piece of text_to_parse().
  [[nodiscard]] std::string as_written(std::string piece) const {
    if (hides_) std::ranges::replace(piece, kHiddenQuestionMark, '?');
    return piece;
  }

  [[nodiscard]] Node make(const YAML::Mark& mark, ll_node_kind kind) const {
    return {.kind = kind,
            .source = source_,
            .line = kind_ == SourceKind::kFile ? std::max(mark.line, 0) + 1 : 0};
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const std::string_view rest =
        text_.substr(std::min(static_cast<std::size_t>(std::max(mark.pos, 0)), text_.size()));
    add_null(mark, anchor, rest.starts_with("null") || rest.starts_with('~'));
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const Node place = make(mark, LL_NODE_EMPTY);
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) place.reject("this alias stands inside its own anchor. Move it.");
    budget_.charge(found->second, open_.size(), place);
    add(found->second, YAML::NullAnchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    const std::string_view type = standard_name_of(tag);
    if (type == "null" && (value.empty() || value == "~" || to_lower(value) == "null")) {
      add_null(mark, anchor, true);
      return;
    }
    Node node = make(mark, LL_NODE_TEXT);
    node.text = as_written(value);
    node.quoted = tag == "!" || type == "str";
    if (type == "bool") {
      node.text = read_flag(node) ? "true" : "false";
    } else if (type == "int" || type == "float") {
      if (!is_plainly(type, value))
        node.reject("this is no plain !!{}. Write it as in 12 or 1.5.", type);
    } else if (type != "binary" && (type != "merge" || value != "<<")) {
      allow_tag(node, tag, "str");
    }
    // With a no-break space after its colon, a key and its value are read as one text.
    const bool stands_for_key = open_.empty() || (open_.back().node.is_map() && !open_.back().key);
    if (stands_for_key && kind_ == SourceKind::kFile && !node.quoted) {
      if (const char* advice = false_space_in(value)) node.reject(advice);
    }
    if (type == "binary") {
      Node digits = std::exchange(node, make(mark, LL_NODE_MAP));
      node.put(kBinaryKey, std::move(digits));
    }
    budget_.charge(node, open_.size(), node);
    add(std::move(node), anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    allow_tag(make(mark, LL_NODE_LIST), tag, "seq");
    open(make(mark, LL_NODE_LIST), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    allow_tag(make(mark, LL_NODE_MAP), tag, "map");
    open(make(mark, LL_NODE_MAP), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Container {
    Node node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<Node> key;  ///< Read, and waiting for its value.
    std::map<std::string, int> key_lines;
  };

  void add_null(const YAML::Mark& mark, YAML::anchor_t anchor, bool is_spelled_out) {
    if (is_spelled_out && !open_.empty() && open_.back().key) {
      open_.back().node.null_keys.push_back(
          std::exchange(open_.back().key, std::nullopt).value_or(Node()).text);
    } else if (!open_.empty()) {
      add(make(mark, LL_NODE_EMPTY), anchor);
    }
  }

  /// Refuses any tag but `type`, which says no more than the node's form does.
  void allow_tag(const Node& node, const std::string& tag, std::string_view type) const {
    if (tag.empty() || tag == "?" || tag == "!" || standard_name_of(tag) == type) return;
    // A password that starts with "!" is taken for a tag.
    const bool may_be_secret =
        (node.is_text() && node.text.empty()) ||
        (!open_.empty() && sdk::is_secret_name(open_.back().key.value_or(Node()).text));
    node.reject(
        "the YAML tag {} has no meaning here. Remove it, or put text that starts with \"!\" in "
        "quotes.",
        may_be_secret ? "on this line" : printable(replaced(tag, kStandardTag, "!!"), 40));
  }

  void open(Node node, YAML::anchor_t anchor) {
    budget_.charge(node, open_.size(), node);
    open_.push_back({std::move(node), anchor, std::nullopt, {}});
  }

  void close() {
    Container done = std::move(open_.back());
    open_.pop_back();
    if (const Node* merge = done.node.find("<<")) {
      const std::vector<Node> bases = merge->is_list() ? merge->children : std::vector{*merge};
      done.node.erase("<<");
      for (const Node& base : bases) {
        if (!base.is_map()) base.reject("only maps can be merged. Write `<<: *anchor_of_a_map`.");
        for (const Node& child : base.children) {
          if (done.key_lines.emplace(child.key, 0).second) done.node.children.push_back(child);
        }
      }
    }
    add(std::move(done.node), done.anchor);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      budget_.charge(node, 0, node);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (root_.kind != LL_NODE_EMPTY) {
        node.reject("a second YAML document starts here. Remove the `---` above it.");
      }
      root_ = std::move(node);
      return;
    }
    Container& parent = open_.back();
    if (parent.node.is_list()) {
      parent.node.children.push_back(std::move(node));
    } else if (parent.key) {
      node.key = parent.key->text;
      node.line = parent.key->line;
      parent.key.reset();
      parent.node.children.push_back(std::move(node));
    } else {
      if (!node.is_text()) node.reject("a key must be text. Put quotes around values with { or [.");
      if (node.text.find('\0') != std::string::npos) node.reject("a key holds a NUL. Remove it.");
      const auto [first, is_new] = parent.key_lines.emplace(node.text, node.line);
      if (!is_new) {
        node.reject("the key \"{}\" is repeated (first on line {}). Keep one of them.", node.text,
                    std::max(first->second, 1));
      }
      parent.key = std::move(node);
    }
  }

  std::string_view text_;
  bool hides_ = text_.find(kHiddenQuestionMark) == std::string_view::npos;
  std::string source_;
  SourceKind kind_;
  Node root_;
  std::vector<Container> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  ExpansionBudget budget_;
};

/// yaml-cpp may take such a line as part of its neighbour, and so fail a line early, or later.
void reject_false_spaces(const std::string& text, const TreeBuilder& builder, int failed_line) {
  std::istringstream lines(text);
  YAML::Mark mark;
  for (std::string line; std::getline(lines, line) && mark.line <= failed_line + 1; ++mark.line) {
    if (const char* advice = false_space_in(line)) builder.make(mark, LL_NODE_EMPTY).reject(advice);
  }
}

}  // namespace

void ExpansionBudget::charge(const Node& node, std::size_t depth, const Node& place) {
  bytes_ += node.text.size() + node.key.size();
  if (depth > kMaxSpecDepth) {
    place.reject("values nest over {} levels deep. Flatten them.", kMaxSpecDepth);
  }
  if (++values_ > kMaxSpecValues || bytes_ > 8 * kMaxSpecBytes) {
    place.reject(
        "the spec expands to over {} values or 8 MiB. Use fewer nested aliases or variables.",
        kMaxSpecValues);
  }
  for (const Node& child : node.children) charge(child, depth + 1, place);
}

Node parse_yaml(const std::string& text, const std::string& source, SourceKind kind) {
  TreeBuilder builder(text, source, kind);
  // yaml-cpp takes the one for the end of the text, and the other for the start of an escape.
  if (const std::size_t at = text.find_first_of(std::string_view("\x04\0", 2)); at < text.size()) {
    YAML::Mark mark;
    mark.line = static_cast<int>(std::ranges::count(std::string_view(text).substr(0, at), '\n'));
    builder.make(mark, LL_NODE_EMPTY)
        .reject(R"(this line has a control character. Write it in double quotes, as in "\x04".)");
  }
  try {
    std::istringstream stream(builder.text_to_parse());
    YAML::Parser parser(stream);
    // Stray punctuation makes yaml-cpp report empty documents without end.
    for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
      if (documents > 8) throw YAML::ParserException({}, "stray punctuation");
    }
  } catch (const YAML::Exception& error) {
    reject_false_spaces(text, builder, error.mark.line);
    builder.make(error.mark, LL_NODE_EMPTY)
        .reject(
            "not valid YAML ({}). Check the indentation, brackets and quotes on this line and the "
            "one before. Put text with \": \" or ${{name}} in quotes.",
            builder.as_written(error.msg));
  }
  Node root = builder.take_root();
  root.assign_paths("");
  return root;
}

namespace {

void emit(YAML::Emitter& out, const Node& node, int depth) {
  if (is_binary(node)) {
    out << YAML::SecondaryTag("binary") << YAML::DoubleQuoted << node.children.front().text;
    return;
  }
  if (node.is_text()) {
    if (node.quoted) out << YAML::DoubleQuoted;
    out << node.text;
    return;
  }
  const bool is_flat = std::ranges::all_of(node.children, &Node::is_text);
  if (is_flat && (depth > 1 || node.is_list())) out << YAML::Flow;
  out << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
  for (const Node& child : node.children) {
    if (node.is_map()) out << child.key;
    emit(out, child, depth + 1);
  }
  for (const std::string& key : node.null_keys) {
    if (node.find(key) == nullptr) out << key << YAML::Null;
  }
  out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
}

}  // namespace

std::string yaml_text(const Node& node) {
  YAML::Emitter out;
  emit(out, node, 0);
  return std::string(out.c_str()) + "\n";
}

}  // namespace loadline
