#pragma once

#include <span>
#include <string>
#include <vector>

#include "http/failure.hpp"
#include "http/origin.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// Tells which of the spec's servers a URL names. Requests go to no other.
class ServerNames {
 public:
  /// `origins` outlive it. With a Host header in `extras`, each server also has that name.
  ServerNames(std::span<const http::Origin> origins, const RequestExtras* extras);

  /// With no slash at its end.
  [[nodiscard]] std::string url_of(const http::Origin& origin) const {
    return names_[origin.index].start + origin.base_path;
  }
  /// Null for none. Among servers of one name, `preferred` wins.
  [[nodiscard]] const http::Origin* find(const std::string& url,
                                         const http::Origin& preferred) const;
  /// For a URL that names none.
  static http::Failure refusal_of(const std::string& url);

 private:
  struct Name {
    std::string start;  ///< Of its URLs, as they are usually written.
    std::string root;   ///< These two are as http::root_of gives them.
    std::string alias;
  };

  std::span<const http::Origin> origins_;
  std::vector<Name> names_;
};

inline constexpr std::uint32_t kMostRedirects = 10;
http::Failure redirect_loop();

}  // namespace loadline::video
