#include "script/effects.hpp"

#include <fmt/core.h>

namespace loadline::web {

void Effects::add_beside(const Effects& other) {
  needs.insert(needs.end(), other.needs.begin(), other.needs.end());
  gives.insert(other.gives.begin(), other.gives.end());
  for (const auto flag :
       {&Effects::sends, &Effects::may_send, &Effects::starts_session, &Effects::submits})
    this->*flag = this->*flag || other.*flag;
  for (const auto step :
       {&Effects::needs_page, &Effects::think, &Effects::feed, &Effects::channel_step}) {
    if (!(this->*step)) this->*step = other.*step;
  }
  for (const auto channels :
       {&Effects::opens, &Effects::closes, &Effects::sends_on, &Effects::receives_on})
    (this->*channels).insert((other.*channels).begin(), (other.*channels).end());
}

void Effects::append(const Effects& later) {
  Effects rest = later;
  std::erase_if(rest.needs,
                [&](const TemplateReader::Use& use) { return gives.contains(use.slot); });
  if (sends) rest.needs_page.reset();
  add_beside(rest);
}

void Effects::add_alternative(const Effects& other) {
  std::set<Slot> both_give = gives;
  std::erase_if(both_give, [&](Slot slot) { return !other.gives.contains(slot); });
  const bool both_send = sends && other.sends;
  add_beside(other);
  gives = std::move(both_give);
  sends = both_send;
}

Effects Effects::if_at_all() const {
  Effects effects = *this;
  effects.add_alternative({});
  return effects;
}

void require_defined(const std::vector<TemplateReader::Use>& needs, const std::set<Slot>& known,
                     const Names& names, const std::string& advice) {
  for (const auto& [slot, place] : needs) {
    if (known.contains(slot)) continue;
    // The known names are not listed: in a file with no header they are a user's name and password.
    const std::string& name = names[slot].name;
    place.reject(fmt::format(
        "{{{{{}}}}} may not be defined here. {} {} If the file has an unusual separator, name it "
        "in a first line such as `sep=^`.",
        name, advice,
        name.find('.') != std::string::npos
            ? "A column of another row needs a `feed` or `pick_user` before it, and its name in "
              "the file's header."
            : "A column of users.file needs its name in the header, or in users.columns."));
  }
}

}  // namespace loadline::web
