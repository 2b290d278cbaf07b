#include "text/file.hpp"

#include <fmt/format.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#else
#include <unistd.h>
#endif

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <memory>
#include <random>
#include <utility>

#include "core/error.hpp"
#include "text/path.hpp"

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
  if (error_number == ENOSPC) remedy = "free some space";
#ifdef EDQUOT
  if (error_number == EDQUOT) remedy = "free some space";
#endif
  if (error_number == EPIPE) remedy = "check the program that reads the pipe";
  const std::string reason = std::generic_category().message(error_number);
  return file_error(std::move(file), fmt::format("cannot {} the file: {}", verb, reason), remedy);
}

/// Windows numbers its errors differently.
int errno_of(std::error_code error) { return error.default_error_condition().value(); }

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

#ifdef _WIN32
/// NUL, CON and named pipes, which are in every folder and on no disk.
bool names_a_stream(const std::string& path) {
  std::error_code unknown;
  return fs::absolute(path_of(path), unknown).string().starts_with(R"(\\.\)");
}

/// Fails with EEXIST if the file is there. The "x" of fopen is missing from msvcrt.dll.
std::FILE* create_new(const std::string& path) {
  const int file =
      _open(path.c_str(), _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY, _S_IREAD | _S_IWRITE);
  return file < 0 ? nullptr : _fdopen(file, "wb");
}

/// Windows cannot remove a file that is open, so an interrupt leaves it.
void remove_on_interrupt(const std::string& /*path*/) {}
void keep_on_interrupt(const std::string& /*path*/) {}
#else
/// Such a name stands for an open descriptor, even when a regular file is behind it.
bool names_a_stream(const std::string& path) {
  return path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

/// Fails with EEXIST if the file is there.
std::FILE* create_new(const std::string& path) { return std::fopen(path.c_str(), "wbx"); }

/// The paths of the temporary files that are open. No command writes more at once.
std::array<std::atomic<const char*>, 8> open_temporaries;

extern "C" void remove_temporaries_and_die(int signal) {
  for (const std::atomic<const char*>& slot : open_temporaries) {
    if (const char* path = slot.load()) unlink(path);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// `path` stays as it is until keep_on_interrupt(). A signal that is ignored or handled stays so.
void remove_on_interrupt(const std::string& path) {
  for (std::atomic<const char*>& slot : open_temporaries) {
    if (const char* free = nullptr; slot.compare_exchange_strong(free, path.c_str())) break;
  }
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    struct sigaction action {};
    if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL)
      std::signal(signal, remove_temporaries_and_die);
  }
}

void keep_on_interrupt(const std::string& path) {
  for (std::atomic<const char*>& slot : open_temporaries) {
    if (slot.load() == path.c_str()) slot = nullptr;
  }
}
#endif

}  // namespace

std::string read_file(const std::string& path, std::size_t limit) {
  const bool piped = path == "-";
  const std::string name = piped ? "standard input" : path;
  if (std::error_code unknown; !piped && fs::is_directory(path_of(path), unknown))
    throw system_failure(name, "read", EISDIR);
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
  std::error_code error;
  const fs::file_status earlier = fs::status(path_of(path_), error);
  const bool exists = fs::exists(earlier);
  if (!path_of(path_).has_filename() || fs::is_directory(earlier)) fail(EISDIR);
  const bool straight = fs::is_other(earlier) || names_a_stream(path_);
  if (!straight && error && errno_of(error) != ENOENT) fail(errno_of(error));
  if (straight || exists) {
    // For a regular file this is a trial: a rename would replace a write-protected one.
    stream_ = std::fopen(path_.c_str(), "ab");
    if (stream_ == nullptr) fail(errno);
    if (straight) return;
    std::fclose(std::exchange(stream_, nullptr));
  }
  open_temporary();
  // Not every file system has permissions, so a failure here is no reason to stop.
  if (exists) fs::permissions(path_of(temporary_), earlier.permissions() & fs::perms::all, error);
}

void AtomicFile::open_temporary() {
  const fs::path target = follow_links(path_of(path_));
  target_ = target.string();
  const fs::path folder = target.parent_path();
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) fail(errno_of(error));
  std::random_device random;
  while (stream_ == nullptr) {
    temporary_ = (folder / fmt::format(".posctl-{:08x}.tmp", random())).string();
    stream_ = create_new(temporary_);
    if (stream_ == nullptr && errno != EEXIST) fail(errno);
  }
  remove_on_interrupt(temporary_);
}

AtomicFile::~AtomicFile() {
  if (stream_ != nullptr && stream_ != stdout) std::fclose(stream_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
  keep_on_interrupt(temporary_);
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
  std::error_code error;
  if (!temporary_.empty()) fs::rename(path_of(temporary_), path_of(target_), error);
  if (error) fail(errno_of(error));
  keep_on_interrupt(temporary_);
  temporary_.clear();
}

void AtomicFile::fail(int error_number) const {
  throw system_failure(path_, "write", error_number);
}

}  // namespace posctl
