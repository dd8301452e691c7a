#include "study/seen_files.hpp"

#include <fmt/core.h>

#include "loadline/sdk/host.hpp"
#include "prefetch/policy.hpp"
#include "regex/match.hpp"

namespace loadline::video {

SeenFiles::SeenFiles(const std::string& names, std::map<std::string, double> bit_rates)
    : names_(std::make_unique<RE2>(names, RE2::Quiet)), bit_rates_(std::move(bit_rates)) {
  if (!names_->ok() || !names_->NamedCapturingGroups().contains("title"))
    throw sdk::BadInput(
        "--names: write a regular expression with a group (?P<title>...), and perhaps "
        "(?P<quality>...). " +
        names_->error());
}

SeenFiles::~SeenFiles() = default;

std::uint32_t SeenFiles::number_of(std::string_view path) {
  if (const auto known = paths_.find(path); known != paths_.end()) return known->second;
  std::vector<re2::StringPiece> groups(static_cast<std::size_t>(names_->NumberOfCapturingGroups()) +
                                       1);
  const bool matches = names_->Match(regex::piece_of(path), 0, path.size(), RE2::UNANCHORED,
                                     groups.data(), static_cast<int>(groups.size()));
  const auto group = [&](const char* name, const std::string& otherwise) {
    const auto found = names_->NamedCapturingGroups().find(name);
    return matches && found != names_->NamedCapturingGroups().end()
               ? std::string(groups[static_cast<std::size_t>(found->second)])
               : otherwise;
  };
  const auto number_in = [](NameTable<std::uint32_t>& table, std::string name) {
    return table.try_emplace(std::move(name), static_cast<std::uint32_t>(table.size()))
        .first->second;
  };
  const std::optional<double> named_rate = prefetch::bit_rate_in(path);
  const std::string quality =
      group("quality", path.find("audio") != std::string_view::npos ? "audio"
                       : named_rate ? fmt::format("{}k", *named_rate / 1e3)
                                    : "all");
  files.push_back({number_in(titles_, group("title", std::string(path))),
                   number_in(quality_numbers_, quality), TextHash()(path)});
  if (files.back().quality == qualities.size()) {
    qualities.push_back({quality, quality.find("audio") != std::string::npos,
                         bit_rates_.contains(quality)
                             ? bit_rates_[quality]
                             : prefetch::bit_rate_in(quality).value_or(0)});
  }
  return number_in(paths_, std::string(path));
}

}  // namespace loadline::video
