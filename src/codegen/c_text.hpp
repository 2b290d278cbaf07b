// Numbers and names as C source.
#pragma once

#include <string>

#include "runtime/data.hpp"

namespace posctl {

/// The shortest literal that reads back as this value does when rounded to the precision. Throws an
/// infeasible Error "precision" if it does not fit.
std::string c_literal(double value, RuntimeData::Type type, Precision precision);

std::string c_define(const RuntimeData::Constant& constant, Precision precision);
std::string c_table(const RuntimeData::Table& table, Precision precision);

/// Any text as printable ASCII that cannot end, nest or continue a comment.
std::string comment_safe(std::string_view text);

/// Paragraphs as one block comment, within 100 columns.
std::string c_comment(const std::vector<std::string>& paragraphs);

/// Lines up the comments that end lines of code.
std::string align_comments(const std::string& code);

/// Puts `name` in place of the prefixes posctl_ and POSCTL_.
std::string with_prefix(std::string_view code, const std::string& name);

/// Whether NAME.h is one, which a generated file would hide from the code around it.
bool is_standard_header(const std::string& name);

/// A name that is safe as a file name and as the prefix of C identifiers.
std::string make_identifier(std::string_view text);

}  // namespace posctl
