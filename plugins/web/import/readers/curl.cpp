// curl commands, as a browser copies them or a person writes them.

#include <filesystem>
#include <span>

#include "http/syntax.hpp"
#include "import/encodings.hpp"
#include "import/readers/readers.hpp"
#include "import/readers/shell_words.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

/// Options by their long names, some with a letter before them, and = after those with a value.
constexpr std::string_view kMeaningful =
    " X:request= H:header= b:cookie= u:user= A:user-agent= e:referer= r:range= url= oauth2-bearer= "
    "d:data= data-ascii= data-raw= data-binary= data-urlencode= json= url-query= F:form= "
    "form-string= T:upload-file= G:get I:head k:insecure ";
/// These change nothing in the request.
constexpr std::string_view kHarmless =
    " s:silent S:show-error v:verbose i:include f:fail fail-with-body L:location location-trusted "
    "g:globoff compressed N:no-buffer O:remote-name J:remote-header-name #:progress-bar "
    "no-progress-meter path-as-is basic 4:ipv4 6:ipv6 0:http1.0 http1.1 http2 o:output= "
    "w:write-out= D:dump-header= c:cookie-jar= m:max-time= connect-timeout= max-redirs= retry= "
    "retry-delay= ";
constexpr std::string_view kUnused =
    " x:proxy= U:proxy-user= noproxy= resolve= connect-to= unix-socket= cacert= capath= E:cert= "
    "key= limit-rate= interface= digest ntlm negotiate anyauth n:netrc aws-sigv4= http3 "
    "http2-prior-knowledge tlsv1.2 tlsv1.3 ciphers= ";

struct CurlOption {
  std::string name;
  bool has_value = false;
  std::string_view group;
};

/// `word` is a letter or a long name.
std::optional<CurlOption> find_curl_option(std::string_view word) {
  std::vector<std::string_view> options;
  for (const std::string_view group : {kMeaningful, kHarmless, kUnused}) {
    sdk::split_words(group, options);
    for (std::string_view name : options) {
      const std::string_view letter = has(name, ":") ? sdk::take_field(name, ':') : name;
      const bool has_value = name.ends_with('=');
      name.remove_suffix(has_value ? 1 : 0);
      if (word == letter || word == name) return CurlOption{std::string(name), has_value, group};
    }
  }
  return std::nullopt;
}

class CurlCommand {
 public:
  CurlCommand(const sdk::TextFile& file, Recording& recording, RequestTally& tally)
      : file_(file), recording_(recording), tally_(tally) {}

  void read(std::span<const std::string> words) {
    for (words_ = words; !words_.empty();) {
      const std::string word = take_word();
      if (word.starts_with("--")) {
        std::string_view attached = std::string_view(word).substr(2);
        const std::string_view name = sdk::take_field(attached, '=');
        take_option(name, attached);
      } else if (word.starts_with('-')) {
        for (std::string_view rest = std::string_view(word).substr(1); !rest.empty();)
          rest = take_option(rest.substr(0, 1), rest.substr(1)) ? "" : rest.substr(1);
      } else {
        urls_.push_back(word);
      }
    }
    finish();
  }

 private:
  std::string take_word() {
    const std::string& word = words_.front();
    words_ = words_.subspan(1);
    return word;
  }

  /// Tells whether it took a value.
  bool take_option(std::string_view word, std::string_view attached) {
    const std::string shown = (word.size() > 1 ? "--" : "-") + sdk::printable(word, 30);
    const std::optional<CurlOption> option = find_curl_option(word);
    if (!option) file_.reject("the option " + shown + " cannot be imported. Remove it.");
    if (option->has_value && attached.empty() && words_.empty())
      file_.reject(shown + " has no value. Copy the command again.");
    const std::string value =
        option->has_value && attached.empty() ? take_word() : std::string(attached);
    if (option->group == kUnused) recording_.notes.list("Left out these options of curl", shown);
    if (option->group == kMeaningful && !take_header(option->name, value) &&
        !take_body(option->name, value))
      take_other(option->name, value);
    return option->has_value;
  }

  bool take_header(const std::string& option, const std::string& value) {
    static const std::map<std::string, std::pair<const char*, const char*>> headers{
        {"cookie", {"Cookie", ""}},
        {"user-agent", {"User-Agent", ""}},
        {"referer", {"Referer", ""}},
        {"range", {"Range", "bytes="}},
        {"oauth2-bearer", {"Authorization", "Bearer "}}};
    if (const auto found = headers.find(option); found != headers.end()) {
      entry_.headers.push_back({found->second.first, found->second.second + value});
    } else if (option == "user") {
      entry_.headers.push_back({"Authorization", "Basic " + http::base64(value)});
    } else if (option != "header") {
      return false;
    } else if (const std::optional<http::Field> field = http::split_field(value)) {
      entry_.headers.push_back({std::string(field->name), std::string(field->value)});
    } else if (!value.starts_with(':') && !value.ends_with(';')) {
      file_.reject("-H takes one header, as in -H 'Accept: text/html'.");
    }
    return true;
  }

  static std::string url_encoded(const std::string& value) {
    const std::size_t equals = value.find('=');
    return (equals == 0 ? "" : value.substr(0, equals + 1)) +
           escaped(value.substr(equals + 1), Context::kUrl);
  }

