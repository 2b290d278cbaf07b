// What `posctl codegen` and `posctl firmware` do.
#pragma once

#include "codegen/generate.hpp"
#include "codegen/table/tables.hpp"

namespace posctl {

enum class Target { c, json, table, arduino };

struct CodegenJob {
  std::string controller;  ///< a path; for a table, it may be a plant file's
  Target target = Target::c;
  CodegenOptions options;  ///< without a name, the spec's is taken
  TableOptions table;
  std::string folder;  ///< "-" writes a single file to standard output
  bool check = false;  ///< write nothing, and find what is stale
};

struct Emitted {
  Generated generated;
  CodegenOptions options;
  std::optional<Tables> tables;
  std::vector<std::string> paths;
  std::vector<std::string> stale;
};

/// Writes all the files or none. Refuses to replace one that posctl did not write.
Emitted run(const CodegenJob& job);

/// Writes the anticog library likewise, and returns the paths.
std::vector<std::string> write_firmware(const std::string& folder);

}  // namespace posctl
