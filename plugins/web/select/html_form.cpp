#include "select/html_form.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "script/escape.hpp"
#include "select/css_text.hpp"
#include "select/html_controls.hpp"
#include "select/input_value.hpp"

namespace loadline::web {
namespace {

std::string with_crlf(std::string_view text) {
  std::string out;
  char last = '\0';
  for (const char letter : text) {
    if (letter != '\r' && letter != '\n') {
      out += letter;
    } else if (letter == '\r' || last != '\r') {
      out += "\r\n";
    }
    last = letter;
  }
  return out;
}

bool is_submit_button(const HtmlPage::Element& element) {
  const std::string type = control_type(element);
  return type == "submit" || type == "image";
}

std::string_view base_of(const HtmlPage& page) {
  for (HtmlPage::Id id = 0; id < page.size(); ++id) {
    if (!page[id].is("base")) continue;
    if (const auto link = page[id].attribute("href")) return http::trimmed(*link);
  }
  return "";
}

const Charset* accepted_charset(const HtmlPage::Element& form, const Charset* of_page) {
  for (std::string_view rest = form.attribute("accept-charset").value_or(""); !rest.empty();) {
    if (const Charset* named = charset_named(take_css_item(rest, ", \t\n\f\r"))) return named;
  }
  return of_page;
}

/// One form of a page, on its way to being submitted.
class FormReader {
 public:
  using Id = HtmlPage::Id;

  FormReader(const HtmlPage& page, Id form) : page_(page), form_(form) {}

  /// Gives what is wrong, or "".
  std::string choose_button(const CssSelector* wanted) {
    if (wanted == nullptr) {
      for (Id id = 0; id < page_.size(); ++id) {
        if (!is_own_button(id)) continue;
        if (!disabled_[id]) button_ = id;
        break;
      }
      return "";
    }
    const std::vector<Id> found = wanted->find(page_);
    const auto own = std::ranges::find_if(found, [&](Id id) { return is_own_button(id); });
    if (own == found.end()) return "the form has no submit button that matches " + wanted->text();
    button_ = *own;
    return disabled_[button_] ? "the form's button " + wanted->text() + " is disabled" : "";
  }

  FormSubmission submit(const Charset* page_charset) {
    const std::string method = lower_case(setting("method"));
    if (method == "dialog") return {"the form only closes a dialog, and sends nothing"};
    FormSubmission out;
    out.action = http::trimmed(setting("action"));
    out.base = base_of(page_);
    out.charset = charset_ = for_sending(accepted_charset(page_[form_], page_charset));
    if (method == "post") {
      out.method = "POST";
      const std::string type = lower_case(setting("enctype"));
      if (type == "multipart/form-data") out.enctype = FormSubmission::Encoding::kMultipart;
      if (type == "text/plain") out.enctype = FormSubmission::Encoding::kPlainText;
    }
    const std::vector<Id> data_lists = enclosing(page_, "datalist");
    for (Id id = 0; id < page_.size(); ++id) {
      if (owners_[id] == form_ && !disabled_[id] && data_lists[id] == HtmlPage::kNone)
        add_control(id);
    }
    out.fields = std::move(fields_);
    return out;
  }

 private:
  [[nodiscard]] bool is_own_button(Id id) const {
    return owners_[id] == form_ && is_submit_button(page_[id]);
  }

  /// The form's attribute, unless the button overrides it.
  [[nodiscard]] std::string_view setting(const std::string& name) const {
    if (button_ != HtmlPage::kNone) {
      if (const auto own = page_[button_].attribute("form" + name)) return *own;
    }
    return page_[form_].attribute(name).value_or("");
  }

  void add(std::string_view name, std::string_view value, bool is_file = false) {
    fields_.push_back({with_crlf(name), with_crlf(value), is_file});
  }

  void add_control(Id id) {
    const HtmlPage::Element& control = page_[id];
    const std::string type = control_type(control);
    if (type == "reset" || type == "button" || (is_submit_button(control) && id != button_)) return;
    const std::string name(control.attribute("name").value_or(""));
    if (type == "image") {
      for (const char* axis : {"x", "y"}) add(name.empty() ? axis : name + "." + axis, "0");
    } else if (name.empty()) {
      return;
    } else if (control.is("select")) {
      add_options(id, name);
    } else if (control.is("button")) {
      add(name, control.attribute("value").value_or(""));
    } else if (control.is("textarea")) {
      add(name, page_.raw_text(id));
      add_direction(id);
    } else {
      add_input(id, name, type);
    }
  }

  void add_input(Id id, const std::string& name, const std::string& type) {
    if (type == "file") {
      add(name, "", true);
    } else if (type == "hidden" && lower_case(name) == "_charset_") {
      add(name, charset_ != nullptr ? charset_->name : "UTF-8");
    } else if ((type != "checkbox" && type != "radio") || checked_[id]) {
      add(name, input_value(page_[id], type));
    }
    for (const char* with_direction :
         {"text", "search", "tel", "url", "email", "password", "hidden"})
      if (type == with_direction) add_direction(id);
  }

  void add_options(Id select, const std::string& name) {
    for (const Id option : options_of(page_, select)) {
      if (!checked_[option] || disabled_[option]) continue;
      const std::optional<std::string_view> value = page_[option].attribute("value");
      add(name, value ? std::string(*value) : page_.text(option));
    }
  }

  /// For `dirname`. With dir=auto it says ltr, whatever the text.
  void add_direction(Id id) {
    const std::string_view name = page_[id].attribute("dirname").value_or("");
    if (name.empty()) return;
    while (page_[id].parent != HtmlPage::kNone && !page_[id].has("dir")) id = page_[id].parent;
    add(name, lower_case(page_[id].attribute("dir").value_or("")) == "rtl" ? "rtl" : "ltr");
  }

  const HtmlPage& page_;
  Id form_;
  Id button_ = HtmlPage::kNone;
  const Charset* charset_ = nullptr;
  std::vector<Id> owners_ = form_owners(page_);
  ElementSet disabled_ = disabled_elements(page_);
  ElementSet checked_ = checked_elements(page_);
  std::vector<FormField> fields_;
};

}  // namespace

FormSubmission submit_form(const HtmlPage& page, const CssSelector& form, const CssSelector* button,
                           const Charset* charset) {
  if (!page.fault().empty()) return {std::string(page.fault())};
  const std::vector<HtmlPage::Id> found = form.find(page);
  if (found.empty()) return {"the page has no form that matches " + form.text()};
  const auto first = std::ranges::find_if(found, [&](auto id) { return page[id].is("form"); });
  if (first == found.end()) return {"what matches " + form.text() + " is not a form element"};
  FormReader reader(page, *first);
  if (std::string fault = reader.choose_button(button); !fault.empty()) return {std::move(fault)};
  return reader.submit(charset);
}

}  // namespace loadline::web
