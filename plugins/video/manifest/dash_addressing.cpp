#include "manifest/dash_addressing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "http/url.hpp"
#include "loadline/sdk/text.hpp"
#include "manifest/formats.hpp"

namespace loadline::video::manifest {
namespace {

/// An element with a link and a byte range. With no link it means the base URL.
Resource resource_in(const Element& element, std::string_view link, std::string_view range) {
  return {std::string(element.text(link).value_or("")), element.range(range)};
}

}  // namespace

SegmentList finish_dash_list(SegmentSource source) {
  constexpr Seconds kShortest = 0.001;
  constexpr Seconds kUsual = 2;  // for a live timeline that has no entry yet
  source.target_duration = source.timeline->size() == 0
                               ? kUsual
                               : static_cast<double>(source.timeline->longest()) / source.timescale;
  if (source.target_duration < kShortest) {
    throw Error(Fault::kMalformed, "its segments last under a millisecond. Check the timescale");
  }
  // Packagers round the presentation's duration down, so a last short segment may lie beyond it.
  constexpr Seconds kRoundedOff = 0.5;
  const std::uint64_t count = std::min(source.timeline->size(), source.most_segments);
  if (source.is_final && count > 0) {
    const Seconds last_start = source.time_at(source.timeline->at(count - 1).start);
    if (last_start >= source.end && last_start < source.end + kRoundedOff)
      source.end += kRoundedOff;
  }
  SegmentList list(std::make_shared<const SegmentSource>(std::move(source)));
  if (!list.is_live() && list.listed().empty()) {
    throw Error(Fault::kEmpty, "it has no segments within its period");
  }
  return list;
}

Addressing Addressing::within(const Element& level, MemoryBudget& budget) const {
  Addressing inner = *this;
  if (const std::optional<Element> base = level.child("BaseURL")) {
    inner.base_ = http::resolve_url(base_, base->content());
    if (inner.base_.empty()) {
      throw base->error(Fault::kMalformed, "BaseURL is no URL: " + excerpt(base->content()));
    }
  }
  for (const char* name : {"EssentialProperty", "SupplementalProperty"}) {
    for (const Element& property : level.children(name)) inner.read_query(property, budget);
  }
  for (const auto& [name, form] :
       {std::pair("SegmentBase", Form::kBase), std::pair("SegmentList", Form::kList),
        std::pair("SegmentTemplate", Form::kTemplate)}) {
    if (const std::optional<Element> element = level.child(name)) {
      // A SegmentBase may only add to a list or a template above it.
      if (form != Form::kBase || element->text("indexRange")) inner.form_ = form;
      inner.read_segments(*element, budget);
    }
  }
  budget.spend(inner.base_.size() + inner.query_.size() +
               (inner.init_ ? inner.init_->url.size() : 0) +
               (inner.index_ ? inner.index_->url.size() : 0));
  return inner;
}

/// Annex I of the standard, by which a token in the MPD's URL reaches the segments.
void Addressing::read_query(const Element& property, MemoryBudget& budget) {
  std::optional<Element> info = property.child("UrlQueryInfo");
  if (!info) info = property.child("ExtUrlQueryInfo");
  if (!info ||
      info->text("includeInRequests").value_or("segment").find("segment") == std::string::npos) {
    return;
  }
  const auto join = [](std::string& query, std::string_view more) {
    query.append(query.empty() || more.empty() ? "" : "&").append(more);
  };
  std::string given(info->text("useMPDUrlQuery") == "true" ? mpd_query_ : "");
  join(given, info->text("queryString").value_or(""));
  std::string added;
  for (std::string_view rest = info->text("queryTemplate").value_or(""); !rest.empty();) {
    added += sdk::take_field(rest, '$');
    const std::string_view name = sdk::take_field(rest, '$');
    budget.spend(given.size());
    if (name == "querypart") {
      added += given;
    } else if (name.starts_with("query:")) {
      added += query_parameter(given, name.substr(name.find(':') + 1)).value_or("");
    } else if (!name.empty()) {
      throw info->error(Fault::kUnsupported,
                        fmt::format("{} in a queryTemplate is not supported", excerpt(name)));
    }
  }
  join(query_, added);
}

void Addressing::read_segments(const Element& element, MemoryBudget& budget) {
  if (element.text("href")) {
    throw element.error(Fault::kUnsupported, "remote elements (xlink:href) are not supported");
  }
  timescale_ = element.count("timescale").value_or(timescale_);
  if (timescale_ == 0) throw element.error(Fault::kMalformed, "the timescale is zero");
  offset_ = element.count("presentationTimeOffset").value_or(offset_);
  start_number_ = element.count("startNumber").value_or(start_number_);
  if (const auto last = element.count("endNumber")) end_number_ = last;
  if (const auto duration = element.count("duration")) {
    duration_ = *duration;
    timeline_.reset();
  }
  if (const auto timeline = element.child("SegmentTimeline")) read_timeline(*timeline);

  media_template_ = element.text("media").value_or(media_template_);
  init_template_ = element.text("initialization").value_or(init_template_);
  if (const auto init = element.child("Initialization")) {
    init_ = resource_in(*init, "sourceURL", "range");
    init_template_ = element.text("initialization").value_or("");
  }
  if (const auto range = element.range("indexRange")) index_ = {"", range};
  if (const auto index = element.child("RepresentationIndex")) {
    index_ = resource_in(*index, "sourceURL", "range");
  }
  std::vector<ListedSegment> entries;
  for (const Element& entry : element.children("SegmentURL")) {
    budget.spend(sizeof(ListedSegment));
    entries.emplace_back().media = resource_in(entry, "media", "mediaRange");
  }
  if (!entries.empty()) {
    entries_ = std::make_shared<const std::vector<ListedSegment>>(std::move(entries));
  }
}

void Addressing::read_timeline(const Element& element) {
  Timeline timeline;
  is_open_ = false;
  for (const Element& entry : element.children("S")) {
    const std::optional<std::uint64_t> start = entry.count("t");
    const std::uint64_t duration = entry.count("d").value_or(0);
    if (duration == 0) throw entry.error(Fault::kMalformed, "S needs a duration d above zero");
    if (is_open_ && !start) throw entry.error(Fault::kMalformed, "S needs a t after r=\"-1\"");
    if (entry.count("k").value_or(1) != 1) {
      throw entry.error(Fault::kUnsupported, "segment sequences (S@k) are not supported");
    }
    const std::uint64_t from = start.value_or(timeline.end());
    if (const std::optional<std::uint64_t> number = entry.count("n")) {
      if (timeline.size() == 0) start_number_ = *number;
      if (*number != start_number_ + timeline.started_before(from)) {
        throw entry.error(Fault::kUnsupported, "jumps in the numbering (S@n) are not supported");
      }
    }
    // The next entry, or the period's end, cuts an endless one short.
    is_open_ = entry.text("r").value_or("").starts_with('-');
    timeline.append({from, duration},
                    is_open_ ? Timeline::kMostTicks : entry.count("r").value_or(0) + 1);
  }
  timeline_ = std::make_shared<const Timeline>(std::move(timeline));
}

void Addressing::set_timeline(SegmentSource& source) const {
  source.first_number = start_number_;
  if (end_number_) source.most_segments = std::max(*end_number_ + 1, start_number_) - start_number_;
  if (form_ == Form::kList) {
    source.entries = entries_;
    source.most_segments =
        std::min<std::uint64_t>(source.most_segments, entries_ ? entries_->size() : 0);
  }
  source.is_open = form_ == Form::kTemplate && (!timeline_ || is_open_);
  source.timeline = timeline_;
  if (timeline_) return;

  Timeline::Span first{offset_, duration_};
  if (duration_ == 0) {
    if (form_ != Form::kList || source.most_segments > 1 || source.end == kNever) {
      throw Error(Fault::kMalformed, "its segments have neither a duration nor a SegmentTimeline");
    }
    first.duration = std::max<std::uint64_t>(source.tick_at(source.end) - offset_, 1);
  } else if (form_ == Form::kList && start_number_ > 1) {
    // A live list that has dropped its first segments says so by its startNumber alone.
    const std::uint64_t room = (source.tick_at(source.end) - offset_) / duration_;
    if (start_number_ - 2 + source.most_segments <= room)
      first.start += (start_number_ - 1) * duration_;
  }
  Timeline timeline;
  timeline.append(first, Timeline::kMostTicks);
  source.timeline = std::make_shared<const Timeline>(std::move(timeline));
}

void Addressing::set_index(Track& track, SegmentSource source) const {
  if (!index_ || !index_->range || !index_->url.empty()) {
    throw Error(Fault::kUnsupported,
                "it has no SegmentTemplate, no SegmentList, and no index within its file "
                "(SegmentBase@indexRange)");
  }
  const ByteRange range = *index_->range;
  if (range.size == 0 || range.size > kMostBytes) {
    throw Error(Fault::kTooLarge,
                fmt::format("its index is over the limit of {} MiB", kMostBytes >> 20U));
  }
  if (!source.init && range.first > 0) source.init = {"", ByteRange{0, range.first}};
  source.first_number = 1;
  track.index = source.located(*index_);
  track.indexed_source = std::make_shared<const SegmentSource>(std::move(source));
}

void Addressing::locate(Track& track, SegmentSource source, MemoryBudget& budget) const {
  const auto fill = [&](std::string_view text) {
    UrlTemplate pattern(text, track.id, static_cast<std::uint64_t>(track.bandwidth));
    budget.spend(pattern.memory() + text.size());
    return pattern;
  };
  source.base = base_;
  source.query = query_;
  source.timescale = static_cast<double>(timescale_);
  source.offset = offset_;
  source.init = init_;
  if (!init_template_.empty()) source.init = {fill(init_template_).link(0, 0), {}};
  if (form_ == Form::kTemplate) {
    source.pattern = fill(media_template_);
    if (!source.pattern->varies()) {
      throw Error(Fault::kMalformed, "its media template has neither $Number$ nor $Time$");
    }
  }
  if (form_ == Form::kBase) {
    set_index(track, std::move(source));
    return;
  }
  set_timeline(source);
  if (source.is_open && !source.is_live && source.end == kNever && !end_number_) {
    throw Error(Fault::kMalformed,
                "its segments never end. A static MPD needs a mediaPresentationDuration");
  }
  track.segments = finish_dash_list(std::move(source));
}

}  // namespace loadline::video::manifest
