#include "script/template.hpp"

#include <map>

#include "http/syntax.hpp"
#include "regex/match.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

void append_fields_in(const Charset* charset, std::string_view fields, std::string& out) {
  while (!fields.empty()) {
    const std::string_view text = fields.substr(0, fields.find_first_of("&="));
    append_escaped(out, text_in(http::percent_decoded(text), charset), Context::kUrl);
    out += fields.substr(text.size(), 1);
    fields.remove_prefix(std::min(text.size() + 1, fields.size()));
  }
}

}  // namespace

const Charset* Template::charset(const Scope& scope) const {
  for (const Part& part : parts_) {
    if (const Charset* found = scope.charset_of(part.slot)) return found;
  }
  return nullptr;
}

void Template::render_in(const Charset* charset, Scope& scope, std::string& out) const {
  const auto add_literal = [&](std::string_view text) {
    recoding_ == Recoding::kFields ? append_fields_in(charset, text, out) : void(out += text);
  };
  for (const Part& part : parts_) {
    add_literal(part.before);
    std::string value = converted(scope.get(part.slot), part.conversion);
    if (recoding_ == Recoding::kQuery && out.find('?') == std::string::npos) {
      if (part.context != Context::kUrl) value = with_query_in(value, charset);
    } else if (part.conversion == Conversion::kNone && part.context != Context::kJson) {
      value = text_in(value, charset);
    }
    append_escaped(out, value, part.context);
  }
  add_literal(tail_);
}

std::vector<TemplateReader::Piece> TemplateReader::split(const sdk::Option& option) {
  if (option.is_map() && option.entries().empty())
    option.reject("expected text. Write \"\" for none.");
  const auto [whole, is_binary] = option.bytes();
  if (is_binary) {
    if (holds_named_secret(whole) || suggests_secret(option.key())) option.mark_secret(true);
    return {{whole, std::nullopt}};
  }
  std::vector<Piece> pieces = split_text(whole, option);

  // A placeholder is no secret, and a report can repeat the run only if it is kept.
  const auto has_secret = [](const Piece& piece) { return holds_named_secret(piece.text); };
  const auto is_frame = [](const Piece& piece) {
    return regex::full_match(piece.text, R"((?i)\W*(?:Bearer|Basic|Token|[\w-]+=)?\W*)");
  };
  if (std::ranges::any_of(pieces, has_secret) ||
      (suggests_secret(option.key()) && pieces.size() == 1)) {
    option.mark_secret(true);
  } else if (pieces.size() > 1 && std::ranges::all_of(pieces, is_frame)) {
    option.mark_secret(false);
  }
  return pieces;
}

std::vector<TemplateReader::Piece> TemplateReader::split_text(std::string_view rest,
                                                              const sdk::Option& option) {
  std::vector<Piece> pieces(1);
  for (std::size_t open = 0; (open = rest.find("{{")) != std::string_view::npos;) {
    while (rest.substr(open).starts_with("{{{") && !rest.substr(open).starts_with("{{{{")) ++open;
    pieces.back().text += rest.substr(0, open);
    rest.remove_prefix(open + 2);
    if (rest.starts_with("{{")) {
      pieces.back().text += "{{";
      rest.remove_prefix(2);
      continue;
    }
    const std::size_t close = rest.find("}}");
    if (close == std::string_view::npos) {
      option.reject(
          "\"{{\" is never closed. Write {{name}}, or {{{{ for the characters themselves.");
    }
    pieces.back().then = read_placeholder(rest.substr(0, close), option);
    pieces.emplace_back();
    rest.remove_prefix(close + 2);
  }
  pieces.back().text += rest;
  return pieces;
}

TemplateReader::Placeholder TemplateReader::read_placeholder(std::string_view inside,
                                                             const sdk::Option& option) {
  static const std::map<std::string_view, Context> filters{{"raw", Context::kText},
                                                           {"url", Context::kUrl},
                                                           {"json", Context::kJson},
                                                           {"html", Context::kHtml}};
  static const std::map<std::string_view, Conversion> conversions{
      {"base64", Conversion::kToBase64},
      {"base64url", Conversion::kToBase64Url},
      {"from_base64", Conversion::kFromBase64}};
  const std::size_t bar = inside.find('|');
  const std::string_view name = http::trimmed(inside.substr(0, bar));
  if (name.empty()) option.reject("a placeholder has no name. Write {{name}}.");
  Placeholder placeholder{names.slot_of(name), std::nullopt};
  uses.push_back({placeholder.slot, option});
  if (bar == std::string_view::npos) return placeholder;
  const std::string_view word = http::trimmed(inside.substr(bar + 1));
  if (filters.contains(word)) {
    placeholder.filter = filters.at(word);
  } else if (conversions.contains(word)) {
    placeholder.conversion = conversions.at(word);
  } else {
    option.reject(
        "unknown filter. After |, write raw, url, json or html; or base64, base64url or "
        "from_base64.");
  }
  return placeholder;
}

