#include "select/html_parser.hpp"

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <string>
#include <type_traits>
#include <utility>

#include "loadline/sdk/text.hpp"

// gumbo cannot be told to stop, and takes no failed allocation. So its allocator jumps out of it,
// which leaks nothing, since all its memory is the arena's.
// NOLINTBEGIN(modernize-avoid-setjmp-longjmp,cert-err52-cpp)
namespace loadline::web {
namespace {

constexpr std::size_t kLargestPage = std::size_t{16} << 20U;
constexpr std::size_t kMostParserMemory = std::size_t{512} << 20U;
/// gumbo looks through the open elements for each tag, and even for each letter.
constexpr int kDeepestElement = 2000;

double thread_cpu_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// gumbo 0.10 takes an SVG or MathML element with one of these names for HTML's, and then crashes.
/// One with an unknown tag keeps its name, and does no harm.
void hide_misleading_tag(GumboElement& element) {
  constexpr std::array kTags{GUMBO_TAG_SELECT,   GUMBO_TAG_TD,       GUMBO_TAG_TH,
                             GUMBO_TAG_TR,       GUMBO_TAG_TBODY,    GUMBO_TAG_THEAD,
                             GUMBO_TAG_TFOOT,    GUMBO_TAG_CAPTION,  GUMBO_TAG_COLGROUP,
                             GUMBO_TAG_TEMPLATE, GUMBO_TAG_FRAMESET, GUMBO_TAG_HTML};
  if (element.tag_namespace != GUMBO_NAMESPACE_HTML && std::ranges::count(kTags, element.tag) > 0)
    element.tag = GUMBO_TAG_UNKNOWN;
}

/// gumbo 0.10 aborts if text follows a CDATA section within a table. A comment between them is
/// safe.
constexpr std::string_view kSectionEnd = "]]>";
constexpr std::string_view kGuardedSectionEnd = "]]><!guard>";

std::string_view with_all_replaced(std::string_view text, std::string_view old_part,
                                   std::string_view new_part, std::pmr::memory_resource& arena) {
  if (text.find(old_part) == std::string_view::npos) return text;
  const std::string changed = sdk::replaced(text, old_part, new_part);
  char* kept = static_cast<char*>(arena.allocate(changed.size(), 1));
  return {kept, changed.copy(kept, changed.size())};
}

class BoundedParse {
 public:
  BoundedParse(std::string_view html, std::pmr::memory_resource& arena)
      : html_(html),
        arena_(arena),
        bytes_left_(std::min((std::size_t{16} << 20U) + 256 * html.size(), kMostParserMemory)) {}

  ParsedHtml run() {
    GumboOptions options = kGumboDefaultOptions;
    options.userdata = this;
    options.allocator = [](void* self, std::size_t size) {
      return static_cast<BoundedParse*>(self)->allocate(size);
    };
    options.deallocator = [](void*, void*) {};
    options.max_errors = 0;  // each would hold a copy of the open elements
    if (setjmp(exit_) != 0) return {nullptr, fault_};
    const char* text = html_.empty() ? "" : html_.data();
    return {gumbo_parse_with_options(&options, text, html_.size())->root, "", html_};
  }

 private:
  [[noreturn]] void give_up(const char* fault) {
    fault_ = fault;
    std::longjmp(exit_, 1);
  }

  void* allocate(std::size_t size) {
    if (size > bytes_left_) give_up("the page takes too much memory to parse");
    if (++allocations_ % 4096 == 0 && is_overdue()) give_up("the page takes too long to parse");
    bytes_left_ -= size;
    void* block = arena_.allocate(size, alignof(void*));
    if (size == sizeof(GumboNode)) {
      std::memset(block, 0, size);
      if (GumboNode* last = std::exchange(newest_, static_cast<GumboNode*>(block))) inspect(*last);
    }
    return block;
  }

  /// It may also be a text or a list of pointers, but neither starts as an element does.
  void inspect(GumboNode& node) {
    std::underlying_type_t<GumboNodeType> type = 0;
    std::memcpy(&type, &node.type, sizeof type);
    if (type != GUMBO_NODE_ELEMENT && type != GUMBO_NODE_TEMPLATE) return;
    hide_misleading_tag(node.v.element);
    int depth = 0;
    for (const GumboNode* above = node.parent; above != nullptr; above = above->parent) ++depth;
    if (depth > kDeepestElement) give_up("the page's elements are nested over 2,000 deep");
  }

  /// It allows about ten times what an ordinary page of this size takes, and a second more.
  bool is_overdue() {
    const double now = thread_cpu_seconds();
    if (deadline_ == 0) deadline_ = now + 1 + static_cast<double>(html_.size()) / 1e6;
    return now > deadline_;
  }

  std::string_view html_;
  std::pmr::memory_resource& arena_;
  std::size_t bytes_left_;
  std::size_t allocations_ = 0;
  double deadline_ = 0;
  GumboNode* newest_ = nullptr;  ///< The last block of a node's size.
  const char* fault_ = "";
  std::jmp_buf exit_{};
};

}  // namespace

ParsedHtml parse_html(std::string_view html, std::pmr::memory_resource& arena) {
  if (html.size() > kLargestPage) return {nullptr, "the page is over 16 MiB, too large to parse"};
  return BoundedParse(with_all_replaced(html, kSectionEnd, kGuardedSectionEnd, arena), arena).run();
}

std::string with_references_resolved(std::string_view text) {
  std::pmr::monotonic_buffer_resource arena;
  std::string html = "<html a=\"";
  html += with_all_replaced(with_all_replaced(text, "\"", "&quot;", arena), "\r", "&#13;", arena);
  const GumboNode* root = parse_html(html += "\">", arena).root;
  const GumboAttribute* value =
      root != nullptr ? gumbo_get_attribute(&root->v.element.attributes, "a") : nullptr;
  return std::string(value != nullptr ? text_from_tree(value->value, arena) : text);
}

std::string_view text_from_tree(const char* text, std::pmr::memory_resource& arena) {
  return with_all_replaced(text, kGuardedSectionEnd, kSectionEnd, arena);
}

}  // namespace loadline::web
// NOLINTEND(modernize-avoid-setjmp-longjmp,cert-err52-cpp)
