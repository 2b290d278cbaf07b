// What `posctl identify` found, in words and as JSON.
#pragma once

#include "methods/plant_file.hpp"
#include "output/measured_plant.hpp"

namespace posctl {

/// The model's figures, a line each.
std::vector<Fact> identification_facts(const Identification& drive);
std::vector<Fact> identification_facts(const SensorFit& sensor);

/// Order, amplitude and phase as text, with the amplitude times `unit` and the phase in degrees.
std::vector<std::vector<std::string>> order_rows(const std::vector<MeasuredOrder>& orders,
                                                 double unit);

/// What to warn of, from the reading of the logs and of the table on.
std::vector<Finding> all_warnings(const Measurements& measured, std::span<const Log> logs);

/// schemas/identification.schema.json. `written` lists the files.
std::string identification_json(const Measurements& measured, std::span<const Log> logs,
                                const std::string& spec, const std::vector<std::string>& notes,
                                const std::vector<std::string>& written);

}  // namespace posctl
