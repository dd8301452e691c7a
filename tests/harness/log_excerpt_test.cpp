#include "harness/system/services/log_excerpt.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <array>

#include "core/base/secrets.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

std::string log_lines(const std::string& line) {
  std::string lines;
  for (int number = 0; number < 100; ++number) lines += line + "\n";
  return lines;
}

std::string quote_output(const std::string& output) {
  const Scratch folder;
  return quote_log(folder.write("log", output));
}

TEST(LogExcerpt, AShortLogIsQuotedWhole) {
  EXPECT_EQ(quote_output("one\r\n\n\ttwo\none"), " Its output:\n    one\n     two\n    one");
  EXPECT_EQ(std::ranges::count(quote_output(log_lines("a").substr(0, 40)), '\n'), 20);
  EXPECT_EQ(quote_output(" \n\n"), "");
  EXPECT_EQ(quote_log(Scratch().path("missing")), "");
}

TEST(LogExcerpt, ACauseIsFoundAmongNoiseAndStackTraces) {
  const std::string noise = log_lines("loading a module");
  for (const auto& [before, cause, after] : std::vector<std::array<std::string, 3>>{
           {"", "PHP Fatal error:  Uncaught PDOException: no driver in /a.php:3",
            "Stack trace:\n" + log_lines("#1 /Fatal.php(7): Exception->run()")},
           {"Traceback (most recent call last):\n" +
                log_lines("  File \"a.py\", line 1\n    raise_if(error)"),
            "KeyError: 'port'", ""},
           {"Exception in thread \"main\" Wrapped\n" + log_lines("\tat a.b(A.java:1)"),
            "Caused by: the disk is full", log_lines("\tat b.c(Error.java:1)")},
           {log_lines("[Warning] could not tune it"), "[ERROR] the data folder is locked",
            log_lines("PHP Deprecated: it is an invalid name")},
           {log_lines("errors=0 error_log=on"), "cp: cannot create 'site'",
            log_lines("it has no exceptions")},
           {log_lines("error in an option"), "FATAL: wrong version", log_lines("failed to close")},
           {"", "error: the first of many", log_lines("error: this follows from it")},
           {"Error:\n", "  on the line below", ""}}) {
    const std::string quoted =
        quote_output(fmt::format("{0}{1}{2}\n{3}{0}", noise, before, cause, after));
    EXPECT_THAT(quoted, AllOf(HasSubstr("\n    " + cause + "\n"), HasSubstr("\n    [...]\n")));
    EXPECT_LE(std::ranges::count(quoted, '\n'), 25) << quoted;
  }
}

TEST(LogExcerpt, ACauseInOrdinaryWordsShowsAtEitherEnd) {
  const std::string noise = log_lines("loading a module");
  EXPECT_THAT(quote_output("it needs version 3\n" + noise), HasSubstr("needs version 3"));
  EXPECT_THAT(quote_output(noise + "it needs version 3\n" + log_lines("  at main (a.js:1:1)")),
              HasSubstr("needs version 3"));
}

TEST(LogExcerpt, ALongLineKeepsItsCause) {
  const std::string filler(5000, '.');
  const std::string quoted = quote_output(filler + "<b>Fatal error</b>: no class" + filler);
  EXPECT_THAT(quoted, HasSubstr("<b>Fatal error</b>: no class"));
  EXPECT_LT(quoted.size(), 500U);
}

TEST(LogExcerpt, ControlCodesDoNotReachTheTerminal) {
  EXPECT_EQ(quote_output("\x1b[1;31mred\x1b[0m\a\xff\x1b["), " Its output:\n    red??");
}

TEST(LogExcerpt, SecretsAreMaskedAcrossLinesAndColourCodes) {
  add_secret("first-half\nsecond-half");
  add_secret("tangerine-42");
  EXPECT_EQ(quote_output("tanger\x1b[0mine-42 and first-half\nsecond-half"),
            " Its output:\n    *** and ***");
}

TEST(LogExcerpt, NoCutLeavesPartOfASecret) {
  const std::string secret = "<" + std::string(997, 'Q') + ">";
  add_secret(secret);
  EXPECT_THAT(quote_output(std::string(390, '.') + secret), Not(HasSubstr("Q")));
  // A line whose start is cut off is no frame any more, so it is shown.
  std::string huge = "error: at the top\n";
  while (huge.size() < 3'000'000) huge += "#1 " + secret + std::string(200, '.') + "\n";
  EXPECT_THAT(quote_output(huge + "the bottom\n"),
              AllOf(HasSubstr("at the top"), HasSubstr("the bottom"), Not(HasSubstr("Q"))));
}

}  // namespace
}  // namespace loadline::testing
