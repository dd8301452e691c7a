// Bodies that are streamed from files, and multipart ones.

#include <gmock/gmock.h>

#include <atomic>

#include "tests/support/mock_http.hpp"
#include "tests/support/real_nginx.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr std::uint64_t kHugeUpload = 5'000'000'000;

/// No stretch of it is like another, so that a piece out of place shows.
std::string upload_bytes(std::size_t size) {
  std::string bytes;
  for (int number = 0; bytes.size() < size; ++number) (bytes += std::to_string(number)) += '\0';
  return bytes.substr(0, size);
}

std::string sparse_upload(const Scratch& folder, std::uint64_t size) {
  const std::string path = folder.write("sparse", "");
  std::filesystem::resize_file(path, size);
  return path;
}

/// Each FILE in `steps` stands for `path`.
std::string upload_spec(std::string steps, const std::string& path) {
  for (std::size_t at = 0; (at = steps.find("FILE", at)) != std::string::npos; at += path.size())
    steps.replace(at, 4, path);
  return web_spec("  operations:\n    send:\n      steps: " + steps);
}

class WebUploadsOver : public ::testing::TestWithParam<std::string> {
 protected:
  static Finished run_on(const RealNginx& server, const std::string& spec) {
    return run_program(
        "run", spec,
        with(server.url(GetParam().substr(0, GetParam().find('_'))),
             {GetParam().ends_with('2') ? "workload.http_version=2" : "workload.http_version=1.1",
              "workload.tls={verify: false}"}));
  }
};
INSTANTIATE_TEST_SUITE_P(, WebUploadsOver, ::testing::Values("http_1", "https_1", "https_2"),
                         [](const auto& each) { return each.param; });

TEST_P(WebUploadsOver, ArriveWholeSideBySideAndAfterARedirect) {
  const RealNginx server(
      "client_max_body_size 0; dav_methods PUT; location = /old { return 307 /moved; }");
  const std::string bytes = upload_bytes(1'000'003);
  const Scratch folder;
  const Finished run = run_on(server, upload_spec(R"(
        - {put: /old, body_file: FILE}
        - parallel: [{put: /a, body_file: FILE}, {put: /small, body: text}, {put: /b, body_file: FILE}]
        - {put: /chunked, body_file: FILE, headers: {Transfer-Encoding: chunked}}
        - {put: /parts, multipart: {a: {file: FILE}, b: text, c: {file: FILE}}})",
                                                  folder.write("up", bytes)));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  for (const char* name : {"moved", "a", "b", "chunked"})
    EXPECT_TRUE(server.files().read(name) == bytes) << name;
  EXPECT_EQ(server.files().read("small"), "text");
  const std::string parts = server.files().read("parts");
  const std::string start =
      parts.substr(0, parts.find('\r')) + "\r\nContent-Disposition: form-data; name=";
  const std::string file =
      "; filename=\"up\"\r\nContent-Type: application/octet-stream\r\n\r\n" + bytes + "\r\n";
  EXPECT_TRUE(parts == start + "\"a\"" + file + start + "\"b\"\r\n\r\ntext\r\n" + start + "\"c\"" +
                           file + parts.substr(0, parts.find('\r')) + "--\r\n");
}

TEST_P(WebUploadsOver, ARefusalEndsOneEarlyAndOnlyWhatLeftIsCounted) {
  const RealNginx server("client_max_body_size 1m; dav_methods PUT;");
  const Scratch folder;
  const Finished run = run_on(
      server, upload_spec("[{put: /a, body_file: FILE, expect: {status: 413}}, {put: /b, body: b}]",
                          sparse_upload(folder, kHugeUpload)));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  EXPECT_LT(run.at("/counters/body_bytes_sent"), kHugeUpload / 10);
  EXPECT_EQ(run.at("/connections/lost"), 0);
  EXPECT_EQ(server.files().read("b"), "b");
}

