// Imported specs, as they run. No name starts with Web, since the engine plays no part.

#include <gmock/gmock.h>

#include <csignal>
#include <regex>
#include <set>

#include "tests/e2e/recording_browser.hpp"
#include "tests/support/har_file.hpp"
#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kOneRound =
    "load={clients: 1, rate: 5, arrivals: uniform, warmup: 0s, duration: 200ms, timeout: 20s, "
    "spin: false}";

/// Writes spec.yaml in the folder.
Finished import_into(const Scratch& folder, const std::string& recording) {
  return run_program("web", "import",
                     {folder.write("recording", recording), "-o", folder.path("spec.yaml")});
}

TEST(Import, ReplacesNoFile) {
  const Scratch folder;
  const std::string command = "curl -u ann:first-secret http://127.0.0.1:1/";
  ASSERT_EQ(import_into(folder, command).exit_code, 0);
  EXPECT_EQ(folder.read("users.csv"), "username,password\n");

  folder.write("spec.yaml", "mine");
  folder.write("users.csv", "mine too");
  const Finished again = import_into(folder, command);
  EXPECT_EQ(again.exit_code, 2);
  EXPECT_THAT(again.err, HasSubstr("spec.yaml exists already"));
  EXPECT_EQ(folder.read("spec.yaml"), "mine");

  const Finished other =
      run_program("web", "import", {folder.path("recording"), "-o", folder.path("other.yaml")});
  EXPECT_THAT(other.err,
              HasSubstr("users.csv is left as it is. It needs these columns: username,password"));
  EXPECT_EQ(folder.read("users.csv"), "mine too");
  EXPECT_EQ(run_program("web", "import", {folder.path("recording")}).out,
            folder.read("other.yaml"));
}

