#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "select/charset.hpp"

// What the readers give, whatever the file's format.
namespace loadline::web::importing {

struct Header {
  std::string name;
  std::string value;
};

/// A field of a multipart body.
struct FormPart {
  std::string name;
  std::string text;
  std::optional<std::string> filename;
  std::string type;
  std::string file;  ///< If set, the bytes are in that file.
};

enum class Kind : std::uint8_t { kCall, kPage, kAsset, kSocket, kEvents };
/// Why there is nothing to repeat.
enum class Skipped : std::uint8_t { kNo, kCached, kUnanswered };

/// A request, and as much of its reply as is known.
struct Entry {
  /// The first of that name, or "".
  [[nodiscard]] std::string_view header(std::string_view name) const;
  [[nodiscard]] std::string_view reply_header(std::string_view name) const;
  /// Unless it has one of that name.
  void suggest_header(const std::string& name, const std::string& value);

  double start = 0;  ///< In seconds; since 1970 if the recording has a clock.
  double end = 0;
  std::string method = "GET";
  std::string url;
  std::vector<Header> headers;
  std::optional<std::string> body;
  std::string body_file;
  std::vector<FormPart> parts;
  bool lacks_body = false;  ///< It had one, which was not recorded.

  Kind kind = Kind::kCall;
  Skipped skipped = Skipped::kNo;
  int status = 0;          ///< Zero if the format has no replies.
  std::string reply_head;  ///< Header lines, with their ends.
  std::string reply_body;  ///< In UTF-8. Empty unless it is text that may hold a value.
  const Charset* reply_charset = nullptr;  ///< The one that it came in. Null for UTF-8.
  bool lacks_reply = false;                ///< The reply had such a body, which was not recorded.
};

/// What the user should know about an import. No note holds a recorded value.
class Notes {
 public:
  /// A sentence that comes again is kept once.
  void add(const std::string& sentence);
  /// Adds to a list, which is shown as "TOPIC: a, b (3). ADVICE" and cut when it is long.
  void list(const std::string& topic, const std::string& item, const std::string& advice = "");
  /// The same, with no count.
  void list_once(const std::string& topic, const std::string& item, const std::string& advice = "");
  [[nodiscard]] std::vector<std::string> sentences() const;

 private:
  struct Note {
    std::string topic;
    std::string advice;
    std::vector<std::string> items;
    std::map<std::string, std::size_t> counts;
  };
  Note& about(const std::string& topic);

  std::vector<Note> notes_;
};

struct Recording {
  struct Session {
    std::vector<Entry> entries;
    std::size_t weight = 1;
  };

  std::vector<Session> sessions;  ///< An httperf log has several, and each vegeta target is one.
  bool has_clock = false;
  bool is_insecure = false;  ///< Certificates were not checked.
  Notes notes;
};

/// Counts the requests that a reader has found.
class RequestTally {
 public:
  /// Tells which limit they have now passed, in words for the user. Otherwise it gives "".
  std::string add(const Entry& entry);

 private:
  std::size_t requests_ = 0;
  std::size_t bytes_ = 0;
};

/// What its headers and its URL say that it is for. The reply may tell more.
Kind kind_by_request(const Entry& entry);
/// Gives made-up times to an entry of a format that has none.
void append_in_turn(std::vector<Entry>& entries, Entry entry);

}  // namespace loadline::web::importing