TEST(WebUploads, MultipartIsWhatPythonsParserReads) {
  const MockSite site([](const HttpRequest&) { return http_reply(200, "a\"\r\nb: é"); });
  const Scratch folder;
  const std::string bytes = upload_bytes(200'000);
  const Finished run = run_program("run",
                                   upload_spec(R"(
        - {get: /, extract: {odd: {regex: '(?s).+'}}}
        - post: /
          multipart:
            note: "<{{odd}}>"
            'n"[]': [1, "", {text: '{"a":1}', type: application/json}]
            photo: {file: FILE, type: image/png}
            small: {file: )" + folder.write("small.txt", "--\r\n") +
                                                   R"(, filename: "{{odd}}.txt"}
            made: {text: "user {{user_number}}", filename: made.txt})",
                                               folder.write("p.png", bytes)),
                                   with(site.url(), {"workload.headers={Content-Type: text/xml}"}));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  const HttpRequest seen = site.requests().at(1);
  EXPECT_EQ(run.at("/counters/body_bytes_sent"), seen.body.size());
  Child python({"/usr/bin/python3", "-c", R"(
import email, email.policy, json, sys
whole = email.message_from_bytes(open(sys.argv[1], "rb").read(), policy=email.policy.HTTP)
assert not whole.defects
print(json.dumps([[part.get_param("name", header="content-disposition"), part.get_filename(),
                   part["content-type"], part.get_payload(decode=True).decode()] for part in whole.iter_parts()]))
)",
                folder.write("seen", "Content-Type: " + seen.header("content-type") + "\r\n\r\n" +
                                         seen.body)});
  ASSERT_EQ(python.wait(), 0) << python.err();
  Json parts = Json::parse(python.out());
  EXPECT_TRUE(std::exchange(parts.at(4).at(3), "bytes") == bytes);
  EXPECT_EQ(parts, Json::parse(R"([["note", null, null, "<a\"\r\nb: é>"],
    ["n%22[]", null, null, "1"], ["n%22[]", null, null, ""],
    ["n%22[]", null, "application/json", "{\"a\":1}"], ["photo", "p.png", "image/png", "bytes"],
    ["small", "a%22%0D%0Ab: é.txt", "application/octet-stream", "--\r\n"],
    ["made", "made.txt", "application/octet-stream", "user 1"]])"));
}

TEST(WebUploads, AFormIsSubmittedWithItsFiles) {
  const MockSite site([](const HttpRequest&) {
    return http_reply(200, R"(<form id=a action=/a method=post enctype=multipart/form-data>
      <input type=hidden name=t value=1><input type=file name=f><input type=file name=none></form>
      <form id=b action=/b method=post><input type=file name=f></form>)");
  });
  const Scratch folder;
  const std::string bytes = upload_bytes(100'000);
  const Finished run = run_program("run",
                                   upload_spec(R"(
        - get: /
        - {submit: "#a", form: {f: [{file: FILE, type: a/b}, x], more: "{{user_number}}"}}
        - {submit: "#b", form: {f: {file: FILE}}})",
                                               folder.write("up", bytes)),
                                   with(site.url()));
  EXPECT_THAT(first_cause(run), HasSubstr("(submit #b): the form is not multipart"));
  const HttpRequest seen = site.requests_for("/a").at(0);
  const std::string type = seen.header("content-type");
  const std::string boundary = "--" + type.substr(type.find('=') + 1);
  std::string expected;
  for (const std::string& part : std::vector<std::string>{
           "\"t\"\r\n\r\n1", "\"f\"; filename=\"up\"\r\nContent-Type: a/b\r\n\r\n" + bytes,
           "\"f\"\r\n\r\nx",
           "\"none\"; filename=\"\"\r\nContent-Type: application/octet-stream\r\n\r\n",
           "\"more\"\r\n\r\n1"})
    expected.append(boundary).append("\r\nContent-Disposition: form-data; name=" + part + "\r\n");
  EXPECT_TRUE(seen.body == expected + boundary + "--\r\n") << seen.body.substr(0, 400);
}

TEST(WebUploads, GoAgainFromTheStartWhenAKeptConnectionEnds) {
  const std::string bytes = upload_bytes(300'000);
  std::atomic<int> whole = 0;
  const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
    whole += request.body == bytes ? 1 : 0;
    if (request.number == 1) return false;
    const bool moves = request.target == "/see";
    peer.write(http_reply(moves                                              ? 303
                          : request.method == "GET" && !request.body.empty() ? 400
                                                                             : 200,
                          "", moves ? "Location: /\r\n" : ""));
    return true;
  }));
  const Scratch folder;
  const Finished run = run_program(
      "run", upload_spec("[{get: /}, {put: /see, body_file: FILE}]", folder.write("up", bytes)),
      with(server.address()));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  EXPECT_EQ(whole, 2);
  EXPECT_EQ(run.at("/counters/body_bytes_sent"), bytes.size());
}

