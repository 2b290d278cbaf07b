#include "tune/board.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/text.hpp"

namespace posctl::tune {
namespace {

/// A board may reset when its port opens, and then take seconds to start and to align its sensor.
/// The greetings have pauses between them, as a boot loader may stay for as long as bytes arrive.
constexpr double kGreetTime = 0.3;  ///< s
constexpr double kStartPause = 2.2;
constexpr int kStartPauses = 8;
constexpr double kAnswerTime = 3;    ///< s of asking, after which a board is lost
constexpr double kSaveTime = 15;     ///< s: 4 KB of EEPROM, at 3.3 ms a byte
constexpr double kRenewEvery = 0.1;  ///< s: six may be lost before the board gives up
/// s that a USB adapter and a busy host may add to the bytes' own time.
constexpr double kLatency = 0.04;
constexpr int kBytesInRoundTrip = 200;  // a command, the board's buffer, a report, and the reply
constexpr std::array kUsualBauds{115200, 9600, 57600, 230400, 460800, 921600, 38400, 19200};

/// What a counter of this many bits has become, taking the shorter way from `before`.
std::int64_t unwrapped(std::int64_t before, std::uint32_t reading, int bits) {
  const std::int64_t range = std::int64_t{1} << bits;
  return before + ((reading - before + range / 2) & (range - 1)) - range / 2;
}

Error board_lost(const std::string& message) {
  return infeasible("board_lost", "", message,
                    "Check the cable, and that the firmware calls anticog_step() in every tick.");
}

Error ended(int outcome) {
  switch (outcome) {
    case ANTICOG_TOO_FAST:
      return infeasible("too_fast", "--max-speed",
                        "the shaft passed this speed, so the board let go of it",
                        "Allow more. A light rotor with strong cogging jumps from tooth to tooth.");
    case ANTICOG_TOO_FAR:
      return infeasible("too_far", "--travel", "the shaft neared an end, so the board stopped it",
                        "Allow more travel or less speed, and start near the middle.");
    case ANTICOG_HOST_SILENT:
      return infeasible("host_late", "", "the board heard nothing for too long, and stopped",
                        "Check the cable, or close what keeps this computer busy.");
    case ANTICOG_NOT_HOMED:
      return infeasible("not_homed", "", "the encoder has not found its index",
                        "Turn the shaft past it, or have the firmware search for it first.");
    default:
      return infeasible("board_reset", "", "the board was reset, or another program spoke to it",
                        "Check that its supply holds up, or lower --max-input.");
  }
}

Error refused_map() {
  return infeasible("board_reset", "", "the board refused the map",
                    "It may have been reset. Check its supply, and try again.");
}

}  // namespace

Error interruption() { return infeasible("interrupted", "", "interrupted", ""); }

Board::Board(Line& line, int baud, std::function<bool()> interrupted)
    : line_(line),
      baud_(baud),
      interrupted_(std::move(interrupted)),
      key_(static_cast<std::uint16_t>(std::llround(1e6 * line.now()))) {
  connect();
}

void Board::connect() {
  std::optional<Bytes> reply = try_asking(ANTICOG_GREET, {}, kGreetTime);
  for (int i = 0; !reply && i < kStartPauses; ++i) {
    pause(kStartPause);
    reply = try_asking(ANTICOG_GREET, {}, kGreetTime);
  }
  if (!reply) explain_silence();
  const Bytes& r = *reply;
  if (r[0] >> 4 != ANTICOG_VERSION || r.size() != ANTICOG_BOARD_END) {
    throw infeasible("other_version", "",
                     fmt::format("the board speaks version {} of anticog, and posctl version {}",
                                 r[0] >> 4, int{ANTICOG_VERSION}),
                     "Write the library again with `posctl firmware`, and flash it.");
  }
  info_.counts_per_rev = anticog_u32(&r[ANTICOG_BOARD_COUNTS]);
  info_.full_scale = anticog_u32(&r[ANTICOG_BOARD_FULL_SCALE]) / 1000.0;
  info_.map_room = anticog_u16(&r[ANTICOG_BOARD_MAP_ROOM]);
  if (r[ANTICOG_REPLY_MAP_STATE] == ANTICOG_IN_SERVICE)
    info_.map_length = anticog_u16(&r[ANTICOG_BOARD_MAP_LENGTH]);
  if (info_.counts_per_rev < 2 || info_.counts_per_rev > 0x1p24 || info_.full_scale == 0) {
    throw infeasible("bad_firmware", "",
                     fmt::format("anticog_init() was given {} counts and a full scale of {}",
                                 info_.counts_per_rev, 1000 * info_.full_scale),
                     "Give it 2 to 16777216 counts, and a full scale above 0.");
  }
  greeted_ = true;
}

void Board::explain_silence() {
  constexpr double kMostlyText = 0.9;  // of random bytes, 0.38 are text
  const int bytes = heard_bytes_;
  if (bytes > 0 && heard_text_ >= kMostlyText * bytes) {
    throw infeasible("no_anticog", "", "the board prints text, but anticog does not answer",
                     "Pass each byte that arrives to anticog_receive(), and send what "
                     "anticog_transmit() gives.");
  }
  for (const int other : kUsualBauds) {
    if (other == baud_ || !line_.set_baud(other) || !try_asking(ANTICOG_GREET, {}, kGreetTime))
      continue;
    throw infeasible("wrong_baud", "--baud",
                     fmt::format("the board answers at {} baud, not at {}", other, baud_),
                     fmt::format("Add --baud {}, or change the firmware's rate.", other));
  }
  if (bytes > 0) {
    throw infeasible("wrong_baud", "--baud",
                     fmt::format("what the board sends makes no sense at {} baud", baud_),
                     "Give the rate that the firmware uses.");
  }
  throw infeasible("silent_board", "",
                   fmt::format("the board sent nothing in {}",
                               seconds(kStartPauses * (kStartPause + kGreetTime))),
                   "Check that this is its port, that it has power, and that its firmware has "
                   "anticog in it (`posctl firmware`).");
}

void Board::greet() {
  if (greeted_) return;
  ask(ANTICOG_GREET);
  greeted_ = true;
}

std::optional<Bytes> Board::try_asking(anticog_kind kind, const Bytes& body, double patience) {
  Bytes message(ANTICOG_AT_BODY);
  put(message, 0, 1, 16 * int{ANTICOG_VERSION} + kind);
  put(message, ANTICOG_AT_TAG, 1, ++tag_);
  put(message, ANTICOG_AT_KEY, 2, key_);
  message.insert(message.end(), body.begin(), body.end());
  const std::string frame = framed(message);
  const double round_trip = kLatency + 10.0 * kBytesInRoundTrip / baud_;
  // Counted in tries, so that a host that was held up does not blame the board.
  for (int tries = static_cast<int>(patience / round_trip) + 1; tries > 0; --tries) {
    line_.write(frame);
    for (const double end = line_.now() + round_trip; line_.now() < end;) {
      if (std::optional<Bytes> reply = listen(end - line_.now())) return reply;
    }
  }
  return std::nullopt;
}

Bytes Board::ask(anticog_kind kind, const Bytes& body) {
  // Flash that is being written may hold the firmware up.
  const bool may_stall = kind == ANTICOG_COMMIT || kind == ANTICOG_GREET;
  std::optional<Bytes> reply = try_asking(kind, body, may_stall ? kSaveTime : kAnswerTime);
  if (!reply || reply->size() < ANTICOG_REPLY_BODY) throw board_lost("the board stopped answering");
  return std::move(*reply);
}

std::optional<Bytes> Board::listen(double patience) {
  if (interrupted_ && interrupted_()) throw interruption();
  std::optional<Bytes> reply;
  for (const char c : line_.read(std::max(patience, 1e-3))) {
    ++heard_bytes_;
    heard_text_ += (c >= ' ' && c <= '~') || c == '\r' || c == '\n' || c == '\t' ? 1 : 0;
    std::optional<Bytes> message = unframer_.take(static_cast<std::uint8_t>(c));
    if (!message || message->size() < 2) continue;
    const int kind = (*message)[0] & 0x0F;
    if (kind == ANTICOG_REPLY && (*message)[ANTICOG_AT_TAG] == tag_) {
      reply = std::move(message);
    } else if (kind == ANTICOG_REPORT && message->size() == ANTICOG_REPORT_BYTES &&
               !plan_.empty()) {
      add_report(*message);
    }
  }
  return reply;
}

void Board::pause(double seconds) {
  for (const double end = line_.now() + seconds; line_.now() < end;) listen(end - line_.now());
}

void Board::add_report(const Bytes& report) {
  const bool after_gap = samples_.empty() || report[ANTICOG_REPORT_NUMBER] != next_report_;
  next_report_ = static_cast<std::uint8_t>(report[ANTICOG_REPORT_NUMBER] + 1);
  for (int at = ANTICOG_REPORT_ROWS; at < ANTICOG_REPORT_BYTES; at += ANTICOG_ROW_BYTES) {
    const std::uint8_t* row = &report[at];
    const std::uint32_t micros = anticog_u16(row + ANTICOG_ROW_MICROS);
    const std::uint32_t position = anticog_u24(row + ANTICOG_ROW_POSITION);
    const bool first = at == ANTICOG_REPORT_ROWS;
    const std::int64_t before = micros_;
    if (first) {
      const std::uint32_t high = anticog_u16(&report[ANTICOG_REPORT_MICROS]);
      const std::uint32_t turns = report[ANTICOG_REPORT_TURNS];
      micros_ = unwrapped(micros_, high << 16 | micros, 32);
      position_ = unwrapped(position_, turns << 24 | position, 32);
    } else {
      micros_ += (micros - micros_) & 0xFFFF;
      position_ = unwrapped(position_, position, 24);
    }
    if (!samples_.empty() && micros_ <= before) {
      throw infeasible("board_reset", "", "the board's clock stood still or went back",
                       "Give anticog_step() microseconds that wrap at 2^32, and check that the "
                       "board was not reset.");
    }
    const double counts =
        std::round(static_cast<double>(position_) * 0x1p-24 * info_.counts_per_rev);
    samples_.push_back({1e-6 * static_cast<double>(micros_),
                        direction_ * counts * info_.count_angle(),
                        anticog_i16(row + ANTICOG_ROW_OUTPUT) * info_.full_scale / kFullOutput,
                        first && after_gap});
  }
}

void Board::set_direction(int direction) {
  for (Sample& sample : samples_) sample.angle *= direction * direction_;
  direction_ = direction;
}

Bytes Board::encoded(const Plan& plan) const {
  const double output = kFullOutput / info_.full_scale;
  const auto flag = [](bool holds, int bit) { return holds ? bit : 0; };
  Bytes b(ANTICOG_PLAN_BYTES);
  put(b, ANTICOG_PLAN_NUMBER, 1, plan_number_);
  put(b, ANTICOG_PLAN_FLAGS, 1,
      flag(plan.drives, ANTICOG_DRIVE) | flag(plan.with_map, ANTICOG_WITH_MAP) |
          flag(direction_ * plan.speed < 0, ANTICOG_BACKWARDS) |
          flag(direction_ < 0, ANTICOG_COUNT_FALLS));
  put(b, ANTICOG_PLAN_ROW_TICKS, 1, plan.row_ticks);
  put(b, ANTICOG_PLAN_FILTER, 1, plan.filter);
  put(b, ANTICOG_PLAN_MAX_OUTPUT, 2, std::floor(plan.max_input * output));
  put(b, ANTICOG_PLAN_MAX_SPEED, 3, plan.max_speed / kSpeedUnit / 16);
  put(b, ANTICOG_PLAN_SPEED, 3, std::abs(plan.speed) / kSpeedUnit / 16);
  put(b, ANTICOG_PLAN_SLEW, 3, std::ceil(plan.acceleration * plan.row_time / kSpeedUnit));
  if (plan.travel) {
    put_wrapped(b, ANTICOG_PLAN_CENTRE, 3, direction_ * plan.travel->centre / kAngleUnit / 256);
    put(b, ANTICOG_PLAN_MAX_TRAVEL, 3, std::max(1.0, plan.travel->limit / kAngleUnit / 256));
    put(b, ANTICOG_PLAN_TURN_AT, 3, plan.travel->turn_at / kAngleUnit / 256);
  }
  if (plan.ki > 0) {
    // The position term can just reach the limit of the input from the bias.
    const double most = (plan.max_input + std::abs(plan.bias)) / plan.ki;
    put(b, ANTICOG_PLAN_MAX_ERROR, 3, most / kAngleUnit / 16);
    put(b, ANTICOG_PLAN_POSITION_GAIN, 2, plan.ki / plan.kp * kSpeedTime / 4 * 0x1p16);
  }
  put(b, ANTICOG_PLAN_GAIN, 2, std::ceil(plan.kp * output * kSpeedUnit * 0x1p16));
  put_wrapped(b, ANTICOG_PLAN_BIAS, 2, plan.bias * output);
  put_wrapped(b, ANTICOG_PLAN_EXCITATION, 2, plan.excitation * output);
  put(b, ANTICOG_PLAN_HALF_ROWS, 1, plan.half_rows);
  put(b, ANTICOG_PLAN_HALVES, 1, plan.halves);
  return b;
}

std::size_t Board::start(const Plan& plan) {
  greet();
  ++plan_number_;
  plan_ = encoded(plan);
  const std::size_t first = samples_.size();
  renew();
  return first;
}

void Board::renew() {
  renewed_at_ = line_.now();
  const Bytes reply = ask(ANTICOG_RUN, plan_);
  if (reply[ANTICOG_REPLY_ACCEPTED] == 0) {
    greeted_ = false;
    // A board that was only watching has no outcome to tell.
    const bool idle = reply[ANTICOG_REPLY_OUTCOME] == ANTICOG_NO_FAULT &&
                      (plan_[ANTICOG_PLAN_FLAGS] & ANTICOG_DRIVE) == 0;
    throw ended(idle ? int{ANTICOG_HOST_SILENT} : int{reply[ANTICOG_REPLY_OUTCOME]});
  }
}

void Board::wait(double seconds) {
  constexpr int kMostQuietRenewals = 30;
  const std::size_t first = samples_.size();
  std::size_t heard = first;
  int quiet = 0;
  while (samples_.size() == first || samples_.back().time < samples_[first].time + seconds) {
    listen(renewed_at_ + kRenewEvery - line_.now());
    if (line_.now() < renewed_at_ + kRenewEvery) continue;
    renew();
    quiet = std::exchange(heard, samples_.size()) == samples_.size() ? quiet + 1 : 0;
    if (quiet > kMostQuietRenewals) throw board_lost("the board answers, but sends no reports");
  }
}

void Board::stop() {
  constexpr double kPause = 0.05;  // s between looks at a board that brakes
  greeted_ = false;
  for (const double end = line_.now() + kAnswerTime;
       ask(ANTICOG_STOP)[ANTICOG_REPLY_STATE] != ANTICOG_IDLE;) {
    if (line_.now() > end) throw board_lost("the board does not stop");
    pause(kPause);
  }
}

Bytes Board::read_map() {
  Bytes map;
  while (count(map) < info_.map_length) {
    Bytes body(2);
    put(body, 0, 2, count(map));
    const Bytes reply = ask(ANTICOG_READ, body);
    if (reply.size() == ANTICOG_REPLY_BODY) throw board_lost("the board's map has changed");
    map.insert(map.end(), reply.begin() + ANTICOG_REPLY_BODY, reply.end());
  }
  return map;
}

void Board::write_map(const Bytes& map, anticog_use use) {
  greet();
  for (int at = 0; at < count(map); at += ANTICOG_CHUNK_BYTES) {
    Bytes body(2);
    put(body, 0, 2, at);
    body.insert(body.end(), map.begin() + at,
                map.begin() + std::min(count(map), at + ANTICOG_CHUNK_BYTES));
    if (ask(ANTICOG_WRITE, body)[ANTICOG_REPLY_ACCEPTED] == 0) throw refused_map();
  }
  commit(map, use);
}

void Board::commit(const Bytes& map, anticog_use use) {
  greet();
  Bytes body(ANTICOG_COMMIT_BYTES);
  put(body, ANTICOG_COMMIT_LENGTH, 2, count(map));
  put(body, ANTICOG_COMMIT_CRC, 2, crc_of(map));
  put(body, ANTICOG_COMMIT_USE, 1, use);
  if (ask(ANTICOG_COMMIT, body)[ANTICOG_REPLY_ACCEPTED] == 0) throw refused_map();
  info_.map_length = use == ANTICOG_TRY ? 0 : count(map);
  for (const double end = line_.now() + kSaveTime;
       (ask(ANTICOG_GREET)[ANTICOG_REPLY_FLAGS] & ANTICOG_WANTS_SAVE) != 0;) {
    if (line_.now() < end) continue;
    throw infeasible("not_saved", "", "the firmware did not save, so a reset will undo the change",
                     "When anticog_wants_save() holds, store what anticog_save() gives, in room "
                     "for ANTICOG_SAVED_BYTES. If the flash has less, lower ANTICOG_MAP_BYTES.");
  }
}

}  // namespace posctl::tune
