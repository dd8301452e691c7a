#include "import/journey.hpp"

#include <algorithm>

#include "import/encodings.hpp"
#include "loadline/sdk/host.hpp"

namespace loadline::web::importing {

bool Field::is_free(std::size_t at, std::size_t size) const {
  const auto next =
      std::ranges::upper_bound(uses, at, {}, [](const Use& use) { return use.at + use.size; });
  return next == uses.end() || next->at >= at + size;
}

bool Field::replace(std::size_t at, std::size_t size, const std::string& variable) {
  if (size == 0 || !is_free(at, size)) return false;
  uses.insert(std::ranges::upper_bound(uses, at, {}, &Use::at), {at, size, variable});
  return true;
}

bool Call::is_redirect() const {
  const int code = entry.status;
  return (code == 301 || code == 302 || code == 303 || code == 307 || code == 308) &&
         !entry.reply_header("Location").empty();
}

std::string Variables::add(std::string_view wish) {
  constexpr std::size_t kLongest = 32;
  std::string base = snake_case(wish).substr(0, kLongest);
  if (base.starts_with("x_")) base.erase(0, 2);
  if (base.empty() || is_digit(base.front())) base = "value";
  std::string name = base;
  while (!taken_.try_emplace(name, 1).second) name = base + "_" + std::to_string(++taken_[base]);
  return name;
}

std::string Variables::column_for(std::string_view wish, const std::string& value) {
  // Test accounts often have their name for a password.
  const auto found = std::ranges::find_if(columns, [&](const Column& each) {
    return each.recorded == value && each.name.starts_with("username") == (wish == "username");
  });
  constexpr std::size_t kMostCredentials = 1000;
  if (found == columns.end() && columns.size() == kMostCredentials) {
    throw sdk::BadInput(
        "the requests hold over 1,000 passwords and tokens that no reply gave. Import one user's "
        "visit, and put the others in the users' file.");
  }
  return (found != columns.end() ? *found : columns.emplace_back(Column{add(wish), value})).name;
}

std::string snake_case(std::string_view name) {
  std::string out;
  char before = ' ';
  for (const char letter : name) {
    const bool starts_word = !is_alphanumeric(before) || (before >= 'a' && letter <= 'Z');
    if (is_letter(letter) && starts_word && !out.empty()) out += '_';
    if (is_digit(letter) && !is_alphanumeric(before) && !out.empty()) out += '_';
    if (is_alphanumeric(letter)) out += is_letter(letter) ? static_cast<char>(letter | 32) : letter;
    before = letter;
  }
  return out;
}

}  // namespace loadline::web::importing
