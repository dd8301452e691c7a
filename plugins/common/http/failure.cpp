#include "http/failure.hpp"

#include <array>

namespace loadline::http {

Failure failure_of(Fault fault) {
  constexpr ll_error_kind kWrong = LL_ERROR_WRONG_REPLY;
  switch (fault) {
    case Fault::kNone:
      return {};
    case Fault::kClosed:
      return {LL_CLOSED_BY_SERVER};
    case Fault::kCutShort:
      return {"short body: the connection closed before its end"};
    case Fault::kNotHttp:
      return {"the reply is not HTTP", kWrong,
              "Check the port. If the server wants TLS, write https://."};
    case Fault::kBadHeader:
      return {"the reply has a malformed header", kWrong};
    case Fault::kBadLength:
      return {"the reply's Content-Length is invalid", kWrong};
    case Fault::kLongHead:
      return {"the reply's headers are too long", kWrong};
    case Fault::kBadChunks:
      return {"the reply's chunks are malformed", kWrong};
    case Fault::kBadEncoding:
      return {"the reply's body cannot be decompressed", kWrong};
    case Fault::kCutEncoding:
      return {"short body: its compressed data ends too early"};
    case Fault::kTooLarge:
      return {"the reply is larger than workload.max_body", kWrong, "Raise that key."};
    case Fault::kSwitched:
      return {"the server switched to another protocol (HTTP 101)", kWrong};
    case Fault::kNoHttp2:
      return {"the server does not speak HTTP/2", kWrong,
              "Leave out --http2, or set workload.http_version to auto."};
    case Fault::kBadFrames:
      return {"the server broke the rules of HTTP/2", kWrong};
    case Fault::kStreamReset:
      return {"the server reset the stream"};
    case Fault::kStreamRefused:
      break;
  }
  return {"the server kept refusing the stream"};
}

Failure connect_failure(std::string cause) {
  struct Sign {
    const char* words;
    const char* advice;
  };
  constexpr const char* kPlain = "If the server speaks plain HTTP, write http://.";
  constexpr const char* kVersions = "Check which TLS versions and ciphers the server allows.";
  constexpr auto kSigns = std::to_array<Sign>({
      {"not trusted",
       "Name its authority in workload.tls.ca_file, or skip the check: -k after a URL, or "
       "workload.tls.verify: false."},
      {"alert certificate required", "Give one in workload.tls.cert_file."},
      {"wrong version number", kPlain},
      {"packet length too long", kPlain},
      {"alert protocol version", kVersions},
      {"alert handshake failure", kVersions},
      {"unrecognized name", "Name the site in workload.tls.server_name."},
  });
  for (const auto& [words, advice] : kSigns) {
    if (cause.starts_with(LL_TLS_FAILED) && cause.find(words) != std::string::npos)
      return {std::move(cause), LL_ERROR_TLS, advice};
  }
  return {std::move(cause)};
}

Failure status_failure(int status) {
  Failure failure{"HTTP " + std::to_string(status)};
  if (status >= 500 || status == 408 || status == 429) return failure;  // as overload gives them
  failure.kind = LL_ERROR_WRONG_REPLY;
  return failure;
}

}  // namespace loadline::http
