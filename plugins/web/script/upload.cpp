#include "script/upload.hpp"

#include <fmt/core.h>

#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "http/syntax.hpp"

namespace loadline::web {
namespace {

constexpr std::string_view kAnyBytes = "application/octet-stream";

[[noreturn]] void reject_unreadable(const sdk::Option& option, const std::string& cause) {
  option.reject(fmt::format("{} cannot be read: {}. Name a file.", option.path(), cause));
}

/// For a small file, or for a pipe, which can be read only once.
std::string read_whole_file(const sdk::Option& option) {
  constexpr std::size_t kLongestPipe = std::size_t{64} << 20U;
  std::ifstream file(option.path(), std::ios::binary);
  if (!file) reject_unreadable(option, std::strerror(errno));
  std::string bytes;
  for (std::array<char, 65536> piece{}; file.read(piece.data(), piece.size()).gcount() > 0;) {
    bytes.append(piece.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > kLongestPipe)
      option.reject("this is no regular file, and is over 64 MiB. Save it in a file first.");
  }
  if (file.bad()) reject_unreadable(option, std::strerror(errno));
  return bytes;
}

UploadFile open_upload(const sdk::Option& option) {
  const std::string path = option.path();
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) reject_unreadable(option, "it is a folder");
  if (std::filesystem::file_size(path, error) <= http::kBodyPiece || error)
    return {read_whole_file(option), nullptr};
  try {
    return {"", std::make_unique<http::BodyFile>(path)};
  } catch (const std::system_error& fault) {
    reject_unreadable(option, fault.code().message());
  }
}

/// Browsers escape only what would end the quotes or the line.
void append_part_name(std::string& out, std::string_view name) {
  out += '"';
  for (const char letter : name) {
    out += letter == '"'    ? "%22"
           : letter == '\r' ? "%0D"
           : letter == '\n' ? "%0A"
                            : std::string_view(&letter, 1);
  }
  out += '"';
}

void read_part_settings(const sdk::Option& option, TemplateReader& templates, UploadFiles& files,
                        Part& part) {
  option.allow_keys({"file", "text", "filename", "type"});
  if (static_cast<bool>(option["file"]) == static_cast<bool>(option["text"]))
    option.reject("a part has either a file or a text. Write {file: photo.jpg}, or {text: hello}.");
  if (option["text"]) part.text = templates.read(option["text"]);
  if (const sdk::Option file = option["file"]) {
    if (file.text().find("{{") != std::string::npos)
      file.reject("a file's path cannot hold a {{placeholder}}. Its `filename` can.");
    part.file = files.open(file);
    part.filename.emplace().add_text(std::filesystem::path(file.text()).filename().string());
  }
  if (option["filename"]) part.filename = templates.read(option["filename"]);
  if (part.filename) part.type = kAnyBytes;
  if (const sdk::Option type = option["type"]) {
    part.type = type.text();
    if (!http::is_field_value(part.type) || part.type.find('/') == std::string::npos ||
        part.type.find("{{") != std::string::npos)
      type.reject("this is no media type. Write one such as image/jpeg.");
  }
}

}  // namespace

void UploadFile::append_to(BodyInProgress body) const {
  body.text += bytes;
  if (streamed) body.files.push_back({body.text.size(), streamed.get()});
}

std::shared_ptr<const UploadFile> UploadFiles::open(const sdk::Option& option) {
  std::shared_ptr<const UploadFile>& file = by_path_[option.path()];
  if (!file) file = std::make_shared<UploadFile>(open_upload(option));
  return file;
}

// A boundary is new for each body, since a server may echo one into a value that is sent later.
MultipartWriter::MultipartWriter(BodyInProgress body, sdk::Random& random, const Charset* charset)
    : body_(body), charset_(charset), boundary_("----LoadlineFormBoundary") {
  for (int half = 0; half < 2; ++half)
    boundary_ += fmt::format("{:012x}", random.below(std::uint64_t{1} << 48U));
}

void MultipartWriter::write_boundary() {
  (body_.text += std::exchange(has_parts_, true) ? "\r\n--" : "--") += boundary_;
}

BodyInProgress MultipartWriter::begin_part(std::string_view name,
                                           std::optional<std::string_view> filename,
                                           std::string_view type) {
  std::string& out = body_.text;
  write_boundary();
  append_part_name(out += "\r\nContent-Disposition: form-data; name=", text_in(name, charset_));
  if (filename) append_part_name(out += "; filename=", text_in(*filename, charset_));
  if (!type.empty()) (out += "\r\nContent-Type: ") += type;
  out += "\r\n\r\n";
  return body_;
}

void MultipartWriter::add(const FormField& field) {
  (field.is_file ? begin_part(field.name, "", kAnyBytes) : begin_part(field.name)).text +=
      text_in(field.value, charset_);
}

void MultipartWriter::finish(std::string& headers) {
  write_boundary();
  body_.text += "--\r\n";
  headers.append("Content-Type: multipart/form-data; boundary=").append(boundary_).append("\r\n");
}

void Part::write(Scope& scope, MultipartWriter& out) const {
  if (!filename && type.empty()) {
    out.add({name, text.render(scope)});
    return;
  }
  const BodyInProgress body = filename ? out.begin_part(name, filename->render(scope), type)
                                       : out.begin_part(name, {}, type);
  file ? file->append_to(body) : text.render(scope, body.text);
}

Part read_part(std::string name, const sdk::Option& value, TemplateReader& templates,
               UploadFiles& files) {
  Part part{std::move(name)};
  if (value.is_map()) {
    read_part_settings(value, templates, files, part);
  } else if (value.is_text() || value.is_list()) {
    part.text = templates.read(value);
  }
  return part;
}

std::vector<Part> read_parts(const sdk::Option& fields, TemplateReader& templates,
                             UploadFiles& files) {
  if (!fields.is_map())
    fields.reject("expected names with values, as in {title: hello, photo: {file: photo.jpg}}.");
  std::vector<Part> parts;
  for (const sdk::Option& field : fields.entries()) {
    for (const sdk::Option& value : field.is_list() ? field.entries() : std::vector{field})
      parts.push_back(read_part(field.key(), value, templates, files));
  }
  return parts;
}

void Upload::write(Scope& scope, std::string& text, http::Request& out) const {
  text.clear();
  if (file) {
    if (file->streamed) file->append_to({text, out.files});
    out.body = file->bytes;
    return;
  }
  const Charset* charset = nullptr;
  for (const Part& part : parts) charset = charset != nullptr ? charset : part.text.charset(scope);
  MultipartWriter writer({text, out.files}, scope.random(), charset);
  for (const Part& part : parts) part.write(scope, writer);
  writer.finish(out.headers);
  out.body = text;
}

}  // namespace loadline::web
