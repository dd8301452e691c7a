#include "harness/results/json/json_parser.hpp"

namespace loadline {
namespace {

/// Takes the events of Json::sax_parse.
class FilteredTree {
 public:
  explicit FilteredTree(const JsonFilter& keep) : keep_(keep) {}

  Json take_root() { return std::move(root_); }

  bool null() { return add(nullptr); }
  bool boolean(bool value) { return add(value); }
  bool number_integer(Json::number_integer_t value) { return add(value); }
  bool number_unsigned(Json::number_unsigned_t value) { return add(value); }
  bool number_float(double value, const std::string& /*text*/) { return add(value); }
  bool string(std::string& value) { return add(std::move(value)); }
  static bool binary(Json::binary_t& /*value*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(Json::object()); }
  bool start_array(std::size_t /*size*/) { return open(Json::array()); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  bool key(std::string& name) {
    open_.back().key = std::move(name);
    return true;
  }
  template <class Exception>
  static bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                          const Exception& error) {
    throw error;
  }

 private:
  struct Container {
    Json value;
    std::string key;  ///< Of the member being read.
  };

  bool open(Json value) {
    constexpr std::size_t kDeepest = 100;
    if (open_.size() > kDeepest)
      throw Json::other_error::create(501, "it nests over 100 levels deep", nullptr);
    open_.push_back({std::move(value), ""});
    return true;
  }

  bool close() {
    Json done = std::move(open_.back().value);
    open_.pop_back();
    return add(std::move(done));
  }

  bool add(Json value) {
    if (open_.empty()) {
      root_ = std::move(value);
    } else if (open_.size() > 2 || !keep_ || keep_(open_.size(), open_.front().key, value)) {
      Json& parent = open_.back().value;
      (parent.is_array() ? parent.emplace_back() : parent[open_.back().key]) = std::move(value);
    }
    return true;
  }

  const JsonFilter& keep_;
  Json root_;
  std::vector<Container> open_;
};

}  // namespace

Json parse_json(std::istream& stream, const JsonFilter& keep) {
  FilteredTree tree(keep);
  Json::sax_parse(stream, &tree);
  return tree.take_root();
}

}  // namespace loadline