void skip_request_head(Peer& peer) {
  while (!peer.read_line().value_or("").empty()) {
  }
}

TEST(WebUploads, GoOnAfterAnEarlySuccess) {
  constexpr std::size_t kSize = 20'000'000;
  std::atomic<std::size_t> received = 0;
  const MockServer server([&](Peer& peer) {
    skip_request_head(peer);
    peer.write(http_reply(200, "ok"));
    received += peer.read(kSize).size();
    skip_request_head(peer);
    peer.write(http_reply(200, "ok"));
  });
  const Scratch folder;
  const Finished run = run_program(
      "run", upload_spec("[{post: /, body_file: FILE}, {get: /}]", sparse_upload(folder, kSize)),
      with(server.address()));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  EXPECT_EQ(received, kSize);
  EXPECT_EQ(run.at("/counters/body_bytes_sent"), kSize);
  EXPECT_EQ(run.at("/counters/connections"), 1);
}

TEST(WebUploads, ToAServerThatStopsReadingTimeOut) {
  const Listener deaf;
  const Scratch folder;
  const Finished run = run_program(
      "run", upload_spec("[{put: /, body_file: FILE}]", sparse_upload(folder, kHugeUpload)),
      with("127.0.0.1:" + std::to_string(deaf.port), {"load.timeout=300ms"}));
  EXPECT_EQ(run.at("/total/timeouts"), 1) << run.out << run.err;
  EXPECT_LT(run.at("/counters/body_bytes_sent"), 100e6);
}

TEST(WebUploads, AFileThatShrinksEndsTheRunAndIsNamed) {
  const Scratch folder;
  const std::string path = sparse_upload(folder, kHugeUpload);
  const MockServer server([&](Peer& peer) {
    if (!peer.read_line()) return;
    std::filesystem::resize_file(path, 100);
    while (!peer.read(65536).empty()) {
    }
  });
  const Finished run =
      run_program("run", upload_spec("[{put: /, body_file: FILE}]", path), with(server.address()));
  EXPECT_EQ(run.exit_code, 2);
  EXPECT_THAT(run.out + run.err, HasSubstr("shorter than the 5000000000 bytes"));
}

TEST(WebUploads, ATraceShowsTheTextButNoSecretAndNoLargeFile) {
  const MockSite site([](const HttpRequest&) { return http_reply(200, "hush2"); });
  const Scratch folder;
  std::vector<std::string> options = with(site.url());
  options.emplace_back("--trace");
  const Finished run = run_program("run",
                                   upload_spec(R"(
        - {get: /, extract: {a: {regex: '^h(.+)'}}}
        - {post: /, multipart: {password: hush1, _nonce: "x{{a}}", f: {file: FILE}, note: plain}})",
                                               sparse_upload(folder, 100'000)),
                                   options);
  EXPECT_THAT(run.err, ::testing::AllOf(HasSubstr("[100000 bytes of a file]"), HasSubstr("plain")));
  EXPECT_THAT(run.err + run.report.dump(), ::testing::Not(::testing::ContainsRegex("hush1|xush2")));
}

TEST(UploadsInASpec, AreRefusedWithTheFix) {
  const Scratch folder;
  for (const auto& [keys, words] : std::map<std::string, std::string>{
           {"multipart: text", "expected names with values"},
           {"multipart: {a: {type: a/b}}", "either a file or a text"},
           {"multipart: {a: {file: missing.png}}", "cannot be read"},
           {"multipart: {a: {file: FILE}}", "it is a folder"},
           {"multipart: {a: {file: '{{now}}.png'}}", "Its `filename` can"},
           {"multipart: {a: {text: b, type: png}}", "no media type"},
           {"multipart: {a: '{{unknown}}'}", "may not be defined"},
           {"multipart: {a: b}, form: {a: b}", "at most one"},
           {"multipart: {a: b}, headers: {Content-Type: multipart/form-data}", "boundary"}}) {
    const Finished check =
        run_program("check", upload_spec("[{post: /, " + keys + "}]", folder.path()),
                    with("http://127.0.0.1:1"));
    EXPECT_EQ(check.exit_code, 2) << keys;
    EXPECT_THAT(check.err, HasSubstr(words));
  }
}

}  // namespace
}  // namespace loadline::testing
