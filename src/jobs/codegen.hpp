// What `posctl codegen` does.
#pragma once

#include "codegen/generate.hpp"

namespace posctl {

enum class Target { c, json };

struct CodegenJob {
  std::string controller;  ///< a path
  Target target = Target::c;
  CodegenOptions options;  ///< without a name, the spec's is taken
  std::string folder;      ///< "-" writes JSON to standard output
  bool check = false;      ///< write nothing, and find what is stale
};

struct Emitted {
  Generated generated;
  CodegenOptions options;
  std::vector<std::string> paths;
  std::vector<std::string> stale;
};

/// Writes all the files or none. Refuses to replace one that posctl did not write.
Emitted run(const CodegenJob& job);

}  // namespace posctl
