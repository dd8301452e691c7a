#pragma once

#include "select/html_page.hpp"

// The state of a page's form controls before anybody has touched them, by the HTML standard.
namespace loadline::web {

/// An input's or a button's type in lower case, or the default one. Otherwise "".
std::string control_type(const HtmlPage::Element& element);
bool can_be_disabled(const HtmlPage::Element& element);

/// For each element, the nearest one around it that has this name, or kNone.
std::vector<HtmlPage::Id> enclosing(const HtmlPage& page, std::string_view name);
/// For each input, button, select and textarea, the form that it belongs to. Otherwise kNone.
std::vector<HtmlPage::Id> form_owners(const HtmlPage& page);
ElementSet disabled_elements(const HtmlPage& page);
/// The boxes and radio buttons that are checked, and the options that are selected.
ElementSet checked_elements(const HtmlPage& page);
std::vector<HtmlPage::Id> options_of(const HtmlPage& page, HtmlPage::Id select);

}  // namespace loadline::web
