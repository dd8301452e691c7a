#include "wire/info.hpp"

#include <cmath>

#include "loadline/sdk/text.hpp"
#include "wire/resp.hpp"

namespace loadline::redis {

Info::Info(std::string_view text) {
  if (text.starts_with("txt:")) text.remove_prefix(4);  // of a verbatim string in RESP3
  while (!text.empty()) {
    std::string_view line = sdk::take_line(text);
    const std::string name(sdk::take_field(line, ':'));
    if (line.find('=') == std::string_view::npos) {
      if (!line.empty()) fields[name] = line;
      continue;
    }
    while (!line.empty()) {
      std::string_view field = sdk::take_field(line, ',');
      const std::string key = (name + '.').append(sdk::take_field(field, '='));
      fields[key] = field;
    }
  }
}

std::string_view Info::text(const std::string& name) const {
  const auto found = fields.find(name);
  return found != fields.end() ? found->second : std::string_view();
}

double Info::number(const std::string& name) const {
  const double value = number_in<double>(text(name)).value_or(0);
  return std::isfinite(value) ? value : 0;
}

}  // namespace loadline::redis
