// Look-up tables as C, as CSV, and as ODrive and moteus take them.
#pragma once

#include "codegen/generate.hpp"
#include "codegen/table/tables.hpp"

namespace posctl {

/// NAME_table.h and .c; or NAME_table.csv, NAME_odrive.h or NAME_moteus.cfg.
Generated table_files(const Tables& tables, const TableOptions& table_options,
                      const CodegenOptions& options);

/// Sentences on the sizes, the errors that are left, and the speeds.
std::vector<std::string> table_summary(const Tables& tables);

}  // namespace posctl