void TemplateReader::add(const std::vector<Piece>& pieces, Context literal, Context context,
                         Template& out) {
  // Whatever the filter, a value cannot break out of a request's line or a header.
  const Context least = context == Context::kHeader ? context
                        : context == Context::kUrl  ? Context::kLink
                                                    : Context::kText;
  for (const Piece& piece : pieces) {
    out.add_text(escaped(piece.text, literal));
    if (!piece.then) continue;
    const Context wanted = piece.then->filter.value_or(context);
    const bool is_enough =
        wanted == Context::kUrl || (wanted != Context::kText && least == Context::kText);
    out.add_value(piece.then->slot, is_enough ? wanted : least, piece.then->conversion);
  }
}

void TemplateReader::read(const sdk::Option& option, Context literal, Context context,
                          Template& out) {
  add(split(option), literal, context, out);
}

Template TemplateReader::read(const sdk::Option& option, Context context) {
  Template out;
  read(option, Context::kText, context, out);
  return out;
}

Template TemplateReader::read_text(std::string_view text, const sdk::Option& option) {
  Template out;
  add(split_text(text, option), Context::kText, Context::kText, out);
  return out;
}

Assignment TemplateReader::read_assignment(const sdk::Option& option) {
  Assignment assignment{names.define(option.key(), option), read(option)};
  for (const Template::Part& part : assignment.value.parts()) {
    if (names[part.slot].is_secret) names[assignment.slot].is_secret = true;
  }
  return assignment;
}

Template TemplateReader::read_url(const sdk::Option& option) {
  std::vector<Piece> pieces = split(option);
  Piece& first = pieces.front();
  Template out;
  out.recode(Template::Recoding::kQuery);
  if (first.text.empty() && first.then) {
    // It is resolved as a link, which escapes it.
    out.add_value(first.then->slot, Context::kText, first.then->conversion);
    first.then.reset();
  } else if (!first.text.starts_with('/')) {
    option.reject(
        "write a path that starts with /, as in /login. The spec's `servers` name the site.");
  }
  add(pieces, Context::kLink, Context::kUrl, out);
  return out;
}

void TemplateReader::read_fields(const sdk::Option& fields, Template& out) {
  if (!fields.is_map())
    fields.reject("expected names with values, as in {name: \"{{username}}\"}.");
  out.recode(Template::Recoding::kFields);
  const char* separator = "";
  for (const sdk::Option& field : fields.entries()) {
    for (const sdk::Option& value : field.is_list() ? field.entries() : std::vector{field}) {
      out.add_text(std::exchange(separator, "&") + escaped(field.key(), Context::kUrl) + "=");
      if (value.is_text() || value.is_map() || value.is_list())
        read(value, Context::kUrl, Context::kUrl, out);
    }
  }
}

void TemplateReader::read_json(const sdk::Option& option, Template& out) {
  if (option.is_map() || option.is_list()) {
    out.add_text(option.is_map() ? "{" : "[");
    const char* separator = "";
    for (const sdk::Option& entry : option.entries()) {
      out.add_text(std::exchange(separator, ","));
      if (option.is_map()) out.add_text("\"" + escaped(entry.key(), Context::kJson) + "\":");
      read_json(entry, out);
    }
    for (const std::string& key : option.null_keys()) {
      if (!option[key.c_str()])
        out.add_text(std::exchange(separator, ",") + ("\"" + escaped(key, Context::kJson)) +
                     "\":null");
    }
    out.add_text(option.is_map() ? "}" : "]");
    return;
  }
  if (!option.is_text()) {
    out.add_text("null");
    return;
  }
  if (option.bytes().is_binary) {  // JSON has no bytes
    out.add_text('"' + http::base64(option.bytes().value) + '"');
    return;
  }
  const std::vector<Piece> pieces = split(option);
  const std::optional<Placeholder>& first = pieces.front().then;
  const bool is_raw_value = pieces.size() == 2 && pieces[0].text.empty() &&
                            pieces[1].text.empty() && first && first->filter == Context::kText;
  const bool is_literal =
      !option.is_quoted() &&
      regex::full_match(option.text(), R"(true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)");
  const char* quote = is_raw_value || is_literal ? "" : "\"";
  out.add_text(quote);
  add(pieces, Context::kJson, Context::kJson, out);
  out.add_text(quote);
}

}  // namespace loadline::web
