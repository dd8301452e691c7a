#include "select/charset.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <map>
#include <memory>

#include "loadline/sdk/characters.hpp"
#include "select/scanner.hpp"

namespace loadline::web {
namespace {

constexpr std::string_view kReplacementCharacter = "\uFFFD";

/// One direction of iconv.
class Conversions {
 public:
  Conversions(const char* to, const char* from) {
    iconv_t opened = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(opened) != -1) state_.reset(opened);
  }

  [[nodiscard]] bool is_open() const { return state_ != nullptr; }
  /// Takes from `rest` until it ends, or starts with what cannot be converted.
  void convert(std::string_view& rest, std::string& out) {
    char* from = const_cast<char*>(rest.data());
    std::size_t left = rest.size();
    while (left > 0 && step(&from, &left, out)) {
    }
    rest.remove_prefix(rest.size() - left);
  }
  /// Writes what is held back, and returns to the first state.
  void finish(std::string& out) { step(nullptr, nullptr, out); }

 private:
  /// Tells whether it stopped for lack of room.
  bool step(char** from, std::size_t* left, std::string& out) {
    char* to = piece_.data();
    std::size_t room = piece_.size();
    const bool is_full = iconv(state_.get(), from, left, &to, &room) == SIZE_MAX && errno == E2BIG;
    out.append(piece_.data(), to);
    return is_full;
  }

  std::unique_ptr<void, int (*)(iconv_t)> state_{nullptr, iconv_close};
  std::array<char, 16384> piece_{};
};

/// Converts between UTF-8 and one charset.
class Codec {
 public:
  explicit Codec(const Charset& charset)
      : charset_(charset),
        reader_("UTF-8", reader_name()),
        writer_(charset.writer != nullptr ? charset.writer : reader_name(), "UTF-8") {
    if (charset.kind != Charset::Kind::kSingleByte || !is_open()) return;
    for (std::uint32_t byte = 0x80; byte <= 0xFF; ++byte)
      upper_half_[byte - 0x80] = read_byte(byte);
  }

  [[nodiscard]] bool is_open() const {
    return is_user_defined() || (reader_.is_open() && writer_.is_open());
  }

  std::string read(std::string_view bytes) {
    std::string text;
    text.reserve(bytes.size());
    if (charset_.kind == Charset::Kind::kSingleByte) {
      for (const char letter : bytes) {
        const auto byte = static_cast<unsigned char>(letter);
        byte < 0x80 ? text += letter : text += upper_half_[byte - 0x80U];
      }
      return text;
    }
    const std::string_view name = charset_.name;
    const std::size_t unit = name.starts_with("UTF-16") ? 2 : name.starts_with("UTF-32") ? 4 : 1;
    const bool has_short_euro = name == "GBK" || name == "gb18030";
    for (reader_.convert(bytes, text); !bytes.empty(); reader_.convert(bytes, text)) {
      text += has_short_euro && bytes.starts_with('\x80') ? "€" : kReplacementCharacter;
      bytes.remove_prefix(std::min(starts_with_pair(bytes) ? 2 : unit, bytes.size()));
    }
    reader_.finish(text);
    return text;
  }

  /// A character that the charset lacks becomes its number, between `before` and `after`.
  std::string write(std::string_view text, const char* before, const char* after) {
    std::string bytes;
    for (write_known(text, bytes); !text.empty(); write_known(text, bytes)) {
      const std::uint32_t code = sdk::take_character(text).value_or(U'\uFFFD');
      const std::string reference = before + std::to_string(code) + after;
      std::string_view rest = reference;
      write_known(rest, bytes);
    }
    if (charset_.kind != Charset::Kind::kSingleByte) writer_.finish(bytes);
    return bytes;
  }

