// Any bytes on anticog's line and in its flash, between any ticks.
//
// The input is a list of actions. Some add the CRC to their bytes, so that the fuzzer gets past it.
// A second decoder of the line knows what the host has asked for, and the output is held to that.
#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <optional>
#include <vector>

#include "anticog/anticog.h"
#include "anticog/anticog_protocol.h"

namespace {

using Bytes = std::vector<std::uint8_t>;

constexpr int kFull = 32767;
constexpr std::uint32_t kFullScale = 12000;
constexpr std::uint32_t kLongestTick = 2500;     // us: 500 Hz, and a quarter late
constexpr std::uint64_t kGivenBack = 1'000'000;  // us after the host's last plan

void require(bool holds, const char* rule) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", rule);
  std::abort();
}

std::uint16_t crc_of(const Bytes& bytes) {
  std::uint16_t crc = ANTICOG_CRC_START;
  for (const std::uint8_t byte : bytes) crc = anticog_crc(crc, byte);
  return crc;
}

Bytes with_crc(Bytes bytes) {
  const std::uint16_t crc = crc_of(bytes);
  bytes.insert(bytes.end(), {static_cast<std::uint8_t>(crc >> 8), static_cast<std::uint8_t>(crc)});
  return bytes;
}

Bytes little_endian(std::uint32_t value, std::uint8_t size) {
  Bytes bytes(size);
  anticog_put(bytes.data(), value, size);
  return bytes;
}

