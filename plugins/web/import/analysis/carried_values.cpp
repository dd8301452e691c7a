// Replaces what a request took from an earlier reply with a variable.

#include <algorithm>
#include <cmath>

#include "http/syntax.hpp"
#include "import/analysis/analysis.hpp"
#include "import/analysis/cookies.hpp"
#include "import/analysis/names.hpp"
#include "import/analysis/origins.hpp"
#include "import/encodings.hpp"
#include "regex/match.hpp"
#include "script/secrets.hpp"

namespace loadline::web::importing {
namespace {

/// A part of a field's value.
struct Token {
  std::string_view text;
  std::string name;  ///< It ends in a slash if it is the part of a path before the text.
};

/// A value that is not found whole is cut ever finer: at most punctuation, then at =, / and dots.
/// A token is named by the one before it, as in name=, "name": and <name>.
std::vector<Token> split_token(const Token& token, int level) {
  const std::string_view kept =
      std::string_view("_-%+~./=").substr(0, 8 - static_cast<std::size_t>(level));
  const auto is_kept = [&](char letter) {
    return is_alphanumeric(letter) || has(kept, {&letter, 1});
  };
  std::vector<Token> all;
  for (const char* at = token.text.begin(); at != token.text.end();) {
    const char* start = std::find_if(at, token.text.end(), is_kept);
    const std::string_view gap(at, start);
    at = std::find_if_not(start, token.text.end(), is_kept);
    if (start == at) break;
    const bool is_named = gap.find_first_of(":=>/") != std::string_view::npos &&
                          gap.find_first_of(",;&<") == std::string_view::npos;
    all.push_back({{start, at},
                   all.empty() ? (gap.empty() ? token.name : "")
                   : is_named  ? std::string(all.back().text) + (gap == "/" ? "/" : "")
                               : ""});
  }
  return all;
}

/// Empty if it cannot be cut. `level` becomes that for the pieces.
std::vector<Token> pieces_of(const Token& token, int& level) {
  constexpr int kLevels = 4;
  while (level < kLevels) {
    std::vector<Token> pieces = split_token(token, level++);
    if (pieces.size() != 1 || pieces.front().text != token.text) return pieces;
  }
  return {};
}

bool may_be_an_id(const Token& token) {
  constexpr std::size_t kLongest = 100;
  if (token.text.size() > kLongest || token.text == "0" || token.name.empty()) return false;
  return is_number(token.text) || names_id(token.name) || token.name.ends_with('/');
}

class Carrier {
 public:
  Carrier(Journey& journey, Variables& variables, Notes& notes)
      : calls_(journey.calls), finder_(journey), variables_(variables), notes_(notes) {
    for (const Call& call : calls_) {
      for (const Header& cookie : cookies_sent_by(call.entry)) cookies_.insert(cookie.value);
      for (const Header& cookie : cookies_set_by(call.entry)) cookies_.insert(cookie.value);
    }
  }

  void carry_into(std::size_t call) {
    user_ = call;
    ids_in_call_.clear();
    for (Field& field : calls_[call].fields) {
      const bool is_in_link = field.place <= Place::kQuery && !calls_[call].link.empty();
      if (is_in_link || field.value.empty() || replace_made_up(field)) continue;
      const Token whole{field.value, field.name + (field.place == Place::kPath ? "/" : "")};
      if (!carry(field, whole, 0) && field.uses.empty()) note_if_suspect(field);
    }
  }

  /// Has a call go where the one before it points.
  void follow_by_hand(std::size_t call) {
    const std::string_view location = calls_[call - 1].entry.reply_header("Location");
    user_ = call;
    calls_[call].needs = call;
    // A link is resolved against the site, and not against the last page.
    if (!location.starts_with('/') && !location.starts_with("http")) return;
    calls_[call].link =
        variable_for({call - 1, Yaml::pair("header", Yaml::of("Location")), ""}, "location");
  }

 private:
  /// Tells whether a variable now stands for some of it.
  bool carry(Field& field, const Token& token, int level) {
    const auto at = static_cast<std::size_t>(token.text.data() - field.value.data());
    const bool is_free = field.is_free(at, token.text.size());
    if (const std::string variable = is_free ? variable_for(token, field.place) : "";
        !variable.empty())
      return field.replace(at, token.text.size(), variable);
    const bool is_private = is_secret(token, field.place);
    bool is_carried = false;
    // A credential is cut only into words, as in "Token 1a2b", and each that is opaque is one.
    if (!is_private || token.text.find_first_of(" :,") != std::string_view::npos) {
      for (Token& piece : pieces_of(token, level)) {
        if (is_private) piece.name = "token";
        if (!is_private || is_opaque(piece.text))
          is_carried = carry(field, piece, level) || is_carried;
      }
    }
    if (is_carried || !is_free || !is_private) return is_carried;
    return field.replace(at, token.text.size(), column_for(token));
  }

