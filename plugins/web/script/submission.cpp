#include "script/submission.hpp"

namespace loadline::web {

FormSubmission fill_in(const Submission& submission, const HtmlPage& page, Scope& scope) {
  FormSubmission form =
      submit_form(page, submission.form, submission.button ? &*submission.button : nullptr);
  std::vector<FormField>& fields = form.fields;
  for (const Submission::Field& own : submission.fields) {
    auto place = std::ranges::find(fields, own.name, &FormField::name) - fields.begin();
    std::erase_if(fields, [&](const FormField& field) { return field.name == own.name; });
    for (const Template& value : own.values)
      fields.insert(fields.begin() + place++, {own.name, value.render(scope)});
  }
  return form;
}

std::string url_encoded(const std::vector<FormField>& fields) {
  std::string text;
  for (const FormField& field : fields) {
    append_escaped(text += text.empty() ? "" : "&", field.name, Context::kUrl);
    append_escaped(text += '=', field.value, Context::kUrl);
  }
  return text;
}

std::string as_plain_text(const std::vector<FormField>& fields) {
  std::string text;
  for (const FormField& field : fields) text += field.name + "=" + field.value + "\r\n";
  return text;
}

}  // namespace loadline::web
