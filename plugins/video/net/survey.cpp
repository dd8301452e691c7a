#include "net/survey.hpp"

#include <chrono>

#include "http/inspection.hpp"
#include "http/url.hpp"
#include "manifest/error.hpp"
#include "net/reply_check.hpp"
#include "net/request_text.hpp"
#include "net/server_names.hpp"
#include "streams/fetch_of.hpp"

namespace loadline::video {
namespace {

[[noreturn]] void fail_survey(const std::string& url, const http::Failure& failure) {
  std::string message = "cannot play " + without_query(url) + ": " + failure.cause + ".";
  if (failure.advice != nullptr) message.append(" ").append(failure.advice);
  if (failure.kind == LL_ERROR_WRONG_REPLY) throw sdk::BadInput(message);
  throw ServerFault(message);
}

class Surveyor {
 public:
  Surveyor(sdk::Inspection& inspection, const StreamSource& source, const SurveySettings& settings)
      : inspection_(inspection),
        source_(source),
        settings_(settings),
        origins_(http::origins_of(inspection, settings.servers, settings.tls)),
        names_(origins_, &source.extras()) {}

  StreamSource::Copies run() {
    for (std::uint32_t index = 0; index < source_.streams().size(); ++index) {
      const StreamSource::Stream& stream = source_.streams()[index];
      if (stream.weight <= 0) continue;
      const double done =
          static_cast<double>(index) / static_cast<double>(source_.streams().size());
      if (!inspection_.show_progress("Reading the manifests", done, ""))
        throw ServerFault("interrupted");
      add_stream(index, stream.manifest);
    }
    return std::move(copies_);
  }

 private:
  void add_stream(std::uint32_t stream, const std::string& link) {
    const std::size_t before = copies_.served.size();
    std::string url;
    for (const http::Origin& origin : origins_) {
      const std::string base = names_.url_of(origin);
      url = http::resolve_url(base + "/", link.starts_with('/') ? base + link : link);
      if (names_.find(url, origin) != &origin) continue;
      const auto from_origin = [&](const manifest::Resource& resource) {
        return download(resource, origin);
      };
      StreamCopy copy(url, date_of(sdk::now()), from_origin, copies_.documents);
      check_links(copy, origin);
      copies_.served.push_back({stream, origin.index, std::move(copy)});
    }
    if (copies_.served.size() == before) fail_survey(url, ServerNames::refusal_of(url));
  }

  /// Of the first and the last segment of each track. Viewers check the others as they come.
  void check_links(const StreamCopy& copy, const http::Origin& own) const {
    for (const manifest::SegmentList& list : copy.segment_lists()) {
      const manifest::NumberRange range = list.available(copy.date);
      if (range.empty()) continue;
      for (const manifest::Segment& segment : {list.at(range.first), list.at(range.end - 1)}) {
        for (const auto& each : {std::optional(segment.media), segment.init, segment.key}) {
          if (each && !segment.is_gap && names_.find(each->url, own) == nullptr)
            fail_survey(copy.url, ServerNames::refusal_of(each->url));
        }
      }
    }
  }

  StreamCopy::Download download(const manifest::Resource& resource, const http::Origin& own) {
    Fetch fetch =
        fetch_of(resource.url, resource.range, Fetch::Content::kManifest, &source_.extras());
    if (resource.range) fetch.content = Fetch::Content::kIndex;
    StreamCopy::Download got{resource.url, ""};
    for (std::uint32_t requests = 0; requests <= kMostRedirects; ++requests) {
      const http::Origin* origin = names_.find(got.url, own);
      if (origin == nullptr) fail_survey(resource.url, ServerNames::refusal_of(got.url));
      http::Request request;
      compose(request, fetch, http::target_of(got.url), *origin, 0);
      http::Reply reply;
      reply.begin({manifest::kMostBytes, manifest::kMostBytes, true});
      const http::Failure failure =
          http::ask(inspection_, {*origin, settings_.tls, settings_.timeout}, request, reply);
      if (reply.body_size > manifest::kMostBytes / 2 && failure)
        fail_survey(got.url, endless_document());
      if (failure) fail_survey(got.url, failure);
      if (const std::string_view link = reply.location(); !link.empty()) {
        got.url = http::resolve_url(got.url, link);
        continue;
      }
      const ReplyCheck check = check_reply(fetch, reply);
      if (check.failure) fail_survey(got.url, check.failure);
      got.text += reply.body;
      if (!check.rest) return got;
      fetch = *check.rest;
    }
    fail_survey(resource.url, redirect_loop());
  }

  sdk::Inspection& inspection_;
  const StreamSource& source_;
  const SurveySettings& settings_;
  std::vector<http::Origin> origins_;
  ServerNames names_;
  StreamSource::Copies copies_;
};

}  // namespace

StreamSource::Copies survey_streams(sdk::Inspection& inspection, const StreamSource& source,
                                    const SurveySettings& settings) {
  return Surveyor(inspection, source, settings).run();
}

manifest::Date date_of(ll_ns time) {
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  return now.count() - static_cast<double>(sdk::now() - time) / kNanosPerSecond;
}

}  // namespace loadline::video
