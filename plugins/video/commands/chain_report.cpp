#include "commands/report_builder.hpp"

namespace loadline::video {
namespace {

constexpr const char* kThesis = "Netflix, 2014";

void add_viewings(const LogStats& stats, ReportBuilder& report) {
  report.figures.update({{"viewings", static_cast<std::uint64_t>(stats.viewings)},
                         {"titles", stats.popularity().size()},
                         {"files", stats.files.files.size()},
                         {"requests", static_cast<std::uint64_t>(stats.all.requests)},
                         {"bytes", static_cast<std::uint64_t>(stats.all.bytes)},
                         {"chains", static_cast<std::uint64_t>(stats.all.chains)},
                         {"duration_s", stats.last_end - stats.first_start},
                         {"short_viewings_share", stats.short_viewings / stats.viewings},
                         {"stable_viewings_share", stats.stable_viewings / stats.viewings}});
  const auto each = [&](double sum) { return number_text(sum / stats.viewings); };
  report.heading("Viewings");
  report.paragraph(
      "Beside the log's figures are those of the catalog server in Summers' thesis (2016).");
  report.table(
      {{"", "this log", kThesis},
       {"viewings", number_text(stats.viewings, 0), "126064"},
       {"titles", std::to_string(stats.popularity().size()), "9793"},
       {"files", std::to_string(stats.files.files.size()), "102386"},
       {"mean Gbps", number_text(8e-9 * stats.all.bytes / (stats.last_end - stats.first_start), 3),
        "2.9"},
       {"MB a viewing", each(stats.all.bytes / 1e6), "244"},
       {"requests a viewing", each(stats.all.requests), "516"},
       {"chains a viewing", each(stats.all.chains), "18"},
       {"transients a viewing", each(stats.phases.transients), "2.2"},
       {"under 40 s long", percent_text(stats.short_viewings / stats.viewings), "33%"},
       {"with a stable phase", percent_text(stats.stable_viewings / stats.viewings), "56%"}});
}

void add_phases(const LogStats& stats, ReportBuilder& report) {
  const Phases& phases = stats.phases;
  std::vector<std::vector<std::string>> rows{{"phase", "time", kThesis, "bytes", kThesis}};
  const auto add = [&](const char* name, Seconds time, double bytes, const char* their_time,
                       const char* their_bytes) {
    report.figures["phases"][name] = {{"time_s", time},
                                      {"time_share", time / phases.whole},
                                      {"bytes_share", bytes / stats.all.bytes}};
    rows.push_back({name, percent_text(time / phases.whole), their_time,
                    percent_text(bytes / stats.all.bytes), their_bytes});
  };
  add("transient", phases.transient, phases.transient_bytes, "5.2%", "7.6%");
  add("stable", phases.stable, phases.stable_bytes, "79.1%", "92.4%");
  add("inactive", phases.inactive, 0, "16.4%", "0%");
  report.heading("Phases");
  report.table(rows);
}

void add_forms(const LogStats& stats, ReportBuilder& report) {
  constexpr std::array kContentNames{"audio", "video", "combined", "all"};
  std::vector<std::vector<std::string>> rows{{"chains", "of chains", "of requests", "of bytes",
                                              "requests each", "MB each", "title s each"}};
  for (const std::size_t form : {1U, 0U}) {
    const std::string form_name = form == 1 ? "open_ended" : "chunk";
    for (std::size_t content = 0; content < kContentNames.size(); ++content) {
      LogStats::Sums sums;
      Seconds title_time = 0;
      for (std::uint32_t quality = 0; quality < stats.qualities.size(); ++quality) {
        for (std::size_t each = 0; each < LogStats::kContents; ++each) {
          const LogStats::Sums& own = stats.qualities[quality].by_form[form][each];
          if (own.chains == 0 || (each != content && content != LogStats::kContents)) continue;
          sums.add(own);
          title_time += 8 * own.bytes / stats.bit_rate_of(quality);
        }
      }
      report.figures["forms"][form_name][kContentNames[content]] = {
          {"chains", sums.chains},
          {"requests", sums.requests},
          {"bytes", sums.bytes},
          {"bytes_share", sums.bytes / stats.all.bytes},
          {"title_time_s", title_time}};
      if (sums.chains == 0) continue;
      rows.push_back(
          {form_name + ", " + kContentNames[content], percent_text(sums.chains / stats.all.chains),
           percent_text(sums.requests / stats.all.requests),
           percent_text(sums.bytes / stats.all.bytes), number_text(sums.requests / sums.chains),
           number_text(sums.bytes / sums.chains / 1e6), number_text(title_time / sums.chains)});
    }
  }
  rows.push_back(
      {std::string(kThesis) + ": open-ended", "31.5%", "1.3%", "34.8%", "1.2", "15.5", "189.8"});
  rows.push_back(
      {std::string(kThesis) + ": chunk", "68.5%", "98.7%", "65.2%", "41.1", "13.4", "69.1"});
  report.heading("Chains by form and content");
  report.table(rows);
}

void add_lengths(const LogStats& stats, ReportBuilder& report) {
  const auto over = [&](std::size_t mark) {
    return stats.over_marks[mark].chains / stats.all.chains;
  };
  std::vector<std::vector<std::string>> rows{{"", "this log", kThesis}};
  const auto add = [&](const char* key, const char* label, double share, const char* theirs) {
    report.figures["lengths"][key] = share;
    rows.push_back({label, percent_text(share), theirs});
  };
  add("up_to_1mb_share", "chains of at most 1 MB", 1 - over(0), "60%");
  add("over_10mb_share", "over 10 MB", over(1), "15%");
  add("over_20mb_share", "over 20 MB", over(2), "10%");
  add("over_450mb_share", "over 450 MB", over(3), "1%");
  add("bytes_over_10mb_share", "bytes in those over 10 MB",
      stats.over_marks[1].bytes / stats.all.bytes, "over 90%");
  add("at_offset_zero_share", "chains from offset zero", stats.chains_at_zero / stats.all.chains,
      "24%");
  report.heading("Chain lengths");
  report.table(rows);

  const std::vector<std::pair<double, double>> points = stats.longer_shares();
  report.figures["lengths"]["longer_share_by_bytes"] = points;
  std::vector<sdk::Document::Series> series{{"this log", "line", points}};
  rows = {{"P(length > x) = A x^-c", "A", "c"}};
  for (const auto& [name, from, to] : {std::tuple{"up to 1 MB", 0.0, 1.001e6},
                                       {"1 to 200 MB", 0.999e6, 2e8},
                                       {"over 200 MB", 2e8, kNever}}) {
    const std::optional<PowerLaw> law = fit_power_law(points, from, to);
    report.figures["lengths"]["power_laws"].push_back(
        {{"range", name},
         {"scale", law ? Json(law->scale) : Json()},
         {"exponent", law ? Json(law->exponent) : Json()}});
    if (!law) continue;
    rows.push_back({name, fmt::format("{:.4g}", law->scale), number_text(law->exponent, 3)});
    series.push_back({std::string("fit, ") + name, "dashed"});
    for (const double x : {std::max(from, points.front().first), std::min(to, points.back().first)})
      series.back().points.emplace_back(x, law->scale * std::pow(x, -law->exponent));
  }
  if (rows.size() > 1) report.table(rows);
  if (!points.empty())
    report.chart("Chains that are longer", {"length", "bytes", true},
                 {"share of chains", "share", true}, series);
}

void add_popularity(const LogStats& stats, ReportBuilder& report) {
  const std::vector<double> popularity = stats.popularity();
  const std::optional<PowerLaw> zipf = fit_zipf(popularity);
  const double once = static_cast<double>(std::ranges::count(popularity, 1)) /
                      static_cast<double>(popularity.size());
  report.figures["popularity"] = {{"zipf_exponent", zipf ? Json(zipf->exponent) : Json()},
                                  {"seen_once_share", once},
                                  {"viewings_by_rank", popularity_curve(popularity)}};
  report.heading("Popularity");
  report.paragraph(
      fmt::format("The top title has {} of the viewings, and {} of the titles have only one. {}",
                  percent_text(popularity.front() / stats.viewings), percent_text(once),
                  zipf ? "Those with five or more fit Zipf's law with an exponent of " +
                             number_text(zipf->exponent, 2) + "."
                       : "Too few have five or more for a fit."));
  report.chart("Viewings by rank", {"title's rank", "", true}, {"viewings", "", true},
               {{"this log", "line", popularity_curve(popularity)}});

  constexpr std::size_t kMostShown = 40;
  std::vector<std::vector<std::string>> rows{{"quality", "kbps", "known from", "of bytes"}};
  for (std::uint32_t quality = 0; quality < stats.qualities.size(); ++quality) {
    double bytes = 0;
    for (const auto& form : stats.qualities[quality].by_form) {
      for (const LogStats::Sums& sums : form) bytes += sums.bytes;
    }
    const SeenFiles::Quality& seen = stats.files.qualities[quality];
    const double rate = stats.bit_rate_of(quality) > 0 ? stats.bit_rate_of(quality) : kNever;
    report.figures["qualities"][seen.name] = {{"bits_per_s", rate},
                                              {"is_estimated", seen.bit_rate == 0},
                                              {"bytes_share", bytes / stats.all.bytes}};
    if (rows.size() <= kMostShown)
      rows.push_back({valid_utf8(seen.name), number_text(rate / 1e3, 0),
                      seen.bit_rate > 0 ? "its name"
                      : rate < kNever   ? "its pace"
                                        : "-",
                      percent_text(bytes / stats.all.bytes)});
  }
  report.table(rows);
}

void warn_of_rough_bit_rates(const LogStats& stats, ReportBuilder& report) {
  constexpr double kFewestChains = 30;
  int rough = 0;
  for (std::uint32_t quality = 0; quality < stats.qualities.size(); ++quality) {
    const LineFit& fit = stats.qualities[quality].stable_bytes;
    const bool is_sure =
        stats.files.qualities[quality].bit_rate > 0 || (fit.count() >= kFewestChains && fit.line());
    rough += fit.count() > 0 && !is_sure ? 1 : 0;
  }
  if (rough > 0)
    report.warning(
        "A bit rate rests on the pace of too few different chains, so an opening burst "
        "inflates it. Add --bit-rate QUALITY=RATE.");
}

}  // namespace

LogReport chain_report(const LogSummary& log, const LogStats& stats) {
  ReportBuilder report(log);
  for (const auto add :
       {add_viewings, add_phases, add_forms, add_lengths, add_popularity, warn_of_rough_bit_rates})
    add(stats, report);
  return report.finish(
      fmt::format("Viewings: {:.0f}; chains: {:.0f}", stats.viewings, stats.all.chains));
}

}  // namespace loadline::video
