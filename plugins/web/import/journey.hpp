#pragma once

#include "import/recording.hpp"
#include "import/yaml.hpp"
#include "select/json_document.hpp"

// What the analysis makes of a recording, and the writer makes into steps.
namespace loadline::web::importing {

enum class Place : std::uint8_t {
  kPath,
  kQuery,
  kHeader,
  kBasicAuth,  ///< Named user or password.
  kBearer,
  kForm,
  kJson,
  kPart,
  kBody  ///< All of a body that has no fields.
};

/// A part of a field's value that a variable stands for.
struct Use {
  std::size_t at = 0;
  std::size_t size = 0;
  std::string variable;
};

/// One value that a request sends.
struct Field {
  [[nodiscard]] bool is_free(std::size_t at, std::size_t size) const;
  /// Unless a variable stands for some of that part already. Tells whether it was free.
  bool replace(std::size_t at, std::size_t size, const std::string& variable);

  Place place;
  std::string name;         ///< For a part of a path, the part before it.
  std::string value;        ///< Decoded.
  std::string lead{};       ///< In a URL or a form: what stands before it, such as "&name=".
  std::string encoded{};    ///< There, how it was written.
  std::vector<Use> uses{};  ///< In order.
};

/// A request to the site.
struct Call {
  [[nodiscard]] bool is_redirect() const;
  [[nodiscard]] bool is_write() const { return entry.method != "GET" && entry.method != "HEAD"; }
  /// Whether its reply is looked at, so that a redirect cannot just be followed.
  [[nodiscard]] bool reads_reply() const { return !extract.is_empty() || !expect.is_empty(); }

  Entry entry;
  std::string target;
  std::vector<Field> fields{};
  std::optional<JsonDocument> json{};  ///< Its body. Each string and number is a field, in order.

  bool is_follower = false;  ///< The call before it redirected to it.
  bool is_folded = false;    ///< It has no step, since that redirect is followed.
  bool sends_password = false;
  bool uses_other_charset = false;  ///< It has a value from a page that is not in UTF-8.
  std::string link{};               ///< If set, a variable with its whole URL.
  Yaml expect{};
  Yaml extract{};
  Yaml derived{};                ///< Variables to set from what it extracts.
  std::optional<Yaml> assets{};  ///< With any, the calls for them have no steps.
  std::size_t needs = 0;         ///< It uses no reply from this call of the journey, or later.
};

struct Journey {
  std::vector<Call> calls;
  std::size_t weight = 1;
};

/// The variables of a whole spec, with names that differ.
class Variables {
 public:
  /// A new name, as near to `wish` as can be.
  std::string add(std::string_view wish);
  /// The column of the users' file that stands for a recorded credential.
  std::string column_for(std::string_view wish, const std::string& value);

  struct Column {
    std::string name;
    std::string recorded;
  };
  std::vector<Column> columns;

 private:
  std::map<std::string, std::size_t> taken_{
      {"user_number", 1}, {"base_url", 1}, {"unique", 1}, {"now", 1}};
};

/// In lower case, with one _ between words, as in post_id for "postID".
std::string snake_case(std::string_view name);

}  // namespace loadline::web::importing
