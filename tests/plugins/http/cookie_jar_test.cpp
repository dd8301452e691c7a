#include "http/cookie_jar.hpp"

#include <curl/curl.h>
#include <gtest/gtest.h>

#include <ctime>
#include <set>

#include "loadline/sdk/random.hpp"
#include "loadline/sdk/text.hpp"
#include "tests/support/mock_http.hpp"

namespace loadline::http {
namespace {

constexpr const char* kHost = "www.shop.test";

std::string cookies_for(const CookieJar& jar, std::string_view target, std::int64_t now = 0) {
  std::string out;
  jar.append_to(out, {kHost, target}, now);
  return out;
}

TEST(CookieJar, SendsLongerPathsFirstAndHeedsAgesAndDomains) {
  CookieJar jar(false);
  for (const char* line :
       {"a=1; Path=/", "b=2",
        "c=3; Domain=.SHOP.test; Max-Age=10; Expires=Thu, 01 Jan 1970 00:00:01 GMT",
        "no=1; Domain=other.test", "no=2; Domain=hop.test", "no=3; Secure", "__Host-no=4",
        "a=5; Path=/"})
    jar.take(line, {kHost, "/app/login?next=/a/b"}, 0);
  EXPECT_EQ(cookies_for(jar, "/app/x", 9), "b=2; c=3; a=5");
  EXPECT_EQ(cookies_for(jar, "/app?x", 10), "b=2; a=5");
  EXPECT_EQ(cookies_for(jar, "/apple"), "a=5");
}

TEST(CookieJar, KeepsSecureCookiesWithoutTlsOnlyForTheMachineItself) {
  for (const auto& [host, is_kept] :
       {std::pair("127.0.0.2", true), {"shop.localhost", true}, {"127.shop.test", false}}) {
    CookieJar jar(false);
    jar.take("a=1; Secure", {host, "/"}, 0);
    EXPECT_EQ(!jar.empty(), is_kept) << host;
  }
}

TEST(CookieJar, IsBounded) {
  CookieJar jar(false);
  for (int index = 0; index < 1000; ++index)
    jar.take("n" + std::to_string(index) + "=1", {kHost, "/"}, 0);
  jar.take("big=" + std::string(5000, 'x'), {kHost, "/"}, 0);
  EXPECT_EQ(jar.values(), std::vector<std::string>(180, "1"));
}

/// libcurl orders cookies of one path in its own way.
std::multiset<std::string> as_set(std::string_view header) {
  std::multiset<std::string> all;
  while (!header.empty()) all.emplace(sdk::trim(sdk::take_field(header, ';')));
  return all;
}

TEST(CookieJar, AgreesWithLibcurl) {
  sdk::Random random(1);
  const auto any = [&](const std::vector<std::string>& texts) {
    return texts[random.below(texts.size())];
  };
  std::string line;
  const testing::MockSite site([&](const testing::HttpRequest&) {
    return testing::http_reply(204, "", "Set-Cookie: " + line + "\r\n");
  });
  const std::unique_ptr<CURL, void (*)(CURL*)> curl(curl_easy_init(), curl_easy_cleanup);
  const std::unique_ptr<curl_slist, void (*)(curl_slist*)> route(
      curl_slist_append(nullptr, ("::" + site.url().substr(7)).c_str()), curl_slist_free_all);
  curl_easy_setopt(curl.get(), CURLOPT_CONNECT_TO, route.get());
  curl_easy_setopt(curl.get(), CURLOPT_PROXY, "");
  curl_easy_setopt(curl.get(), CURLOPT_COOKIEFILE, "");
  CookieJar jar(false);
  for (int round = 0; round < 500; ++round) {
    const std::string target = any({"/", "/a", "/a/b", "/a/b/c?d=/e", "/ab/c"});
    line =
        any({"x", "y", " z "}) + "=" + any({"1", " 2 ", "\"3\"", "4=4"}) +
        any({"", "; Path=/", ";path=/a", "; Path=/a/b"}) +
        any({"", "", "; Domain=shop.test", "; domain=.shop.test", "; Domain=else.test"}) +
        any({"", "", "; HttpOnly", "; Secure", "; Max-Age=0", "; Max-Age=-1", "; Max-Age=5000",
             "; Expires=Thu, 01-Jan-1970 00:00:01 GMT", "; expires=Fri, 01 Jan 2100 00:00:00 GMT"});
    curl_easy_setopt(curl.get(), CURLOPT_URL, ("http://www.shop.test" + target).c_str());
    ASSERT_EQ(curl_easy_perform(curl.get()), CURLE_OK);
    ASSERT_EQ(as_set(cookies_for(jar, target, std::time(nullptr))),
              as_set(site.requests().back().header("cookie")))
        << round << " " << target;
    jar.take(line, {kHost, target}, std::time(nullptr));
  }
}

}  // namespace
}  // namespace loadline::http
