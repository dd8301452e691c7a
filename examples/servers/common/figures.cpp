#include "examples/servers/common/figures.hpp"

#include <fmt/core.h>

#include "core/base/output.hpp"
#include "loadline/sdk/atomic_file.hpp"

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

void FigureFile::write(const std::vector<Figure>& figures) const {
  if (path_.empty()) return;
  std::string text;
  for (const Figure& figure : figures)
    text += fmt::format("{} {} {}\n", figure.name, figure.sum, figure.weight);
  sdk::AtomicFile file(path_, 0666, std::filesystem::path(path_ + ".new").filename());
  file.write(text);
  file.commit(false);  // it is written many times a second
}

bool FigureFile::try_write(const std::vector<Figure>& figures) const {
  try {
    write(figures);
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace loadline::servers
