#pragma once

#include "harness/results/render/documents.hpp"

namespace loadline {

/// A summary for a pull request, in GitHub's Markdown: each report's answer and findings, with its
/// tables folded away.
std::string markdown_summary(const std::vector<ChartedReport>& reports);

}  // namespace loadline
