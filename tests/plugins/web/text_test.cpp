#include <gmock/gmock.h>

#include "http/syntax.hpp"
#include "loadline/sdk/random.hpp"
#include "net/asset_cache.hpp"
#include "net/site.hpp"
#include "script/escape.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

TEST(Escaping, IsUndoneExactlyAndKeepsAHeaderOnOneLine) {
  sdk::Random random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string text(random.below(20), ' ');
    for (char& letter : text) letter = static_cast<char>(random.below(128));
    for (const Context context : {Context::kUrl, Context::kJson, Context::kHtml}) {
      EXPECT_EQ(unescaped(escaped(text, context), context), text);
    }
    EXPECT_TRUE(http::is_field_value(escaped(text, Context::kHeader)));
  }
  EXPECT_EQ(unescaped("a&#038;b&#x26;c&#;&", Context::kHtml), "a&b&c&#;&");
  EXPECT_EQ(unescaped("\"&eacute;&#8364;&amp;lt;&no;&copy=1\r", Context::kHtml),
            "\"é€&lt;&no;&copy=1\r");
  EXPECT_EQ(escaped("caf\xE9", Context::kJson), "café");
  EXPECT_EQ(unescaped(R"(\/\u0026)", Context::kJson), "/&");
}

TEST(Scrubbing, MasksSecretsHoweverTheyAreWritten) {
  for (const char* text :
       {"Cookie: a=hush", "Set-Cookie: id=hush; Path=/", "Authorization: Basic hush",
        "?_wpnonce=hush&a=1", R"({"__elgg_token":"hush"})", R"({\"token\":\"hush\"})",
        R"(<input name="csrf" type="hidden" value="hush">)",
        R"(<meta name='csrf-token' content='hush'>)", R"({"password": "a hush b"})",
        "X-Api-Key: a hush", R"(<input value="hush" name="csrf_token">)", "<token>hush</token>",
        R"({"tokens":["hush"]})", R"({"session":{"id":"hush"}})", "known: my%20hush",
        "opaque hush7fA9c3B2d8E1f4a6"}) {
    EXPECT_THAT(scrubbed(text, {"my hush"}), ::testing::Not(::testing::HasSubstr("hush"))) << text;
  }
  for (const char* text :
       {"Wrong password. Try again.", "/a-long-path-of-plain-words", R"({"id":12,"ok":true})"}) {
    EXPECT_EQ(scrubbed(text, {"", "a"}), text);
  }
  EXPECT_EQ(scrubbed("Set-Cookie: id=1; Path=/", {}), "Set-Cookie: id=***; Path=/");
}

TEST(Assets, StayFreshAsLongAsTheirHeadersSay) {
  constexpr ll_ns kSecond = 1'000'000'000;
  for (const auto& [head, seconds] : std::map<std::string, int>{
           {"Cache-Control: public, max-age=60", 60},
           {"Cache-Control: no-cache, max-age=60", 0},
           {"Cache-Control: s-maxage=60", 0},
           {"Expires: Thu, 01 Jan 1970 00:02:00 GMT", 20},
           {"Cache-Control: max-age=60\r\nAge: 45", 15},
           {"Cache-Control: max-age=60\r\nAge: 99999999999999", 0},
           {"Date: Thu, 01 Jan 1970 01:00:00 GMT\r\nExpires: Thu, 01 Jan 1970 01:00:30 GMT", 30},
           {"Cache-Control: max-age=60\r\nDate: Thu, 01 Jan 1970 00:01:00 GMT\r\nAge: 5", 20},
           {"Cache-Control: max-age=60\r\nAge: 45, 1", 15},
           {"Cache-Control: no-cache=\"Set-Cookie\", MAX-AGE=\"60\"", 60},
           {"Cache-Control: max-age=-1\r\nExpires: Thu, 01 Jan 1970 00:02:00 GMT", 0},
           {"Cache-Control: max-age=60\r\nVary: Accept, *", 0},
           {"Expires: 0", 0}}) {
    AssetCache cache;
    cache.store("a", head + "\r\n", 0, 100);
    EXPECT_EQ(cache.is_fresh("a", seconds * kSecond - 1), seconds > 0) << head;
    EXPECT_FALSE(cache.is_fresh("a", seconds * kSecond)) << head;
  }
}

TEST(Site, OwnsItsNameInAnyScript) {
  const Site site({.host = "xn--bcher-kva.test", .port = 81, .authority = "xn--bcher-kva.test:81"},
                  "");
  for (const char* link : {"//BÜCHER.test:81/a", "http://me:é@b%C3%BCcher.test:81"})
    EXPECT_TRUE(site.owns(http::resolve_url("http://localhost/", link))) << link;
}

TEST(Site, OwnsOnlyItsSchemeHostAndPort) {
  const Site site({.host = "localhost", .port = 80, .authority = "localhost", .base_path = "/app"},
                  "");
  const auto is_own = [&](const char* link) {
    return site.owns(http::resolve_url("http://localhost/app/a", link));
  };
  for (const char* link : {"b", "/c d", "?e", "//LOCALHOST:80/f", "http://localhost#g"})
    EXPECT_TRUE(is_own(link)) << link;
  for (const char* link : {"https://localhost/", "//localhost:81/", "http://localhost@127.0.0.2/",
                           "file:///etc/passwd"}) {
    EXPECT_FALSE(is_own(link)) << link;
  }
}

}  // namespace
}  // namespace loadline::web
