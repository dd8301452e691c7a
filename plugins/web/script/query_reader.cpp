#include "script/query_reader.hpp"

namespace loadline::web {
namespace {

template <class Query>
Query read_query(const std::string& text, const sdk::Option& place) {
  // It would be taken as it stands, and never match.
  if (!text.starts_with('/') && text.find("{{") != std::string::npos) {
    place.reject(
        "a JSONPath or a selector cannot hold a {{placeholder}}. Extract the value and compare it, "
        "or use `contains`.");
  }
  try {
    return Query(text);
  } catch (const std::invalid_argument& fault) {
    place.reject(fault.what());
  }
}

}  // namespace

JsonQuery read_json_query(const std::string& text, const sdk::Option& place) {
  return read_query<JsonQuery>(text, place);
}

CssSelector read_selector(const sdk::Option& option) {
  auto selector = read_query<CssSelector>(option.text(), option);
  option.mark_secret(false);
  return selector;
}

void refuse_lost_selector(const sdk::Option& map) {
  for (const sdk::Option& option : {map["css"], map["css_lacks"]}) {
    if (option && !option.is_text() && !option.is_list())
      option.reject("expected a selector. One with a # needs quotes, as in \"#main\".");
  }
}

}  // namespace loadline::web