  [[nodiscard]] bool is_secret(const Token& token, Place place) const {
    if (place == Place::kBearer) return true;
    const bool is_named = !token.name.ends_with('/') || is_opaque(token.text);
    return (is_named && is_credential(token.name, token.text)) ||
           (is_opaque(token.text) && cookies_.contains(token.text));
  }

  std::string variable_for(const Token& token, Place place) {
    const std::string value(token.text);
    if ((value.size() >= 6 && is_secret(token, place)) || is_opaque(value)) {
      std::string variable = token_variable(value, token.name);
      if (variable.empty()) variable = encoded_variable(value, token.name, place);
      return variable.empty() ? converted_variable(value, token.name) : variable;
    }
    if (!may_be_an_id(token) && !is_secret(token, place)) return "";
    finder_.note_sent(value, token.name, user_);
    const auto earlier = ids_in_call_.find(value);  // as in PUT /posts/7 with {"id": 7}
    if (earlier != ids_in_call_.end() && subject_of(token.name).empty()) return earlier->second;
    const std::optional<Origin> origin = finder_.of_id(value, token.name, user_);
    if (!origin) return "";
    const std::string subject = subject_of(token.name);
    const std::string wish =
        names_id(token.name) ? token.name : subject + (is_number(value) ? "_id" : "");
    return ids_in_call_[value] = variable_for(*origin, wish);
  }

  /// A value that went out before any reply had it is the client's own, whatever echoes it later.
  std::string token_variable(const std::string& value, const std::string& name) {
    auto [known, is_new] = tokens_.try_emplace(value);
    if (is_new || (known->second && known->second->call >= user_))
      known->second = finder_.of_token(value, name, user_);
    if (!known->second) return "";
    const auto is_name = [](const std::string& text) {
      return !text.empty() && !text.ends_with('/');
    };
    const Origin& origin = *known->second;
    return variable_for(origin, is_name(name)          ? name
                                : is_name(origin.name) ? origin.name
                                                       : subject_of(name) + "_id");
  }

  /// For a value that is percent-encoded within its field, as in a link that a form sends.
  std::string encoded_variable(const std::string& value, const std::string& name, Place place) {
    const std::string decoded = http::percent_decoded(value);
    if (decoded == value || !http::equals_ignoring_case(escaped(decoded, Context::kUrl), value))
      return "";
    const std::string plain = token_variable(decoded, name);
    if (plain.empty()) return "";
    if (place > Place::kQuery && place != Place::kForm) return plain + "|url";
    auto [known, is_new] = encoded_.try_emplace(plain);
    if (is_new) known->second = variables_.add(plain + "_encoded");
    if (const std::optional<Origin>& origin = tokens_[decoded])
      calls_[origin->call].derived[known->second] = Yaml::of("{{" + plain + "|url}}");
    return known->second;
  }

  /// For a value that a script has converted to or from base64.
  std::string converted_variable(const std::string& value, const std::string& name) {
    constexpr std::size_t kShortest = 6;
    const std::string decoded = from_base64(value).value_or("");
    const bool may_be_encoded = decoded.size() >= kShortest && is_text(decoded);
    for (const auto& [conversion, filter] : {std::pair(Conversion::kToBase64, "|base64"),
                                             std::pair(Conversion::kToBase64Url, "|base64url")}) {
      if (may_be_encoded && converted(decoded, conversion) == value) {
        if (const std::string plain = token_variable(decoded, name); !plain.empty())
          return plain + filter;
      }
      if (const std::string digits = token_variable(converted(value, conversion), name);
          !digits.empty())
        return digits + "|from_base64";
    }
    return "";
  }

  std::string variable_for(const Origin& origin, std::string_view wish) {
    Call& source = calls_[origin.call];
    calls_[user_].needs = std::max(calls_[user_].needs, origin.call + 1);
    if (source.entry.reply_charset != nullptr) calls_[user_].uses_other_charset = true;
    if (source.entry.kind == Kind::kAsset) source.entry.kind = Kind::kCall;
    const auto known = std::ranges::find(source.extract.children, origin.rule);
    if (known != source.extract.children.end())
      return source.extract.keys[static_cast<std::size_t>(known - source.extract.children.begin())];
    std::string name = variables_.add(is_opaque(wish) ? "value" : wish);
    source.extract[name] = origin.rule;
    return name;
  }

