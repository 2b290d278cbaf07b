// The JSON documents that the commands print. schemas/ describes each.
#pragma once

#include "codegen/generate.hpp"
#include "codegen/table/tables.hpp"
#include "core/error.hpp"
#include "methods/design.hpp"
#include "methods/review.hpp"
#include "sim/result.hpp"
#include "text/json.hpp"

namespace posctl {

std::string error_json(const Error& error);

/// For a command whose only result is files.
std::string files_json(const std::vector<std::string>& paths);

std::string transform_json(const Drive& drive, double speed);
std::string discretize_json(const Drive& drive, double speed, const PulseTransfer& plant);

std::string design_json(const Design& design, const Review& review, const std::string& path);

struct SpeedReview {
  SpeedFigures figures;
  std::optional<Margins> margins;
};
std::string analysis_json(const Controller& controller, const Review& review,
                          const std::vector<SpeedReview>& speeds,
                          const std::vector<SettlingCurve::Point>& costs);

/// What `codegen --target json` writes: the numbers of the generated C, rounded as they are there.
std::string coefficients_json(const Controller& controller, const CodegenOptions& options);
std::string codegen_json(const Generated& generated, const CodegenOptions& options,
                         const std::optional<Tables>& tables, const std::vector<std::string>& paths,
                         const std::vector<std::string>& stale);

std::string simulation_json(const Controller& controller, Precision precision,
                            const std::vector<Comparison>& comparisons);

}  // namespace posctl
