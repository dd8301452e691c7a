#include <gmock/gmock.h>

#include "select/html_form.hpp"

namespace loadline::web {
namespace {

/// The ids of the matches, one after another.
std::string ids_matching(const HtmlPage& page, const std::string& selector) {
  std::string all;
  for (const HtmlPage::Id id : CssSelector(selector).find(page))
    all += page[id].attribute("id").value_or("?");
  return all;
}

std::string times(const std::string& text, int count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

TEST(CssSelectors, MatchInDocumentOrder) {
  const HtmlPage page(R"(<!doctype html><html id=r><DIV id=a class="box  wide" lang=en-GB>
    <ul id=b><li id=c>one<li id=d class="x:y">two<li id=e><a id=f href="/p?a=1&amp;b=2.pdf">3</a></ul>
    <p id=g data-n=7></p><My-Tag id=h></My-Tag><p id=i> </div>
    <!-- <p id=no> --><script>"<p id=no>"</script><template><p id=no></template>
    <input id=j type=CheckBox checked required><fieldset id=k disabled><input id=l></fieldset>)");
  for (const auto& [selector, ids] : std::vector<std::pair<std::string, std::string>>{
           {"p", "gi"},
           {"p, LI, #c", "cdegi"},
           {"my-tag", "h"},
           {".wide.box", "a"},
           {".wid", ""},
           {R"(.x\:y)", "d"},
           {R"(#\61)", "a"},
           {"div a", "f"},
           {"div > a", ""},
           {"div>*", "bghi"},
           {"ul + p", "g"},
           {"ul ~ p", "gi"},
           {"[data-n]", "g"},
           {"[data-n=7]", "g"},
           {"[href='/p?a=1&b=2.pdf']", "f"},
           {"[href^='/p'][href$='.pdf'][href*='b=']", "f"},
           {"[href^='']", ""},
           {"[href$=PDF]", ""},
           {"[href$=PDF i]", "f"},
           {"[type=checkbox]", "j"},
           {"[lang|=en]", "a"},
           {":root", "r"},
           {"p:empty", "g"},
           {"li:first-child, li:last-child", "ce"},
           {"a:only-child:link", "f"},
           {"li:nth-child(odd)", "ce"},
           {"li:nth-child(-n + 2)", "cd"},
           {"li:nth-last-child(3)", "c"},
           {"p:nth-of-type(2)", "i"},
           {"li:not(#c, :has(a))", "d"},
           {":is(ul, div):has(> li a)", "b"},
           {"li:has(+ li)", "cd"},
           {":checked:required:enabled", "j"},
           {":disabled", "kl"}})
    EXPECT_EQ(ids_matching(page, selector), ids) << selector;
}

TEST(CssSelectors, AFaultIsNamedWithItsPlace) {
  for (const auto& [selector, words] : std::vector<std::pair<std::string, std::string>>{
           {"a:contains(b)", "at character 2, the pseudo-class :contains() is not supported"},
           {"a::text", "::text is not supported"},
           {"", "at its end, expected an element's name"},
           {"a >", "at its end"},
           {"#1a", "starts with a digit"},
           {"[name=a[]]", "needs quotes"},
           {"[a!=b]", ":not("},
           {"//a", "at character 1"},
           {":nth-child(x)", "expected a place"},
           {times(":is(", 1000), "nested over 32 deep"}}) {
    EXPECT_THAT([&text = selector] { CssSelector{text}; },
                ::testing::ThrowsMessage<std::invalid_argument>(::testing::HasSubstr(words)));
  }
}

TEST(HtmlPages, TextHasItsReferencesResolvedAndItsBlanksJoined) {
  const HtmlPage page("\xEF\xBB\xBF<p>\r\n caf&eacute; <b>&lt;1&#x20AC;</b>\t\t<!-- no -->é </p>");
  EXPECT_EQ(page.text(CssSelector("p").find(page).at(0)), "café <1€ é");
  EXPECT_EQ(HtmlPage("").size(), 3U);
}

TEST(HtmlPages, AHostileOneIsRefusedOrParsedWithinBounds) {
  const auto fault_of = [](const std::string& html) { return std::string(HtmlPage(html).fault()); };
  EXPECT_THAT(fault_of(times("<div>", 100'000)), ::testing::HasSubstr("2,000 deep"));
  EXPECT_THAT(fault_of(std::string(17 << 20, 'a')), ::testing::HasSubstr("16 MiB"));
  std::string bold = "<p>";  // each later paragraph reopens all of these
  for (int id = 0; id < 500; ++id) bold += "<b id=" + std::to_string(id) + ">";
  EXPECT_THAT(fault_of(bold + times("<p>a", 5000)), ::testing::HasSubstr("memory"));

  const std::string html = times("<div>", 1900) + "<p id=a>";
  const HtmlPage deep(html);
  EXPECT_EQ(ids_matching(deep, "ul " + times("div ", 30) + "p"), "");
  EXPECT_EQ(ids_matching(deep, times("div ", 30) + "p"), "a");
}

TEST(HtmlPages, ThoseThatCrashGumboAreParsed) {
  const HtmlPage section(
      "<table><svg><desc><![CDATA[a]]>b</table><textarea id=']]>'>]]></textarea>");
  EXPECT_EQ(section.text(0), "ab]]>");
  EXPECT_EQ(ids_matching(section, "textarea"), "]]>");
  const HtmlPage foreign("<table><svg><select id=a><title><select id=b><td id=c>");
  EXPECT_EQ(ids_matching(foreign, "select, td"), "abc");
}

/// As "name=value", with & between.
std::string fields_of(const FormSubmission& form) {
  std::string all;
  for (const FormField& field : form.fields)
    all += (all.empty() ? "" : "&") + field.name + "=" + (field.is_file ? "(file)" : field.value);
  return form.fault + all;
}

FormSubmission submitted(const std::string& html, const std::string& form = "form",
                         const std::string& button = "") {
  const HtmlPage page(html);
  if (button.empty()) return submit_form(page, CssSelector(form));
  const CssSelector wanted(button);
  return submit_form(page, CssSelector(form), &wanted);
}

TEST(HtmlForms, SendWhatABrowserSends) {
  for (const auto& [html, fields] : std::vector<std::pair<std::string, std::string>>{
           {"<form><input type=hidden name=t value='a&amp;b'><input name=u><input value=v>",
            "t=a&b&u="},
           {"<form><input type=checkbox name=a checked><input type=checkbox name=b>"
            "<input type=radio name=r value=1 checked><input type=radio name=r value=2 checked>",
            "a=on&r=2"},
           {"<form><select name=a><option disabled>0<option> one  1<option>2</select>"
            "<select name=b multiple><option selected value=x><optgroup><option selected>y</select>"
            "<select name=c size=3><option>no</select>",
            "a=one 1&b=x&b=y"},
           {"<form><textarea name=t>\na\n&lt;b></textarea><input name=l value='a\nb'>",
            "t=a\r\n<b>&l=ab"},
           {"<form><input name=a disabled><fieldset disabled><legend><input name=b></legend>"
            "<input name=c></fieldset><datalist><input name=d></datalist>",
            "b="},
           {"<input name=a form=f><form id=f><input name=b form=g><input name=c></form><input "
            "name=d>",
            "a=&c="},
           {"<table><form><tr><td><input name=a></td></tr></form></table><input name=b>", "a="},
           {"<form><button type=button name=a></button><input type=reset name=b>"
            "<button name=c value=1></button><input type=submit name=d>",
            "c=1"},
           {"<form><input type=image name=i><input type=file name=f value=x>",
            "i.x=0&i.y=0&f=(file)"},
           {"<form><input type=range name=a min=1 max=4><input type=color name=b>"
            "<input type=number name=c value=x><input type=date name=d value=2024-02-29>"
            "<input type=email name=e value=' a@b '><input type=hidden name=_charset_>",
            "a=3&b=#000000&c=&d=2024-02-29&e=a@b&_charset_=UTF-8"}})
    EXPECT_EQ(fields_of(submitted(html)), fields) << html;
}

TEST(HtmlForms, TheButtonMayChooseWhereAndHowItGoes) {
  const std::string html = R"(<base href=/b/><p></p><form id=other></form>
    <form id=f action=" /save " method=POST enctype=multipart/form-data>
    <button name=do value=save></button><button id=off disabled></button>
    <button name=do value=look formaction=/look formmethod=get></button></form>)";
  const FormSubmission saved = submitted(html, "#f");
  EXPECT_EQ(std::string(saved.method) + saved.action + saved.base + fields_of(saved),
            "POST/save/b/do=save");
  EXPECT_EQ(saved.enctype, FormSubmission::Encoding::kMultipart);
  const FormSubmission looked = submitted(html, "#f", "[value=look]");
  EXPECT_EQ(std::string(looked.method) + looked.action + fields_of(looked), "GET/lookdo=look");
  EXPECT_EQ(looked.enctype, FormSubmission::Encoding::kUrlEncoded);
  EXPECT_EQ(submitted(html, "#g").fault, "the page has no form that matches #g");
  EXPECT_EQ(submitted(html, "p").fault, "what matches p is not a form element");
  EXPECT_EQ(submitted(html, "#f", "#off").fault, "the form's button #off is disabled");
  EXPECT_THAT(submitted(html, "#other", "button").fault, ::testing::HasSubstr("no submit button"));
}

}  // namespace
}  // namespace loadline::web
