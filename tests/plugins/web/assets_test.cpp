// What a browser fetches for a page, and where its links lead.

#include <gmock/gmock.h>

#include "http/url.hpp"
#include "loadline/sdk/random.hpp"
#include "script/known_pages.hpp"
#include "select/page_outline.hpp"

namespace loadline::web {
namespace {

using LinkCases = std::vector<std::pair<std::string, std::string>>;

/// All go through one cache, which so must tell them apart.
void expect_assets(const LinkCases& cases) {
  KnownPages known;
  for (const auto& [html, expected] : cases) {
    Reply page(200, "", html);
    std::string links;
    for (const Asset& asset : known.assets_of(page)->assets)
      links += (links.empty() ? "" : " ") + asset.link;
    EXPECT_EQ(links, expected) << html;
  }
}

TEST(PageAssets, AreWhatItsElementsLoad) {
  expect_assets({
      {R"(<IMG SRC=a><img data-src=no alt="> src=no" src=' b?x&amp;y '><image src=c><img src=a>)",
       "a b?x&y c"},
      {"<img src=''><img src=DATA:,><img src=blob:1><iframe src=about:blank></iframe><a href=no>",
       ""},
      {"<script src=a></script><script type=module src=b></script><script nomodule src=no></script>"
       "<script type=text/plain src=no></script><script>'<img src=no>'</script>",
       "a b"},
      {"<link rel='Alternate STYLESHEET' title=t href=a media=print><link rel=canonical href=no>"
       "<link rel=stylesheet disabled href=no><link rel=preconnect href=no><link rel=preload "
       "href=no>"
       "<link rel=preload as=font href=b><link rel=modulepreload href=c><link rel=prefetch href=d>"
       "<link rel=preload as=image imagesrcset='e 1x, no 2x'><link rel=apple-touch-icon href=no>",
       "a b c d e"},
      {"<link rel=icon href=no><link rel='shortcut icon' href=a>", "a"},
      {"<iframe src=a><img src=no></iframe><iframe src=no srcdoc='<img src=b>'></iframe>"
       "<embed src=c><object data=d></object><input type=IMAGE src=e><input src=no>",
       "a b c d e"},
      {"<frameset><frame src=a></frameset>", "a"},
      {"<body background=a><table><tr><td background=b><p background=no>", "a b"},
      {"<video poster=a src=no preload=none></video><video><source src=no type=video/x-flv>"
       "<source src=b><source src=no><track src=no><track default src=c></video><audio src=d>",
       "a b c d"},
      {"<svg><image xlink:href=a /><use href=b#i /><use href=#i /><a href=no /></svg>", "a b#i"},
      {"<!-- <img src=no> --><template><img src=no></template><textarea><img src=no></textarea>",
       ""},
      {"<head><noscript><img src=no><link rel=stylesheet href=no></noscript></head><img src=a>",
       "a"},
      {"<noscript><p><img src=no></noscript><img src=a>", "a"},
  });
  EXPECT_EQ(find_assets(HtmlPage("<base target=a><base href=/b/><base href=/c/>")).base, "/b/");
}

TEST(PageAssets, HaveOneImageOfEachSet) {
  expect_assets({
      {"<img src=no srcset='no 2x, a 1x'><img src=b srcset='no 2x'><img srcset='no 3x,c 1.5x'>",
       "a b c"},
      {"<img src=no srcset='no 800w, a,1 2000w, no 3000w'><img srcset='no 100w, b 200w'>", "a,1 b"},
      {"<img srcset='no 300w, a 600w, no 900w' sizes='(max-width: 600px) 100vw, calc(25vw + 2em)'>",
       "a"},
      {"<img srcset='a 300w, no 600w' sizes='auto, (width >= 60em) and (hover) min(300px, 50vw), "
       "100vw'>",
       "a"},
      {"<picture><source media='(max-width:800px)' srcset=no><source type=image/x-new srcset=no>"
       "<source media='print, not all and (prefers-color-scheme: dark)' type=image/webp srcset=a>"
       "<source srcset=no><img src=no></picture><picture><source media=print srcset=no><img src=b>",
       "a b"},
  });
}

TEST(PageAssets, IncludeWhatItsOwnStylesLoad) {
  const std::string rule = "<style>.x::before{content:url(a)}</style>";
  expect_assets({
      {R"html(<p style="background: URL( 'a' ), url(b\)\63 ); /* mask:url(no) */ color: url(no)">)html",
       "a b)c"},
      {R"html(<p style="background:url(&quot;a&quot;);content:'url(no)';mask:url(#m)">)html", "a"},
      {"<p style='background:url(data:a;b,c);cursor:image-set(url(no) 2x, \"a\" 1x), auto'>", "a"},
      {"<style><!-- @import 'a'; @import url(b) print; p{} @import 'no'; --></style>", "a b"},
      {"<style>p{background:url(no)} @media (min-width:40em){p{background:url(a)}} "
       "p:hover{mask:url(no)}"
       "@media print{p{mask:url(no)}}</style><style media=print>p{mask:url(no)}</style><p>",
       "a"},
      {"<style>:root{--a:url(a);--b:url(no)} p{background:var(--a)}</style><p>", "a"},
      {"<style>@font-face{font-family:'A b';src:url(no.eot),local(x),url(a) "
       "format('woff2'),url(no)}"
       "@font-face{font-family:A "
       "b;src:url(no);unicode-range:U+4??}@font-face{font-family:B;src:url(no)}"
       "p{font:400 12px/1.5 'A b', B}</style><p>x",
       "a"},
      {rule + "<p class=y>", ""},
      {rule + "<p class=x>", "a"},
  });
}

TEST(PageAssets, AreRememberedWhenOnlyTextAndTokensChange) {
  const auto page = [](const std::string& word) {
    return "<script nonce=" + word + ">f(" + word + ")</script><img src=a><a href=" + word + ">" +
           word + "</a><input value=" + word + ">";
  };
  EXPECT_EQ(PageOutline(page("one")).of_elements, PageOutline(page("two")).of_elements);
  EXPECT_EQ(PageOutline(page("one")).of_assets, PageOutline(page("two") + "<p>").of_assets);
}

TEST(PageAssets, DependOnlyOnTheIdsAndDataThatTheirStylesName) {
  const std::string rules =
      "<style>p#x{mask:url(a)} [DATA-colour-of-the-theme=dark]{mask:url(b)}</style>";
  const auto outline = [&](const std::string& word) {
    return PageOutline(rules + "<p id=" + word + " data-token=" + word + ">").of_elements;
  };
  EXPECT_EQ(outline("one"), outline("two"));
  const std::string escaped_rule = R"(<style>#x\:y{mask:url(a)}</style>)";
  const std::string start_rule = "<style>[id^=x]{mask:url(a)}</style>";
  expect_assets({{"<p id=y><b>" + rules, ""},
                 {"<p id=x><b>" + rules, "a"},
                 {"<p><b id=x>" + rules, ""},
                 {"<p id='&#120;'><b>" + rules, "a"},
                 {"<p data-colour-of-the-theme=light><b>" + rules, ""},
                 {"<p data-colour-of-the-theme=dark><b>" + rules, "b"},
                 {escaped_rule + "<p id=x:z>", ""},
                 {escaped_rule + "<p id=x:y>", "a"},
                 {start_rule + "<p id=y1>", ""},
                 {start_rule + "<p id=x1>", "a"}});
}

/// @ stands for a new link, and % for what the element holds.
std::string random_markup(sdk::Random& random, int depth) {
  static const std::vector<std::string> forms{"text < ",
                                              "<img src=@>",
                                              "<image src='@'/>",
                                              "<link rel=stylesheet href=@>",
                                              "<script src=@>'<img src=@>'</script>",
                                              "<script src=@ />",
                                              "<!-- <img src=@> -->",
                                              "<input type=image src=@>",
                                              "<iframe src=@>%</iframe>",
                                              "<source srcset=@ src=@>",
                                              "<use href=@ />",
                                              "<div style='background:url(@)'>%</div>",
                                              "<a href=@ title='>'>%</a>",
                                              "<p>%",
                                              "<svg/>",
                                              "<table><tr><td>%</table>",
                                              "<picture><source srcset=@><img src=@></picture>",
                                              "<video poster=@><source src=@>%</video>",
                                              "<svg><title/><image href=@ /></svg>",
                                              "<noscript><img src=@></noscript>",
                                              "<template>%</template>",
                                              "<object data=@>%</object>",
                                              "<select><option>a</select>",
                                              "<textarea><img src=@></textarea>",
                                              "<style>p{color:red}</style>"};
  std::string html;
  for (std::size_t left = depth > 0 ? random.below(5) : 0; left > 0; --left) {
    for (const char letter : forms[random.below(forms.size())]) {
      html += letter == '@'   ? std::to_string(random.below(1'000'000))
              : letter == '%' ? random_markup(random, depth - 1)
                              : std::string(1, letter);
    }
  }
  return html;
}

TEST(PageAssets, OfAnExcerptAreThoseOfItsPage) {
  sdk::Random random(1);
  int excerpts = 0;
  for (int round = 0; round < 1000; ++round) {
    const std::string html = random_markup(random, 3);
    const std::optional<std::string> excerpt = excerpt_with_assets(html);
    if (!excerpt) continue;
    ++excerpts;
    ASSERT_THAT(find_assets(HtmlPage(*excerpt)).assets,
                ::testing::UnorderedElementsAreArray(find_assets(HtmlPage(html)).assets))
        << html << "\n"
        << *excerpt;
  }
  EXPECT_GT(excerpts, 700);
}

TEST(Links, AreResolvedByTheUrlStandard) {
  for (const auto& [link, url] :
       LinkCases{{"", "http://h/a/b?q"},
                 {"#f", "http://h/a/b?q"},
                 {"?", "http://h/a/b?"},
                 {"?r/../s", "http://h/a/b?r/../s"},
                 {"c", "http://h/a/c"},
                 {".", "http://h/a/"},
                 {"..", "http://h/"},
                 {"../../c/./d/..", "http://h/c/"},
                 {"%2E%2e/c", "http://h/c"},
                 {"c//../d", "http://h/a/c/d"},
                 {"/", "http://h/"},
                 {"...", "http://h/a/..."},
                 {"\f c\n\td \x01", "http://h/a/cd"},
                 {R"(..\c?\)", R"(http://h/c?\)"},
                 {R"(\\g\c)", "http://g/c"},
                 {"///g:81?r", "http://g:81/?r"},
                 {"http:c", "http://h/a/c"},
                 {"HTTP:/c", "http://h/c"},
                 {"http:", "http://h/a/b?q"},
                 {"https:g", "https://g/"},
                 {"http://[::1]:8/c", "http://[::1]:8/c"},
                 {"c/d:e", "http://h/a/c/d:e"},
                 {"é {'%?é {'%", "http://h/a/%C3%A9%20%7B'%?%C3%A9%20{%27%"},
                 {"//", ""},
                 {"http://h:x/", ""}})
    EXPECT_EQ(http::resolve_url("http://h/a/b?q", link), url) << link;
}

}  // namespace
}  // namespace loadline::web
