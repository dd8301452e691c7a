#include <fmt/core.h>

#include <cmath>
#include <sstream>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/dataset.hpp"
#include "harness/results/analysis/factor_choice.hpp"
#include "harness/results/analysis/repetitions.hpp"
#include "harness/results/analysis/report_tables.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/text.hpp"

namespace loadline {
namespace {

constexpr double kMostCalculated = 1e6;

/// An option's value, in seconds if it is a duration.
double quantity_of(const char* option, const std::string& text, ll_unit unit,
                   bool may_be_zero = false) {
  if (text.empty())
    throw InputError("name a file, or give {}. See `loadline analyze --help`.", option);
  const ParsedQuantity parsed = parse_quantity(text, unit);
  if (!parsed.value) throw InputError("{}: {}", option, parsed.fault);
  if (*parsed.value < 0 || (*parsed.value == 0 && !may_be_zero))
    throw InputError("{} {}: write a value above zero.", option, text);
  return unit == LL_UNIT_DURATION ? *parsed.value / 1e9 : *parsed.value;
}

std::uint64_t count_of(const char* option, const std::string& text) {
  const double count = quantity_of(option, text, LL_UNIT_NUMBER);
  if (count != std::round(count) || count > kMostCalculated)
    throw InputError("{} {}: write a whole number, up to a million.", option, text);
  return static_cast<std::uint64_t>(count);
}

double think_time_of(const Analysis& options) {
  return options.think_time.empty()
             ? 0
             : quantity_of("--think-time", options.think_time, LL_UNIT_DURATION, true);
}

AnalysisResult calculate_network(const Analysis& options) {
  const std::uint64_t clients = count_of("--clients", options.clients);
  std::vector<std::string> names;
  std::vector<Station> stations;
  double work = 0;
  for (const std::string& text : options.stations) {
    std::istringstream parts(text);
    std::string time;
    std::string servers = "1";
    std::getline(std::getline(parts, names.emplace_back(), ':'), time, ':') >> servers;
    if (time.empty())
      throw InputError("--station " + text +
                       ": write NAME:SERVICE_TIME[:SERVERS], as in workers:0.6ms:16.");
    stations.push_back(
        {quantity_of("--station", time, LL_UNIT_DURATION), count_of("--station", servers)});
    work += static_cast<double>(clients * std::min(clients, stations.back().servers));
  }
  if (work > 1e9)
    throw InputError(
        "so many clients and servers would take minutes to solve. Divide both by the same number.");
  return describe_closed_network(names, stations, think_time_of(options), clients);
}

AnalysisResult calculate_link(const Analysis& options) {
  const double clients =
      std::ceil(clients_to_fill(quantity_of("--round-trip", options.round_trip, LL_UNIT_DURATION),
                                quantity_of("--bandwidth", options.bandwidth, LL_UNIT_BIT_RATE) / 8,
                                quantity_of("--bytes", options.bytes, LL_UNIT_SIZE)));
  return {{{"clients", clients}},
          {{Paragraph{format_number(clients) + " clients with no think time fill the link."}}}};
}

/// With no file, the figures come from the options.
AnalysisResult calculate(const Analysis& options) {
  if (options.kind == "law" && !options.bandwidth.empty()) return calculate_link(options);
  if (options.kind == "law") {
    const Dataset data{"the options",
                       {"--clients", "--throughput"},
                       {{{{"-", quantity_of("--clients", options.clients, LL_UNIT_NUMBER)},
                          {"-", quantity_of("--throughput", options.throughput, LL_UNIT_RATE)}}}}};
    AnalysisResult result = find_law_gaps(
        data, {.load = 0, .throughput = 1, .fixed_think_time = think_time_of(options)});
    result.json = Json(result.json.at(0));
    return result;
  }
  if (options.kind != "queue")
    throw InputError("name a report or a CSV file: loadline analyze {} FILE", options.kind);
  if (!options.stations.empty()) return calculate_network(options);
  const double arrival_rate = quantity_of("--arrival-rate", options.arrival_rate, LL_UNIT_RATE);
  if (!options.service_rate.empty() && !options.service_time.empty())
    throw InputError("give --service-rate or --service-time, not both.");
  const double service_time =
      options.service_rate.empty()
          ? quantity_of("--service-time", options.service_time, LL_UNIT_DURATION)
          : 1 / quantity_of("--service-rate", options.service_rate, LL_UNIT_RATE);
  return describe_open_queue(arrival_rate, service_time, count_of("--servers", options.servers));
}

/// Which of a table's columns play which part, by the options or by their names.
class ColumnRoles {
 public:
  ColumnRoles(const Dataset& data, const Analysis& options) : data_(data), options_(options) {}

