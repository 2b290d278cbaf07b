// Whole files in, and files out that are never left half written. The path "-" is standard input
// or output. Every failure is an input Error with the file and the system's reason.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace posctl {

/// The bytes of a file. Stops reading, and fails, as soon as there are more than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

/// Writes `text` through an AtomicFile.
void write_file(const std::string& path, std::string_view text);

/// Output that replaces `path` in one step, at commit(); until then an earlier file is untouched.
/// Makes missing folders, follows symbolic links, and keeps an earlier file's permissions. What is
/// not a regular file, such as /dev/null or a FIFO, is written straight through.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  /// Removes the temporary file, unless commit() succeeded.
  ~AtomicFile();

  void write(std::string_view text);
  /// Call once, after the last write().
  void commit();

 private:
  void open_temporary();
  [[noreturn]] void fail(int error_number) const;

  std::string path_;       // as the user gave it
  std::string target_;     // with the links followed
  std::string temporary_;  // empty when writing straight through
  std::FILE* stream_ = nullptr;
};

}  // namespace posctl
