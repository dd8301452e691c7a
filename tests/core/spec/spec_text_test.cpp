#include "tests/support/spec_text.hpp"

#include <gmock/gmock.h>

#include "core/base/errors.hpp"
#include "core/base/text_file.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/spec_file.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "core/spec/yaml.hpp"
#include "tests/support/child.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using namespace std::string_literals;

TEST(TextFile, DecodesTheSameTextHoweverItWasSaved) {
  const Scratch folder;
  const std::string clean = "a: 5µs\nb\n";
  for (const std::string& saved :
       {clean, "\xEF\xBB\xBF" + clean, "a: 5µs\r\nb\r\n"s, "a: 5µs\rb\r"s, "a: 5\xB5s\nb\n"s,
        "\xFF\xFE"
        "a\0:\0 \0"
        "5\0\xB5\0s\0\r\0\n\0b\0\n\0"s,
        "\0a\0:\0 \0"
        "5\0\xB5\0s\0\n\0b\0\n"s}) {
    EXPECT_EQ(read_text_file(folder.write("f", saved), 99), clean);
  }
}

TEST(TextFile, PiecesGiveALineOfAnyLengthAndSplitNoCharacter) {
  const Scratch folder;
  for (const std::string unit : {"é€😀", "ab\xEF\xBB\xBF\r\n"}) {
    std::string text;
    while (text.size() < 1'500'000) text += unit;
    TextReader reader(folder.write("f", "\xEF\xBB\xBF" + text));
    std::string whole;
    while (const std::optional<std::string_view> piece = reader.read_piece()) whole += *piece;
    EXPECT_TRUE(whole == text) << unit;
  }
}

TEST(TextFile, NamesWhatItCannotRead) {
  const Scratch folder;
  const auto refusal_of = [&](const std::string& bytes) {
    return refusal([&] { read_text_file(folder.write("f", bytes), 2048); });
  };
  EXPECT_THAT(refusal_of("ELF\0\0"s), HasSubstr("f:1: this is not a text"));
  EXPECT_THAT(refusal_of("a\nname: \xC3\xEE\xF0\xE0"),
              HasSubstr("f:2: this line is in an unknown code"));
  EXPECT_EQ(refusal_of("a: 1 # \xC3\xEE\xF0\xE0"), "(accepted)");
  EXPECT_THAT(refusal_of(std::string(3000, 'x')), HasSubstr("limit of 2 KiB"));
  EXPECT_THAT(refusal([&] { read_text_file(folder.path("none"), 9); }), HasSubstr("No such file"));
  EXPECT_THAT(refusal([&] { read_text_file(folder.path(), 9); }), HasSubstr("Is a directory"));
  EXPECT_THAT(refusal([] { read_text_file("/dev/zero", 2048); }), HasSubstr("not a text"));
}

TEST(TextFile, GivesTheSameLinesWhereverABlockEndsAndWhenCompressed) {
  const Scratch folder;
  std::string clean;
  std::string saved = "\xFF\xFE";
  for (std::size_t length = 0; length < 20'000; ++length) {
    clean += std::string(length % 5, 'x') + "µ\n";
    for (const char byte : std::string(length % 5, 'x') + "\xB5\r\n") saved += {byte, '\0'};
  }
  const std::string path = folder.write("f", saved);
  EXPECT_EQ(read_text_file(path, kMaxSpecBytes), clean);
  ASSERT_EQ(Child({"zstd", "-q", path}).wait(), 0);
  const std::string packed = folder.read("f.zst");
  EXPECT_EQ(read_text_file(path + ".zst", kMaxSpecBytes), clean);
  EXPECT_THAT(refusal([&] {
                read_text_file(folder.write("cut", packed.substr(0, packed.size() - 5)),
                               kMaxSpecBytes);
              }),
              HasSubstr("cut off"));
}

TEST(Variables, ThatNothingUsesAreNamed) {
  Node root =
      yaml("vars: {a: 1, b: '${a}', c: 2, d: 3}\nx: ${b}\nservices: {s: {command: ['-${c}']}}");
  expand_variables(root);
  EXPECT_THAT(unused_variable_warnings(root),
              ::testing::ElementsAre(HasSubstr("vars.d: not used")));
}

TEST(Yaml, RemembersLinesAndPaths) {
  const Node root = yaml("a: 1\nqos:\n  - {x: 1}\n  - under:\n      2ms\n");
  EXPECT_EQ(root.require("qos").children[1].require("under").describe("bad"),
            "spec.yaml:4: qos[1].under: bad");
}

