// Replies in other encodings than UTF-8.

#include <gmock/gmock.h>

#include "script/reply.hpp"
#include "select/html_form.hpp"

namespace loadline::web {
namespace {

using namespace std::string_literals;

std::string text_of_reply(const std::string& type, const std::string& body) {
  const std::string head = type.empty() ? "" : "content-type: " + type + "\r\n";
  return std::string(Reply(200, head, body).text());
}

TEST(Charsets, AreReadAndWrittenAsBrowsersDo) {
  struct Sample {
    const char* label;
    std::string bytes;
    std::string text;
  };
  for (const auto& [label, bytes, text] :
       std::vector<Sample>{{"ISO-8859-1", "\xE9\x80\x81", "é€\u0081"},
                           {"US-ASCII", "\x93", "“"},
                           {"latin2", "\xB3", "ł"},
                           {"l3", "\xA1", "Ħ"},
                           {"l4", "\xA2", "ĸ"},
                           {"cyrillic", "\xB6", "Ж"},
                           {"arabic", "\xC7", "\u0627"},
                           {"greek", "\xE1", "α"},
                           {"visual", "\xE0", "\u05D0"},
                           {"logical", "\xE0", "\u05D0"},
                           {"l6", "\xBF", "ŋ"},
                           {"iso-8859-13", "\xE0", "ą"},
                           {"iso-8859-14", "\xF0", "ŵ"},
                           {"ISO_8859-15", "\xA4", "€"},
                           {"iso-8859-16", "\xBA", "ș"},
                           {"866", "\x86", "Ж"},
                           {"koi8-r", "\xF6", "Ж"},
                           {"koi8-u", "\xA7", "ї"},
                           {"mac", "\x8E", "é"},
                           {"x-mac-cyrillic", "\x86", "Ж"},
                           {"tis-620", "\xA1", "ก"},
                           {"cp1250", "\x9A", "š"},
                           {"cp1251", "\xC6", "Ж"},
                           {"cp1253", "\xA2", "Ά"},
                           {"latin5", "\xF0\x80", "ğ€"},
                           {"cp1255", "\xE0\xC8", "\u05D0\u05B8"},
                           {"cp1256", "\x81", "\u067E"},
                           {"cp1257", "\xE0", "ą"},
                           {"cp1258", "a\xEC", "a\u0301"},
                           {"x-user-defined", "\x80", "\uF780"},
                           {"ibm437", "\x82", "é"},
                           {"cp850", "\x9B", "ø"},
                           {"Shift_JIS", "\x95\\~\\\x87\x40", "表~\\①"},
                           {"EUC-JP", "\xC9\xBD\xAD\xA1", "表①"},
                           {"ISO-2022-JP", "\x1B$BI=\x1B(Ba\x1B$BI=\x1B(B", "表a表"},
                           {"GB2312", "\xD6\xD0\x81\x40\x80", "中丂€"},
                           {"gb18030", "\x94\x39\xFC\x36", "😀"},
                           {"Big5", "\xA4\xA4", "中"},
                           {"ks_c_5601-1987", "\xC7\xD1\x81\x41", "한갂"}}) {
    EXPECT_EQ(text_of_reply("text/plain; charset="s + label, bytes), text) << label;
    EXPECT_EQ(text_in(text, charset_named(label)), bytes) << label;
  }
  EXPECT_EQ(text_in("é😀", charset_named("latin1")), "\xE9&#128512;");
  EXPECT_EQ(text_in("表é", charset_named("iso-2022-jp")), "\x1B$BI=\x1B(B&#233;");
  EXPECT_EQ(text_in("é\xFF", charset_named("koi8-r")), "é\xFF");
  EXPECT_EQ(with_query_in("/é?é😀#é", charset_named("latin1")), "/é?\xE9%26%23128512%3B");
  EXPECT_EQ(text_of_reply("text/html;charset=sjis", "\x95<\x95\\\x95"), "\uFFFD<表\uFFFD");
  std::string bytes;
  std::string text;
  for (int count = 0; count < 20'000; ++count, text += "表") bytes += "\x95\\";
  EXPECT_EQ(text_of_reply("text/html;charset=sjis", bytes), text);
}

TEST(Charsets, AreFoundHoweverTheyAreDeclared) {
  const std::string long_head = "<head><style>" + std::string(2000, ' ') + "</style>";
  struct Declared {
    std::string type;
    std::string start;
    const char* name;
  };
  for (const auto& [type, start, name] : std::vector<Declared>{
           {"TEXT/HTML;Charset=\"KOI8-R\"; a=b", "<meta charset=utf-8>", "KOI8-R"},
           {"text/html; charset=koi8-r", "\xEF\xBB\xBF", "UTF-8"},
           {"text/html; charset=none", "<META CHARSET = 'koi8-r'/>", "KOI8-R"},
           {"", "<meta content='text/html; charset=koi8-r' http-equiv=Content-Type>", "KOI8-R"},
           {"text/html", "<meta content='charset=koi8-r'><!-- > <meta charset=gbk> -->", "UTF-8"},
           {"text/html", "<p title='<meta charset=gbk>'><script>'<meta charset=gbk>'</script>",
            "UTF-8"},
           {"text/html", long_head + "<meta charset=koi8-r>", "KOI8-R"},
           {"text/html", long_head + "<p><meta charset=koi8-r>", "UTF-8"},
           {"text/html", "<meta charset=utf-16>", "UTF-8"},
           {"text/html", "<p>caf\xE9", "windows-1252"},
           {"text/plain", "<meta charset=koi8-r>", "UTF-8"},
           {"application/soap+xml", "<?xml version='1.0' encoding=\"koi8-r\"?>", "KOI8-R"},
           {"application/xhtml+xml", "<?xml encoding='koi8-r'?><meta charset=gbk>", "KOI8-R"},
           {"text/xml", "<?xml version='1.0' encoding='utf-16'?>", "UTF-8"},
           {"text/xml", "<\0?\0"s, "UTF-16LE"},
           {"text/plain; charset=utf-16", "\0a"s, "UTF-16BE"},
           {"application/json", "\0{\0}"s, "UTF-16BE"},
           {"application/json; charset=latin1", "\"\xE9\"", "windows-1252"},
           {"application/json; charset=latin1", "\"é\"", "UTF-8"},
           {"application/octet-stream", "\x89\xE9", "UTF-8"},
           {"image/png; charset=latin1", "\x89", "UTF-8"},
           {"audio/mpeg", "\xFF\xFE", "UTF-8"}})
    EXPECT_STREQ(charset_of_body(type, start).charset->name, name) << type << " " << start;
  for (const std::string& body :
       {"\xFF\xFE\xE9\0"s, "\xFE\xFF\0\xE9"s, "\xFF\xFE\0\0\xE9\0\0\0"s, "\xEF\xBB\xBFé"s})
    EXPECT_EQ(text_of_reply("text/html; charset=gbk", body), "é");
}

TEST(Charsets, OnlyAReplyThatNeedsItIsCopied) {
  for (const auto& [head, body] : {std::pair("Content-Type: text/html; charset=latin1", "plain"),
                                   std::pair("Content-Type: text/html", "é"), std::pair("", "é")})
    EXPECT_EQ(static_cast<const void*>(Reply(200, head, body).text().data()), body);
  EXPECT_EQ(Reply::of_text(200, "", "<meta charset=gbk>é").text(), "<meta charset=gbk>é");
}

TEST(Charsets, AFormGoesOutInTheOneThatItAcceptsOrItsPageHas) {
  const auto sent_in = [](const std::string& html, const char* label) {
    return submit_form(HtmlPage(html), CssSelector("form"), nullptr, charset_named(label)).charset;
  };
  EXPECT_EQ(sent_in("<form>", "sjis"), charset_named("sjis"));
  EXPECT_EQ(sent_in("<form>", "utf-16"), nullptr);
  EXPECT_EQ(sent_in("<form accept-charset=UTF-8>", "sjis"), nullptr);
  EXPECT_EQ(sent_in("<form accept-charset='none, gbk utf-8'>", "utf-8"), charset_named("gbk"));
}

}  // namespace
}  // namespace loadline::web
