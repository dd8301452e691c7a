#include "select/html_page.hpp"

#include <algorithm>
#include <memory>
#include <unordered_map>
#include <utility>

#include "http/syntax.hpp"
#include "script/escape.hpp"
#include "select/html_parser.hpp"

namespace loadline::web {

/// Lists the elements of gumbo's tree, with no recursion.
class HtmlPage::Builder {
 public:
  Builder(HtmlPage& page, std::pmr::memory_resource& scratch)
      : page_(page), elements_(page.elements_), scratch_(scratch) {}

  std::string_view keep(std::string_view text) {
    char* kept = allocator_.allocate_object<char>(text.size());
    return {kept, text.copy(kept, text.size())};
  }

  void add_tree(const GumboNode& root) {
    open(root);
    while (!open_.empty()) {
      Open& parent = open_.back();
      if (parent.children.empty()) {
        close();
        continue;
      }
      const auto& child = *static_cast<const GumboNode*>(parent.children.front());
      parent.children = parent.children.subspan(1);
      if (child.type == GUMBO_NODE_ELEMENT || child.type == GUMBO_NODE_TEMPLATE) {
        open(child);
      } else if (child.type != GUMBO_NODE_COMMENT) {
        page_.text_ += text_from_tree(child.v.text.text, scratch_);
      }
    }
  }

 private:
  struct Open {
    Id id;
    std::span<void* const> children;  ///< Those still to come.
    Id last_child = kNone;
  };

  void open(const GumboNode& node) {
    const GumboElement& given = node.v.element;
    const Id id = page_.size();
    Element element{.name = name_of(given),
                    .is_html = given.tag_namespace == GUMBO_NAMESPACE_HTML,
                    .offset = given.start_pos.offset,
                    .text_start = page_.text_.size(),
                    .attributes = attributes_of(given)};
    if (!open_.empty()) {
      element.parent = open_.back().id;
      element.previous = std::exchange(open_.back().last_child, id);
    }
    elements_.push_back(element);
    // What a template holds is not part of the page.
    const std::size_t children = node.type == GUMBO_NODE_TEMPLATE ? 0 : given.children.length;
    open_.push_back({id, {given.children.data, children}});
  }

  void close() {
    const Id id = open_.back().id;
    open_.pop_back();
    elements_[id].end = page_.size();
    elements_[id].text_size = page_.text_.size() - elements_[id].text_start;
    std::uint32_t children = 0;
    const auto for_each_child = [&](auto visit) {
      for (Id at = id + 1; at < page_.size(); at = elements_[at].end) visit(elements_[at]);
    };
    for_each_child([&](Element& child) {
      child.among_siblings.place = ++children;
      child.among_its_type.place = ++counts_[child.name];
    });
    for_each_child([&](Element& child) {
      child.among_siblings.of = children;
      child.among_its_type.of = counts_[child.name];
    });
    for_each_child([&](const Element& child) { counts_[child.name] = 0; });
  }

  std::string_view name_of(const GumboElement& element) {
    if (element.tag != GUMBO_TAG_UNKNOWN) return gumbo_normalized_tagname(element.tag);
    std::string_view tag(element.original_tag.data, element.original_tag.length);
    while (tag.starts_with("</>")) tag.remove_prefix(3);  // gumbo counts these to the next tag
    if (tag.starts_with('<')) tag.remove_prefix(1);
    return keep(lower_case(tag.substr(0, tag.find_first_of(" \t\n\f\r/>"))));
  }

  std::span<const Attribute> attributes_of(const GumboElement& element) {
    const std::size_t size = element.attributes.length;
    auto* kept = allocator_.allocate_object<Attribute>(size);
    for (std::size_t at = 0; at < size; ++at) {
      const auto& given = *static_cast<const GumboAttribute*>(element.attributes.data[at]);
      std::construct_at(kept + at,
                        Attribute{keep(given.name), keep(text_from_tree(given.value, scratch_))});
    }
    return {kept, size};
  }

  HtmlPage& page_;
  std::vector<Element>& elements_;
  std::pmr::memory_resource& scratch_;
  std::pmr::polymorphic_allocator<> allocator_{&page_.arena_};
  std::vector<Open> open_;
  std::unordered_map<std::string_view, std::uint32_t> counts_;  ///< All zero between uses.
};

HtmlPage::HtmlPage(std::string_view html) {
  if (html.starts_with("\xEF\xBB\xBF")) html.remove_prefix(3);
  // gumbo's tree is many times the page's size, too much for a user to keep for a form.
  std::pmr::monotonic_buffer_resource scratch;
  const ParsedHtml parsed = parse_html(html, scratch);
  fault_ = parsed.fault;
  if (parsed.root == nullptr) return;
  Builder builder(*this, scratch);
  source_ = parsed.source.data() == html.data() ? html : builder.keep(parsed.source);
  builder.add_tree(*parsed.root);
}

std::optional<std::string_view> HtmlPage::Element::attribute(std::string_view wanted) const {
  for (const Attribute& each : attributes) {
    if (http::equals_ignoring_case(each.name, wanted)) return each.value;
  }
  return std::nullopt;
}

std::string HtmlPage::text(Id id) const {
  std::string out;
  bool follows_blank = false;
  for (const char letter : raw_text(id)) {
    const bool is_blank = letter <= ' ' && kHtmlBlanks.find(letter) != std::string_view::npos;
    if (!is_blank && follows_blank && !out.empty()) out += ' ';
    if (!is_blank) out += letter;
    follows_blank = is_blank;
  }
  return out;
}

}  // namespace loadline::web