TEST(Yaml, TellsNullFromAForgottenValue) {
  const Node root = yaml("a: null\nb:\nc: ~\n");
  ASSERT_EQ(root.children.size(), 1U);
  EXPECT_EQ(root.require("b").kind, LL_NODE_EMPTY);
}

TEST(Yaml, MergesAnchoredMaps) {
  const Node root = yaml("base: &b {x: 1, y: 2}\nuse: {<<: *b, y: 3}");
  EXPECT_EQ(root.require("use").require("x").text, "1");
  EXPECT_EQ(root.require("use").require("y").text, "3");
}

TEST(Yaml, RefusesWhatIsAmbiguousOrBroken) {
  const auto refusal_of = [](const std::string& text) { return refusal([&] { yaml(text); }); };
  EXPECT_THAT(refusal_of("a: 1\nb: 2\na: 3"), AllOf(HasSubstr("spec.yaml:3"), HasSubstr("line 1")));
  EXPECT_THAT(refusal_of("a:\n\tb: 1\n"), AllOf(HasSubstr("spec.yaml:2"), HasSubstr("tabs")));
  for (const char* pasted :
       {"#\na:\u00A01\n\n#\nb: 2", "a:\n\u00A0\u00A0b: 1", "a: 1\nb:\u00A02\nc: 3"})
    EXPECT_THAT(refusal_of(pasted), AllOf(HasSubstr("spec.yaml:2"), HasSubstr("no-break space")));
  EXPECT_EQ(yaml("a: |\n  \u00A0b:\u00A0c").require("a").text, "\u00A0b:\u00A0c");
  EXPECT_THAT(refusal_of("a: |\n  \u00A0b\na: 2"), HasSubstr("repeated"));
  EXPECT_THAT(refusal_of("a: 1\n---\nb: 2"), HasSubstr("second YAML document"));
  EXPECT_THAT(refusal_of("a: [1, 2\nb: 3"), HasSubstr("not valid YAML"));
  EXPECT_THAT(refusal_of(","), HasSubstr("not valid YAML"));
  EXPECT_THAT(refusal_of("a: &a [*a]"), HasSubstr("its own anchor"));
  EXPECT_THAT(refusal_of("a: " + std::string(500, '[') + std::string(500, ']')), HasSubstr("deep"));
}

