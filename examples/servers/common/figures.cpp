#include "examples/servers/common/figures.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <fstream>

#include "core/base/output.hpp"

namespace loadline::servers {

std::vector<Figure> figures_between(const std::vector<Figure>& earlier, std::vector<Figure> later) {
  for (std::size_t index = 0; index < earlier.size(); ++index) {
    later[index].sum -= earlier[index].sum;
    later[index].weight -= earlier[index].weight;
  }
  return later;
}

FigureFile::FigureFile(const Node* flag) : path_(flag != nullptr ? flag->text : "") {
  if (flag != nullptr && !OutputFile(path_).is_replaceable())
    flag->reject("it is replaced again and again. Name a plain file.");
}

// Unlike OutputFile this does not wait for the disk, since it is written many times a second.
bool FigureFile::write(const std::vector<Figure>& figures) const {
  if (path_.empty()) return true;
  const std::string draft = path_ + ".new";
  std::ofstream file(draft);
  for (const Figure& figure : figures)
    file << fmt::format("{} {} {}\n", figure.name, figure.sum, figure.weight);
  file.close();
  return file && std::rename(draft.c_str(), path_.c_str()) == 0;
}

}  // namespace loadline::servers
