#pragma once

#include <functional>

#include "import/recording.hpp"
#include "loadline/sdk/text_file.hpp"

// Each reader throws sdk::BadInput. Files that a recording names are taken to lie beside it.
namespace loadline::web::importing {

/// Gives a text's next piece, which is valid until the next call, or nothing at its end.
using Pieces = std::function<std::optional<std::string_view>()>;

/// Recognises the format by the file's content. With `takes_part`, a HAR file may be cut off.
Recording read_recording(const std::string& path, bool takes_part);

Recording read_har(const Pieces& pieces, const std::string& name, bool takes_part);
Recording read_curl(sdk::TextFile& file);
Recording read_vegeta(sdk::TextFile& file);
Recording read_vegeta_json(sdk::TextFile& file);
/// An entry's URL is only a path unless its session names a server.
Recording read_httperf(sdk::TextFile& file);

inline bool is_fence(std::string_view line) {
  return line.starts_with("```") || line.starts_with("~~~");
}

/// The absolute path of a file that `recording` names.
std::string path_beside(const sdk::TextFile& recording, std::string_view name);

}  // namespace loadline::web::importing
