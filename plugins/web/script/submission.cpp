#include "script/submission.hpp"

namespace loadline::web {

FormSubmission fill_in(const Submission& submission, Reply& page, Scope& scope) {
  FormSubmission form =
      submit_form(page.page(), submission.form, submission.button ? &*submission.button : nullptr,
                  page.charset().charset);
  if (!form.fault.empty()) return form;
  const bool is_multipart = form.enctype == FormSubmission::Encoding::kMultipart;
  std::vector<FormField>& fields = form.fields;
  for (const Submission::Field& own : submission.fields) {
    auto place = std::ranges::find(fields, own.name, &FormField::name) - fields.begin();
    std::erase_if(fields, [&](const FormField& field) { return field.name == own.name; });
    for (const Part& value : own.values) {
      if (value.filename && !is_multipart)
        return {"the form is not multipart, so it takes no file"};
      fields.insert(fields.begin() + place++,
                    {own.name, is_multipart ? "" : value.text.render(scope)});
    }
  }
  return form;
}

std::string url_encoded(const FormSubmission& form) {
  std::string text;
  for (const FormField& field : form.fields) {
    append_escaped(text += text.empty() ? "" : "&", text_in(field.name, form.charset),
                   Context::kUrl);
    append_escaped(text += '=', text_in(field.value, form.charset), Context::kUrl);
  }
  return text;
}

std::string as_plain_text(const FormSubmission& form) {
  std::string text;
  for (const FormField& field : form.fields)
    text += text_in(field.name + "=" + field.value + "\r\n", form.charset);
  return text;
}

void write_multipart(const std::vector<FormField>& fields, const Submission& submission,
                     Scope& scope, MultipartWriter& out) {
  for (std::size_t at = 0; at < fields.size();) {
    const auto own =
        std::ranges::find(submission.fields, fields[at].name, &Submission::Field::name);
    if (own == submission.fields.end() || own->values.empty()) {
      out.add(fields[at++]);
      continue;
    }
    for (const Part& value : own->values) value.write(scope, out);
    at += own->values.size();
  }
}

}  // namespace loadline::web
