#include "select/page_assets.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "http/syntax.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"
#include "select/screen.hpp"
#include "select/style_links.hpp"
#include "select/tag_scanner.hpp"

namespace loadline::web {
namespace {

std::string_view attribute_text(const HtmlPage::Element& element, std::string_view name) {
  return http::trimmed(element.attribute(name).value_or(""));
}

bool is_script_to_run(const HtmlPage::Element& script) {
  static const RE2 classic(
      R"((?i)|(?:text|application)/(?:x-)?(?:java|ecma)script|text/(?:javascript1\.[0-5]|jscript|livescript))");
  const std::string_view type = attribute_text(script, "type");
  return http::equals_ignoring_case(type, "module") ||
         (regex::full_match(type, classic) && !script.has("nomodule"));
}

bool is_for_css(const HtmlPage::Element& element) {
  const std::string type = lower_case(attribute_text(element, "type"));
  return type.empty() || type.starts_with("text/css");
}

/// The parts of the source that are within <noscript>: their ends, by their starts. The parser runs
/// no scripts, and so takes them for elements, which it may even move out.
std::map<std::size_t, std::size_t> spans_without_scripts(const HtmlPage& page) {
  std::set<std::size_t> starts;
  for (HtmlPage::Id id = 0; id < page.size(); ++id) {
    if (page[id].is("noscript")) starts.insert(page[id].offset);
  }
  std::map<std::size_t, std::size_t> spans;
  for (std::size_t end = 0; const std::size_t start : starts) {
    if (start >= end && start < page.source().size())
      spans[start] = end = start + find_end_tag(page.source().substr(start), "noscript");
  }
  return spans;
}

class AssetFinder {
 public:
  using Id = HtmlPage::Id;
  using Element = HtmlPage::Element;

  /// `depth` counts the frames whose `srcdoc` the page is in.
  AssetFinder(const HtmlPage& page, int depth) : page_(page), depth_(depth) {}

  PageAssets find() {
    const std::map<std::size_t, std::size_t> unread = spans_without_scripts(page_);
    for (Id id = 0; id < page_.size(); ++id) {
      const Element& element = page_[id];
      const auto next = unread.upper_bound(element.offset);
      if (next != unread.begin() && element.offset < std::prev(next)->second) continue;
      element.is_html ? visit_html(id) : visit_svg(element);
      if (element.name == "style" && is_for_css(element) &&
          media_holds(attribute_text(element, "media")))
        styles_.add_sheet(page_.raw_text(id));
      if (const auto style = element.attribute("style")) styles_.add_attribute(*style);
    }
    std::vector<std::string> links;
    if (styles_.finish(links)) found_.rests_on_selectors = true;
    for (const std::string& link : links) add(link);
    add(icon_);
    found_.base = base_.value_or("");
    return std::move(found_);
  }

 private:
  void add(std::string_view link, bool is_media = false) {
    static const RE2 scheme(R"(^([A-Za-z][A-Za-z\d+.-]*):)", RE2::Latin1);
    link = http::trimmed(link);
    std::string name;
    const bool is_http = !regex::partial_match(link, scheme, &name) || lower_case(name) == "http" ||
                         lower_case(name) == "https";
    if (is_http && !link.empty() && !link.starts_with('#') && seen_.emplace(link).second)
      found_.assets.push_back({std::string(link), is_media});
  }

  void visit_html(Id id) {
    static const std::set<std::string_view> with_background{"body",  "table", "thead", "tbody",
                                                            "tfoot", "tr",    "td",    "th"};
    const Element& element = page_[id];
    const std::string_view name = element.name;
    if (name == "img") {
      add_image(element);
    } else if (name == "link") {
      add_link(element);
    } else if (name == "video" || name == "audio") {
      add_media(id);
    } else if (name == "source") {
      offer_source(element);
    } else if (name == "iframe" && element.has("srcdoc")) {
      add_inner_page(attribute_text(element, "srcdoc"));
    } else if (name == "object") {
      add(attribute_text(element, "data"));
    } else if (name == "base" && !base_ && element.has("href")) {
      base_ = attribute_text(element, "href");
    } else if (with_background.contains(name)) {
      add(attribute_text(element, "background"));
    } else if (loads_its_src(element)) {
      add(attribute_text(element, "src"));
    }
  }

