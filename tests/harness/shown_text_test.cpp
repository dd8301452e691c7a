#include "core/base/shown_text.hpp"

#include <gmock/gmock.h>

#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "core/stats/measurements.hpp"
#include "harness/results/json/json.hpp"
#include "harness/results/render/markup.hpp"
#include "harness/results/render/text.hpp"
#include "loadline/sdk/characters.hpp"

namespace loadline::testing {
namespace {

/// U+202E, which turns the rest of a line round.
std::string direction_override() { return {'\xE2', '\x80', '\xAE'}; }

TEST(ShownText, KeepsEveryScriptAndNoControl) {
  for (const char* text : {"Открыто", "Réessayez", "営業中", "مفتوح", "می\u200Cشود", "😀"})
    EXPECT_EQ(printable(text, 20), text);
  EXPECT_EQ(printable("a\x1b[1m\n\x7f\u009B\u2028" + direction_override(), 20), "a?[1m?????");
  // Latin-1, an overlong slash, a surrogate, and a cut character.
  EXPECT_EQ(printable("\xE9 \xC0\xAF \xED\xA0\x80 \xE5\x96", 20), "? ?? ??? ??");
  EXPECT_EQ(without_controls("é\t\r\n" + direction_override(), "\n"), "é  \n?");
  EXPECT_EQ(markup_text("é<" + direction_override()), "é&lt;?");
}

TEST(ShownText, IsCutBetweenCharacters) {
  EXPECT_EQ(printable("営業中", 2), "営業");
  const std::vector<std::string> starts{"", "a", "a", "aé", "aé", "aé", "aé", "aé😀"};
  for (std::size_t size = 0; size < starts.size(); ++size)
    EXPECT_EQ(sdk::start_of("aé😀z", size), starts[size]);
  EXPECT_EQ(within_columns("a営業", 4), "a営");
  ErrorCauses causes;
  const std::string start(kMaxCauseLength - 1, 'a');
  causes.add({start + "é"}, 1);
  EXPECT_EQ(causes.entries.at(0).cause, start);
}

TEST(ShownText, LeavesTablesAligned) {
  add_secret("aligned-secret-1");
  const Table table{"lr",
                    {{"営業", "1"}, {"Открыто", "2"}, {"e\u0301", "3"}, {"aligned-secret-1", "4"}}};
  EXPECT_EQ(text_of(table), "営業     1\nОткрыто  2\ne\u0301        3\n***      4\n");
}

TEST(ShownText, HasNoSecretInAnotherFormOrInAKey) {
  add_secret("Bearer shown-token-1");
  add_secret("ann:shown pass/2");
  EXPECT_EQ(masked("bad shown-token-1, shown pass/2, shown%20pass%2F2, shown+pass%2F2 for ann"),
            "bad ***, ***, ***, *** for ann");
  EXPECT_EQ(one_line({{"get shown-token-1", 1}, {"get shown pass/2", 2}}),
            R"({"get ***":1,"get *** 2":2})");
}

}  // namespace
}  // namespace loadline::testing
