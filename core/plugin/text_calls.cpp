#include "core/plugin/host_table.hpp"
#include "core/spec/text_file.hpp"

struct ll_text {
  std::string path;
  std::optional<loadline::TextReader>
      reader;  ///< Opened by the first read, which can report faults.
  std::string fault;
};

namespace loadline {

void add_text_calls(ll_host& host) {
  host.text_open = [](const char* path) { return new ll_text{path, std::nullopt, ""}; };
  host.text_read_line = [](ll_text* text, const char** line, std::size_t* size) {
    try {
      TextReader& reader = text->reader ? *text->reader : text->reader.emplace(text->path);
      const std::optional<std::string_view> next = reader.read_line();
      *line = next.value_or("").data();
      *size = next.value_or("").size();
      return next.has_value();
    } catch (const std::exception& error) {
      text->fault = error.what();
      return false;
    }
  };
  host.text_error = [](const ll_text* text) {
    return text->fault.empty() ? nullptr : text->fault.c_str();
  };
  host.text_close = [](ll_text* text) { delete text; };
}

}  // namespace loadline
