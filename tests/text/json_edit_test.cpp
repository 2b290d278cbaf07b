#include "text/json_edit.hpp"

#include <doctest/doctest.h>

using namespace posctl;

TEST_CASE("a member is replaced where it stands, in any spelling") {
  CHECK(with_member("{\"n\": \"a\\\"}\", // c\n \"Speed-Loop\": {\"kp\": [1, 2]} /* d */}",
                    {"speed_loop", "kp"},
                    "3") == "{\"n\": \"a\\\"}\", // c\n \"Speed-Loop\": {\"kp\": 3} /* d */}");
  CHECK(with_member("{\n  \"a\": null\n}", {"a", "b"}, "[\n  1\n]") ==
        "{\n  \"a\": {\"b\": [\n    1\n  ]}\n}");
}

TEST_CASE("a new member comes last, and leaves each comment with its own value") {
  CHECK(with_member("{}", {"a", "b"}, "1") == "{\"a\": {\"b\": 1}}");
  CHECK(with_member("{\"a\": 1}", {"b"}, "2") == "{\"a\": 1, \"b\": 2}");
  CHECK(with_member("{\n  \"a\": 1 // one\n}", {"b"}, "2") ==
        "{\n  \"a\": 1, // one\n  \"b\": 2\n}");
  CHECK(with_member("{\n\t\"a\": 1,\n}", {"b"}, "2") == "{\n\t\"a\": 1,\n\t\"b\": 2\n}");
}

TEST_CASE("a comment is told from text in quotes") {
  CHECK(!has_comment(R"({"speed": "1 rad/s \" #"})"));
  CHECK(has_comment("{} # end"));
}
