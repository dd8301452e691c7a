#pragma once

#include "harness/results/json/json.hpp"
#include "harness/results/model/document.hpp"

namespace loadline {

/// A one-file page of just this.
std::string document_page(const std::string& title, const Document& document);

/// Builds the one-file page of a report.
class HtmlPage {
 public:
  /// Call it for each whole trial, in order.
  void add_trial(const TrialResult& trial);
  /// Call it once, with the report that those trials are of.
  std::string finish(const Report& report);

 private:
  std::vector<Document> charts_;
  std::size_t most_points_ = 600;  ///< For each line; it falls as trials come.
};

/// Does what ll_host.show_document promises. Throws.
void show_plugin_document(const char* json, const char* html_path);

}  // namespace loadline
