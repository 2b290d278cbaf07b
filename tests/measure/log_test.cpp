#include "measure/log.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "measure/log/input.hpp"
#include "support/reading.hpp"

using namespace posctl;

namespace {

// Every log here is of one shaft: a row each millisecond, and 37 counts of 1000 a turn in each.
constexpr int kRows = 200;
constexpr double kCount = kTwoPi / 1000;

template <class Line>
std::string rows(const Line& line, int end = kRows, int first = 0) {
  std::string text;
  for (int i = first; i < end; ++i) text += line(i, 37 * i);
  return text;
}

std::string plain(int i, int count) { return fmt::format("{},{}\n", i, count); }

LogOptions flags(const std::string& time = "", const std::string& angle = "") {
  LogOptions options;
  options.time = time;
  options.angle = angle;
  options.counts_per_rev = 1000;
  return options;
}

/// Checks that every row that is kept lies on the shaft's path.
Log read_shaft(const std::string& text, const LogOptions& options = flags(), int kept = kRows,
               double direction = 1) {
  INFO(text.substr(0, 200));
  Log log = parse_log(text, "log", options);
  REQUIRE(log.rows() == kept);
  double worst = 0;
  for (std::size_t row = 0; row < log.rows(); ++row) {
    const double counts = direction * (log.angle[row] - log.angle[0]) / kCount;
    worst = std::max(worst, std::abs(counts - 37e3 * (log.time[row] - log.time[0])));
  }
  CHECK(worst < 1e-3);
  CHECK(log.step == doctest::Approx(1e-3));
  return log;
}

Error refusal(const std::string& text, const LogOptions& options = {}) {
  return reading::error_of([&] { parse_log(text, "log", options); });
}

bool has(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("the header and the separator are found") {
  const std::pair<const char*, const char*> forms[] = {
      {"time_ms,count\n", "{},{}\n"},
      {"Time (ms);Position (counts)\r\n", "{},0;{},0\r\n"},
      {"t [ms]\tencoder\t\n", "{}\t{}\t\n"},
      {"  time (ms)   angle (counts)\n", "{:8} {:8}\r"},
      {"\"millis\",\"ticks\"\n", "\"{}\",\"{}\"\n"},
      {"Booting v1.2\nrate, 1000\n\ntimeMs,mode,count\n", "{},run,{}\n"},
      {"%t,position\n%[ms],[counts]\n", "{},{};\n"},
      {"# columns: time_ms count\n# recorded today\n", "{},{}\n"},
      {"time,angle\nms,counts\n", "{}, +{}\n\n"},
      {",time/ms,count\n", "7,{},{}\n"},
      {"\xEF\xBB\xBFtime_ms|count\n", "{}|{}\n"},
      {"time (ms),angle (counts)\nms,-\n", "{},{}\n"},
      {"time,angle\n", "{} ms,{}counts\n"},
      {"hello: 1\n", "millis:{} count:{}\n"},
      {"", "t = {} ms, pos = {} counts\n"},
      {"", ">millis:{}\n>count:{}\n"},
      {"min,max,avg\ntime_ms,count\n", "{},{}\n"},
      {"speed test,rpm\ntime_ms,count\n", "{},{}\n"},
      {"I (1) boot: ready\n", "\x1B[0;32mI (7) motor: millis={} count={}\x1B[0m\n"},
      {"INFO:root:millis,count\n", "INFO:root:{},{}\n"},
      {"00> <info> app: millis;count\n", "00> <info> app: {};{}\n"},
      {"millis,count,mode\n", "DATA: {},{},1\n"},
      {"", "motor: millis={} count={}\n"},
      {"", "{{\"millis\": {}, \"count\": {}, \"gains\": [1]}}\n"},
      {"12:00:00.000 -> millis,count\n", "12:00:01.123 -> {},{}\n"}};
  for (const auto& form : forms) {
    const Log log = read_shaft(form.first + rows([&](int i, int count) {
                                 return fmt::format(fmt::runtime(form.second), i, count);
                               }));
    CHECK(log.dropped.empty());
  }
}

TEST_CASE("UTF-16 is read across blocks") {
  constexpr int kMany = 30000;
  for (const bool marked : {true, false}) {
    std::string wide = marked ? "\xFF\xFE" : "";
    for (const char c :
         "time_ms,count\r\n" +
             rows([](int i, int count) { return fmt::format("{},{}\r\n", i, count); }, kMany))
      wide += {c, '\0'};
    CHECK(read_shaft(wide, flags(), kMany).dropped.empty());
  }
}

TEST_CASE("the time comes in many forms") {
  SUBCASE("a clock that passes midnight") {
    read_shaft(rows([](int i, int count) {
                 return i < 100 ? fmt::format("2024-03-01 23:59:59.{},{}\n", 900 + i, count)
                                : fmt::format("2024-03-02 00:00:00.{:03},{}\n", i - 100, count);
               }),
               flags("", "2"));
  }
  SUBCASE("the serial monitor's alone") {
    read_shaft(rows(
        [](int i, int count) { return fmt::format("12:00:01.{:03} -> count:{}\n", i, count); }));
  }
  SUBCASE("a logger's alone") {
    for (const char* form :
         {"I ({}) motor: count={}\n", "[{:6}][I][main.cpp:12] loop(): count: {}\n",
          "[00:00:01.{:03},500] <inf> motor: count={}\n", "[INFO] [1700.{:03}] [node]: count={}\n",
          "[    5.{:03}] count={}\n", "2024-03-01 12:00:01,{:03} - log - INFO - count={}\n",
          ">pos:{}:{}\u00A7counts|np\n", "count:1700{:03}.0:{}\n"}) {
      read_shaft(rows([&](int i, int count) { return fmt::format(fmt::runtime(form), i, count); }));
    }
  }
  SUBCASE("19 digits lose none") {
    const Log log =
        read_shaft(rows([](int i, int count) {
                     return fmt::format("{},{}\n", 1700000000123456789 + 1000000LL * i, count);
                   }),
                   flags("1:ns", "2"));
    CHECK(log.time[1] == 1e-3);
    CHECK(log.moment(1700000000.2) == doctest::Approx(0.076543).epsilon(1e-5));
  }
  SUBCASE("a timer that wraps") {
    read_shaft(rows([](int i, int count) { return plain(1000 * i % 65536, count); }),
               flags("1:us", "2"));
    read_shaft(rows([](int i, int count) { return plain(8 * i % 256, count); }),
               flags("1:125us", "2"));
  }
  SUBCASE("a clock that is slower than the rows") {
    read_shaft(rows([](int i, int count) { return plain(i / 10 * 10, count); }),
               flags("1:ms", "2"));
  }
  SUBCASE("newest first") {
    read_shaft(rows([](int i, int) { return plain(kRows - i, 37 * (kRows - i)); }),
               flags("1:ms", "2"));
  }
  SUBCASE("a rate, under which a bad row still takes its time") {
    LogOptions options = flags();
    options.rate = 1000;
    read_shaft("count\n" + rows([](int i, int count) {
                 return i == 50 ? "nan\n" : fmt::format("{}\n", count);
               }),
               options, kRows - 1);
  }
  SUBCASE("a row at each count") {
    const std::string text = rows([](int i, int) { return plain(100 * i + i % 3, i); });
    CHECK(parse_log(text, "log", flags("1:us", "2")).at_edges);
  }
  SUBCASE("intervals between the edges of a wheel with a gap") {
    LogOptions options = flags();
    options.interval = "1:us";
    const Log log = parse_log(rows([](int i, int) { return i % 58 == 20 ? "300\n" : "100\n"; }),
                              "log", options);
    CHECK(log.at_edges);
    CHECK(log.angle.back() / kCount == doctest::Approx(log.time.back() / 100e-6));
  }
}

TEST_CASE("counts wrap, fall or are increments") {
  for (const int modulus : {256, 1000, 4096}) {
    CHECK(read_shaft("millis,count\n" +
                     rows([&](int i, int count) { return plain(i, count % modulus); }))
              .wraps_at == modulus);
  }
  read_shaft("millis,count\n" + rows([](int i, int count) {
               return plain(i, static_cast<std::int16_t>(30000 + count));
             }));
  read_shaft(
      "millis,count\n" + rows([](int i, int count) { return plain(i, (100000 - count) % 1000); }),
      flags(), kRows, -1);
  read_shaft("millis,delta_count\n" + rows([](int i, int) { return plain(i, 37); }));
  const Log unnamed = parse_log(
      "millis,count\n" + rows([](int i, int) { return plain(i, 37 + i % 2); }), "log", flags());
  CHECK(unnamed.angle.back() / kCount == doctest::Approx(37.5 * kRows));

  const auto stepping = [](int i, int) { return plain(i, (i / 50 % 2 == 0 ? 20 : 120) + i % 2); };
  CHECK(parse_log("millis,count\n" + rows(stepping), "log", flags()).angle.back() / kCount ==
        doctest::Approx(70.5 * kRows));

  const auto rippling = [](int i, int) { return plain(i, 20 + std::abs(i - 100) + i % 2 * 6); };
  CHECK(parse_log("millis,count\n" + rows(rippling), "log", flags()).angle.back() / kCount ==
        doctest::Approx(73 * kRows));

  CHECK(has(parse_log("millis,count\n" + rows(rippling), "log", flags()).warnings.at(0),
            "--angle-is"));
  CHECK(unnamed.warnings.empty());

  const auto flickering = [](int i, int) { return plain(i, (900 + i + (i % 2) * 3) % 1000); };
  CHECK(parse_log("millis,count\n" + rows(flickering), "log", flags()).wraps_at == 1000);

  const std::string odd =
      "millis,count\n" + rows([](int i, int count) { return plain(i, count % 1500); });
  CHECK(refusal(odd, flags()).field == "--wraps-at");
  LogOptions told = flags();
  told.wraps_at = 1500;
  read_shaft(odd, told);
}

TEST_CASE("rows that come twice do not hide the wrap") {
  const auto twice = [](int i, int count) {
    return plain(i, count % 1000) + plain(i, count % 1000);
  };
  CHECK(read_shaft("millis,count\n" + rows(twice)).wraps_at == 1000);
}

TEST_CASE("turns are counted on across a gap") {
  const auto wrapped = [](int i, int count) { return plain(i, count % 1000); };
  const Log log = read_shaft("millis,count\n" + rows(wrapped, 100) + rows(wrapped, 260, 160));
  CHECK(log.gaps == std::vector<std::size_t>{100});
}

TEST_CASE("a wrap that contradicts the counts in a turn is named") {
  const auto wrapping = [](int modulus) {
    return "millis,count\n" + rows([&](int i, int count) { return plain(i, count % modulus); });
  };
  CHECK(has(refusal(wrapping(1024), flags()).what(), "wraps at 1024"));
  CHECK(has(refusal(wrapping(960), flags()).what(), "wraps at about 960"));
  CHECK(has(read_shaft(wrapping(4096)).warnings.at(0), "wraps at 4096"));
  CHECK(read_shaft(wrapping(256)).warnings.empty());
  CHECK(read_shaft(wrapping(1000)).warnings.empty());
  LogOptions both = flags();
  both.reference = "3:counts";
  const auto pair = [](int i, int count) {
    return fmt::format("{},{},{}\n", i, count, count % 256);
  };
  CHECK(has(read_shaft("millis,count,true\n" + rows(pair), both).warnings.at(0), "--reference"));
}

TEST_CASE("sweeps between stops are a position") {
  for (const int middle : {0, 200, 950}) {
    for (const int noise : {0, 1}) {
      const auto position = [&](int i) {
        return middle - 80 + std::abs(i % 1280 - 640) / 4 + i % 2 * noise;
      };
      const auto line = [&](int i, int) {
        return plain(i, middle == 0 ? position(i) : position(i) % 1000);
      };
      const Log log = parse_log("millis,count\n" + rows(line, 2560), "log", flags());
      CHECK((log.angle[640] - log.angle[0]) / kCount == doctest::Approx(-160));
      CHECK(log.gaps.empty());
    }
  }
}

TEST_CASE("a clock that starts again and a count that jumps are restarts") {
  const std::string start = "millis,count\n0,nan\n" + rows(plain, 100);
  const auto restarts = [&](int time, int count) {
    const auto line = [&](int i, int counted) { return plain(time + i, count + counted); };
    const Log log = parse_log(start + rows(line), "log", flags());
    CHECK(log.gaps == std::vector<std::size_t>{100});
    return log.restarts == log.gaps;
  };
  CHECK(restarts(20, 3700));
  CHECK(restarts(100, 0));
  CHECK(restarts(120, 0));
  CHECK(!restarts(120, 37 * 120));
}

TEST_CASE("a logic signal is read as its rising edges") {
  const auto edges = [](const std::string& text, const LogOptions& options = flags("", "2")) {
    const Log log = parse_log("Time [ms],Channel 0\n" + text, "log", options);
    CHECK(log.at_edges);
    CHECK(log.rows() >= 19);
    return (log.angle.back() - log.angle[0]) / kCount / (log.time.back() - log.time[0]);
  };
  const auto sampled = [](int i, int) { return plain(i, i % 10 < 4 && i / 10 != 7 ? 1 : 0); };
  CHECK(edges(rows(sampled, 220)) == doctest::Approx(100));
  const auto at_changes = [](int i, int) { return plain(5 * i + i % 2, i % 2); };
  CHECK(edges(rows(at_changes)) == doctest::Approx(100));

  const std::string dips = rows([](int i, int) { return plain(i, i % 10 == 0 ? 0 : 1); });
  CHECK(refusal("millis,count\n" + dips, flags()).field == "--angle-is");
  LogOptions told = flags("", "2");
  told.angle_is = AngleIs::levels;
  CHECK(edges(dips, told) == doctest::Approx(100));
  constexpr int kNoisy[] = {0, 3, 45, 55, 48, 99, 100, 52, 47, 53};
  CHECK(edges(rows([&](int i, int) { return plain(i, kNoisy[i % 10]); }), told) ==
        doctest::Approx(100));
}

TEST_CASE("a set point and a reference are read only if they are named") {
  const auto line = [](int i, int count) {
    return fmt::format("{},{},60,{}\n", i, count, 7 * i % 200);
  };
  const std::string text = "millis,count,target_rpm,microstep\n" + rows(line);
  LogOptions options = flags();
  options.wants_input = true;
  const Log bare = read_shaft(text, options);
  CHECK(bare.set_point.size() + bare.reference.size() + bare.input.size() == 0);
  options.needs_input = true;
  options.set_point = "target";
  options.reference = "4";
  CHECK(refusal(text, options).field == "--reference");
  options.reference = "4:1.8deg";
  const Log log = read_shaft(text, options);
  CHECK(log.set_point.back() == doctest::Approx(kTwoPi));
  CHECK(log.reference.back() == doctest::Approx(7 * 199 * kTwoPi / 200));
  options.time = "none";
  CHECK(parse_log(text, "log", options).reference == log.reference);
}

TEST_CASE("bad rows are dropped, counted and explained") {
  const std::pair<const char*, const char*> faults[] = {
      {"100,nan\n", "NaN"},         {"100,\n", "NaN"},
      {"100\n", "cut off"},         {"100,37101,3737\n", "cut off"},
      {"100,37x\n", "text"},        {"overflow!\n", "text"},
      {"99,3663\n", "repeat"},      {"99,3700\n", "time of the row before"},
      {"0,3700\n", "out of order"}, {"90000,3700\n", "out of order"},
      {"100,37\n", "far from both"}};
  for (const auto& fault : faults) {
    const Log log =
        read_shaft("millis,count\n" + rows(plain, 100) + fault.first + rows(plain, kRows, 101),
                   flags(), kRows - 1);
    INFO(fault.first);
    REQUIRE(log.dropped.size() == 1);
    CHECK(has(log.dropped[0].reason, fault.second));
    CHECK(log.dropped[0].rows == 1);
    CHECK(log.dropped[0].first_line == 102);
  }
  CHECK(read_shaft("millis,count\n#DIV/0!,0\n" + rows(plain)).dropped.at(0).first_line == 2);
  read_shaft("millis,count\n" + rows(plain) + "200,74");
  read_shaft("millis,count\n" + rows(plain) + "200,7400", flags(), kRows + 1);
  CHECK(read_shaft("millis,count\n" + rows(plain, 100) + rows(plain, kRows, 70)).dropped[0].rows ==
        30);
}

TEST_CASE("what the header does not settle is asked for") {
  const Error units = refusal("Time,Position\n" + rows(plain));
  CHECK(units.file == "log");
  CHECK(has(units.what(), "1 \"Time\", 2 \"Position\""));
  CHECK(has(units.remedy, "--time Time:UNIT"));
  CHECK(has(units.remedy, "--angle Position:UNIT"));
  CHECK(has(refusal(rows(plain)).remedy, "--rate"));
  CHECK(refusal("millis,count\n" + rows(plain)).field == "--counts-per-rev");
  CHECK(has(refusal("millis,count\n" + rows(plain), flags("", "pos")).what(), "no column \"pos\""));
  const auto twice = [](int i, int count) { return fmt::format("{},{},{}\n", i, count, count); };
  CHECK(has(refusal("millis,motor_pos,load_pos\n" + rows(twice), flags()).what(), "both"));
  CHECK(read_shaft("millis,pos_ref,pos\n" + rows(twice)).columns[1].number == 3);
  const std::string grouped =
      "millis\tcount\n" + rows([](int i, int) { return fmt::format("{}\t1,{:03}\n", i, i); });
  CHECK(refusal(grouped, flags()).field == "--decimal");
  CHECK(
      refusal("millis;count\n" + rows([](int i, int) { return fmt::format("{};1.{:03}\n", i, i); }),
              flags())
          .field == "--decimal");
  CHECK(has(refusal("millis,angle (mdeg)\n" + rows(plain), flags()).remedy, "--angle 2:UNIT"));
}

TEST_CASE("a step may be the unit, and --from and --to count as the log does") {
  LogOptions options;
  options.time = "1:125us";
  options.speed = "2:3000rpm";
  options.from = 0.01;
  options.to = 0.0201;
  const Log log =
      parse_log(rows([](int i, int) { return fmt::format("{},0.5\n", i); }), "log", options);
  CHECK(log.rows() == 81);
  CHECK(log.speed[0] == doctest::Approx(1500 * kRpm));
  CHECK(log.angle.empty());
}

TEST_CASE("the limit covers what gzip unpacks to") {
  // gzip of 1000 line ends, 1000 times over
  const std::string member(
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\xE3\xE2\x1A\x05\xA3\x60\x14\x0C\x77\x00\x00\x28\x06"
      "\x82\xEE\xE8\x03\x00\x00",
      29);
  std::string packed;
  for (int i = 0; i < 1000; ++i) packed += member;
  const auto unpacked = [&](std::size_t limit) {
    std::istringstream stream(packed);
    return logs::Input(stream, packed.size(), limit).read_all(limit).size();
  };
  CHECK(unpacked(1'000'000) == 1'000'000);
  CHECK(has(reading::error_of([&] { unpacked(999'999); }).what(), "limit of 999999 bytes"));
}

TEST_CASE("what is no log is refused") {
  CHECK(has(refusal("").what(), "empty"));
  CHECK(has(refusal("some words\nand more\n").what(), "no row of numbers"));
  CHECK(has(refusal("PK\x03\x04...").remedy, "CSV"));
  CHECK(has(refusal("\x89HDF\r\n").what(), "HDF5"));
  std::string noise;
  for (unsigned i = 0; i < 600; ++i) noise += static_cast<char>(i * i * 2654435761U >> 24);
  CHECK(has(refusal(noise).what(), "binary file"));
  read_shaft(noise + "\nmillis,count\n" + rows(plain) + std::string(9000, '\0'));
  CHECK(has(refusal(std::string(1 << 20, '1')).what(), "limit"));
  CHECK(has(refusal("millis,count\n" + rows(plain, 3), flags()).what(), "at least 8"));
  CHECK(
      has(refusal("millis,count\n" + rows([](int, int count) { return plain(5, count); }), flags())
              .what(),
          "does not advance"));
}