TEST(Yaml, AQuestionMarkNeedsNoQuotes) {
  for (const char* text :
       {"a: [http://h/p?x=1]", "a: [ http://h/p?x=1 , b? ] # why?", "a:\n- http://h/p?x=1",
        "a: ['http://h/p?x=1']", R"({"a":["http://h/p?x=1"]})", "? a\n: [http://h/p?x=1]"})
    EXPECT_EQ(yaml(text).require("a").children.at(0).text, "http://h/p?x=1") << text;
  const Node root = yaml("{a?: ?b, c: \"\\xF8?\"}");
  EXPECT_EQ(root.require("a?").text, "?b");
  EXPECT_EQ(root.require("c").text, "ø?");
  EXPECT_EQ(yaml("a: \xF8?").require("a").text, "\xF8?");
  EXPECT_THAT(refusal([] { yaml(R"(a: "\?")"); }), HasSubstr("escape character: ?"));
}

TEST(Yaml, AKeywordsCaseCountsOnlyWhereItTellsTwoApart) {
  const auto choice_in = [](const char* text) {
    return read_choice(yaml(text).require("a"), {"text", "Big", "BIG"});
  };
  EXPECT_EQ(choice_in("a: TEXT"), 0U);
  EXPECT_EQ(choice_in("a: BIG"), 2U);
  EXPECT_THROW(choice_in("a: big"), InputError);
  EXPECT_EQ(read_gap_shape(yaml("a: FB_IA").require("a")).mean(),
            read_gap_shape(yaml("a: fb_ia").require("a")).mean());
  EXPECT_EQ(read_distribution(yaml("a: Fixed:7").require("a"), LL_UNIT_SIZE).mean(), 7);
}

TEST(Yaml, HeedsATagOrRefusesIt) {
  const Node root =
      yaml("a: !!str 12\nb: !!int '12'\nc: !!null ''\nd: !!str null\ne: !!seq [!!float 1.5]");
  EXPECT_TRUE(root.require("a").quoted);
  EXPECT_FALSE(root.require("b").quoted);
  EXPECT_THAT(root.null_keys, ::testing::ElementsAre("c"));
  EXPECT_EQ(root.require("d").text, "null");
  for (const char* text : {"a: !include b.yaml", "a: !!set {b}", "a: !!binary [1]", "a: !!map b",
                           "a: !!null b", "!x {a: 1}"})
    EXPECT_THAT(refusal([&] { yaml(text); }), HasSubstr("spec.yaml:1: the YAML tag !")) << text;
  for (const char* text : {"a: !!int 0x10", "a: !!int 1.5", "a: !!float .inf"})
    EXPECT_THAT(refusal([&] { yaml(text); }), HasSubstr("is no plain")) << text;
  EXPECT_EQ(yaml("a: !!bool yes").require("a").text, "true");
  EXPECT_EQ(yaml("a: !!bool 'Off'").require("a").text, "false");
  EXPECT_THAT(refusal([] { yaml("a: !!bool 2"); }), HasSubstr("neither true nor false"));
  EXPECT_THAT(refusal([] { yaml("password: !hunter2"); }),
              AllOf(HasSubstr("in quotes"), Not(HasSubstr("hunter"))));
  Node changed = yaml("a: 1");
  apply_override(changed, "a=!!binary YWIAY2Q=");
  EXPECT_EQ(read_bytes(changed.require("a")), "ab\0cd"s);
}

TEST(Yaml, AValueIsNeverCutAtANul) {
  const Node root = yaml(R"({a: "ab\0cd", b: !!binary YWI=})");
  EXPECT_EQ(read_bytes(root.require("a")), "ab\0cd"s);
  EXPECT_THAT(refusal([&] { read_text(root.require("a")); }), HasSubstr("a: this holds a NUL"));
  EXPECT_THAT(refusal([&] { read_path(root.require("b")); }), HasSubstr("!!binary is not taken"));
  EXPECT_THAT(refusal([] { yaml(R"("a\0b": 1)"); }), HasSubstr("a key holds a NUL"));
  EXPECT_THAT(refusal([] { yaml("a: 1\nb: |\n  x\x04y"); }),
              HasSubstr("yaml:3: this line has a control"));
}

TEST(SpecFile, MayStandInAMarkdownFence) {
  const Scratch folder;
  const std::string spec = "plugin: web\nname: |\n  ```\n  x\n  ```\n";
  const auto read = [&](const std::string& text) {
    return read_spec_file(folder.write("s", text));
  };
  for (const std::string& text : {spec, "```yaml\n" + spec + "```", "~~~\n" + spec,
                                  "Try this: it's \"short.\n\n```yaml\n" + spec +
                                      "```\nThen:\n```sh\nloadline run s\n```\n"}) {
    EXPECT_EQ(read(text).require("name").text, "```\nx\n```\n") << text;
  }
  EXPECT_EQ(read("So:\n```\n" + spec + "```").require("plugin").line, 3);
  EXPECT_THAT(refusal([&] { read("```\n" + spec + "```\nqos: []"); }),
              HasSubstr("s:8: this line is outside"));
  EXPECT_THAT(refusal([&] { read("```\na: 1\n```\n```yaml\na: 2\n```"); }),
              HasSubstr("s:4: a second code block"));
}

TEST(Yaml, BoundsWhatAliasesAndVariablesExpandTo) {
  std::string aliases = "v0: &v0 x\n";
  std::string variables = "vars:\n  v0: xxxxxxxx\n";
  for (int level = 1; level < 40; ++level) {
    const std::string name = "v" + std::to_string(level);
    const std::string last = "v" + std::to_string(level - 1);
    aliases.append(name)
        .append(": &")
        .append(name)
        .append(" [*")
        .append(last)
        .append(", *")
        .append(last)
        .append("]\n");
    variables.append("  ")
        .append(name)
        .append(": a${")
        .append(last)
        .append("}${")
        .append(last)
        .append("}\n");
  }
  EXPECT_THAT(refusal([&] { yaml(aliases); }), HasSubstr("expands to over"));
  Node root = yaml(variables);
  EXPECT_THAT(refusal([&] { expand_variables(root); }), HasSubstr("expands to over"));
}

TEST(Overrides, SetReplaceAddAndRemove) {
  Node root = yaml("load: {rate: 1, clients: 2}\nqos: [{under: 1ms}]");
  for (const char* assignment : {"load.rate=null", "load.clients=8", "qos[0].under=2ms",
                                 "qos.1={success: 99%}", "a.b=x: y # z", "servers=[::1]:80"}) {
    apply_override(root, assignment);
  }
  EXPECT_EQ(root.require("load").find("rate"), nullptr);
  EXPECT_EQ(root.require("load").require("clients").describe("!"),
            "--set load.clients=8: load.clients: !");
  EXPECT_EQ(root.require("qos").children[0].require("under").text, "2ms");
  EXPECT_EQ(root.require("qos").children[1].require("success").text, "99%");
  EXPECT_EQ(root.require("a").require("b").text, "x: y # z");
  EXPECT_EQ(root.require("servers").text, "[::1]:80");
}

TEST(Overrides, RefuseWhatTheyCannotPlace) {
  Node root = yaml("qos: [1]");
  EXPECT_THAT(refusal([&] { apply_override(root, "load.rate"); }), HasSubstr("KEY=VALUE"));
  EXPECT_THAT(refusal([&] { apply_override(root, "qos.5=1"); }), HasSubstr("qos is a list of 1"));
}

TEST(Variables, FillTextAndWholeValues) {
  Node root = yaml("vars: {n: 5, t: '${n}ms', m: {a: 1}}\nx: ${t}\ny: ${m}\nz: a$${n}${n}");
  expand_variables(root);
  EXPECT_EQ(root.require("x").text, "5ms");
  EXPECT_EQ(root.require("y").require("a").path, "y.a");
  EXPECT_EQ(root.require("z").text, "a${n}5");
}

TEST(Variables, RefuseUnknownAndCircularNames) {
  Node unknown = yaml("vars: {size: 1}\nx: ${sise}");
  EXPECT_THAT(refusal([&] { expand_variables(unknown); }),
              AllOf(HasSubstr("spec.yaml:2: x"), HasSubstr("Did you mean \"size\"")));
  Node circular = yaml("vars: {a: '${b}', b: '${a}'}");
  EXPECT_THAT(refusal([&] { expand_variables(circular); }), HasSubstr("defined by itself"));
}

TEST(Presets, ApplyTheirSettingsAndLeaveNoTrace) {
  const std::string spec =
      "load: {rate: 1, clients: 2}\npresets: {big: {load.rate: 9, 'qos.x': [1]}}\n";
  Node plain = yaml(spec);
  apply_preset(plain);
  EXPECT_EQ(yaml_text(plain), yaml_text(yaml("load: {rate: 1, clients: 2}")));
  Node big = yaml(spec + "preset: big");
  apply_preset(big);
  EXPECT_EQ(yaml_text(big), yaml_text(yaml("{load: {rate: 9, clients: 2}, qos: {x: [1]}}")));
  Node wrong = yaml(spec + "preset: bigg");
  EXPECT_THAT(refusal([&] { apply_preset(wrong); }), HasSubstr("Did you mean \"big\""));
}

TEST(Secrets, AreToldFromSettingsInAServicesCommand) {
  for (const auto& [command, shown] : std::map<std::string, std::string>{
           {"[x, --db-password=a b]", "[x, \"--db-password=***\"]"},
           {"[x, --requirepass, ab, --token, -v]", "[x, --requirepass, \"***\", --token, -v]"},
           {"['PGPASSWORD=ab x --secret \"c d\" y']", R"(["PGPASSWORD=*** x --secret \"***\" y"])"},
           {"['Authorization: Bearer ab']", "[\"Authorization: ***\"]"},
           {"[--token-file=a, --max-tokens, 5, server_tokens off]",
            "[--token-file=a, --max-tokens, 5, server_tokens off]"},
           {"['--password=${short}']", "[\"--password=${short}\"]"}}) {
    EXPECT_THAT(yaml_text(shareable(yaml("services: {s: {command: " + command + "}}"))),
                HasSubstr(shown));
  }
}

TEST(Secrets, SpreadBetweenAVariableAndItsUsesHoweverShort) {
  Node root = yaml(
      "vars: {a: xy, b: 'z${a}', c: kept, d: uv}\nworkload: {password: '${b}', note: '${a}', "
      "other: '${c}'}\n"
      "services: {s: {command: ['--secret=${d}']}}\nsweep: {factors: {vars.a: [xy1, xy2]}}");
  expand_variables(root);
  protect_secrets(root);
  EXPECT_THAT(yaml_text(shareable(root)),
              AllOf(Not(HasSubstr("xy")), Not(HasSubstr("uv")), HasSubstr("other: kept")));
}

TEST(Secrets, AreMaskedAlsoWhereAVariableTookThem) {
  Node root = yaml(
      "vars: {api_token: hunter2}\nurl: /x?k=${api_token}\nuser: {password: hunter2}\n"
      "services: {s: {command: [x, '${api_token}']}}\nother: plain");
  expand_variables(root);
  EXPECT_THAT(yaml_text(shareable(root)), AllOf(Not(HasSubstr("hunter2")), HasSubstr("plain")));
}

}  // namespace
}  // namespace loadline::testing
