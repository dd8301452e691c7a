#pragma once

#include <deque>
#include <memory>
#include <set>

#include "import/analysis/sightings.hpp"
#include "import/analysis/word_index.hpp"
#include "import/journey.hpp"

namespace loadline::web::importing {

/// Where a value that a request sends came from.
struct Origin {
  std::size_t call = 0;
  Yaml rule;         ///< An entry of `extract`.
  std::string name;  ///< What that reply calls it.
  int rank = 0;      ///< For a short value, how well the names agree.
};

/// Searches the replies of a journey. Each search covers the calls before `user`.
class OriginFinder {
 public:
  explicit OriginFinder(const Journey& journey);

  /// For a value that no reply has by chance: the first that has it, since that one made it.
  std::optional<Origin> of_token(const std::string& value, std::string_view name, std::size_t user);
  /// For a value such as 7, which a reply must also call by a name like `name`.
  std::optional<Origin> of_id(const std::string& value, std::string_view name, std::size_t user);
  /// Whether any reply has it, even where no rule can take it.
  bool was_received(const std::string& value, std::size_t user);
  /// Its reply is then only an echo of this value.
  void note_sent(const std::string& value, std::string_view name, std::size_t call);

 private:
  /// A search for an id gives a `hint`, which a page must have near the value.
  std::vector<Sighting> sightings_in(std::size_t call, const std::string& value,
                                     std::string_view hint = "");
  Reply& reply_of(std::size_t call);
  [[nodiscard]] int agreement(const Sighting& sighting, std::size_t call, std::string_view name,
                              const std::string& value) const;
  std::optional<Origin> id_in(std::size_t call, const std::string& value, std::string_view name);

  struct IdSearch {
    std::size_t next = 0;  ///< The first call that has not been searched.
    std::optional<Origin> best;
  };

  const std::vector<Call>& calls_;
  WordIndex words_;
  std::deque<std::pair<std::size_t, std::unique_ptr<Reply>>> parsed_;  ///< The latest few.
  std::map<std::pair<std::string, std::string>, IdSearch> ids_;        ///< By value and name.
  std::set<std::tuple<std::size_t, std::string, std::string>> sent_;   ///< Call, value, subject.
};

}  // namespace loadline::web::importing
