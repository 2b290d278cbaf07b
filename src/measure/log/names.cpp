#include "measure/log/names.hpp"

#include <algorithm>
#include <vector>

#include "core/typed_text.hpp"
#include "core/units.hpp"
#include "measure/log/cells.hpp"

namespace posctl::logs {
namespace {

struct RoleWords {
  std::string_view name;
  Dimension dimension;
  std::string_view words;  ///< each between spaces
};

constexpr RoleWords kWords[kRoles] = {
    {"time", Dimension::time,
     " t ts time timestamp stamp timestep clock elapsed uptime micros millis nanos seconds zeit "
     "temps tiempo tempo "},
    {"angle", Dimension::angle,
     " angle ang pos position theta count counts cnt encoder enc ticks pulses winkel angulo "},
    {"speed", Dimension::speed, " speed spd vel velocity omega rpm drehzahl vitesse velocidad "},
    {"input", Dimension::number,
     " u input output out voltage volts current iq uq vq torque pwm duty command cmd effort "},
    {"interval", Dimension::time, " interval intervals period dt "},
    {"set-point", Dimension::speed, ""},
    {"reference", Dimension::angle, ""}};

bool listed(std::string_view word, std::string_view list) {
  std::string padded = " ";
  for (const char c : word) padded += to_lower(c);
  return !word.empty() && list.find(padded + ' ') != std::string_view::npos;
}

/// "motorSpeed_ref2" has the words motor, Speed and ref.
std::vector<std::string_view> words_of(std::string_view name) {
  std::vector<std::string_view> words;
  for (std::size_t start = 0, i = 0; i <= name.size(); ++i) {
    const bool letter = i < name.size() && is_letter(name[i]);
    if (letter && !(i > 0 && is_upper(name[i]) && is_lower(name[i - 1]))) continue;
    if (i > start) words.push_back(name.substr(start, i - start));
    start = letter ? i : i + 1;
  }
  return words;
}

bool has_word(std::string_view name, std::string_view list) {
  return std::ranges::any_of(words_of(name),
                             [&](std::string_view word) { return listed(word, list); });
}

/// The unit that the end of a name spells, as in "rad_s", "rad_per_s" or "micros"; or empty.
std::string unit_in(std::string_view ending) {
  constexpr std::pair<std::string_view, std::string_view> kAliases[] = {{" micros ", "us"},
                                                                        {" millis ", "ms"},
                                                                        {" nanos ", "ns"},
                                                                        {" radps ", "rad/s"},
                                                                        {" degps ", "deg/s"}};
  for (const auto& [alias, unit] : kAliases) {
    if (listed(ending, alias)) return std::string(unit);
  }
  std::string unit(ending);
  if (const auto per = unit.find("_per_"); per != std::string::npos) unit.replace(per, 5, "/");
  std::ranges::replace(unit, '_', '/');
  // After a name, "min" and "h" mean other things more often than a time.
  return is_any_unit(unit) && !listed(unit, " min h ") ? unit : "";
}

}  // namespace

std::string role_name(Role role) { return std::string(kWords[static_cast<int>(role)].name); }
Dimension role_dimension(Role role) { return kWords[static_cast<int>(role)].dimension; }

SplitName split_name(std::string_view name) {
  const std::size_t open = name.find_last_of("([{");
  if (open != std::string_view::npos && name.find_first_of(")]}", open) == name.size() - 1) {
    const std::string_view inside = trimmed(name.substr(open + 1, name.size() - open - 2));
    const std::string alias = unit_in(inside);
    return {std::string(trimmed(name.substr(0, open))),
            alias.empty() ? std::string(inside) : alias};
  }
  constexpr std::size_t kLongestUnit = 24;
  for (std::size_t at = name.size() - std::min(name.size(), kLongestUnit); at < name.size(); ++at) {
    const bool after_mark =
        at > 0 && std::string_view("_ /.-").find(name[at - 1]) != std::string_view::npos;
    if (at > 0 && !after_mark && !(is_upper(name[at]) && is_lower(name[at - 1]))) continue;
    std::string ending(name.substr(at));
    if (at > 0 && !after_mark) ending[0] = to_lower(ending[0]);
    const std::string unit = unit_in(ending);
    if (unit.empty()) continue;
    return {std::string(at == 0 ? name : trimmed(name.substr(0, after_mark ? at - 1 : at))), unit};
  }
  return {std::string(name), {}};
}

bool is_counts(std::string_view unit) {
  return listed(unit, " count counts cnt cnts tick ticks step steps pulse pulses edges ");
}

bool is_in_counts(std::string_view unit, Role role) {
  if (role_dimension(role) == Dimension::angle) return is_counts(unit);
  if (role_dimension(role) != Dimension::speed) return false;
  const std::size_t slash = unit.find('/');
  return unit == "cps" || (slash != std::string_view::npos && is_counts(unit.substr(0, slash)) &&
                           listed(unit.substr(slash + 1), " s sec "));
}

bool unit_suits(std::string_view unit, Role role) {
  return is_in_counts(unit, role) || find_unit(unit, role_dimension(role)).has_value();
}

bool is_any_unit(std::string_view unit) {
  return unit_suits(unit, Role::time) || unit_suits(unit, Role::angle) ||
         unit_suits(unit, Role::speed);
}

bool name_suggests(std::string_view name, Role role) {
  return has_word(name, kWords[static_cast<int>(role)].words);
}

bool names_a_bystander(std::string_view name) {
  return has_word(name,
                  " ref reference target setpoint set sp cmd command commanded demand desired goal "
                  "err error el elec electrical ");
}

bool names_increments(std::string_view name) {
  return has_word(name, " d delta diff inc increment increments dcount dcounts dpos dtheta ") ||
         name.starts_with("\u0394");
}

bool same_name(std::string_view a, std::string_view b) {
  const auto bare = [](std::string_view name) {
    std::string result;
    for (const char c : name) {
      if (is_letter(c) || is_digit(c) || (c & 0x80) != 0) result += to_lower(c);
    }
    return result;
  };
  return !bare(a).empty() && bare(a) == bare(b);
}

}  // namespace posctl::logs
