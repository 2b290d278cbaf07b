#include "output/spectrum_files.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "text/document.hpp"

namespace posctl {
namespace {

Json order_json(double order) {
  return order == std::round(order) ? Json(std::lround(order)) : Json(order);
}

template <class Item, class Writer>
Json list_of(const std::vector<Item>& items, const Writer& write) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(write(item));
  return list;
}

Json speed_json(const SpeedSpectrum& speed) {
  Json json;
  json["mean_speed"] = speed.mean_speed;
  json["highest_order"] = speed.highest_order;
  json["deviation"] = speed.deviation;
  json["deviation_at_most"] = speed.deviation_at_most;
  json["bounded_to_order"] = speed.bounded_to_order;
  json["sensor_noise"] = speed.sensor_noise;
  json["repeating_share"] = speed.repeating_share;
  json["turns"] = speed.turns;
  json["stretches"] = list_of(speed.stretches, [](const Range& one) {
    return Json{{"from", one.min}, {"to", one.max}};
  });
  json["orders"] = list_of(speed.orders, [](const OrderLine& line) {
    return Json{{"order", order_json(line.order)},
                {"amplitude", line.amplitude},
                {"phase", line.phase},
                {"uncertainty", line.uncertainty}};
  });
  json["tones"] = list_of(speed.tones, [](const Tone& tone) {
    return Json{{"frequency", tone.frequency}, {"amplitude", tone.amplitude}};
  });
  if (const std::optional<Sweeps>& sweeps = speed.sweeps) {
    json["sweeps"] = {{"from", sweeps->angles.min},
                      {"to", sweeps->angles.max},
                      {"finest_order", sweeps->finest_order},
                      {"ripple", speed.waveform}};
  }
  return json;
}

Json fall_json(const Fall& fall) {
  Json json{{"before", fall.before.value},
            {"after_at_most", fall.after.most},
            {"least_db", fall.least_db()}};
  if (!fall.bound())
    json.update({{"after", fall.after.value}, {"db", fall.db()}, {"most_db", fall.most_db()}});
  return json;
}

Json change_json(const RippleStudy& study, const Spectrum& before, const SpeedChange& change) {
  Json json;
  json["speed_before"] = before.speeds[change.before].mean_speed;
  json["speed_after"] = study.spectrum.speeds[change.after].mean_speed;
  json["deviation_before"] = change.deviation_before.amplitude;
  json["deviation_after"] = change.deviation_after.amplitude;
  json["before_is_bound"] = change.deviation_before.bound;
  json["after_is_bound"] = change.deviation_after.bound;
  json["reduction_db"] = change.reduction_db();
  if (change.fall) json["fall"] = fall_json(*change.fall);
  json["orders"] = list_of(change.orders, [](const OrderChange& one) {
    return Json{{"order", order_json(one.order)},      {"before", one.before.amplitude},
                {"after", one.after.amplitude},        {"reduction_db", one.reduction_db()},
                {"before_is_bound", one.before.bound}, {"after_is_bound", one.after.bound}};
  });
  return json;
}

std::string sweeps_csv(const Spectrum& spectrum, std::string_view side) {
  std::string text;
  for (const SpeedSpectrum& speed : spectrum.speeds) {
    for (int cell = 0; cell < count(speed.waveform); ++cell) {
      text += fmt::format("{}{},{},{}\n", side, speed.mean_speed, speed.waveform_angle(cell),
                          speed.waveform[cell]);
    }
  }
  return text;
}

}  // namespace

Json log_json(const Log& log) {
  Json json;
  json["file"] = log.file;
  json["step"] = log.step;
  json["columns"] = list_of(log.columns, [](const LogColumn& one) {
    return Json{{"role", one.role}, {"number", one.number}, {"name", one.name}, {"unit", one.unit}};
  });
  json["dropped"] = list_of(log.dropped, [](const DroppedRows& one) {
    return Json{{"reason", one.reason}, {"rows", one.rows}, {"first_line", one.first_line}};
  });
  json["notes"] = log.notes;
  return json;
}

std::string spectrum_json(const RippleStudy& study) {
  Json json = new_document("spectrum");
  json["passed"] = study.passed();
  json.update(speed_json(study.spectrum.speeds[0]));
  json["speeds"] = list_of(study.spectrum.speeds, speed_json);
  json["log"] = log_json(study.spectrum.log);
  if (const std::optional<Spectrum>& before = study.before) {
    json["reduction_db"] = study.changes[0].reduction_db();
    json["changes"] = list_of(
        study.changes, [&](const SpeedChange& one) { return change_json(study, *before, one); });
    json["before"] = {{"speeds", list_of(before->speeds, speed_json)},
                      {"log", log_json(before->log)}};
  }
  json["checks"] = list_of(study.checks, [](const TestCase& one) {
    return Json{{"name", one.name}, {"passed", one.passed}, {"details", one.details}};
  });
  json["warnings"] = study.warnings;
  return dump(json);
}

std::string spectrum_csv(const RippleStudy& study) {
  if (study.spectrum.speeds[0].sweeps) {
    if (!study.before) return "speed,angle,ripple\n" + sweeps_csv(study.spectrum, "");
    return "log,speed,angle,ripple\n" + sweeps_csv(*study.before, "before,") +
           sweeps_csv(study.spectrum, "after,");
  }
  std::string text = study.before
                         ? "speed,order,before,after,reduction_db,before_is_bound,after_is_bound\n"
                         : "speed,order,amplitude,phase,uncertainty\n";
  for (const SpeedChange& change : study.changes) {
    for (const OrderChange& one : change.orders) {
      text += fmt::format("{},{},{},{},{},{},{}\n", study.spectrum.speeds[change.after].mean_speed,
                          one.order, one.before.amplitude, one.after.amplitude, one.reduction_db(),
                          one.before.bound, one.after.bound);
    }
  }
  if (study.before) return text;
  for (const SpeedSpectrum& speed : study.spectrum.speeds) {
    for (const OrderLine& line : speed.orders) {
      text += fmt::format("{},{},{},{},{}\n", speed.mean_speed, line.order, line.amplitude,
                          line.phase, line.uncertainty);
    }
  }
  return text;
}

}  // namespace posctl
