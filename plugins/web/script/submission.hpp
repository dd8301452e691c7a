#pragma once

#include "script/step.hpp"
#include "select/html_form.hpp"

namespace loadline::web {

/// The form that `submission` names, with its values in the place of the page's. In a multipart
/// form they stay empty, for write_multipart.
FormSubmission fill_in(const Submission& submission, Reply& page, Scope& scope);

/// The fields as a query or a form's body.
std::string url_encoded(const FormSubmission& form);
/// The fields for enctype="text/plain".
std::string as_plain_text(const FormSubmission& form);
/// Writes the fields that fill_in has given for a multipart form.
void write_multipart(const std::vector<FormField>& fields, const Submission& submission,
                     Scope& scope, MultipartWriter& out);

}  // namespace loadline::web
