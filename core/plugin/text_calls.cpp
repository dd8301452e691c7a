#include "core/base/quantity.hpp"
#include "core/base/secrets.hpp"
#include "core/base/table.hpp"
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

/// Owns what the plugin's view points to.
struct LentTable : ll_table {
  LentTable(const char* path, const char* const* names) : ll_table{.size = sizeof(ll_table)} {
    try {
      TableForm form;
      for (; names != nullptr && *names != nullptr; ++names) form.names.emplace_back(*names);
      table = read_text_table(path, form);
    } catch (const std::exception& fault) {
      error = (own_error = fault.what()).c_str();
    }
    const auto add = [&](const std::vector<std::string>& more) {
      for (const std::string& text : more) texts.push_back(text.c_str());
    };
    for (const auto* part : {&table.columns, &table.units, &table.remarks}) add(*part);
    for (const TextTable::Row& row : table.rows) {
      add(row.cells);
      own_lines.push_back(row.line);
    }
    column_count = table.columns.size();
    row_count = table.rows.size();
    remark_count = table.remarks.size();
    header_line = table.header_line;
    columns = texts.data();
    units = columns + column_count;
    remarks = units + column_count;
    cells = remarks + remark_count;
    lines = own_lines.data();
  }

  TextTable table;
  std::string own_error;
  std::vector<const char*> texts;
  std::vector<std::size_t> own_lines;
};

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
  host.table_read = [](const char* path, const char* const* columns) -> const ll_table* {
    return new LentTable(path, columns);
  };
  host.table_free = [](const ll_table* table) { delete static_cast<const LentTable*>(table); };
  host.text_close = [](ll_text* text) { delete text; };
}

}  // namespace loadline
