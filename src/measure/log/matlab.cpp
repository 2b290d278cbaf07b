// MATLAB's .mat of versions 4 to 7.3, through matio.

#include <fmt/format.h>
#ifdef POSCTL_MATIO
#include <dlfcn.h>
#include <matio.h>
#endif

#include <algorithm>
#include <span>
#include <utility>

#include "core/limits.hpp"
#include "measure/log/arrays.hpp"

namespace posctl::logs {
namespace {

constexpr std::string_view kMatFile = "MATLAB file";
constexpr const char* kWithoutMatio = "save the arrays as CSV with writematrix, or as .npz";

/// matio believes the sizes in a file of versions 5 to 7, and takes one that is cut short for
/// whole. So they are checked first. The numbers are those of MathWorks' "MAT-File Format".
class MatSizes {
 public:
  static void check(std::string_view file) {
    constexpr std::size_t kHeaderBytes = 128;
    if (!file.starts_with("MATLAB 5") || file.size() < kHeaderBytes) return;
    MatSizes sizes;
    sizes.big_endian_ = file[kHeaderBytes - 1] == 'I';
    sizes.check_elements(file.substr(kHeaderBytes), 0);
  }

 private:
  static constexpr std::size_t kWord = 4;
  static constexpr std::size_t kTagBytes = 8;
  static constexpr std::size_t kMatrix = 14;
  static constexpr std::size_t kCompressed = 15;

  std::size_t word(std::string_view bytes, std::size_t index) const {
    if (bytes.size() < (index + 1) * kWord) throw damaged(kMatFile, "it is cut short");
    return unsigned_in(bytes.substr(index * kWord, kWord), big_endian_);
  }

  /// Removes an element, and returns its type and its data. A small one has its size beside its
  /// type.
  std::pair<std::size_t, std::string_view> take(std::string_view& bytes) const {
    const std::size_t type = word(bytes, 0);
    const bool small = type >> 16 != 0;
    const std::size_t size = small ? kWord : word(bytes, 1);
    bytes.remove_prefix(small ? kWord : kTagBytes);
    if (size > bytes.size()) throw damaged(kMatFile, "it is cut short");
    const std::string_view data = bytes.substr(0, size);
    const std::size_t padding = small || type == kCompressed ? 0 : -size % kTagBytes;
    bytes.remove_prefix(std::min(size + padding, bytes.size()));
    return {type, data};
  }

  void check_elements(std::string_view bytes, int depth) {
    if (depth > limits::kNesting) throw damaged(kMatFile, "its structs lie too deep");
    while (!bytes.empty()) {
      const auto [type, data] = take(bytes);
      if (type == kCompressed) {
        const std::string unpacked = inflated(data, Wrapper::zlib, limits::kArrayBytes, kMatFile);
        spend(unpacked.size());
        check_elements(unpacked, depth + 1);
      } else if (type == kMatrix && !data.empty()) {
        check_matrix(data, depth);
      }
    }
  }

  void check_matrix(std::string_view bytes, int depth) {
    constexpr std::size_t kCell = 1, kStruct = 2, kSparse = 5, kLastNumeric = 15;
    constexpr std::size_t kBytesInMatio = 256;  // for each array, and each item of a cell or struct
    const std::size_t kind = word(take(bytes).second, 0) & 0xFF;
    if (kind == kSparse || kind > kLastNumeric) return;
    const std::string_view sides = take(bytes).second;
    double items = 1;
    for (std::size_t i = 0; i < sides.size() / kWord; ++i)
      items *= static_cast<double>(word(sides, i));
    if (!(items <= static_cast<double>(bytes.size())))
      throw damaged(kMatFile, "an array is larger than its data");
    spend(kBytesInMatio * (kind == kCell || kind == kStruct ? static_cast<std::size_t>(items) : 1));
    check_elements(bytes, depth + 1);
  }

  void spend(std::size_t bytes) {
    spent_ += bytes;
    if (spent_ > limits::kArrayBytes) throw too_large(limits::kArrayBytes);
  }

