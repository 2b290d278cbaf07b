// NumPy's .npy, as numpy.lib.format describes it, and .npz, which is a zip archive of those.

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>

#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "measure/log/arrays.hpp"
#include "text/field.hpp"

namespace posctl::logs {
namespace {

constexpr std::string_view kNumPyFile = "NumPy file";

std::string_view slice(std::string_view bytes, std::size_t start, std::size_t size) {
  if (start > bytes.size() || size > bytes.size() - start)
    throw damaged(kNumPyFile, "it is cut short");
  return bytes.substr(start, size);
}

/// A product of sizes, which must stay within the limit.
std::size_t times(std::size_t a, std::size_t b) {
  if (b != 0 && a > limits::kArrayBytes / b) throw too_large(limits::kArrayBytes);
  return a * b;
}

/// The header is a Python dictionary of strings, tuples, lists, integers and True or False.
std::string python_to_json(std::string_view python) {
  std::string json;
  char quote = 0;
  for (const char c : python) {
    if (quote == 0 ? c == '\'' || c == '"' : c == quote) {
      quote = quote == 0 ? c : '\0';
      json += '"';
    } else if (quote != 0) {
      if (c != '"' && c != '\\') json += c;
    } else if (c != 'L') {  // which ends an integer of Python 2
      json += c == '(' ? '[' : c == ')' ? ']' : to_lower(c);
    }
  }
  return json;
}

/// What one item of an array holds: a number, or the fields of a record.
struct Record {
  struct Member {
    std::string name;
    std::string unit;
    NumberType type;
    std::size_t offset = 0;
    std::size_t count = 1;
  };
  std::vector<Member> numbers;
  std::size_t bytes = 0;
  bool pickled = false;

