#pragma once

#include "script/effects.hpp"

namespace loadline::web {

/// Reads one request, but not the steps of its `on_status`.
class RequestReader {
 public:
  /// `options` is the workload. `templates` outlives it.
  RequestReader(const sdk::Option& options, TemplateReader& templates);

  /// The keys of a step that is a request.
  static std::vector<const char*> keys();
  /// Reads what is sent.
  Effects read_sending(const sdk::Option& step, Request& request);
  /// The same for a request that opens a channel. `target` is the step's path.
  Effects read_opening(const sdk::Option& step, const sdk::Option& target, Request& request);
  /// Reads what is done with the reply.
  Effects read_handling(const sdk::Option& step, Request& request);

  /// As for an asset: no more than the workload's own headers.
  [[nodiscard]] const Request& plain_request() const { return plain_; }
  /// The variables in the workload's own basic_auth or bearer_token.
  [[nodiscard]] const std::vector<TemplateReader::Use>& credential_uses() const {
    return credential_uses_;
  }

 private:
  /// Headers that are sent unless the spec gives them, or they have no value.
  using Defaults = std::vector<std::pair<std::string_view, std::string>>;

  void read_target(const sdk::Option& step, Request& request);
  void read_path(const sdk::Option& step, const sdk::Option& target, Request& request);
  void read_submission(const sdk::Option& step, Request& request);
  /// Returns its default Content-Type.
  std::string read_body(const sdk::Option& step, Request& request);
  void read_headers(const sdk::Option& step, Defaults defaults, Request& request);
  /// `given` has the names of the others, in lower case.
  void add_default_headers(Defaults defaults, const std::set<std::string>& given,
                           Request& request) const;
  void add_header(const sdk::Option& header, Request& request);
  std::optional<Credentials> read_credentials(const sdk::Option& holder);

  sdk::Option options_;
  TemplateReader& templates_;
  UploadFiles files_;
  std::optional<Credentials> credentials_;  ///< The workload's.
  std::vector<TemplateReader::Use> credential_uses_;
  Request plain_;
};

/// Reads the step's `name`, and adds it to the label.
void read_name(const sdk::Option& step, std::string fallback, TimedStep& timed);
/// Reads the step's `extract`, and adds its variables to `effects`.
std::vector<Extraction> read_extractions(const sdk::Option& step, Names& names, Effects& effects);
/// The effects of the templates that have been read since the last call.
Effects take_uses(TemplateReader& templates);

}  // namespace loadline::web
