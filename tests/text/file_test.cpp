#include "text/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "support/reading.hpp"

namespace posctl::reading {
namespace {

namespace fs = std::filesystem;

struct Folder {
  std::string path = (fs::temp_directory_path() / "posctl-XXXXXX").string();

  Folder() { REQUIRE(::mkdtemp(path.data()) != nullptr); }
  ~Folder() { fs::remove_all(path); }
  std::string at(const char* name) const { return path + '/' + name; }
  auto entries() const { return std::distance(fs::directory_iterator(path), {}); }
};

TEST_CASE_FIXTURE(Folder, "a write makes its folders, and the bytes read back") {
  const std::string bytes("a\0\r\n\xff", 5);
  write_file(at("x/y/file"), bytes);
  CHECK(read_file(at("x/y/file"), 5) == bytes);
  check_error(error_of([&] { read_file(at("x/y/file"), 4); }), "", "limit of 4 bytes");
}

TEST_CASE_FIXTURE(Folder, "an earlier file is untouched until the commit") {
  write_file(at("file"), "old");
  fs::permissions(at("file"), fs::perms{0640});
  {
    AtomicFile abandoned(at("file"));
    abandoned.write("lost");
  }
  CHECK(entries() == 1);
  AtomicFile file(at("file"));
  file.write("ne");
  file.write("w");
  CHECK(read_file(at("file"), 9) == "old");
  file.commit();
  CHECK(read_file(at("file"), 9) == "new");
  CHECK(fs::status(at("file")).permissions() == fs::perms{0640});
  CHECK(entries() == 1);
}

TEST_CASE_FIXTURE(Folder, "a symbolic link stays one, even if it dangles") {
  fs::create_symlink("real/file", at("link"));
  for (const char* text : {"first", "second"}) {
    write_file(at("link"), text);
    CHECK(fs::is_symlink(at("link")));
    CHECK(read_file(at("real/file"), 9) == text);
  }
}

TEST_CASE_FIXTURE(Folder, "a FIFO is written straight through") {
  REQUIRE(::mkfifo(at("fifo").c_str(), 0600) == 0);
  const int reader = ::open(at("fifo").c_str(), O_RDONLY | O_NONBLOCK);
  write_file(at("fifo"), "abc");
  std::string text(3, ' ');
  CHECK(::read(reader, text.data(), text.size()) == 3);
  ::close(reader);
  CHECK(text == "abc");
  CHECK(fs::is_fifo(at("fifo")));
}

TEST_CASE_FIXTURE(Folder, "a failure names the file and the reason") {
  const Error missing = error_of([&] { read_file(at("none"), 9); });
  CHECK(missing.file == at("none"));
  check_error(missing, "", "No such file");
  check_error(error_of([&] { read_file(path, 9); }), "", "not a folder");
  check_error(error_of([&] { write_file(path, ""); }), "", "not a folder");
  write_file(at("file"), "");
  check_error(error_of([&] { write_file(at("file/below"), ""); }), "", "Not a directory");
  fs::create_symlink("loop", at("loop"));
  check_error(error_of([&] { write_file(at("loop"), ""); }), "", "cannot write");
}

}  // namespace
}  // namespace posctl::reading