  /// `code` is such as "<f8", "|S5" or "<M8[ns]".
  void add(const std::string& name, std::string_view code, std::size_t count) {
    constexpr std::size_t kCharacterBytes = 4;  // of the kind U
    const char kind = slice(code, 1, 1)[0];
    pickled = pickled || kind == 'O';
    std::size_t size = 0;
    std::from_chars(code.data() + 2, code.data() + code.size(), size);
    const bool real = kind == 'f' && (size == sizeof(float) || size == sizeof(double));
    const bool whole = std::string_view("iubmM").find(kind) != code.npos && size >= 1 &&
                       size <= sizeof(std::int64_t);
    if (real || whole) {
      const NumberType type{real          ? NumberType::Kind::real
                            : kind == 'u' ? NumberType::Kind::natural
                                          : NumberType::Kind::whole,
                            size, code[0] == '>'};
      numbers.push_back({name, readable(split_name(code).unit), type, bytes, count});
    }
    bytes += times(times(size, kind == 'U' ? kCharacterBytes : 1), count);
  }
};

struct NpyHeader {
  Record record;
  std::vector<std::size_t> shape;
  bool column_major = false;
};

std::vector<std::size_t> shape_in(const Field& tuple) {
  std::vector<std::size_t> shape;
  for (const Field& side : tuple.items()) shape.push_back(side.unsigned64());
  return shape;
}

std::size_t items_in(const std::vector<std::size_t>& shape) {
  std::size_t items = 1;
  for (const std::size_t side : shape) items = times(items, side);
  return items;
}

void describe(const Field& type, const std::string& name, std::size_t count, Record& record) {
  if (type.is_string()) return record.add(name, type.string(), count);
  if (count != 1) type.fail("an array of records in a record", "flatten it");
  for (const Field& member : type.items()) {
    const std::vector<Field> parts = member.items();  // a name, a type, and perhaps a shape
    if (parts.size() < 2) member.fail("a field without a type", "give it one");
    describe(parts[1], dotted(name, parts[0].string()),
             parts.size() > 2 ? items_in(shape_in(parts[2])) : 1, record);
  }
}

NpyHeader parse_header(std::string_view text, const std::string& name) {
  try {
    const Field root = parse_document(python_to_json(text), "", limits::kInputBytes).root();
    NpyHeader header{
        {}, shape_in(root.required("shape")), root.required("fortran_order").boolean()};
    describe(root.required("descr"), name, 1, header.record);
    return header;
  } catch (const Error&) {
    throw damaged(kNumPyFile, "its header cannot be read");  // that message would quote its bytes
  }
}

void add_npy(std::string file, const std::string& name, Arrays& arrays) {
  constexpr std::size_t kVersionAt = 6;
  constexpr std::size_t kLengthAt = 8;
  const auto owner = std::make_shared<const std::string>(std::move(file));
  const std::string_view bytes = *owner;
  const std::size_t width = slice(bytes, kVersionAt, 1)[0] == 1 ? 2 : 4;
  const std::size_t length = unsigned_in(slice(bytes, kLengthAt, width));
  const auto [record, shape, column_major] =
      parse_header(slice(bytes, kLengthAt + width, length), name);
  if (record.pickled) return;
  const std::size_t items = items_in(shape);
  const std::size_t start = kLengthAt + width + length;
  const std::string_view data = slice(bytes, start, times(items, record.bytes));
  if (start + data.size() < bytes.size())
    throw damaged(kNumPyFile, "more follows its array. Several arrays need numpy.savez");
  if (data.empty()) return;
  for (const Record::Member& member : record.numbers) {
    for (std::size_t i = 0; i < member.count && items >= kLeastRows; ++i) {
      arrays.add(
          {member.count > 1 ? dotted(member.name, std::to_string(i + 1)) : member.name, member.unit,
           member.type, owner, data.data() + member.offset + i * member.type.bytes, record.bytes},
          shape, column_major);
    }
  }
}

/// A record of a zip archive. The offsets are those of PKWARE's APPNOTE.TXT, section 4.3.
struct ZipRecord {
  ZipRecord(std::string_view archive, std::size_t start, std::string_view magic, std::size_t size)
      : fixed(slice(archive, start, size)), end(start + size) {
    if (!fixed.starts_with(magic)) throw damaged(kNumPyFile, "its list of arrays is wrong");
  }
  std::size_t at(std::size_t offset, std::size_t bytes) const {
    return unsigned_in(fixed.substr(offset, bytes));
  }
  std::string_view fixed;
  std::size_t end;  ///< where its name begins
};

}  // namespace

Arrays read_npy(std::string bytes) {
  Arrays arrays;
  add_npy(std::move(bytes), "", arrays);
  return arrays;
}

Arrays read_npz(const std::string& bytes) {
  constexpr std::string_view kLast = "PK\x05\x06";
  constexpr std::string_view kSuffix = ".npy";
  const ZipRecord last(bytes, bytes.rfind(kLast), kLast, 22);
  const std::size_t members = last.at(10, 2);
  std::size_t next = last.at(16, 4);
  std::size_t unpacked = 0;
  Arrays arrays;
  for (std::size_t i = 0; i < members; ++i) {
    const ZipRecord entry(bytes, next, "PK\x01\x02", 46);
    const bool stored = entry.at(10, 2) == 0;
    const std::size_t checksum = entry.at(16, 4);
    const std::size_t packed_size = entry.at(20, 4);
    const std::size_t size = entry.at(24, 4);
    const std::string_view name = slice(bytes, entry.end, entry.at(28, 2));
    next = entry.end + name.size() + entry.at(30, 2) + entry.at(32, 2);  // extras and a comment
    if (!name.ends_with(kSuffix)) continue;
    // Members may overlap, so the packed sizes count too.
    unpacked += std::max(size, packed_size);
    if (unpacked > limits::kArrayBytes) throw too_large(limits::kArrayBytes);
    const ZipRecord local(bytes, entry.at(42, 4), "PK\x03\x04", 30);
    const std::string_view packed =
        slice(bytes, local.end + local.at(26, 2) + local.at(28, 2), packed_size);
    std::string file = stored ? std::string(packed)
                              : inflated(packed, Wrapper::none, limits::kArrayBytes, kNumPyFile);
    if (file.size() != size ||
        crc32_z(0, reinterpret_cast<const Bytef*>(file.data()), file.size()) != checksum)
      throw damaged(kNumPyFile, "a checksum is wrong");
    add_npy(std::move(file), std::string(name.substr(0, name.size() - kSuffix.size())), arrays);
  }
  return arrays;
}

}  // namespace posctl::logs
