#pragma once

#include <filesystem>

namespace loadline {

/// A new folder that only this user can enter, in `parent` or else the temporary folder. The caller
/// removes it. Throws MeasureError.
std::filesystem::path make_scratch_folder(std::filesystem::path parent = {});

}  // namespace loadline
