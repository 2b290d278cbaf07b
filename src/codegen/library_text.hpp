// A method's C library and its configuration, as the text of the generated files.
#pragma once

#include "runtime/data.hpp"

namespace posctl {

/// An embedded file of C, with the files that it includes put in place, and without what this
/// controller lacks: the dead branch of each `#if POSCTL_HAS(flag)`.
std::string library_text(const std::string& path, const RuntimeData& data);

/// The type posctl_config, this controller's constant of that type, and posctl_config_of(). A field
/// that `library` never reads is left out.
std::string config_text(const RuntimeData& data, Precision precision, const std::string& library);

/// The declarations of the parts and arrays that this controller's state has.
std::string sized_members_text(const RuntimeData& data);

}  // namespace posctl
