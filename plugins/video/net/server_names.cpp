#include "net/server_names.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "http/url.hpp"

namespace loadline::video {

ServerNames::ServerNames(std::span<const http::Origin> origins, const RequestExtras* extras)
    : origins_(origins) {
  std::string host;
  for (const std::string& header :
       extras != nullptr ? extras->headers : std::vector<std::string>()) {
    const std::optional<http::Field> field = http::split_field(header);
    if (field && http::equals_ignoring_case(field->name, "Host")) host = field->value;
  }
  for (const http::Origin& origin : origins) {
    const std::string scheme = origin.is_tls ? "https://" : "http://";
    const std::string root = http::root_of(scheme + origin.authority);
    names_.push_back(
        {scheme + origin.authority, root, host.empty() ? root : http::root_of(scheme + host)});
  }
}

const http::Origin* ServerNames::find(const std::string& url, const http::Origin& preferred) const {
  const std::string& start = names_[preferred.index].start;
  if (url.starts_with(start) && url[start.size()] == '/') return &preferred;
  const std::string root = http::root_of(url);
  if (root.empty() || url.find("://") == std::string::npos ||
      url.find('/', url.find("://") + 3) == std::string::npos)
    return nullptr;
  const auto is_named = [&](const http::Origin& origin) {
    return names_[origin.index].root == root || names_[origin.index].alias == root;
  };
  if (is_named(preferred)) return &preferred;
  const auto named = std::ranges::find_if(origins_, is_named);
  return named != origins_.end() ? &*named : nullptr;
}

http::Failure ServerNames::refusal_of(const std::string& url) {
  const std::string root = http::root_of(url);
  if (!root.starts_with("http")) return {"a link is no HTTP URL", LL_ERROR_WRONG_REPLY};
  return {
      "a link leads to " + root + ", which is not among the spec's servers", LL_ERROR_WRONG_REPLY,
      "If that server is yours to test, add it to `servers`, and name the manifest by its URL."};
}

http::Failure redirect_loop() {
  return {"more than " + std::to_string(kMostRedirects) + " redirects in a row",
          LL_ERROR_WRONG_REPLY};
}

}  // namespace loadline::video
