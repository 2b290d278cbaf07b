#include "text/json.hpp"

#include <bit>
#include <random>

#include "support/reading.hpp"

namespace posctl::reading {
namespace {

Field parse(const std::string& bytes) { return parse_document(bytes, "f.json", 1 << 20).root(); }

template <class Char>
std::string bytes_of(std::basic_string_view<Char> text, bool big_endian) {
  std::string bytes;
  for (const Char unit : text) {
    for (std::size_t i = 0; i < sizeof(Char); ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Char) - 1 - i : i)));
    }
  }
  return bytes;
}

TEST_CASE("dump keeps scalars on one line, and nests the rest") {
  const Json json = {{"a", {1, 2.0, "x\n"}}, {"b", {{1}, Json::array()}}, {"c", Json::object()}};
  CHECK(dump(json) ==
        "{\n  \"a\": [1, 2.0, \"x\\n\"],\n  \"b\": [\n    [1],\n    []\n  ],\n  \"c\": {}\n}\n");
  CHECK(dump("\xff") == "\"\uFFFD\"\n");
}

TEST_CASE("dump refuses what is not finite, and says where") {
  Json json;
  json["runs"][1]["ripple"] = {0.5, kInfinity};
  const Error error = error_of([&] { dump(json); });
  CHECK(error.code == "not_finite");
  CHECK(error.field == "runs[1].ripple[1]");
}

TEST_CASE("doubles come back bit for bit, through this parser and through nlohmann's") {
  Vector values = {-0.0, 5e-324, 1.7976931348623157e308, 1e22, 0.1};
  std::mt19937_64 random(1);
  while (values.size() < 2000) {
    if (const auto x = std::bit_cast<double>(random()); std::isfinite(x)) values.push_back(x);
  }
  const std::string text = dump(values);
  const Vector back = parse(text).numbers();
  CHECK(back == values);
  CHECK(std::signbit(back[0]));
  CHECK(Json::parse(text).get<Vector>() == values);
}

TEST_CASE("every encoding gives the same text") {
  const std::u16string_view utf16 = u"\uFEFF\"µ😀\"\r\n";
  const std::u32string_view utf32 = U"\uFEFF\"µ😀\"\r\n";
  for (const bool big_endian : {false, true}) {
    for (const std::size_t skip_mark : {0, 1}) {
      CHECK(parse(bytes_of(utf16.substr(skip_mark), big_endian)).string() == "µ😀");
      CHECK(parse(bytes_of(utf32.substr(skip_mark), big_endian)).string() == "µ😀");
    }
  }
  CHECK(parse("\uFEFF\"µ😀\"").string() == "µ😀");
  CHECK(parse(R"("\u00b5\ud83d\ude00\t\\")").string() == "µ😀\t\\");
  CHECK(parse("\"\xB5\x80\x96\"").string() == "µ€–");
  CHECK(parse("\"µ \xB5\"").string() == "µ µ");
}

TEST_CASE("comments and trailing commas are skipped, and lines are counted through them") {
  const Field root = parse("// a\r\n{ /* b\r c */ \"x\": [+1, .5, 5.,], # d\n \"y\": \"//\",}");
  CHECK(root.required("x").numbers() == Vector{1, 0.5, 5});
  CHECK(root.required("x").line() == 3);
  CHECK(root.required("y").line() == 4);
  CHECK(root.required("y").string() == "//");
}

TEST_CASE("what is not JSON is refused with its cause") {
  check_refusals(parse, {{" // nothing", "", "empty"},
                         {R"({"a": [1, 2)", "a", "the file ends"},
                         {R"({"a": 1 "b": 2})", "", "comma"},
                         {R"({"a": 1500 rpm})", "", "its unit in quotes"},
                         {R"({"a": 1,5})", "", "decimal point"},
                         {R"({"a": [0,05]})", "a[1]", "decimal point"},
                         {R"({"a": [1,,2]})", "a[1]", "expected a value"},
                         {R"({"a": -Infinity})", "a", "finite"},
                         {R"({'a': 1})", "", "straight double quotes"},
                         {R"({a: 1})", "", "key in double quotes"},
                         {R"({"a": {"b": 1, "\u0062": 2}})", "a", "duplicate key \"b\""},
                         {R"({"a": "C:\motor"})", "a", "backslash"},
                         {R"("\ud83d")", "", "surrogate"},
                         {"\"a\nb\"", "", "does not end"},
                         {"{} {}", "", "the end of the file"},
                         {"/* a", "", "never ends"},
                         {"\"\x95\x5C\x83\x5A\"", "", "save it as UTF-8"},
                         {"\xFF\xFE{", "", "UTF-16 but is damaged"},
                         {std::string((1 << 20) + 1, ' '), "", "larger than the limit"}});
  CHECK(parse(std::string(32, '[') + std::string(32, ']')).is_array());
  const Error deep = error_of([] { parse(std::string(100000, '[')); });
  check_error(deep, deep.field, "nested deeper");
}

TEST_CASE("an error carries the file, the line and the path") {
  const Field root = parse("{\"a\": [{},\n {\"b\":\n true}]}");
  const Error error = error_of([&] { root.required("a").items()[1].required("b").number(); });
  check_error(error, "a[1].b", "found true");
  CHECK(error.file == "f.json");
  CHECK(error.line == 3);
  check_error(error_of([&] { root.required("a").items()[0].required("c"); }), "a[0].c", "missing");
}

TEST_CASE("keys match in any case, but an exact match comes first") {
  const Field root = parse(R"({"n": 1, "N": 2, "sampleAngle": 3, "none": null, "$schema": ""})");
  root.allow_keys({"N", "n", "sample_angle", "none"});
  CHECK(root.required("N").number() == 2);
  CHECK(root.required("n").number() == 1);
  CHECK(root.required("sample_angle").number() == 3);
  CHECK_FALSE(root.optional("none").has_value());
  check_error(error_of([&] { root.required("none"); }), "none", "is null");
  check_refusals(
      [](const std::string& text) {
        parse(text).allow_keys({"speed", "timer_rate"});
      },
      {{R"({"colour": 1})", "colour", "use one of: speed, timer_rate"},
       {R"({"sped": 1})", "sped", "did you mean \"speed\""},
       {R"({"rate": 1})", "rate", "did you mean \"timer_rate\""},
       {R"({"speed": 1, "Speed": 1})", "Speed", "duplicate"},
       {"[]", "", "expected an object"}});
}

TEST_CASE("scalars are read in or out of quotes, and never rounded") {
  for (const char* text : {"25", "25.0", "2.5e1", "\" 25 \""})
    CHECK(parse(text).integer(0, 25) == 25);
  CHECK(parse("18446744073709551615").unsigned64() == ~std::uint64_t{0});
  CHECK(parse("\"True\"").boolean());
  CHECK_FALSE(parse("false").boolean());
  CHECK(parse("\"Edge-Timing\"").choice({"ideal", "edge_timing"}) == 1);
  check_refusals([](const std::string& text) { parse(text).integer(0, 25); },
                 {{"2.5", "", "not a whole number"},
                  {"26", "", "from 0 to 25"},
                  {"1e300", "", "out of range"},
                  {"1e999", "", "too large"},
                  {"\"1,000\"", "", "ambiguous"}});
}

}  // namespace
}  // namespace posctl::reading
