// The users' file, and preparing it.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <atomic>
#include <set>

#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kGreetingWorkload = R"(
  operations:
    greet: {steps: [{pick_user: {as: other, order: in_turn}}, {post: /, body: "{{name}}/{{pass_word}}>{{other.name}}"}]}
)";

TEST(WebUsers, EachClientHasItsOwnRowHoweverTheFileWasSaved) {
  const Scratch folder;
  for (const auto& [text, columns] : std::map<std::string, std::string>{
           {"name,pass_word\nann,\"a,\"\"b\"\n# dan, locked\nbob,=1\ncy,\n", ""},
           {"\xEF\xBB\xBFsep=;\r\nOur users;;\r\n Name ; Pass "
            "Word;\r\n\r\nann;\"a,\"\"b\";\r\n\"bob\";'=1;\r\ncy\r\n;;\r\n",
            ""},
           {"name\tpass_word\nann\t\"a,\"\"b\"\nbob\t=1\ncy\t", ""},
           {"```\nname|pass_word\nann|a,\"b\nbob|=1\ncy|\n```", ""},
           {"# CloudSuite's\n1  ann \"a,\"\"b\"\n2 bob =1\n3 cy\n", "[guid, name, pass_word]"}}) {
    const MockSite site([](const HttpRequest&) { return http_reply(200, ""); });
    std::vector<std::string> settings{"workload.users.file=" + folder.write("users.csv", text),
                                      "load.clients=3", "load.rate=200"};
    if (!columns.empty()) settings.push_back("workload.users.columns=" + columns);
    const Finished run =
        run_program("run", web_spec(kGreetingWorkload), with(site.url(), settings));
    std::set<std::string> bodies;
    for (const HttpRequest& request : site.requests()) bodies.insert(request.body);
    EXPECT_THAT(bodies, ::testing::ElementsAre("ann/a,\"b>bob", "ann/a,\"b>cy", "bob/=1>ann",
                                               "bob/=1>cy", "cy/>ann", "cy/>bob"))
        << text << run.err;
  }
}

TEST(WebUsers, ABadFileOrTooManyClientsIsRefusedBeforeAnyLoad) {
  const Scratch folder;
  const MockSite site([](const HttpRequest&) { return http_reply(200, ""); });
  const auto refusal = [&](const char* command, const std::string& text,
                           const std::string& setting) {
    const Finished run =
        run_program(command, web_spec(kGreetingWorkload),
                    with(site.url(), {"workload.users.file=" + folder.write("u.csv", text),
                                      "qos=[{success: 99%}]", setting}));
    EXPECT_EQ(run.exit_code, 2);
    return run.err;
  };
  const std::string two = "name,pass_word\na,b\nc,d\n";
  EXPECT_THAT(refusal("run", two, "load.clients=3"), HasSubstr("at most 2 clients"));
  EXPECT_THAT(refusal("search", two, "search={vary: clients, to: 3}"), HasSubstr("search.to"));
  EXPECT_THAT(refusal("run", two, "workload.users.count=3"), HasSubstr("only 2 users"));
  EXPECT_THAT(refusal("run", two + "e,f,g\n", "load.clients=1"),
              HasSubstr("u.csv:4: this row has 3 cells"));
  EXPECT_THAT(refusal("run", two + "e,\"f\n\n", "load.clients=1"),
              HasSubstr("u.csv:4: a quote is never closed"));
  EXPECT_THAT(refusal("run", "name,pass_word\n", "load.clients=1"), HasSubstr("has no users"));
  EXPECT_THAT(site.requests(), ::testing::IsEmpty());
}

TEST(WebUsers, PreparingSavesPasswordsFirstAndGoesOnWhereItFailed) {
  const Scratch folder;
  std::map<std::string, std::string> accounts;
  std::atomic<std::size_t> room = 5;
  const MockSite site([&](const HttpRequest& request) {
    std::map<std::string, std::string> form = form_fields(request.body);
    if (request.target == "/join" && accounts.size() == room) return http_reply(503, "full");
    if (request.target == "/join" && !accounts.emplace(form["name"], form["password"]).second)
      return http_reply(400, "");
    const bool is_known =
        accounts.contains(form["name"]) && accounts[form["name"]] == form["password"];
    return is_known ? http_reply(200, "=id-" + form["name"]) : http_reply(401, "");
  });
  const auto prepare = [&](const std::string& count) {
    return run_program("prepare", web_spec(R"(
  random: {fresh: {secret: 16}}
  users:
    new: {name: "u{{user_number}}", password: "{{fresh}}"}
    save: [id]
    create:
      - post: /login
        form: &own {name: "{{name}}", password: "{{password}}"}
        extract: &id {id: {regex: .+}}
        on_status: {401: [{post: /join, form: *own, extract: *id}]}
  operations: {a: {steps: [{get: "/{{id}}"}]}}
)"),
                       with(site.url(), {"workload.users.file=" + folder.path("new/users.csv"),
                                         "workload.users.count=" + count}));
  };
  const Finished failed = prepare("10");
  EXPECT_EQ(failed.exit_code, 3);
  EXPECT_THAT(failed.err, HasSubstr("(POST /join): HTTP 503"));
  room = 100;
  EXPECT_EQ(prepare("12").exit_code, 0);
  const std::string saved = folder.read("new/users.csv");
  EXPECT_EQ(prepare("3").exit_code, 0);
  EXPECT_EQ(folder.read("new/users.csv"), saved);
  ASSERT_FALSE(site.requests().empty());  // takes the lock under which `accounts` was written
  ASSERT_EQ(accounts.size(), 12);
  for (const auto& [name, password] : accounts)
    EXPECT_THAT(saved, HasSubstr(fmt::format("\n{0},{1},'=id-{0}\n", name, password)));
  using std::filesystem::perms;
  EXPECT_EQ(std::filesystem::status(folder.path("new/users.csv")).permissions(),
            perms::owner_read | perms::owner_write);
}

}  // namespace
}  // namespace loadline::testing