  std::string column_for(const Token& token) {
    const std::string value(token.text);
    const std::string column =
        variables_.column_for(is_opaque(token.name) ? "token" : token.name, value);
    if (!explained_.insert(value).second || !has_replies() || note_if_received(value, column))
      return column;
    notes_.list_once(
        "No recorded reply has these, so they are columns of the users' file", column,
        "If the site gives them out, record from the first page on, with the replies' content.");
    return column;
  }

  [[nodiscard]] bool has_replies() const { return calls_[user_].entry.status != 0; }

  /// Tells whether it came in a way that a spec cannot repeat.
  bool note_if_received(const std::string& value, const std::string& name) {
    if (!finder_.was_received(value, user_)) return false;
    notes_.list_once("These came in a reply, but no rule that was tried finds them there", name,
                     "Add an `extract` for each.");
    return true;
  }

  void note_if_suspect(const Field& field) {
    if (!has_replies() || !is_opaque(field.value) || !explained_.insert(field.value).second) return;
    const std::string name = field.place == Place::kPath || field.name.empty()
                                 ? label_of(calls_[user_])
                                 : scrubbed(field.name, {});
    if (note_if_received(field.value, name)) return;
    notes_.list_once("Kept as recorded, though they look made for one visit and no reply has them",
                     name, "If each must be new, write {{unique}}.");
  }

  /// The time against caches, and a key that keeps a server from doing the work twice.
  bool replace_made_up(Field& field) const {
    constexpr double kNear = 60e3;  // ms
    static const RE2 keys("(?i)(?:x-)?(?:idempotency-key|request-id|correlation-id)");
    if (field.place == Place::kHeader && regex::full_match(field.name, keys))
      return field.replace(0, field.value.size(), "unique");
    const auto count = static_cast<double>(http::parse_count(field.value).value_or(0));
    return field.value.size() == 13 && std::abs(count - 1000 * calls_[user_].entry.start) < kNear &&
           field.place == Place::kQuery && field.name.size() <= 2 &&
           field.replace(0, field.value.size(), "now");
  }

  std::vector<Call>& calls_;
  OriginFinder finder_;
  Variables& variables_;
  Notes& notes_;
  std::size_t user_ = 0;  ///< The call whose fields are being read.
  std::set<std::string, std::less<>> cookies_;
  std::map<std::string, std::optional<Origin>> tokens_;
  std::map<std::string, std::string> ids_in_call_;
  std::map<std::string, std::string> encoded_;
  std::set<std::string> explained_;
};

/// So that the spec also runs against another server.
void replace_own_address(Call& call, const std::string& site) {
  for (Field& field : call.fields) {
    for (std::size_t at = 0; (at = field.value.find(site, at)) != std::string::npos;
         at += site.size()) {
      const std::string_view next = std::string_view(field.value).substr(at + site.size(), 1);
      if (next.empty() || has("/?\"", next)) field.replace(at, site.size(), "base_url");
    }
  }
}

}  // namespace

void carry_values(Journey& journey, const std::string& site, Variables& variables, Notes& notes) {
  std::vector<Call>& calls = journey.calls;
  Carrier carrier(journey, variables, notes);
  for (std::size_t at = 0; at < calls.size(); ++at) {
    if (!calls[at].is_follower && calls[at].entry.kind != Kind::kAsset) carrier.carry_into(at);
  }
  // A step sees only its last reply. To stop at one redirect, it has to stop at those before it.
  bool stops = false;
  for (std::size_t at = calls.size(); at-- > 0;) {
    Call& call = calls[at];
    const bool leads_on = at + 1 < calls.size() && calls[at + 1].is_follower;
    stops = call.is_redirect() && (!leads_on || stops || call.reads_reply());
    if (stops) call.expect["status"] = Yaml::literal(std::to_string(call.entry.status));
    if (leads_on) calls[at + 1].is_folded = !stops;
    if (leads_on && stops && call.entry.kind != Kind::kAsset) {
      carrier.follow_by_hand(at + 1);
      carrier.carry_into(at + 1);
    }
  }
  for (Call& call : calls) replace_own_address(call, site);
}

}  // namespace loadline::web::importing