  [[nodiscard]] Dataset::Columns responses() const {
    Dataset::Columns all;
    for (const std::string& name : options_.responses) all.push_back(data_.column(name));
    if (all.empty())
      all.push_back(
          needed("", "--response", data_.factors ? Starts{"peak", "throughput"} : Starts()));
    return all;
  }

  Dataset::Columns factors(const Dataset::Columns& measured, Document& notes) const {
    Dataset::Columns all;
    for (const std::string& name : options_.factors) all.push_back(data_.column(name));
    return all.empty() ? find_factors(data_, measured, options_.kind != "means", notes) : all;
  }

  CurveColumns curves(Document& notes) const {
    const std::optional<CurveColumns> own =
        data_.factors && options_.clients.empty() ? curve_columns_of(data_) : std::nullopt;
    CurveColumns columns = own.value_or(CurveColumns());
    if (!own) {
      columns.load =
          needed(options_.clients, "--load",
                 {"clients", "users", "n", "load", "connections", "rate", "arrival_rate"});
      columns.is_closed_loop =
          !options_.is_open_loop && !data_.rate_unit(columns.load) &&
          !data_.rows[0].cells[columns.load].is_rate &&
          to_lower(data_.columns[columns.load]).find("rate") == std::string::npos;
    }
    columns.throughput = needed(
        options_.throughput, "--throughput",
        {"throughput", "x", "ops", "requests_per", "requests_sec", "requests_s", "tps", "qps"});
    columns.response = time_column(options_.responses.empty() ? "" : options_.responses[0],
                                   {"latency_mean", "latency_avg", "response_mean", "response_avg",
                                    "mean", "avg", "response", "latency", "r"},
                                   notes);
    const bool is_fixed = parse_quantity(options_.think_time, LL_UNIT_DURATION).value.has_value();
    columns.fixed_think_time = is_fixed ? think_time_of(options_) : 0;
    columns.think_time =
        is_fixed ? std::nullopt : time_column(options_.think_time, {"think", "z"}, notes);
    Dataset::Columns measured{columns.load, columns.throughput};
    for (const auto& time : {columns.response, columns.think_time}) {
      if (time) measured.push_back(time->index);
    }
    columns.others = factors(measured, notes);
    notes.say(fmt::format(
        "The load is {}, as {}; the throughput is {}{}.", data_.columns[columns.load],
        columns.is_closed_loop ? "clients (--open-loop takes it as a rate)" : "a rate",
        data_.columns[columns.throughput],
        columns.response ? "; the mean response time is " + data_.columns[columns.response->index]
                         : ""));
    return columns;
  }

 private:
  using Starts = std::vector<std::string>;

  [[nodiscard]] std::size_t needed(const std::string& name, const char* option,
                                   const Starts& starts) const {
    const std::optional<std::size_t> column =
        name.empty() ? data_.guess_column(starts) : data_.column(name);
    if (!column)
      throw InputError("{}: say which column to use, with {} COLUMN. It has: {}.", data_.source,
                       option, join(data_.columns, ", "));
    return *column;
  }

  std::optional<TimeColumn> time_column(const std::string& name, const Starts& starts,
                                        Document& notes) const {
    const std::optional<std::size_t> column =
        name.empty() ? data_.guess_column(starts) : data_.column(name);
    if (!column) return std::nullopt;
    const double seconds = data_.seconds_per_unit(*column, kUnknown);
    if (!std::isnan(seconds)) return TimeColumn{*column, seconds};
    if (options_.time_unit.empty())
      notes.say(data_.columns[*column] +
                " has no unit, and is taken as milliseconds. --time-unit changes that.");
    return TimeColumn{
        *column,
        quantity_of("--time-unit", "1" + (options_.time_unit.empty() ? "ms" : options_.time_unit),
                    LL_UNIT_DURATION)};
  }