  bool big_endian_ = false;
  std::size_t spent_ = 0;
};

#ifdef POSCTL_MATIO

/// matio is loaded when a file needs it. It brings HDF5 and some 30 other libraries, which would
/// slow the start of every command, and be needed wherever posctl runs.
void* matio_symbol(const char* name) {
  static void* const library = dlopen(POSCTL_MATIO, RTLD_NOW);
  void* const symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol != nullptr) return symbol;
  throw input_error("", "this is a MATLAB file, and " POSCTL_MATIO " is not installed to read it",
                    fmt::format("install matio, or {}", kWithoutMatio));
}
#define POSCTL_CALL(name) reinterpret_cast<decltype(&(name))>(matio_symbol(#name))

thread_local bool matio_failed = false;

std::optional<NumberType> number_type(const matvar_t& array) {
  if (array.isComplex != 0 || array.class_type < MAT_C_DOUBLE || array.class_type > MAT_C_UINT64)
    return std::nullopt;
  using enum NumberType::Kind;
  // From MAT_C_INT8 on, the classes are signed and unsigned by turns.
  const auto kind = array.class_type < MAT_C_INT8              ? real
                    : (array.class_type - MAT_C_INT8) % 2 == 0 ? whole
                                                               : natural;
  return NumberType{kind, POSCTL_CALL(Mat_SizeOfClass)(array.class_type)};
}

class MatReader {
 public:
  explicit MatReader(const std::string& path) {
    matio_failed = false;
    POSCTL_CALL(Mat_LogInitFunc)
    ("posctl", [](int level, char*) {
      if (level <= MATIO_LOG_LEVEL_CRITICAL) matio_failed = true;
    });
    mat_t* const file = POSCTL_CALL(Mat_Open)(path.c_str(), MAT_ACC_RDONLY);
    if (file == nullptr) throw damaged(kMatFile, "its header cannot be read");
    file_.reset(file, POSCTL_CALL(Mat_Close));
  }

  Arrays read() {
    while (matvar_t* const variable = POSCTL_CALL(Mat_VarReadNextInfo)(file_.get())) {
      // The file stays open until its last variable is freed.
      owner_.reset(variable, [file = file_, release = POSCTL_CALL(Mat_VarFree)](matvar_t* one) {
        release(one);
      });
      // What has no name is the store of MATLAB's objects.
      if (variable->name != nullptr && *variable->name != '\0') add(variable, variable->name);
      matio_failed = false;  // perhaps on an object, which is passed over
    }
    if (matio_failed) throw damaged(kMatFile, "a variable cannot be read");
    return std::move(arrays_);
  }

 private:
  void add(matvar_t* array, const std::string& name) {
    if (array == nullptr || array->dims == nullptr) return;
    const std::vector<std::size_t> shape(array->dims, array->dims + array->rank);
    double items = 1;
    for (const std::size_t side : shape) items *= static_cast<double>(side);
    if (const std::optional<NumberType> type = number_type(*array)) {
      if (items < kLeastRows) return;
      const double bytes = items * static_cast<double>(type->bytes);
      bytes_ += bytes;
      if (bytes_ > limits::kArrayBytes) throw too_large(limits::kArrayBytes);
      if (POSCTL_CALL(Mat_VarReadDataAll)(file_.get(), array) != 0 || array->data == nullptr ||
          static_cast<double>(array->nbytes) != bytes)
        throw damaged(kMatFile, fmt::format("\"{}\" cannot be read", readable(name)));
      arrays_.add({name, "", *type, owner_, static_cast<const char*>(array->data), type->bytes},
                  shape, true);
    } else if (array->class_type == MAT_C_STRUCT || array->class_type == MAT_C_CELL) {
      if (array->data == nullptr || items == 0) return;
      const std::span parts(static_cast<matvar_t**>(array->data), array->nbytes / sizeof(void*));
      for (std::size_t i = 0; i < parts.size(); ++i) {
        const std::size_t item = i * static_cast<std::size_t>(items) / parts.size();
        const bool named =
            array->class_type == MAT_C_STRUCT && parts[i] != nullptr && parts[i]->name != nullptr;
        add(parts[i], dotted(dotted(name, items > 1 ? std::to_string(item + 1) : ""),
                             named ? parts[i]->name : ""));
      }
    }
  }

  std::shared_ptr<mat_t> file_;
  std::shared_ptr<matvar_t> owner_;  // the variable that is being read
  Arrays arrays_;
  double bytes_ = 0;
};

#undef POSCTL_CALL
#endif

}  // namespace

Arrays read_matlab(Input& input, const std::string& path) {
  MatSizes::check(input.read_all(limits::kArrayBytes));
  if (path.empty() || !input.is_plain_file()) {
    throw input_error("", "a MATLAB file cannot be read from a pipe, or from gzip",
                      "give the .mat file by its name");
  }
#ifdef POSCTL_MATIO
  return MatReader(path).read();
#else
  throw input_error("", "this is a MATLAB file, and this posctl was built without matio",
                    fmt::format("build it with matio, or {}", kWithoutMatio));
#endif
}

}  // namespace posctl::logs
