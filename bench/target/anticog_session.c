/* Takes anticog through all that it does: an upload, a tuning, a save, a restore and service.
 * Prints a hash of every result, which is the same on every chip, and the longest call of each
 * kind. */
#include "anticog.h"
#include "anticog_protocol.h"
#include "stopwatch.h"

#define COUNTS UINT32_C(20000)
#define FULL_SCALE UINT32_C(12000)
enum { KEY = 0x5AC0, TICKS = 400 };
enum { RIPPLE = 200, PER_INPUT = 64, ERROR = 32 }; /* entries */

static anticog state;
static uint8_t bytes[ANTICOG_SAVED_BYTES]; /* the map, and later what is saved */
static uint8_t message[ANTICOG_MESSAGE_BYTES];
static uint32_t hash, seed, count, micros, longest_step, longest_error, idle_clock;

static uint16_t random_word(void) {
  seed = seed * UINT32_C(1664525) + UINT32_C(1013904223);
  return (uint16_t)(seed >> 16);
}

static void note(int32_t result) { hash = (hash ^ (uint32_t)result) * UINT32_C(16777619); }

static void stop_clock(uint32_t* longest) {
  const uint32_t taken = elapsed() - idle_clock;
  if (taken > *longest) *longest = taken;
}

/* The shaft moves by up to `stride` counts, either way. */
static void tick(int16_t stride) {
  const int16_t demand = (int16_t)((int32_t)random_word() - INT32_C(32768));
  const int32_t moved = (int32_t)stride * (random_word() >> 8) / 255;
  count = (count + COUNTS + (uint32_t)moved) % COUNTS;
  micros += 800u + (random_word() >> 7);
  start_clock();
  const int16_t output = anticog_step(&state, count, micros, demand);
  stop_clock(&longest_step);
  start_clock();
  const int32_t error = anticog_angle_error(&state, count);
  stop_clock(&longest_error);
  note(output);
  note(error);
  for (int byte = anticog_transmit(&state); byte >= 0; byte = anticog_transmit(&state)) note(byte);
}

static void turn(int16_t stride) {
  for (int i = 0; i < TICKS; ++i) tick(i < TICKS / 2 ? stride : (int16_t)-stride);
}

/* Sends the body that is in `message`, and lets the board answer. */
static void command(uint8_t kind, uint8_t body_bytes) {
  uint8_t length = (uint8_t)(ANTICOG_AT_BODY + body_bytes);
  uint16_t crc = ANTICOG_CRC_START;
  message[0] = (uint8_t)(16 * ANTICOG_VERSION + kind);
  anticog_put(&message[ANTICOG_AT_KEY], KEY, 2);
  for (uint8_t i = 0; i < length; ++i) crc = anticog_crc(crc, message[i]);
  message[length++] = (uint8_t)(crc >> 8);
  message[length++] = (uint8_t)crc;
  for (uint8_t i = 0; i < length; ++i) {
    const uint8_t byte = message[i];
    if (byte == ANTICOG_END || byte == ANTICOG_ESC) anticog_receive(&state, ANTICOG_ESC);
    anticog_receive(&state, byte == ANTICOG_END   ? ANTICOG_ESC_END
                            : byte == ANTICOG_ESC ? ANTICOG_ESC_ESC
                                                  : byte);
  }
  anticog_receive(&state, ANTICOG_END);
  tick(0);
}