  bool take_body(const std::string& option, const std::string& value) {
    if (option.starts_with("form")) {
      take_part(value, option == "form-string");
      return true;
    }
    if (!option.starts_with("data") && option != "json") return false;
    if (option == "json") {
      is_json_ = true;
    } else if (option == "data-urlencode" && value.find('@') < value.find('=')) {
      file_.reject("--data-urlencode cannot be imported with a file. Write the text itself.");
    }
    if (value.starts_with('@') && option != "data-raw") {
      entry_.body_file = named_file(value.substr(1));
    } else {
      std::string& body =
          entry_.body ? * entry_.body += is_json_ ? "" : "&" : entry_.body.emplace();
      body += option == "data-urlencode" ? url_encoded(value) : value;
    }
    return true;
  }

  void take_part(std::string_view value, bool is_literal) {
    if (!has(value, "=")) file_.reject("-F takes NAME=TEXT or NAME=@FILE.");
    FormPart& part = entry_.parts.emplace_back();
    part.name = sdk::take_field(value, '=');
    part.text = value;
    if (is_literal) return;
    static const RE2 setting(R"re(;\s*(type|filename)="?([^";]*)"?$)re");
    std::string key;
    std::string text;
    for (int left = 2; left > 0 && regex::partial_match(part.text, setting, &key, &text); --left) {
      (key == "type" ? part.type : part.filename.emplace()) = text;
      RE2::Replace(&part.text, setting, "");
    }
    const bool is_upload = part.text.starts_with('@');
    const bool is_file = is_upload || part.text.starts_with('<');
    if (is_file) part.text.erase(0, 1);
    if (part.text.size() > 1 && part.text.starts_with('"') && part.text.ends_with('"'))
      part.text = part.text.substr(1, part.text.size() - 2);
    if (is_file) part.file = named_file(std::exchange(part.text, {}));
    if (is_upload && !part.filename) part.filename = std::filesystem::path(part.file).filename();
  }

  [[nodiscard]] std::string named_file(const std::string& name) const {
    if (name.empty() || name == "-")
      file_.reject("this body comes from standard input. Save it in a file, and name that.");
    return path_beside(file_, name);
  }

  void take_other(const std::string& option, const std::string& value) {
    if (option == "request") method_ = value;
    if (option == "url") urls_.push_back(value);
    if (option == "url-query") query_ += (query_.empty() ? "" : "&") + url_encoded(value);
    if (option == "upload-file") entry_.body_file = named_file(value);
    if (option == "upload-file") implied_method_ = "PUT";
    if (option == "get" && implied_method_.empty()) implied_method_ = "GET";
    if (option == "head") implied_method_ = "HEAD";
    if (option == "insecure") recording_.is_insecure = true;
  }

  void finish() {
    if (urls_.empty()) file_.reject("this command has no URL. Copy it again.");
    if (entry_.body && (implied_method_ == "GET" || implied_method_ == "HEAD"))
      query_ += (query_.empty() ? "" : "&") + std::exchange(entry_.body, {}).value_or("");
    const int bodies =
        (entry_.body ? 1 : 0) + (entry_.body_file.empty() ? 0 : 1) + (entry_.parts.empty() ? 0 : 1);
    if (bodies > 1) file_.reject("this command mixes text, a file or -F in its body. Keep one.");
    if (implied_method_.empty()) implied_method_ = bodies > 0 ? "POST" : "GET";
    entry_.method = method_.empty() ? implied_method_ : method_;
    if (!http::is_token(entry_.method)) file_.reject("-X takes a method, such as POST.");
    if (is_json_) entry_.suggest_header("Accept", "application/json");
    if (implied_method_ == "POST" && entry_.parts.empty()) {
      entry_.suggest_header("Content-Type",
                            is_json_ ? "application/json" : "application/x-www-form-urlencoded");
    }
    for (const std::string& url : urls_) add_request(url);
  }

  void add_request(std::string url) {
    static const RE2 escaped_bracket(R"(\\([][{}]))");  // kept from curl's own patterns
    static const RE2 named_host(R"(^(?:\w+://|data:|blob:|localhost\b|[\w.-]+[.:]\w+(?:[/?]|$)))");
    if (!regex::partial_match(url, named_host))
      file_.reject("a word of this command is no option and no URL. Check its quotes.");
    RE2::GlobalReplace(&url, escaped_bracket, R"(\1)");
    url = url.substr(0, url.find('#'));
    if (!has(url, "://") && !url.starts_with("data:")) url.insert(0, "http://");
    if (!query_.empty()) url += (has(url, "?") ? "&" : "?") + query_;
    entry_.url = url;
    entry_.kind = kind_by_request(entry_);
    if (const std::string fault = tally_.add(entry_); !fault.empty()) file_.reject(fault);
    append_in_turn(recording_.sessions.front().entries, entry_);
  }

  const sdk::TextFile& file_;
  Recording& recording_;
  RequestTally& tally_;
  std::span<const std::string> words_;
  Entry entry_;
  std::vector<std::string> urls_;
  std::string method_;
  std::string implied_method_;
  std::string query_;
  bool is_json_ = false;
};

}  // namespace

Recording read_curl(sdk::TextFile& file) {
  static const RE2 program(R"((?:.*[/\\])?curl(?:\.exe)?)");
  Recording recording{.sessions = {{}}};
  RequestTally tally;
  ShellWords commands(file);
  while (const std::optional<std::vector<std::string>> words = commands.next_command()) {
    if (!regex::full_match(words->front(), program)) {
      file.reject(
          "this is no curl command. Remove it, or end the line before it with \\ if it belongs to "
          "that one.");
    }
    CurlCommand(file, recording, tally).read(std::span(*words).subspan(1));
  }
  return recording;
}

}  // namespace loadline::web::importing