 private:
  [[nodiscard]] const char* reader_name() const {
    return charset_.reader != nullptr ? charset_.reader : charset_.name;
  }
  [[nodiscard]] bool is_user_defined() const {
    return std::string_view(charset_.name) == "x-user-defined";
  }
  /// Two bytes that stand for nothing are one fault, or the second would spoil what follows.
  [[nodiscard]] bool starts_with_pair(std::string_view bytes) const {
    return charset_.kind == Charset::Kind::kMultiByte && bytes.size() > 1 && bytes[0] != '\x80' &&
           bytes[0] != '\xFF' && !is_ascii(bytes.substr(1, 1));
  }

  /// One at a time, since iconv would join a letter and its accent, which browsers do not.
  std::string read_byte(std::uint32_t byte) {
    std::string text;
    if (is_user_defined()) {
      append_utf8(text, 0xF700 + byte);
      return text;
    }
    const auto letter = static_cast<char>(byte);
    std::string_view rest(&letter, 1);
    reader_.convert(rest, text);
    reader_.finish(text);
    if (text.empty()) append_utf8(text, byte < 0xA0 ? byte : 0xFFFD);
    return text;
  }

  void write_known(std::string_view& text, std::string& bytes) {
    if (charset_.kind != Charset::Kind::kSingleByte) {
      writer_.convert(text, bytes);
      return;
    }
    while (!text.empty()) {
      std::string_view rest = text;
      sdk::take_character(rest);
      const std::string_view letter = text.substr(0, text.size() - rest.size());
      if (letter.size() == 1) {
        bytes += letter;
      } else {
        const auto* found = std::ranges::find(upper_half_, letter);
        if (found == upper_half_.end() || letter == kReplacementCharacter) return;
        bytes += static_cast<char>(0x80 + (found - upper_half_.begin()));
      }
      text.remove_prefix(letter.size());
    }
  }

  const Charset& charset_;
  Conversions reader_;
  Conversions writer_;
  std::array<std::string, 128> upper_half_;  ///< Of a charset with one byte for each character.
};

/// Each thread keeps its own, since opening one takes a lock and may load a library.
Codec* codec_for(const Charset& charset) {
  thread_local std::map<const Charset*, Codec> codecs;
  const auto place = codecs.try_emplace(&charset, charset).first;
  if (place->second.is_open()) return &place->second;
  codecs.erase(place);
  return nullptr;
}

/// Null if there is nothing to convert.
Codec* codec_to_write(std::string_view text, const Charset* charset) {
  return charset == nullptr || is_ascii(text) || !is_utf8(text) ? nullptr : codec_for(*charset);
}

std::string_view without_ascii_start(std::string_view bytes) {
  for (std::array<std::uint64_t, 4> words{}; bytes.size() >= sizeof words;) {
    std::memcpy(words.data(), bytes.data(), sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U) != 0) break;
    bytes.remove_prefix(sizeof words);
  }
  while (!bytes.empty() && static_cast<unsigned char>(bytes[0]) < 0x80) bytes.remove_prefix(1);
  return bytes;
}

}  // namespace

bool is_ascii(std::string_view bytes) { return without_ascii_start(bytes).empty(); }

bool is_utf8(std::string_view bytes) {
  while (!(bytes = without_ascii_start(bytes)).empty()) {
    if (!sdk::take_character(bytes)) return false;
  }
  return true;
}

std::optional<std::string> text_from(std::string_view bytes, const Charset& charset) {
  Codec* codec = codec_for(charset);
  return codec != nullptr ? std::optional(codec->read(bytes)) : std::nullopt;
}

std::string text_in(std::string_view text, const Charset* charset) {
  Codec* codec = codec_to_write(text, charset);
  return codec != nullptr ? codec->write(text, "&#", ";") : std::string(text);
}

std::string with_query_in(std::string_view link, const Charset* charset) {
  const std::string_view sent = link.substr(0, link.find('#'));
  const std::size_t start = std::min(sent.find('?'), sent.size());
  Codec* codec = codec_to_write(sent.substr(start), charset);
  if (codec == nullptr) return std::string(link);
  std::string changed(sent.substr(0, start));
  for (const char byte : codec->write(sent.substr(start), "%26%23", "%3B"))
    changed += byte == '#' ? "%23" : std::string_view(&byte, 1);
  return changed;
}

}  // namespace loadline::web