  const Dataset& data_;
  const Analysis& options_;
};

bool takes_curves(const Analysis& options) {
  return options.kind == "knee" || options.kind == "queue" || options.kind == "law";
}

AnalysisResult analyse_curves(Dataset& data, const Analysis& options, Document& notes) {
  const CurveColumns columns = ColumnRoles(data, options).curves(notes);
  Dataset::Columns rates{columns.throughput};
  if (!columns.is_closed_loop && columns.load != columns.throughput) rates.push_back(columns.load);
  for (const std::size_t column : rates) {
    if (data.rate_unit(column).value_or(1) != 1)
      notes.say(data.columns[column] + " is converted, and shown per second.");
    data.make_per_second(column);
  }
  if (options.kind == "law") return find_law_gaps(data, columns);
  refuse_empty_levels(data, columns.others);
  Dataset::Columns varied = columns.others;
  varied.push_back(columns.load);
  refuse_second_experiment(data, varied);
  return options.kind == "knee" ? find_knees(data, columns) : find_model_fits(data, columns);
}

/// Leaves `options` naming the columns that the table then has.
void take_repetitions(Dataset& data, Analysis& options, Document& notes) {
  if (data.factors || options.kind == "steady") return;
  RepetitionChoice choice{options.responses, options.factors, options.responses.empty(),
                          options.kind == "factorial"};
  if (!takes_curves(options)) {
    choice.guesses = options.responses.empty();
    options.responses = stack_repetitions(data, choice, notes);
    return;
  }
  choice.takes_all = true;
  if (!options.throughput.empty()) choice.named.push_back(options.throughput);
  choice.kept.push_back(options.clients);
  stack_repetitions(data, choice, notes);
}

AnalysisResult analyse_table(Dataset data, Analysis options, Document& notes) {
  if (data.rows.empty())
    throw InputError(data.source + " has no measurement to analyse. Repeat it.");
  for (const std::string& omission : data.omissions) notes.say(omission);
  const auto picks_operation = [](const std::string& condition) {
    return condition.starts_with("operation=");
  };
  if (data.factors && data.guess_column({"operation"}) &&
      std::ranges::none_of(options.conditions, picks_operation))
    data.keep_where("operation=total");
  for (const std::string& condition : options.conditions) data.keep_where(condition);
  if (const auto verdicts = data.factors ? data.guess_column({"verdict"}) : std::nullopt) {
    const auto invalid = std::ranges::count(
        data.rows, "invalid", [&](const Dataset::Row& row) { return row.cells[*verdicts].text; });
    if (invalid > 0)
      notes.say(fmt::format(
          "{} of the trials are invalid. --where verdict=pass,fail leaves them out.", invalid));
  }
  take_repetitions(data, options, notes);
  if (takes_curves(options)) return analyse_curves(data, options, notes);
  const ColumnRoles roles(data, options);
  const Dataset::Columns responses = roles.responses();
  if (options.kind == "steady") return find_drifts(data, responses);
  const Dataset::Columns factors = roles.factors(responses, notes);
  refuse_empty_levels(data, factors);
  refuse_second_experiment(data, factors);
  if (options.kind == "means") return find_means(data, factors, responses);
  if (responses.size() > 1) {
    throw InputError("a factorial analysis takes one --response. Run it once for each of: {}.",
                     join(options.responses, ", "));
  }
  return find_effects(data, factors, responses[0]);
}

void warn_of_unused_columns(const Analysis& options, const char* reason) {
  warn_of_unused({{"--response", !options.responses.empty()},
                  {"--factors", !options.factors.empty()},
                  {"--where", !options.conditions.empty()},
                  {"--open-loop", options.is_open_loop},
                  {"--time-unit", !options.time_unit.empty()},
                  {"--decimal", !options.decimal.empty()}},
                 reason);
}

AnalysisResult analyse_file(const Analysis& options, Document& notes) {
  warn_of_unused({{"--bandwidth", !options.bandwidth.empty()},
                  {"--round-trip", !options.round_trip.empty()},
                  {"--bytes", !options.bytes.empty()},
                  {"--arrival-rate", !options.arrival_rate.empty()},
                  {"--service-time", !options.service_time.empty()},
                  {"--service-rate", !options.service_rate.empty()},
                  {"--servers", options.servers != Analysis().servers},
                  {"--station", !options.stations.empty()}},
                 "it is for a calculation without a file.");
  if (!looks_like_report(options.file)) {
    if (options.kind == "inside")
      throw InputError(options.file + " is not a report, and this analysis needs one.");
    const char mark = options.decimal.empty() ? '\0' : options.decimal == "comma" ? ',' : '.';
    return analyse_table(read_csv(options.file, mark), options, notes);
  }
  const Report report = read_report(options.file);
  if (options.kind == "law" || options.kind == "inside" || options.kind == "steady")
    warn_of_unused_columns(options, "this analysis of a report takes each trial as a whole.");
  if (options.kind == "law") return find_trials_laws(report);
  if (options.kind == "inside") return find_inside_models(report);
  if (options.kind == "steady") return find_trials_steadiness(report);
  return analyse_table(measurement_table(report), options, notes);
}

}  // namespace

int analyze_command(const Arguments& arguments) {
  const Analysis& options = arguments.analysis;
  if (options.file.empty()) warn_of_unused_columns(options, "it needs a file.");
  Document notes;
  const AnalysisResult result =
      options.file.empty() ? calculate(options) : analyse_file(options, notes);
  print_message(text_of(notes));
  print_result(
      (arguments.reading.as_json ? json_text(result.json, 0) + "\n" : text_of(result.document)));
  return kExitMet;
}

}  // namespace loadline