Bytes operator+(Bytes first, const Bytes& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

class Session {
 public:
  explicit Session(FuzzedDataProvider& input) : input_(input) {
    anticog_init(board_.get(), counts_, kFullScale);
  }

  void act() {
    switch (input_.ConsumeIntegralInRange(0, 9)) {
      case 0:
        receive(some_bytes());
        break;
      case 1:
        send(some_bytes());
        break;
      case 2:
        command(ANTICOG_GREET, {});
        break;
      case 3:
        command(ANTICOG_RUN, input_.ConsumeBytes<std::uint8_t>(ANTICOG_PLAN_BYTES));
        break;
      case 4: {
        const int kind = input_.ConsumeIntegralInRange(0, 15);
        command(kind, some_bytes());
        break;
      }
      case 5:
        upload(some_map());
        break;
      case 6:
        restore();
        break;
      case 7:
        save();
        break;
      case 8:
        anticog_set_homed(board_.get(), input_.ConsumeBool());
        break;
      default:
        turn();
    }
    require(board_->counts_per_rev == counts_ && board_->full_scale == kFullScale &&
                board_->map_length <= ANTICOG_MAP_BYTES,
            "no write strays within the state");
    int tables = ANTICOG_MAP_TABLES;
    for (const int at :
         {ANTICOG_MAP_RIPPLE_SIZE, ANTICOG_MAP_PER_INPUT_SIZE, ANTICOG_MAP_ERROR_SIZE}) {
      const int size = anticog_u16(&board_->map[at]);
      tables += size == 0 ? 0 : size + 1;
    }
    require(board_->map_state == ANTICOG_NO_MAP || tables == board_->map_length,
            "a map is whole, or there is none");
  }

 private:
  Bytes some_bytes() {
    return input_.ConsumeBytes<std::uint8_t>(input_.ConsumeIntegralInRange(0, 60));
  }

  /// Any head, over tables that fill the map, or nearly.
  Bytes some_map() {
    Bytes sizes;
    int length =
        ANTICOG_MAP_TABLES + (input_.ConsumeBool() ? input_.ConsumeIntegralInRange(-2, 2) : 0);
    for (int table = 0; table < 3; ++table) {
      const int size = input_.ConsumeIntegralInRange(0, ANTICOG_MAP_BYTES / 2);
      sizes = sizes + little_endian(size, 2);
      length += size == 0 ? 0 : size + 1;
    }
    Bytes map = sizes + input_.ConsumeBytes<std::uint8_t>(ANTICOG_MAP_TABLES - sizes.size());
    while (std::ssize(map) < length) map.push_back(map.size() % 2 == 0 ? 0 : 255);  // the steepest
    map.resize(length);
    return map;
  }

  void receive(const Bytes& bytes) {
    for (const std::uint8_t byte : bytes) {
      if (board_->mailbox == ANTICOG_FOR_RECEIVE) overhear(byte);
      anticog_receive(board_.get(), byte);
    }
  }

  void overhear(std::uint8_t byte) {
    if (byte == ANTICOG_END) {
      if (heard_.size() > ANTICOG_AT_BODY && crc_of(heard_) == 0) understand(heard_);
      heard_.clear();
    } else if (byte != ANTICOG_ESC) {
      heard_.push_back(!escaped_ ? byte : byte == ANTICOG_ESC_END ? ANTICOG_END : ANTICOG_ESC);
    }
    escaped_ = byte == ANTICOG_ESC;
  }

  void understand(const Bytes& message) {
    const int kind = message[0] - 16 * ANTICOG_VERSION;
    const int key = anticog_u16(&message[ANTICOG_AT_KEY]);
    const int size = static_cast<int>(message.size()) - ANTICOG_AT_BODY - 2;
    const std::uint8_t* body = &message[ANTICOG_AT_BODY];
    if (kind == ANTICOG_GREET && size == 0) key_ = key;
    if (key != key_) return;
    if (kind == ANTICOG_COMMIT) map_given_ = true;
    if (kind != ANTICOG_RUN || size != ANTICOG_PLAN_BYTES) return;
    last_plan_ = now_;
    if ((body[ANTICOG_PLAN_FLAGS] & ANTICOG_DRIVE) != 0)
      allowed_ = std::max<int>(allowed_, anticog_u16(&body[ANTICOG_PLAN_MAX_OUTPUT]));
  }

  void send(const Bytes& message) {
    Bytes frame{ANTICOG_END};
    for (const std::uint8_t byte : with_crc(message)) {
      if (byte == ANTICOG_END || byte == ANTICOG_ESC) frame.push_back(ANTICOG_ESC);
      frame.push_back(byte == ANTICOG_END   ? ANTICOG_ESC_END
                      : byte == ANTICOG_ESC ? ANTICOG_ESC_ESC
                                            : byte);
    }
    receive(frame + Bytes{ANTICOG_END});
  }

  /// With one of two keys, and time for the reply.
  void command(int kind, const Bytes& body) {
    const int key = input_.ConsumeIntegralInRange(0, 7) == 7 ? 1 : 0;
    send(little_endian(16 * ANTICOG_VERSION + kind, ANTICOG_AT_KEY) + little_endian(key, 2) + body);
    tick(0, 1000, 0);
    transmit(200);
  }

  void upload(const Bytes& map) {
    const int length = static_cast<int>(map.size());
    for (int at = 0; at < length; at += ANTICOG_CHUNK_BYTES) {
      const Bytes chunk(map.begin() + at, map.begin() + std::min(length, at + ANTICOG_CHUNK_BYTES));
      command(ANTICOG_WRITE, little_endian(at, 2) + chunk);
    }
    command(ANTICOG_COMMIT, little_endian(length, 2) + little_endian(crc_of(map), 2) +
                                Bytes{input_.ConsumeIntegralInRange<std::uint8_t>(0, 3)});
  }

  void restore() {
    const Bytes map = some_map();
    const Bytes whole = with_crc(Bytes{'A', 'C', 'G', ANTICOG_VERSION} + little_endian(counts_, 4) +
                                 little_endian(kFullScale, 4) + little_endian(map.size(), 2) + map);
    // Cut short, or with a damaged byte. Its own vector, so that a read past its end is caught.
    const auto cut =
        input_.ConsumeBool() ? input_.ConsumeIntegralInRange<std::size_t>(0, whole.size()) : 0;
    Bytes saved(whole.begin(), whole.end() - static_cast<std::ptrdiff_t>(cut));
    if (!saved.empty() && input_.ConsumeBool()) {
      const auto at = input_.ConsumeIntegralInRange<std::size_t>(0, saved.size() - 1);
      saved[at] ^= input_.ConsumeIntegral<std::uint8_t>();
    }
    const Bytes before = state_bytes();
    if (anticog_restore(board_.get(), saved.data(), saved.size())) {
      require(saved == whole, "damaged bytes are refused");
      map_given_ = true;
    } else {
      require(state_bytes() == before, "a refusal changes nothing");
    }
  }

  void save() {
    Bytes saved(input_.ConsumeIntegralInRange(0, ANTICOG_SAVED_BYTES));
    const std::size_t size = anticog_save(board_.get(), saved.data(), saved.size());
    const auto other = std::make_unique<anticog>();
    anticog_init(other.get(), counts_, kFullScale);
    require(anticog_restore(other.get(), saved.data(), size) ==
                (size > 0 && anticog_has_map(board_.get())),
            "what is saved restores");
  }

  void turn() {
    const int shift = std::min(input_.ConsumeIntegralInRange(0, 47), 31);  // often nearly at rest
    const auto stride = input_.ConsumeIntegral<std::int32_t>() >> shift;
    const auto micros = kLongestTick >> input_.ConsumeIntegralInRange(0, 5);
    const auto demand = input_.ConsumeIntegral<std::int16_t>();
    const int bytes_per_tick = input_.ConsumeIntegralInRange(0, 15);
    for (int ticks = 1 << input_.ConsumeIntegralInRange(0, 9); ticks > 0; --ticks) {
      tick(stride, micros, demand);
      transmit(bytes_per_tick);
    }
  }

  void tick(std::int32_t stride, std::uint32_t micros, std::int16_t demand) {
    count_ = static_cast<std::uint32_t>(
        (std::int64_t{count_} + stride % std::int64_t{counts_} + counts_) % counts_);
    now_ += micros;
    const int output =
        anticog_step(board_.get(), count_, start_ + static_cast<std::uint32_t>(now_), demand);
    const std::int32_t error = anticog_angle_error(board_.get(), count_);
    require(std::abs(output) <= kFull, "the output is within its range");
    if (anticog_is_tuning(board_.get())) {
      require(std::abs(output) <= allowed_, "it drives only as a greeted host's plan allows");
      require(now_ - last_plan_ <= kGivenBack, "it gives the output back when the host is silent");
    } else if (!map_given_) {
      require(output == std::max<int>(demand, -kFull) && error == 0,
              "without a map it adds nothing");
    }
  }

  void transmit(int bytes) {
    while (bytes-- > 0 && anticog_transmit(board_.get()) >= 0) {
    }
  }

  Bytes state_bytes() const {
    const auto* first = reinterpret_cast<const std::uint8_t*>(board_.get());
    return {first, first + sizeof(anticog)};
  }

  FuzzedDataProvider& input_;
  std::unique_ptr<anticog> board_ = std::make_unique<anticog>();
  std::uint32_t counts_ = input_.ConsumeIntegralInRange<std::uint32_t>(2, 1 << 24);
  std::uint32_t start_ = input_.ConsumeIntegral<std::uint32_t>();  // of the board's clock
  std::uint32_t count_ = 0;
  std::uint64_t now_ = 0;

  // What the line has carried.
  Bytes heard_;
  bool escaped_ = false;
  std::optional<int> key_;
  bool map_given_ = false;
  int allowed_ = -1;  // the largest output that a plan has allowed
  std::uint64_t last_plan_ = 0;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  Session session(input);
  while (input.remaining_bytes() > 0) session.act();
  return 0;
}
