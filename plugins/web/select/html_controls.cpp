#include "select/html_controls.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "http/syntax.hpp"
#include "script/escape.hpp"

namespace loadline::web {
namespace {

bool is_submittable(const HtmlPage::Element& element) {
  return element.is("input") || element.is("button") || element.is("select") ||
         element.is("textarea");
}

/// Where forms begin and end in the source. The parser gives a control to the form whose end tag
/// is still to come, even where a table or a stray end tag has closed that form in the tree.
class FormSpans {
 public:
  explicit FormSpans(const HtmlPage& page) {
    for (HtmlPage::Id id = 0; id < page.size(); ++id) {
      if (page[id].is("form")) starts_[page[id].offset] = id;
    }
    const std::string_view source = page.source();
    for (std::size_t at = 0; (at = source.find("</", at)) != std::string_view::npos; at += 2) {
      if (http::equals_ignoring_case(source.substr(at + 2, 4), "form") &&
          source.substr(at + 6, 1).find_first_of(" \t\n\f\r/>") == 0)
        starts_[at] = HtmlPage::kNone;
    }
  }

  [[nodiscard]] HtmlPage::Id form_at(std::size_t offset) const {
    const auto next = starts_.upper_bound(offset);
    return next == starts_.begin() ? HtmlPage::kNone : std::prev(next)->second;
  }

 private:
  std::map<std::size_t, HtmlPage::Id> starts_;
};

bool is_drop_down(const HtmlPage::Element& select) {
  const std::string_view size = http::trimmed(select.attribute("size").value_or(""));
  unsigned rows = 1;
  std::from_chars(size.begin(), size.end(), rows);
  return rows <= 1;
}

void mark_selected(const HtmlPage& page, HtmlPage::Id select, const ElementSet& disabled,
                   ElementSet& checked) {
  const bool takes_many = page[select].has("multiple");
  HtmlPage::Id chosen = HtmlPage::kNone;
  HtmlPage::Id first = HtmlPage::kNone;
  for (const HtmlPage::Id option : options_of(page, select)) {
    if (!disabled[option]) first = std::min(first, option);
    if (!page[option].has("selected")) continue;
    chosen = option;
    if (takes_many) checked[option] = true;
  }
  if (chosen == HtmlPage::kNone && !takes_many && is_drop_down(page[select])) chosen = first;
  if (chosen != HtmlPage::kNone) checked[chosen] = true;
}

}  // namespace

std::string control_type(const HtmlPage::Element& element) {
  if (!element.is("input") && !element.is("button")) return "";
  std::string type = lower_case(element.attribute("type").value_or(""));
  if (element.is("input")) return type.empty() ? "text" : type;
  return type == "reset" || type == "button" ? type : "submit";
}

bool can_be_disabled(const HtmlPage::Element& element) {
  return is_submittable(element) || element.is("fieldset") || element.is("optgroup") ||
         element.is("option");
}

std::vector<HtmlPage::Id> enclosing(const HtmlPage& page, std::string_view name) {
  std::vector<HtmlPage::Id> nearest(page.size(), HtmlPage::kNone);
  for (HtmlPage::Id id = 1; id < page.size(); ++id) {
    const HtmlPage::Id parent = page[id].parent;
    nearest[id] = page[parent].is(name) ? parent : nearest[parent];
  }
  return nearest;
}

std::vector<HtmlPage::Id> form_owners(const HtmlPage& page) {
  std::map<std::string_view, HtmlPage::Id> by_id;
  for (HtmlPage::Id id = 0; id < page.size(); ++id) {
    if (const auto name = page[id].attribute("id"); name && !name->empty())
      by_id.emplace(*name, id);
  }
  const FormSpans spans(page);
  std::vector<HtmlPage::Id> owners = enclosing(page, "form");
  for (HtmlPage::Id id = 0; id < page.size(); ++id) {
    if (!is_submittable(page[id])) {
      owners[id] = HtmlPage::kNone;
    } else if (const auto name = page[id].attribute("form")) {
      const auto found = by_id.find(*name);
      const bool is_form = found != by_id.end() && page[found->second].is("form");
      owners[id] = is_form ? found->second : HtmlPage::kNone;
    } else if (const HtmlPage::Id open = spans.form_at(page[id].offset); open != HtmlPage::kNone) {
      owners[id] = open;
    }
  }
  return owners;
}

ElementSet disabled_elements(const HtmlPage& page) {
  ElementSet disabled(page.size());
  ElementSet in_disabled_fieldset(page.size());
  for (HtmlPage::Id id = 1; id < page.size(); ++id) {
    const HtmlPage::Element& element = page[id];
    const HtmlPage::Element& parent = page[element.parent];
    const bool is_first_legend = element.is("legend") && element.among_its_type.place == 1;
    in_disabled_fieldset[id] =
        in_disabled_fieldset[element.parent] ||
        (parent.is("fieldset") && parent.has("disabled") && !is_first_legend);
    if (!can_be_disabled(element)) continue;
    const bool inherits = element.is("option")
                              ? parent.is("optgroup") && parent.has("disabled")
                              : !element.is("optgroup") && in_disabled_fieldset[id];
    disabled[id] = inherits || element.has("disabled");
  }
  return disabled;
}

ElementSet checked_elements(const HtmlPage& page) {
  const ElementSet disabled = disabled_elements(page);
  const std::vector<HtmlPage::Id> owners = form_owners(page);
  ElementSet checked(page.size());
  std::map<std::pair<HtmlPage::Id, std::string_view>, HtmlPage::Id> radio_groups;
  for (HtmlPage::Id id = 0; id < page.size(); ++id) {
    const HtmlPage::Element& element = page[id];
    if (element.is("select")) mark_selected(page, id, disabled, checked);
    if (!element.is("input") || !element.has("checked")) continue;
    const std::string type = control_type(element);
    checked[id] = type == "checkbox" || type == "radio";
    const std::string_view name = element.attribute("name").value_or("");
    if (type != "radio" || name.empty()) continue;
    const auto [group, is_first] = radio_groups.try_emplace({owners[id], name}, id);
    if (!is_first) checked[std::exchange(group->second, id)] = false;
  }
  return checked;
}

std::vector<HtmlPage::Id> options_of(const HtmlPage& page, HtmlPage::Id select) {
  std::vector<HtmlPage::Id> options;
  for (HtmlPage::Id id = select + 1; id < page[select].end;) {
    if (page[id].is("option")) options.push_back(id);
    id = page[id].is("optgroup") ? id + 1 : page[id].end;
  }
  return options;
}

}  // namespace loadline::web