TEST(Import, RecordedTextIsSentAsItWas) {
  const std::string odd = "${HOME} $${a} {{b}} {{{c}}} {{{{ ' \" \\ #: [x], \t\u00A0\u2028é😀 null";
  const std::string json = Json{{"a", odd},
                                {"b", {1.5, "1", true, "true", nullptr, Json::object(), ""}},
                                {"${k}: {{k}}", "~"}}
                               .dump();
  const std::string large(20'000, 'x');
  const MockSite site([](const HttpRequest&) { return http_reply(200, ""); });
  const Scratch folder;
  const Finished imported =
      import_into(folder, har_of({{"GET /a%2Fb/$%7Bx%7D?q=a+b%26c&flag&e="},
                                  {"POST /json", "X-Note: {{x}} ${y}", json},
                                  {"POST /twice", "", R"({"a":1,"a":"{{b}}"})"},
                                  {"POST /form", "", "a=%24%7Bx%7D%7B%7By&b=%E9&c=1&c=2&d="},
                                  {"POST /order", "", "a=1&b=2+3&a=4"},
                                  {"PURGE /text", "Content-Type: text/x-odd", "line\r\n" + odd},
                                  {"PUT /large", "Content-Type: text/plain", large}})
                              .dump());
  ASSERT_EQ(imported.exit_code, 0) << imported.err;
  const Finished run = run_program("run", folder.path("spec.yaml"), with(site.url(), {kOneRound}));
  const std::vector<HttpRequest> sent = site.requests();
  ASSERT_EQ(sent.size(), 7) << run.err << folder.read("spec.yaml");
  EXPECT_EQ(sent[0].target, "/a%2Fb/$%7Bx%7D?q=a+b%26c&flag&e=");
  EXPECT_EQ(sent[1].header("x-note"), "{{x}} ${y}");
  EXPECT_EQ(Json::parse(sent[1].body), Json::parse(json));
  EXPECT_EQ(sent[2].body, R"({"a":1,"a":"{{b}}"})");
  EXPECT_EQ(sent[2].header("content-type"), "application/json");
  EXPECT_EQ(sent[3].body, "a=%24%7Bx%7D%7B%7By&b=%E9&c=1&c=2&d=");
  EXPECT_EQ(sent[4].body, "a=1&b=2+3&a=4");
  EXPECT_EQ(sent[5].method + sent[5].body, "PURGEline\r\n" + odd);
  EXPECT_EQ(sent[6].body, large);
}

TEST(Import, ARunSendsWhatItsOwnRepliesGave) {
  const std::string recording =
      har_of(
          {{.request = "GET /login",
            .reply =
                R"(<input type=hidden name=csrf value="a8Kq2&#43;Zx91Lm"><input type=password name=p>)"},
           {"POST /login", "", "csrf=a8Kq2%2BZx91Lm&user=ann&p=hunter2", 302,
            "Location: /home\nSet-Cookie: XSRF-TOKEN=Qm7x9Tr2%3D; Path=/"},
           {.request = "GET /home",
            .reply =
                R"(<script>start({"api_token":"t0k\/3n9Xy7Qw"})</script><a href="/out?x=1&amp;sig=Zz81kQ7pLm20">)"},
           {"POST /orders", "Authorization: Bearer t0k/3n9Xy7Qw\nX-XSRF-TOKEN: Qm7x9Tr2=",
            R"({"count":7})", 201, "", R"({"id":7})"},
           {"PUT /orders/7", "", R"({"id":7,"count":7})"},
           {"POST /bye", "", "next=%2Fout%3Ftoken%3Dt0k%252F3n9Xy7Qw&sig=Zz81kQ7pLm20"}})
          .dump();
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/login" &&
        (request.method == "GET" || form_fields(request.body)["p"] != "b&b"))
      return http_reply(200, R"(<input value="new&amp;1" name=csrf><input type=password name=p>)");
    if (request.target == "/login")
      return http_reply(302, "", "Location: /home\r\nSet-Cookie: XSRF-TOKEN=new%2B2\r\n");
    if (request.target == "/home")
      return http_reply(
          200,
          R"(<script>start({"api_token":"new\u002b3"})</script><a href="/out?x=1&amp;sig=new%2F4">)");
    return http_reply(request.target == "/orders" ? 201 : 200, R"({"id":55})");
  });
  const Scratch folder;
  ASSERT_EQ(import_into(folder, recording).exit_code, 0);
  SCOPED_TRACE(folder.read("spec.yaml"));
  folder.write("users.csv", "username,password\nbob,b&b\n");
  const Finished run = run_program("run", folder.path("spec.yaml"), with(site.url(), {kOneRound}));
  const std::vector<HttpRequest> sent = site.requests();
  ASSERT_EQ(sent.size(), 6) << run.out << run.err;
  EXPECT_EQ(run.at("/total/ok"), 1);
  EXPECT_EQ(sent[1].body, "csrf=new%261&user=bob&p=b%26b");
  EXPECT_EQ(sent[3].header("authorization"), "Bearer new+3");
  EXPECT_EQ(sent[3].header("x-xsrf-token"), "new+2");
  EXPECT_EQ(sent[4].target + sent[4].body, R"(/orders/55{"id":55,"count":7})");
  EXPECT_EQ(sent[5].body, "next=%2Fout%3Ftoken%3Dnew%252B3&sig=new%2F4");

  folder.write("users.csv", "username,password\nbob,wrong\n");
  EXPECT_THAT(
      first_cause(run_program("run", folder.path("spec.yaml"), with(site.url(), {kOneRound}))),
      HasSubstr("POST /login"));
}

/// The authors of all posts, which the database of a served workload has under `folder`.
std::multiset<std::string> authors_of_posts(const Scratch& folder) {
  std::string socket;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder.path())) {
    if (entry.path().filename() == "database.sock") socket = entry.path();
  }
  Child client(
      {"mariadb", "--no-defaults", "--socket=" + socket, "--user=site", "--skip-column-names",
       "site", "-e",
       "SELECT post_author FROM wp_posts WHERE post_type = 'post' AND post_title = 'Recorded'"});
  EXPECT_EQ(client.wait(), 0) << client.err();
  std::istringstream lines(client.out());
  return {std::istream_iterator<std::string>(lines), {}};
}

