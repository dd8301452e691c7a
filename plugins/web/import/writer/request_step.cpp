#include "import/writer/request_step.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "http/syntax.hpp"
#include "import/encodings.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"

namespace loadline::web::importing {
namespace {

constexpr std::size_t kLongestInSpec = 8192;  // bytes of a body

std::string without_placeholders(std::string_view text) { return replaced(text, "{{", "{{{{"); }

/// Takes what stands for `size` decoded bytes.
std::string_view take_encoded(std::string_view& rest, std::size_t size) {
  std::size_t at = 0;
  for (; size > 0 && at < rest.size(); --size)
    at += http::percent_decoded(rest.substr(at, 3)).size() == 1 && rest.size() >= at + 3 ? 3U : 1U;
  return std::exchange(rest, rest.substr(at)).substr(0, at);
}

/// With `is_encoded`, what stays is as the URL or the form had it.
std::string template_of(const Field& field, bool is_encoded = false) {
  std::string_view rest = is_encoded ? field.encoded : field.value;
  const auto take = [&](std::size_t size) {
    return is_encoded ? take_encoded(rest, size)
                      : std::exchange(rest, rest.substr(size)).substr(0, size);
  };
  std::string text;
  std::size_t done = 0;
  for (const Use& use : field.uses) {
    text += without_placeholders(take(use.at - done)) + "{{" + use.variable + "}}";
    take(use.size);
    done = use.at + use.size;
  }
  return text + without_placeholders(rest);
}

Yaml value_of(const Field& field) {
  if (field.uses.empty() && !is_text(field.value)) return {Yaml::Kind::kBytes, field.value};
  return Yaml::of(template_of(field));
}

std::vector<const Field*> fields_at(const Call& call, Place place) {
  std::vector<const Field*> all;
  for (const Field& field : call.fields) {
    if (field.place == place) all.push_back(&field);
  }
  return all;
}

std::string joined(const Call& call, Place place) {
  std::string text;
  for (const Field* field : fields_at(call, place))
    text += without_placeholders(field->lead) + template_of(*field, true);
  return text;
}

/// A name that comes again gives a list.
void add_value(Yaml& map, const std::string& name, Yaml value) {
  const bool is_new = map.find(name) == nullptr;
  Yaml& entry = map[name];
  if (!is_new && entry.kind != Yaml::Kind::kList) {
    Yaml first = std::exchange(entry, Yaml::list());
    entry.children.push_back(std::move(first));
  }
  (is_new ? entry : entry.children.emplace_back()) = std::move(value);
}

/// Nothing if a map would change the fields' order or names.
std::optional<Yaml> form_of(const std::vector<const Field*>& fields) {
  constexpr std::size_t kMostFields = 1000;
  Yaml form;
  for (const Field* field : fields) {
    const bool is_apart = form.find(field->name) != nullptr && form.keys.back() != field->name;
    if (!can_be_key(field->name) || is_apart || form.keys.size() > kMostFields) return std::nullopt;
    add_value(form, field->name, value_of(*field));
  }
  return form;
}

Yaml json_of(const JsonDocument& json, JsonDocument::Id id, std::span<const Field* const>& fields) {
  using Type = JsonDocument::Kind;
  if (json.kind(id) < Type::kNumber) return Yaml::literal(json.scalar(id));
  if (json.kind(id) < Type::kArray) {
    const Field& field = *std::exchange(fields, fields.subspan(1)).front();
    if (json.kind(id) == Type::kString) return value_of(field);
    const bool is_carried = field.uses.size() == 1 && field.uses[0].size == field.value.size();
    return is_carried ? Yaml::of("{{" + field.uses[0].variable + "|raw}}")
                      : Yaml::literal(field.value);
  }
  Yaml node = json.kind(id) == Type::kArray ? Yaml::list() : Yaml();
  for (const JsonDocument::Id child : json.children(id)) {
    if (json.kind(id) == Type::kObject) node.keys.emplace_back(json.key(child));
    node.children.push_back(json_of(json, child, fields));
  }
  return node;
}

Yaml named_file(const std::string& path, Notes& notes) {
  if (std::error_code none; !std::filesystem::exists(path, none))
    notes.list_once("The spec sends these files, which are missing", path);
  return Yaml::of(path);
}

Yaml part_of(const FormPart& part, const Field& field, SideFiles& side_files, Notes& notes) {
  const bool fits =
      !field.uses.empty() || (is_text(part.text) && part.text.size() <= kLongestInSpec);
  if (fits && !part.filename && part.type.empty() && part.file.empty()) return value_of(field);
  Yaml node;
  if (!part.file.empty()) {
    node["file"] = named_file(part.file, notes);
  } else if (part.text.empty() && !part.filename.value_or("").empty()) {
    static const RE2 odd(R"([^\w.-])", RE2::Latin1);
    std::string name = "upload-" + part.filename.value_or("").substr(0, 80);
    RE2::GlobalReplace(&name, odd, "_");
    node["file"] = Yaml::of(name);
    notes.list_once("The recording lacks the bytes of these uploads", name,
                    "Put files of these names beside the spec.");
  } else {
    node[fits ? "text" : "file"] = fits ? value_of(field) : Yaml::of(side_files.add(part.text));
  }
  if (part.filename) node["filename"] = Yaml::of(without_placeholders(*part.filename));
  if (!part.type.empty()) node["type"] = Yaml::of(part.type);
  return node;
}

/// Gives the Content-Type that the step then implies.
std::string add_body(const Call& call, Yaml& step, SideFiles& side_files, Notes& notes) {
  if (const std::vector<const Field*> parts = fields_at(call, Place::kPart); !parts.empty()) {
    for (std::size_t at = 0; at < parts.size(); ++at) {
      add_value(step["multipart"], can_be_key(parts[at]->name) ? parts[at]->name : "field",
                part_of(call.entry.parts[at], *parts[at], side_files, notes));
    }
    return "multipart/form-data";
  }
  if (call.json) {
    const std::vector<const Field*> values = fields_at(call, Place::kJson);
    std::span<const Field* const> rest(values);
    step["json"] = json_of(*call.json, 0, rest);
    return "application/json";
  }
  if (const std::vector<const Field*> fields = fields_at(call, Place::kForm); !fields.empty()) {
    std::optional<Yaml> form = form_of(fields);
    step[form ? "form" : "body"] = form ? *form : Yaml::of(joined(call, Place::kForm));
    return form ? "application/x-www-form-urlencoded" : "";
  }
  for (const Field* body : fields_at(call, Place::kBody)) {
    const bool fits = !body->uses.empty() || body->value.size() <= kLongestInSpec;
    step[fits ? "body" : "body_file"] =
        fits ? value_of(*body) : Yaml::of(side_files.add(body->value));
  }
  if (!call.entry.body_file.empty() && call.entry.method != "HEAD") {
    step["body_file"] = named_file(call.entry.body_file, notes);
  }
  return "";
}

Yaml headers_of(const Call& call, const std::string& implied_type) {
  Yaml headers;
  for (const Field* field : fields_at(call, Place::kHeader)) {
    const std::string type = lower_case(field->value.substr(0, field->value.find(';')));
    const bool is_implied = type == implied_type || !call.entry.parts.empty();
    if (lower_case(field->name) != "content-type" || !is_implied)
      headers[field->name] = value_of(*field);
  }
  // A script has sent it. Without this, it would go out as that page's own form does.
  const auto is_utf8_field = [](const Field& field) {
    return field.place == Place::kForm && !is_ascii(field.value) && is_utf8(field.value);
  };
  if (call.uses_other_charset && std::ranges::any_of(call.fields, is_utf8_field))
    headers["Content-Type"] = Yaml::of("application/x-www-form-urlencoded; charset=UTF-8");
  return headers;
}

}  // namespace

std::string SideFiles::add(std::string bytes) {
  const auto [known, is_new] = places.try_emplace(std::hash<std::string>()(bytes), files.size());
  if (!is_new && files[known->second].second == bytes) return files[known->second].first;
  return files
      .emplace_back(stem + "-body-" + std::to_string(files.size() + 1) + ".bin", std::move(bytes))
      .first;
}

Yaml request_step(const Call& call, const Call& last, SideFiles& side_files, Notes& notes) {
  static const RE2 usual("GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS");
  const bool is_usual = regex::full_match(call.entry.method, usual);
  Yaml step = is_usual ? Yaml() : Yaml::pair("method", Yaml::of(call.entry.method));
  step[is_usual ? lower_case(call.entry.method) : "url"] =
      Yaml::of(call.link.empty() ? joined(call, Place::kPath) + joined(call, Place::kQuery)
                                 : "{{" + call.link + "}}");
  Yaml body;
  const Yaml headers = headers_of(call, add_body(call, body, side_files, notes));
  if (!headers.is_empty()) step["headers"] = headers;
  for (const Field* field : fields_at(call, Place::kBasicAuth))
    step["basic_auth"][field->name] = value_of(*field);
  for (const Field* field : fields_at(call, Place::kBearer))
    step["bearer_token"] = value_of(*field);
  if (!body.is_empty()) step[body.keys.front()] = std::move(body.children.front());
  if (!last.expect.is_empty()) step["expect"] = last.expect;
  if (!last.extract.is_empty()) step["extract"] = last.extract;
  if (last.assets) step["assets"] = *last.assets;
  return step;
}

}  // namespace loadline::web::importing
