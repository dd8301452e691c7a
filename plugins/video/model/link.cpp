#include "model/link.hpp"

#include "http/origin.hpp"

namespace loadline::video {
namespace {

std::string default_name(const sdk::Option& row) {
  std::string name = row["bandwidth"] ? row["bandwidth"].text() : "link";
  if (row["quality"]) name += "-" + row["quality"].text();
  std::erase(name, ' ');
  return name;
}

LinkClass read_link(const sdk::Option& row) {
  row.allow_keys({"name", "bandwidth", "delay", "share", "quality", "source", "shaped"});
  LinkClass link;
  link.name = row["name"] ? row["name"].text() : default_name(row);
  if (row["bandwidth"]) link.bandwidth = row["bandwidth"].positive_quantity(LL_UNIT_BIT_RATE);
  if (row["delay"]) link.delay = read_seconds(row["delay"]);
  link.is_shaped = (row["bandwidth"] || link.delay > 0) && (!row["shaped"] || row["shaped"].flag());
  if (row["share"]) link.share = row["share"].weight();
  if (row["quality"]) link.quality = row["quality"].text();
  link.sources = http::read_sources(row["source"]);
  return link;
}

}  // namespace

std::vector<LinkClass> read_links(const sdk::Option& links) {
  const std::vector<sdk::Option> rows = links.as_list();
  std::vector<LinkClass> all;
  double total = 0;
  for (const sdk::Option& row : rows) {
    LinkClass link = read_link(row);
    if (static_cast<bool>(row["share"]) != static_cast<bool>(rows.front()["share"])) {
      row.reject("only some links have a share. Give each one a share, or none.");
    }
    if (std::ranges::count(all, link.name, &LinkClass::name) > 0) {
      if (row["name"]) row["name"].reject("another link has this name. Choose a new one.");
      link.name += "-" + std::to_string(all.size() + 1);
    }
    total += link.share;
    all.push_back(std::move(link));
  }
  if (all.empty()) return {LinkClass()};
  if (total <= 0) links.reject("every share is zero. Give one link a share.");
  if (rows.front()["share"] && rows.front()["share"].text().ends_with('%') &&
      std::abs(total - 100) > 2) {
    links.warn("the shares do not add up to 100%, so they are taken as weights.");
  }
  return all;
}

}  // namespace loadline::video
