#pragma once

#include <map>
#include <memory>

#include "http/request.hpp"
#include "script/template.hpp"
#include "select/html_form.hpp"

// Bodies that hold files: `body_file` and `multipart`.
namespace loadline::web {

/// A body that is being put together, for an http::Request.
struct BodyInProgress {
  std::string& text;
  std::vector<http::FileInBody>& files;
};

/// A file that the spec names. A small one is held in memory, and a large one is streamed.
struct UploadFile {
  std::string bytes;
  std::unique_ptr<const http::BodyFile> streamed;

  void append_to(BodyInProgress body) const;
};

/// Opens each file once, however many steps send it.
class UploadFiles {
 public:
  std::shared_ptr<const UploadFile> open(const sdk::Option& option);

 private:
  std::map<std::string, std::shared_ptr<const UploadFile>> by_path_;
};

/// Writes multipart/form-data (RFC 7578), as browsers do.
class MultipartWriter {
 public:
  /// Names and fields go out in `charset`, which is null for UTF-8.
  MultipartWriter(BodyInProgress body, sdk::Random& random, const Charset* charset);

  /// Writes a part's headers. Its content is then appended to the body that this gives. An empty
  /// `type` is left out.
  BodyInProgress begin_part(std::string_view name, std::optional<std::string_view> filename = {},
                            std::string_view type = "");
  void add(const FormField& field);
  /// Ends the body, and adds its Content-Type line to `headers`.
  void finish(std::string& headers);

 private:
  void write_boundary();

  BodyInProgress body_;
  const Charset* charset_;
  std::string boundary_;
  bool has_parts_ = false;
};

/// One part of a request's `multipart`.
struct Part {
  std::string name;
  std::optional<Template> filename{};
  std::string type{};
  Template text{};
  std::shared_ptr<const UploadFile> file{};  ///< If there is one, there is no text.

  void write(Scope& scope, MultipartWriter& out) const;
};

/// Reads a text, or {file, text, filename, type}.
Part read_part(std::string name, const sdk::Option& value, TemplateReader& templates,
               UploadFiles& files);
/// Reads a map of names with those, or with lists of them.
std::vector<Part> read_parts(const sdk::Option& fields, TemplateReader& templates,
                             UploadFiles& files);

/// A request's `body_file`, or else its `multipart`.
struct Upload {
  std::shared_ptr<const UploadFile> file{};
  std::vector<Part> parts{};

  /// Gives `out` its body, which views `text`.
  void write(Scope& scope, std::string& text, http::Request& out) const;
};

}  // namespace loadline::web
