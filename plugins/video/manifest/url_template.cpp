#include "manifest/url_template.hpp"

#include <fmt/core.h>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "manifest/values.hpp"

namespace loadline::video::manifest {
namespace {

std::string padded(std::uint64_t value, unsigned width, char base) {
  switch (base) {
    case 'x':
      return fmt::format("{:0{}x}", value, width);
    case 'X':
      return fmt::format("{:0{}X}", value, width);
    case 'o':
      return fmt::format("{:0{}o}", value, width);
    default:
      return fmt::format("{:0{}}", value, width);
  }
}

}  // namespace

UrlTemplate::UrlTemplate(std::string_view text, std::string_view id, std::uint64_t bandwidth) {
  constexpr std::uint64_t kWidest = 64;
  constexpr std::size_t kLongest = std::size_t{64} << 10U;
  for (std::string_view rest = text; !rest.empty();) {
    text_ += sdk::take_field(rest, '$');
    if (text_.size() > kLongest) throw Error(Fault::kTooLarge, "a template gives too long a link");
    if (rest.empty()) break;
    if (rest.find('$') == std::string_view::npos) {
      throw Error(Fault::kMalformed, "a '$' is not closed in the template " + excerpt(text));
    }
    std::string_view format = sdk::take_field(rest, '$');
    const std::string_view name = sdk::take_field(format, '%');
    Field field{.at = text_.size(), .is_time = name == "Time"};
    if (!format.empty() && std::string_view("diuxXo").find(format.back()) != std::string::npos) {
      field.base = format.back();
      format.remove_suffix(1);
    }
    const std::uint64_t width =
        format.empty() ? 1 : http::parse_count(format).value_or(kWidest + 1);
    if (width > kWidest) {
      throw Error(Fault::kMalformed, "a width is not like %05d in the template " + excerpt(text));
    }
    field.width = static_cast<std::uint8_t>(width);
    if (name.empty()) {
      text_ += '$';
    } else if (name == "RepresentationID") {
      text_ += id;
    } else if (name == "Bandwidth") {
      text_ += padded(bandwidth, field.width, field.base);
    } else if (name == "Number" || name == "Time") {
      fields_.push_back(field);
    } else {
      throw Error(Fault::kUnsupported,
                  fmt::format("the identifier {} in a template is not supported", excerpt(name)));
    }
  }
}

std::string UrlTemplate::link(std::uint64_t number, std::uint64_t time) const {
  std::string link;
  std::size_t done = 0;
  for (const Field& field : fields_) {
    link.append(text_, done, field.at - done);
    link += padded(field.is_time ? time : number, field.width, field.base);
    done = field.at;
  }
  return link.append(text_, done);
}

}  // namespace loadline::video::manifest
