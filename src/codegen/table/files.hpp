// Look-up tables as C, as CSV, and as ODrive, moteus and VESC take them.
#pragma once

#include "codegen/generate.hpp"
#include "codegen/table/tables.hpp"

namespace posctl {

/// NAME_table.h and .c; or the one file of another format.
Generated table_files(const Tables& tables, const TableOptions& table_options,
                      const CodegenOptions& options);

/// Sentences on the sizes, the errors that are left, and the speeds.
std::vector<std::string> table_summary(const Tables& tables);

}  // namespace posctl
