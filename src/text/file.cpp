#include "text/file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <utility>

#include "core/error.hpp"

namespace posctl {
namespace {

namespace fs = std::filesystem;

Error file_error(std::string file, const std::string& message, std::string remedy) {
  Error error = input_error("", message, std::move(remedy));
  error.file = std::move(file);
  return error;
}

Error system_failure(std::string file, std::string_view verb, int error_number) {
  const char* remedy = "check the path";
  if (error_number == EISDIR) remedy = "name a file, not a folder";
  if (error_number == EACCES || error_number == EPERM || error_number == EROFS) {
    remedy = "check the permissions of the file and its folder";
  }
  if (error_number == ENOSPC || error_number == EDQUOT) remedy = "free some space";
  if (error_number == EPIPE) remedy = "check the program that reads the pipe";
  const std::string reason = std::generic_category().message(error_number);
  return file_error(std::move(file), fmt::format("cannot {} the file: {}", verb, reason), remedy);
}

struct CloseUnlessStdin {
  void operator()(std::FILE* stream) const {
    if (stream != stdin) std::fclose(stream);
  }
};

/// Where a chain of links ends, whether or not a file is there yet. The caller has ruled out loops.
fs::path follow_links(fs::path path) {
  for (;;) {
    std::error_code not_a_link;
    const fs::path next = fs::read_symlink(path, not_a_link);
    if (not_a_link) return path;
    path = path.parent_path() / next;
  }
}

/// Such a name stands for an open descriptor, even when a regular file is behind it.
bool names_a_descriptor(std::string_view path) {
  return path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

}  // namespace

std::string read_file(const std::string& path, std::size_t limit) {
  const bool piped = path == "-";
  const std::string name = piped ? "standard input" : path;
  const std::unique_ptr<std::FILE, CloseUnlessStdin> stream(piped ? stdin
                                                                  : std::fopen(path.c_str(), "rb"));
  if (!stream) throw system_failure(name, "read", errno);
  std::string bytes;
  char block[1 << 14];
  while (std::feof(stream.get()) == 0) {
    const std::size_t size = std::fread(block, 1, sizeof block, stream.get());
    if (std::ferror(stream.get()) != 0) throw system_failure(name, "read", errno);
    bytes.append(block, size);
    if (bytes.size() > limit) {
      throw file_error(name, fmt::format("the file is larger than the limit of {} bytes", limit),
                       "check that this is the right file");
    }
  }
  return bytes;
}

void write_file(const std::string& path, std::string_view text) {
  AtomicFile file(path);
  file.write(text);
  file.commit();
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  if (path_ == "-" || path_ == "/dev/stdout") {
    path_ = "standard output";
    stream_ = stdout;
    return;
  }
  if (path_.empty()) fail(ENOENT);
  if (path_.ends_with('/')) fail(EISDIR);
  struct stat earlier {};
  const bool exists = ::stat(path_.c_str(), &earlier) == 0;
  if (!exists && errno != ENOENT) fail(errno);
  if (exists && (!S_ISREG(earlier.st_mode) || names_a_descriptor(path_))) {
    stream_ = std::fopen(path_.c_str(), "ab");
    if (stream_ == nullptr) fail(errno);
    return;
  }
  // A rename would replace a write-protected file without a word.
  if (exists && ::access(path_.c_str(), W_OK) != 0) fail(errno);
  open_temporary();
  // Not every file system has permissions, so a failure here is no reason to stop.
  if (exists) ::fchmod(::fileno(stream_), earlier.st_mode & 0777);
}

void AtomicFile::open_temporary() {
  const fs::path target = follow_links(path_);
  target_ = target.string();
  const fs::path folder = target.parent_path();
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) fail(error.value());
  static std::atomic<unsigned> serial = 0;
  while (stream_ == nullptr) {
    temporary_ = (folder / fmt::format(".posctl-{}-{}.tmp", ::getpid(), serial++)).string();
    stream_ = std::fopen(temporary_.c_str(), "wbx");
    if (stream_ == nullptr && errno != EEXIST) fail(errno);
  }
}

AtomicFile::~AtomicFile() {
  if (stream_ != nullptr && stream_ != stdout) std::fclose(stream_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void AtomicFile::write(std::string_view text) {
  if (stream_ == nullptr) fail(EBADF);
  if (text.empty()) return;
  if (std::fwrite(text.data(), 1, text.size(), stream_) != text.size()) fail(errno);
}

void AtomicFile::commit() {
  std::FILE* const stream = std::exchange(stream_, nullptr);
  if (stream == nullptr) fail(EBADF);
  if ((stream == stdout ? std::fflush(stream) : std::fclose(stream)) != 0) fail(errno);
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail(errno);
  temporary_.clear();
}

void AtomicFile::fail(int error_number) const {
  throw system_failure(path_, "write", error_number);
}

}  // namespace posctl
