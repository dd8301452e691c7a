#pragma once

#include <string_view>

// What depends on the user's screen. It is a desktop's, with a window of 1920 by 1080 CSS pixels,
// each of which is one of the screen's.
namespace loadline::web {

/// Whether a list of media queries holds. An empty one does, and an unknown feature does not.
bool media_holds(std::string_view queries);

/// The one link that a browser takes from an image's attributes, or "".
std::string_view choose_image(std::string_view src, std::string_view srcset,
                              std::string_view sizes);
/// The same from the inside of CSS's image-set(). It gives the entry's url() or string.
std::string_view choose_from_image_set(std::string_view entries);
/// Whether browsers show images of that media type. True for "".
bool is_image_type(std::string_view type);

}  // namespace loadline::web