/* Tables of noise. The compensation fades over the speeds that turn() reaches. */
static void upload(uint16_t per_input) {
  const uint16_t length = (uint16_t)(ANTICOG_MAP_TABLES + RIPPLE + 1 + ERROR + 1 +
                                     (per_input > 0u ? per_input + 1u : 0u));
  uint8_t* const body = &message[ANTICOG_AT_BODY];
  uint16_t crc = ANTICOG_CRC_START;
  for (uint16_t i = 0; i < length; ++i) bytes[i] = (uint8_t)random_word();
  anticog_put(&bytes[ANTICOG_MAP_RIPPLE_SIZE], RIPPLE, 2);
  anticog_put(&bytes[ANTICOG_MAP_PER_INPUT_SIZE], per_input, 2);
  anticog_put(&bytes[ANTICOG_MAP_ERROR_SIZE], ERROR, 2);
  anticog_put(&bytes[ANTICOG_MAP_RIPPLE_GAIN], 2000, 2);
  anticog_put(&bytes[ANTICOG_MAP_ERROR_COUNTS], 20000, 4);
  anticog_put(&bytes[ANTICOG_MAP_ERROR_ANGLE], 2000, 2);
  anticog_put(&bytes[ANTICOG_MAP_FADE_END], UINT32_C(100000), 3);
  anticog_put(&bytes[ANTICOG_MAP_FADE_SLOPE], 4000, 2);
  for (uint16_t offset = 0; offset < length;) {
    uint8_t size = 2;
    anticog_put(body, offset, 2);
    for (; size < 2 + ANTICOG_CHUNK_BYTES && offset < length; ++offset) {
      body[size++] = bytes[offset];
      crc = anticog_crc(crc, bytes[offset]);
    }
    command(ANTICOG_WRITE, size);
  }
  anticog_put(&body[0], length, 2);
  anticog_put(&body[2], crc, 2);
  body[4] = ANTICOG_SERVE_AND_SAVE;
  command(ANTICOG_COMMIT, 5);
}

/* With the map, within a travel, and with a row in every tick: the most that a step can do. */
static void drive(uint8_t number) {
  uint8_t* const plan = &message[ANTICOG_AT_BODY];
  for (int i = 0; i < ANTICOG_PLAN_BYTES; ++i) plan[i] = (uint8_t)random_word();
  plan[ANTICOG_PLAN_NUMBER] = number;
  plan[ANTICOG_PLAN_FLAGS] =
      (uint8_t)(ANTICOG_DRIVE | ANTICOG_WITH_MAP | (number & 1u) * ANTICOG_COUNT_FALLS);
  plan[ANTICOG_PLAN_ROW_TICKS] = 1;
  plan[ANTICOG_PLAN_HALF_ROWS] = 2;
  anticog_put(&plan[ANTICOG_PLAN_GAIN], 300, 2);
  anticog_put(&plan[ANTICOG_PLAN_MAX_SPEED], UINT32_C(0xFFFFFF), 3);
  anticog_put(&plan[ANTICOG_PLAN_MAX_TRAVEL], UINT32_C(0xFFFFFF), 3);
  command(ANTICOG_RUN, ANTICOG_PLAN_BYTES);
}

static void print_longest(const char* name) {
  board_print(name, longest_step);
  longest_step = 0;
}

static void serve(const char* name) {
  longest_step = 0;
  for (int16_t stride = 2; stride < 8000; stride = (int16_t)(stride * 4)) turn(stride);
  print_longest(name);
}

int main(void) {
  start_clock();
  idle_clock = elapsed();
  micros = UINT32_C(0) - UINT32_C(1000000);
  anticog_init(&state, COUNTS, FULL_SCALE);
  turn(100);
  print_longest("without_map");

  command(ANTICOG_GREET, 0);
  upload(PER_INPUT);
  for (uint8_t number = 1; number <= 2u; ++number) {
    drive(number);
    turn(200);
  }
  board_print("was_tuning", anticog_is_tuning(&state));
  turn(50); /* The host is silent. */
  turn(50);
  board_print("is_tuning", anticog_is_tuning(&state));
  print_longest("tuning");

  const size_t size = anticog_save(&state, bytes, sizeof bytes);
  for (size_t i = 0; i < size; ++i) note(bytes[i]);
  anticog_init(&state, COUNTS, FULL_SCALE);
  board_print("restored", anticog_restore(&state, bytes, size));
  serve("per_input");
  command(ANTICOG_GREET, 0);
  upload(0);
  serve("playing");
  board_print("angle_error", longest_error);
  board_print("state", sizeof state);
  board_print("hash", hash);
  stop();
  return 0;
}
