// Which charset a label stands for.

#include <algorithm>
#include <array>
#include <cctype>

#include "http/syntax.hpp"
#include "select/charset.hpp"

namespace loadline::web {
namespace {

using Bytes = Charset::Kind;

/// The last four, and labels such as cp932, are not the standard's. Servers use them all the same.
constexpr auto kCharsets = std::to_array<Charset>({
    {"UTF-8", Bytes::kUtf8, " utf8 unicode11utf8 unicode20utf8 xunicode20utf8 "},
    {"IBM866", Bytes::kSingleByte, " ibm866 866 cp866 csibm866 "},
    {"ISO-8859-2", Bytes::kSingleByte, " iso88592 csisolatin2 isoir101 iso885921987 l2 latin2 "},
    {"ISO-8859-3", Bytes::kSingleByte, " iso88593 csisolatin3 isoir109 iso885931988 l3 latin3 "},
    {"ISO-8859-4", Bytes::kSingleByte, " iso88594 csisolatin4 isoir110 iso885941988 l4 latin4 "},
    {"ISO-8859-5", Bytes::kSingleByte,
     " iso88595 csisolatincyrillic cyrillic isoir144 iso885951988 "},
    {"ISO-8859-6", Bytes::kSingleByte,
     " iso88596 arabic asmo708 csiso88596e csiso88596i csisolatinarabic ecma114 iso88596e "
     "iso88596i isoir127 iso885961987 "},
    {"ISO-8859-7", Bytes::kSingleByte,
     " iso88597 csisolatingreek ecma118 elot928 greek greek8 isoir126 iso885971987 "
     "suneugreek "},
    {"ISO-8859-8", Bytes::kSingleByte,
     " iso88598 csiso88598e csisolatinhebrew hebrew iso88598e isoir138 iso885981988 visual "},
    {"ISO-8859-8-I", Bytes::kSingleByte, " iso88598i csiso88598i logical ", "ISO-8859-8"},
    {"ISO-8859-10", Bytes::kSingleByte, " iso885910 csisolatin6 isoir157 l6 latin6 "},
    {"ISO-8859-13", Bytes::kSingleByte, " iso885913 "},
    {"ISO-8859-14", Bytes::kSingleByte, " iso885914 "},
    {"ISO-8859-15", Bytes::kSingleByte, " iso885915 csisolatin9 l9 "},
    {"ISO-8859-16", Bytes::kSingleByte, " iso885916 "},
    {"KOI8-R", Bytes::kSingleByte, " koi8r cskoi8r koi koi8 "},
    {"KOI8-U", Bytes::kSingleByte, " koi8u koi8ru "},
    {"macintosh", Bytes::kSingleByte, " macintosh csmacintosh mac xmacroman "},
    {"windows-874", Bytes::kSingleByte, " windows874 dos874 iso885911 tis620 "},
    {"windows-1250", Bytes::kSingleByte, " windows1250 cp1250 xcp1250 "},
    {"windows-1251", Bytes::kSingleByte, " windows1251 cp1251 xcp1251 "},
    {"windows-1252", Bytes::kSingleByte,
     " windows1252 ansix341968 ascii cp1252 cp819 csisolatin1 ibm819 iso88591 isoir100 "
     "iso885911987 l1 latin1 usascii xcp1252 "},
    {"windows-1253", Bytes::kSingleByte, " windows1253 cp1253 xcp1253 "},
    {"windows-1254", Bytes::kSingleByte,
     " windows1254 cp1254 csisolatin5 iso88599 isoir148 iso885991989 l5 latin5 xcp1254 "},
    {"windows-1255", Bytes::kSingleByte, " windows1255 cp1255 xcp1255 "},
    {"windows-1256", Bytes::kSingleByte, " windows1256 cp1256 xcp1256 "},
    {"windows-1257", Bytes::kSingleByte, " windows1257 cp1257 xcp1257 "},
    {"windows-1258", Bytes::kSingleByte, " windows1258 cp1258 xcp1258 "},
    {"x-mac-cyrillic", Bytes::kSingleByte, " xmaccyrillic xmacukrainian ", "MAC-CYRILLIC"},
    {"GBK", Bytes::kMultiByte,
     " gbk chinese csgb2312 csiso58gb231280 gb2312 gb231280 isoir58 xgbk cp936 ", "GB18030", "GBK"},
    {"gb18030", Bytes::kMultiByte, " gb18030 "},
    {"Big5", Bytes::kMultiByte, " big5 big5hkscs cnbig5 csbig5 xxbig5 cp950 ", "BIG5-HKSCS"},
    {"EUC-JP", Bytes::kMultiByte, " eucjp cseucpkdfmtjapanese xeucjp ", "EUC-JP-MS"},
    {"ISO-2022-JP", Bytes::kShifting, " iso2022jp csiso2022jp ", "ISO-2022-JP-2", "ISO-2022-JP"},
    {"Shift_JIS", Bytes::kMultiByte,
     " shiftjis csshiftjis ms932 mskanji sjis windows31j xsjis cp932 ", "CP932"},
    {"EUC-KR", Bytes::kMultiByte,
     " euckr cseuckr csksc56011987 isoir149 korean ksc56011987 ksc56011989 ksc5601 "
     "windows949 cp949 ",
     "CP949"},
    {"UTF-16BE", Bytes::kWide, " utf16be unicodefffe "},
    {"UTF-16LE", Bytes::kWide, " utf16le csunicode iso10646ucs2 ucs2 unicode unicodefeff utf16 "},
    {"x-user-defined", Bytes::kSingleByte, " xuserdefined "},
    {"UTF-32BE", Bytes::kWide, " utf32be "},
    {"UTF-32LE", Bytes::kWide, " utf32le utf32 "},
    {"IBM437", Bytes::kSingleByte, " ibm437 cp437 "},
    {"IBM850", Bytes::kSingleByte, " ibm850 cp850 "},
});

}  // namespace

const Charset& utf8_charset() { return kCharsets.front(); }

const Charset* charset_named(std::string_view label) {
  std::string wanted = " ";
  for (const char letter : label.substr(0, 64)) {
    const auto byte = static_cast<unsigned char>(letter);
    if (std::isalnum(byte) != 0) wanted += static_cast<char>(std::tolower(byte));
  }
  wanted += ' ';
  const auto* found = std::ranges::find_if(kCharsets, [&](const Charset& each) {
    return each.labels.find(wanted) != std::string_view::npos;
  });
  return found != kCharsets.end() ? found : nullptr;
}

const Charset* charset_in(std::string_view content_type) {
  constexpr std::string_view kName = "charset";
  for (std::size_t at = 0; (at = content_type.find('=')) != std::string_view::npos;) {
    const std::string_view before = http::trimmed(content_type.substr(0, at));
    content_type = http::trimmed(content_type.substr(at + 1));
    if (before.size() >= kName.size() &&
        http::equals_ignoring_case(before.substr(before.size() - kName.size()), kName))
      return charset_named(content_type.substr(0, content_type.find_first_of(";, ")));
  }
  return nullptr;
}

const Charset* for_sending(const Charset* charset) {
  return charset != nullptr && charset->kind > Bytes::kWide ? charset : nullptr;
}

}  // namespace loadline::web
