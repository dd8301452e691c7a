// `init` and `schema`.

#include <gmock/gmock.h>

#include <regex>
#include <set>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

/// What the schema finds wrong with these files.
std::string schema_faults(const std::vector<std::string>& files) {
  std::vector<std::string> command{"/usr/bin/python3", "-c", R"(
import json, sys, jsonschema, yaml
schema = json.load(open(sys.argv[1]))
jsonschema.Draft7Validator.check_schema(schema)
for file in sys.argv[2:]:
    for fault in jsonschema.Draft7Validator(schema).iter_errors(yaml.safe_load(open(file))):
        print(file, fault.message)
)",
                                   BUILD_DIR "/share/loadline/schemas/spec.schema.json"};
  command.insert(command.end(), files.begin(), files.end());
  Child python(command);
  EXPECT_EQ(python.wait(), 0) << python.err();
  return python.out();
}

class Starter : public ::testing::TestWithParam<std::string> {};

TEST_P(Starter, RunsAndHasTheOtherOptionsAsComments) {
  const Scratch folder;
  const std::string file = folder.path("new.yaml");
  ASSERT_EQ(run_program("init", GetParam(), {file}).exit_code, 0);
  EXPECT_EQ(schema_faults({file}), "");
  const Finished run =
      run_program("run", file, with("", {"load.duration=500ms", "load.warmup=0s"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_GT(run.at("/total/ok"), 0);
  EXPECT_EQ(run.at("/total/errors"), 0);

  const std::string text = folder.read("new.yaml");
  const std::size_t rest = text.find('\n', text.find("# More options"));
  const std::string opened =
      text.substr(0, rest) + std::regex_replace(text.substr(rest), std::regex("\n  # "), "\n  ");
  EXPECT_THAT(opened, HasSubstr("\n  tls: false\n"));
  EXPECT_EQ(schema_faults({folder.write("opened.yaml", opened)}), "");

  EXPECT_THAT(run_program("init", "web", {file}).err, HasSubstr("exists already"));
  EXPECT_EQ(folder.read("new.yaml"), text);
}

INSTANTIATE_TEST_SUITE_P(Bundled, Starter, ::testing::Values("memcached", "redis", "video", "web"));

TEST(SpecSchema, AcceptsEveryBundledSpecAndNoMisspeltKey) {
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(SOURCE_DIR "/workloads")) {
    if (entry.path().extension() == ".yaml") files.push_back(entry.path());
  }
  EXPECT_EQ(schema_faults(files), "");
  const Scratch folder;
  EXPECT_THAT(
      schema_faults({folder.write("a.yaml", "{plugin: memcached, workload: {keys: {cuont: 1}}}")}),
      HasSubstr("'cuont' was unexpected"));
}

TEST(SpecSchema, HasTheKeysThatTheProgramAccepts) {
  const Json schema = Json::parse(run_program("schema", "").out);
  for (const auto& [place, pointer] : std::vector<std::pair<std::string, std::string>>{
           {"", ""},
           {"load.", "/properties/load"},
           {"search.", "/properties/search"},
           {"sweep.", "/properties/sweep"},
           {"ranks.", "/properties/ranks"},
           {"services.memcached.", "/properties/services/additionalProperties"},
           {"services.memcached.ready.",
            "/properties/services/additionalProperties/properties/ready"}}) {
    const std::string refusal =
        run_program("check", "memcached", with("", {place + "xxxxxxxx=1"})).err;
    const std::string listed = refusal.substr(refusal.find("Choose from: ") + 13);
    const std::regex word("\\w+");
    const std::set<std::string> accepted(
        std::sregex_token_iterator(listed.begin(), listed.end(), word), {});
    std::set<std::string> described;
    for (const auto& key : schema.at(Json::json_pointer(pointer + "/properties")).items())
      described.insert(key.key());
    EXPECT_EQ(described, accepted) << place;
  }
}

}  // namespace
}  // namespace loadline::testing
