// Matching the keys and choices that a user typed against those that are known.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace posctl {

/// A known name may list other spellings after the usual one: "num|numerator".
using Names = std::span<const std::string_view>;

/// The first spelling of `name`.
std::string_view usual_spelling(std::string_view name);

/// Whether `typed` is a spelling of `name`, apart from letter case, '_', '-' and spaces.
bool spells(std::string_view typed, std::string_view name);

/// The position in `names` of the one that `typed` spells, an exact match first; -1 if none.
int find_name(std::string_view typed, Names names);

/// The one of `names` that is most like `typed`, if less than this share of their letters differ.
std::string_view nearest_name(std::string_view typed, Names names, double least = 0.5);

/// A remedy for an unknown name: the nearest of `names` if one is near, and otherwise all of them.
std::string suggest_name(std::string_view typed, Names names);

}  // namespace posctl
