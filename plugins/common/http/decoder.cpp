#include "decoder.hpp"

#define ZLIB_CONST
#include <brotli/decode.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::http {

class Decoder::Stage {
 public:
  Stage() = default;
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  /// Takes from `in`, and gives how much it wrote, or nothing for bad data. As browsers do, it
  /// ignores what follows the end of the data.
  virtual std::optional<std::size_t> step(std::string_view& in, std::span<char> out) = 0;

  bool has_ended = false;
};

namespace {

class ZlibStage final : public Decoder::Stage {
 public:
  explicit ZlibStage(bool is_gzip) : is_gzip_(is_gzip) {}
  ~ZlibStage() override { inflateEnd(&stream_); }

  std::optional<std::size_t> step(std::string_view& in, std::span<char> out) override {
    if (stream_.state == nullptr) {
      // Some servers leave the zlib wrapper out of `deflate`. Its first byte tells.
      const bool is_raw = !is_gzip_ && (static_cast<unsigned char>(in.front()) & 0x8FU) != 8;
      constexpr int kEitherWrapper = 32;
      if (inflateInit2_(&stream_, is_raw ? -MAX_WBITS : MAX_WBITS + kEitherWrapper, ZLIB_VERSION,
                        sizeof stream_) != Z_OK)
        throw std::bad_alloc();
    }
    stream_.next_in = reinterpret_cast<const Bytef*>(in.data());
    stream_.avail_in = static_cast<uInt>(in.size());
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = static_cast<uInt>(out.size());
    const int result = inflate(&stream_, Z_NO_FLUSH);
    has_ended = result == Z_STREAM_END;
    in.remove_prefix(in.size() - (has_ended ? 0 : stream_.avail_in));
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) return std::nullopt;
    return out.size() - stream_.avail_out;
  }

 private:
  z_stream stream_{};
  bool is_gzip_;
};

class BrotliStage final : public Decoder::Stage {
 public:
  std::optional<std::size_t> step(std::string_view& in, std::span<char> out) override {
    const auto* next_in = reinterpret_cast<const std::uint8_t*>(in.data());
    auto* next_out = reinterpret_cast<std::uint8_t*>(out.data());
    std::size_t left = in.size();
    std::size_t room = out.size();
    const BrotliDecoderResult result =
        BrotliDecoderDecompressStream(state_.get(), &left, &next_in, &room, &next_out, nullptr);
    has_ended = result == BROTLI_DECODER_RESULT_SUCCESS;
    in.remove_prefix(in.size() - (has_ended ? 0 : left));
    return result != BROTLI_DECODER_RESULT_ERROR ? std::optional(out.size() - room) : std::nullopt;
  }

 private:
  std::unique_ptr<BrotliDecoderState, void (*)(BrotliDecoderState*)> state_{
      BrotliDecoderCreateInstance(nullptr, nullptr, nullptr), BrotliDecoderDestroyInstance};
};

class ZstdStage final : public Decoder::Stage {
 public:
  std::optional<std::size_t> step(std::string_view& in, std::span<char> out) override {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const std::size_t result = ZSTD_decompressStream(stream_.get(), &output, &input);
    in.remove_prefix(input.pos);
    if (input.pos + output.pos > 0) has_ended = result == 0;  // or it would await another frame
    return ZSTD_isError(result) == 0 ? std::optional(output.pos) : std::nullopt;
  }

 private:
  std::unique_ptr<ZSTD_DStream, std::size_t (*)(ZSTD_DStream*)> stream_{ZSTD_createDStream(),
                                                                        ZSTD_freeDStream};
};

std::unique_ptr<Decoder::Stage> stage_for(std::string_view coding) {
  const auto is = [&](std::string_view name) { return equals_ignoring_case(coding, name); };
  if (is("gzip") || is("x-gzip") || is("deflate"))
    return std::make_unique<ZlibStage>(!is("deflate"));
  if (is("br")) return std::make_unique<BrotliStage>();
  return is("zstd") ? std::make_unique<ZstdStage>() : nullptr;
}

}  // namespace

Decoder::Decoder(const std::vector<std::string_view>& codings) {
  constexpr std::size_t kMostStages = 4;
  for (std::string_view list : codings) {
    while (!list.empty() && is_known_) {
      const std::string_view coding = trimmed(sdk::take_field(list, ','));
      if (coding.empty() || equals_ignoring_case(coding, "identity") ||
          equals_ignoring_case(coding, "none"))
        continue;
      is_known_ = stages_.emplace_back(stage_for(coding)) && stages_.size() <= kMostStages;
    }
  }
}

Decoder::~Decoder() = default;

bool Decoder::has_ended() const {
  return is_known_ &&
         std::ranges::all_of(stages_, [](const auto& each) { return each->has_ended; });
}

Fault Decoder::decode(std::size_t stages_left, std::string_view bytes, const Sink& sink) {
  if (stages_left == 0) return sink(bytes);
  std::array<char, 16384> buffer;
  for (bool may_have_more = !bytes.empty(); may_have_more;) {
    const std::optional<std::size_t> size = stages_[stages_left - 1]->step(bytes, buffer);
    if (!size) return Fault::kBadEncoding;
    const Fault fault = decode(stages_left - 1, {buffer.data(), *size}, sink);
    if (fault != Fault::kNone) return fault;
    may_have_more = !bytes.empty() || *size == buffer.size();
  }
  return Fault::kNone;
}

}  // namespace loadline::http