  static bool loads_its_src(const Element& element) {
    const std::string_view name = element.name;
    return name == "iframe" || name == "frame" || name == "embed" ||
           (name == "script" && is_script_to_run(element)) ||
           (name == "track" && element.has("default")) ||
           (name == "input" && lower_case(attribute_text(element, "type")) == "image");
  }

  void visit_svg(const Element& element) {
    const std::string_view name = element.name;
    if (name == "image" || name == "use" || name == "feimage" ||
        (name == "script" && is_script_to_run(element)))
      add(attribute_text(element, "href"));
  }

  /// A picture's first source that fits stands for the image that follows it.
  void offer_source(const Element& source) {
    if (!page_[source.parent].is("picture") || !is_image_type(attribute_text(source, "type")) ||
        !media_holds(attribute_text(source, "media")))
      return;
    const std::string_view link =
        choose_image("", attribute_text(source, "srcset"), attribute_text(source, "sizes"));
    if (!link.empty()) pictures_.try_emplace(source.parent, link);
  }

  void add_image(const Element& image) {
    const auto picture = pictures_.find(image.parent);
    add(picture != pictures_.end()
            ? picture->second
            : choose_image(attribute_text(image, "src"), attribute_text(image, "srcset"),
                           attribute_text(image, "sizes")));
  }

  void add_link(const Element& link) {
    static const RE2 preloaded("(?i)script|style|image|font|fetch|track");
    std::string kinds = " " + lower_case(attribute_text(link, "rel")) + " ";
    std::ranges::replace_if(kinds, [](char letter) { return letter > 0 && letter < ' '; }, ' ');
    const auto is = [&](const char* kind) { return kinds.find(kind) != std::string::npos; };
    const std::string_view href = attribute_text(link, "href");
    const bool fits = media_holds(attribute_text(link, "media"));
    // A style sheet for other media is loaded all the same.
    if ((is(" stylesheet ") && is_for_css(link) && !link.has("disabled")) || is(" prefetch ") ||
        (is(" modulepreload ") && fits))
      add(href);
    if (is(" preload ") && fits && regex::full_match(attribute_text(link, "as"), preloaded)) {
      add(choose_image(href, attribute_text(link, "imagesrcset"),
                       attribute_text(link, "imagesizes")));
    }
    if (is(" icon ") && fits && depth_ == 0 && !href.empty()) icon_ = href;
  }

  void add_media(Id id) {
    static const RE2 played(
        R"((?is)|(?:video|audio)/(?:mp4|webm|ogg|mpeg|mp3|aac|flac|wav|x-wav|x-m4a)\b.*)");
    const Element& player = page_[id];
    if (player.name == "video") add(attribute_text(player, "poster"));
    if (lower_case(attribute_text(player, "preload")) == "none" && !player.has("autoplay")) return;
    std::string_view link = attribute_text(player, "src");
    for (Id child = id + 1; link.empty() && child < player.end; child = page_[child].end) {
      const Element& source = page_[child];
      if (source.is("source") && regex::full_match(attribute_text(source, "type"), played) &&
          media_holds(attribute_text(source, "media")))
        link = attribute_text(source, "src");
    }
    add(link, true);
  }

  void add_inner_page(std::string_view html) {
    constexpr int kDeepestFrame = 3;
    if (depth_ == kDeepestFrame) return;
    const HtmlPage inner(html);
    const PageAssets found = AssetFinder(inner, depth_ + 1).find();
    for (const Asset& asset : found.assets) add(asset.link, asset.is_media);
  }

  const HtmlPage& page_;
  int depth_;
  StyleLinks styles_{page_};
  PageAssets found_;
  std::set<std::string> seen_;
  std::optional<std::string_view> base_;
  std::string_view icon_;  ///< A browser shows one: of those that fit, the last.
  std::map<Id, std::string_view> pictures_;
};

}  // namespace

PageAssets find_assets(const HtmlPage& page) { return AssetFinder(page, 0).find(); }

}  // namespace loadline::web
