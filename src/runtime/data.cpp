#include "runtime/data.hpp"

#include <cctype>
#include <stdexcept>

namespace posctl {
namespace {

using enum RuntimeData::Type;

template <class Entry>
Entry named(const std::vector<Entry>& entries, std::string_view name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  return found == entries.end() ? Entry{} : *found;
}

const RuntimeData::Field& scalar_named(const RuntimeData& data, std::string_view name) {
  for (const RuntimeData::Field& field : data.fields) {
    if (field.form == RuntimeData::Form::scalar && field.name == name) return field;
  }
  throw std::logic_error("the configuration has no field " + std::string(name));
}

}  // namespace

std::string RuntimeData::Field::macro() const {
  std::string upper = name;
  for (char& c : upper) c = static_cast<char>(std::toupper(c));
  return upper;
}

void RuntimeData::add_scalar(std::string name, Type type, double value, std::string comment) {
  fields.push_back({Form::scalar, std::move(name), type, value, std::move(comment)});
}

void RuntimeData::add_table(Table table) {
  fields.push_back({Form::table, table.name, table.type, 1.0 * count(tables), ""});
  tables.push_back(std::move(table));
}

void RuntimeData::add_member(Form form, std::string type, std::string name, int length,
                             std::string comment) {
  fields.push_back({form, std::move(name), {}, 1.0 * length, std::move(comment), std::move(type)});
}

void RuntimeData::publish_field(std::string_view name) {
  const Field& field = scalar_named(*this, name);
  publish(field.macro(), field.type, field.value, field.comment);
}

bool RuntimeData::flag(std::string_view name) const { return scalar_named(*this, name).value != 0; }

void RuntimeData::define(std::string name, Type type, double value, std::string comment) {
  constants.push_back({std::move(name), type, value, std::move(comment), false});
}

void RuntimeData::publish(std::string name, Type type, double value, std::string comment) {
  constants.push_back({std::move(name), type, value, std::move(comment), true});
}

void RuntimeData::add_schedule(const Schedule& schedule, int length, std::string row_comment) {
  Vector flat;
  for (const Vector& row : schedule.rows) flat.insert(flat.end(), row.begin(), row.end());
  define("NODES", integer, count(schedule.speeds), "rows in the schedule");
  Vector speeds = schedule.speeds;
  speeds.resize(length, schedule.speeds.back());
  tables.push_back({"speeds", real, speeds, 0, "The schedule's nodes, rad/s."});
  tables.push_back({"rows", real, flat, count(schedule.rows[0]), std::move(row_comment)});
}

double RuntimeData::constant(std::string_view name) const { return named(constants, name).value; }

Vector RuntimeData::table(std::string_view name) const { return named(tables, name).values; }

RuntimeData common_data(const Spec& spec, const Range& speeds) {
  const Range limits = spec.actuator.value_or(Range{-kNoLimit, kNoLimit});
  RuntimeData data;
  data.publish("MIN_SPEED", real, speeds.min, "rad/s; the valid range");
  data.publish("MAX_SPEED", real, speeds.max, "rad/s");
  data.publish("MIN_OUTPUT", real, std::max(limits.min, -kNoLimit), "the actuator's limits");
  data.publish("MAX_OUTPUT", real, std::min(limits.max, kNoLimit), "");
  data.define("SPEED_LIMIT", real, std::max(8 * speeds.max, 100 * spec.speed),
              "rad/s; no usable speed or set point is beyond it");
  data.sources = {"runtime/common.c"};
  data.members = {"runtime/common_state.h"};
  return data;
}

}  // namespace posctl
