#include "core/base/quantity.hpp"
#include "core/base/secrets.hpp"
#include "core/base/text_file.hpp"
#include "core/plugin/host_table.hpp"

struct ll_text {
  std::string path;
  std::optional<loadline::TextReader>
      reader;  ///< Opened by the first read, which can report faults.
  std::string fault;
  bool tolerates_damage = false;
};

namespace loadline {
namespace {

template <auto kRead>
bool read_with(ll_text* text, const char** data, std::size_t* size) {
  try {
    TextReader& reader = text->reader ? *text->reader : text->reader.emplace(text->path);
    if (text->tolerates_damage) reader.tolerate_damage();
    const std::optional<std::string_view> next = (reader.*kRead)();
    *data = next.value_or("").data();
    *size = next.value_or("").size();
    return next.has_value();
  } catch (const std::exception& error) {
    text->fault = error.what();
    return false;
  }
}

}  // namespace

DocumentSink& document_sink() {
  static DocumentSink sink;
  return sink;
}

void add_text_calls(ll_host& host) {
  host.text_open = [](const char* path) { return new ll_text{path, std::nullopt, ""}; };
  host.text_read_line = read_with<&TextReader::read_line>;
  host.text_read_piece = read_with<&TextReader::read_piece>;
  host.text_error = [](const ll_text* text) {
    return text->fault.empty() ? nullptr : text->fault.c_str();
  };
  host.text_tolerate_damage = [](ll_text* text) { text->tolerates_damage = true; };
  host.parse_quantity = [](const char* text, ll_unit unit, double* value) {
    static thread_local ParsedQuantity parsed;
    parsed = parse_quantity(text, unit);
    *value = parsed.value.value_or(0);
    return parsed.value ? nullptr : parsed.fault.c_str();
  };
  host.show_document = [](const char* json, const char* html_path) -> const char* {
    static thread_local std::string fault;
    try {
      document_sink()(json, html_path);
      return nullptr;
    } catch (const std::exception& error) {
      return (fault = error.what()).c_str();
    }
  };
  host.mask_secrets = [](const char* text, std::size_t* size) {
    static thread_local std::string result;
    *size = (result = masked({text, *size})).size();
    return result.c_str();
  };
  host.text_close = [](ll_text* text) { delete text; };
}

}  // namespace loadline