Json record_a_post(const std::string& site, const std::string& name, const std::string& password) {
  RecordingBrowser browser;
  browser.navigate_by(fmt::format("location = '{0}/wp-login.php?redirect_to={0}/'", site));
  browser.navigate_by(
      fmt::format("user_login.value = '{}'; user_pass.value = '{}'; "
                  "document.querySelector('#wp-submit').click()",
                  name, password));
  // The workload serves no editor, so the page makes the editor's calls itself.
  const Json status = browser.evaluate(R"js((async () => {
    const nonce = await (await fetch('/wp-admin/admin-ajax.php?action=rest-nonce')).text();
    const save = async (path, fields) => (await fetch('/?rest_route=' + encodeURIComponent(path), {
      method: 'POST', body: JSON.stringify(fields),
      headers: {'X-WP-Nonce': nonce, 'Content-Type': 'application/json'}})).json();
    const {id} = await save('/wp/v2/posts', {title: 'Draft', content: 'Some words'});
    await new Promise((done) => setTimeout(done, 300));
    return (await save('/wp/v2/posts/' + id, {id, title: 'Recorded', status: 'publish'})).status;
  })())js");
  EXPECT_EQ(status, "publish");
  browser.navigate_by("document.querySelector('#wp-admin-bar-logout a').click()");
  return browser.finish();
}

TEST(Import, ChromiumsVisitToWordPressRunsForTwentyUsers) {
  lower_priority();
  Program served("serve", "wordpress");
  wait_until([&] {
    return served.process().out().ends_with('\n') ||
           served.process().err().find("error") != std::string::npos;
  });
  const std::string address = served.process().out();
  ASSERT_NE(address, "") << served.process().err();
  const std::string site = "http://" + address.substr(0, address.size() - 1);
  const Scratch folder;
  const Finished prepared =
      run_program("prepare", "wordpress",
                  with(site, {"vars.users=21", "vars.users_file=" + folder.path("all.csv")}));
  ASSERT_EQ(prepared.exit_code, 0) << prepared.err;
  const std::string users = folder.read("all.csv");
  std::smatch last;
  ASSERT_TRUE(std::regex_search(users, last, std::regex("(\\w+),(\\w+)\n$")));

  const Json recording = record_a_post(site, last[1], last[2]);
  ASSERT_THAT(recording.dump(),
              ::testing::AllOf(HasSubstr(last[2]), HasSubstr("wordpress_logged_in_")));
  const Finished imported = import_into(folder, recording.dump());
  ASSERT_EQ(imported.exit_code, 0) << imported.err;
  const std::string spec = folder.read("spec.yaml");
  SCOPED_TRACE(spec + imported.err);
  for (const std::string& secret :
       {last[1].str(), last[2].str(), std::string("wordpress_logged_in_")})
    EXPECT_THAT(spec + imported.err, Not(HasSubstr(secret)));
  EXPECT_THAT(spec, ::testing::AllOf(HasSubstr("assets: true"), HasSubstr("think: ")));

  folder.write("users.csv", last.prefix());
  // With no warm-up, the report counts every post.
  const Finished run = run_program(
      "run", folder.path("spec.yaml"),
      with("", {"load={clients: 20, warmup: 0s, duration: 5s, timeout: 100s, spin: false}"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out;
  const std::multiset<std::string> authors = authors_of_posts(served.folder());
  EXPECT_EQ(authors.size(), run.at("/total/ok") + 1);  // with the recorded one
  EXPECT_EQ(std::set(authors.begin(), authors.end()).size(), 21);

  folder.write("users.csv", "username,password\n" + last[1].str() + ",wrong\n");
  EXPECT_THAT(first_cause(run_program("run", folder.path("spec.yaml"), with("", {kOneRound}))),
              HasSubstr("(POST /wp-login.php): the page has input[type=password]"));
  served.process().signal(SIGINT);
  served.finish();
}

}  // namespace
}  // namespace loadline::testing
