/* What runs in the tick: the map, and the loop of a tuning.
 *
 * The torque follows the output after a dead time and a first-order lag. With m the map and w the
 * speed, the output that makes up for both is
 *
 *   m(angle + w dead time) + lag dm/dt,   m = ripple(angle) + demand per_input(angle).
 *
 * The slope is taken between two places in the table, and not between two ticks, so that a count
 * which flickers at rest is not amplified. */
#include "anticog.h"

#include "anticog_look_up.h"
#include "anticog_protocol.h"

#define ANTICOG_FULL INT32_C(32767)
#define ANTICOG_TURN (INT32_C(1) << 24)
/* 6100 rad/s. Two speeds and a position term then add up within 32 bits. */
#define ANTICOG_TOP_SPEED (INT32_C(1) << 28)
/* The output is given back within 1 s of the host's last word: these two, and a tick for each. */
#define ANTICOG_SILENCE_MICROS UINT32_C(650000)
#define ANTICOG_BRAKE_MICROS UINT32_C(300000)
/* Of a 16-bit Galois shift register with the longest period. */
#define ANTICOG_RANDOM_TAPS 0xB400u
#define ANTICOG_RANDOM_SEED 0xACE1u

enum { ANTICOG_FASTEST_FILTER = 4, ANTICOG_DEFAULT_FILTER = 2 };
enum { ANTICOG_NO_ROW, ANTICOG_RAW, ANTICOG_CORRECTED };

/* GCC for the AVR takes more flash if it inlines these. */
#if defined(__GNUC__) && defined(__AVR__)
#define ANTICOG_CALLED __attribute__((noinline))
#else
#define ANTICOG_CALLED
#endif

ANTICOG_CALLED static int32_t anticog_clamp(int32_t x, int32_t limit) {
  if (x > limit) return limit;
  return (x < -limit) ? -limit : x;
}

static int32_t anticog_abs(int32_t x) { return (x < 0) ? -x : x; }

/* A u24 in 16 units. */
static int32_t anticog_coarse(const volatile uint8_t* at) {
  return (int32_t)(anticog_u24(at) << 4);
}

void anticog_init(anticog* a, uint32_t counts_per_rev, uint32_t full_scale) {
  volatile uint8_t* const bytes = (volatile uint8_t*)a; /* volatile, or it becomes memset() */
  for (size_t i = 0; i < sizeof *a; i++) bytes[i] = 0;
  a->counts_per_rev = counts_per_rev;
  a->full_scale = full_scale;
  a->homed = 1;

  /* 2^48 / counts_per_rev, by long division. */
  uint32_t remainder = 1;
  for (uint8_t bit = 0; bit < 48u; bit++) {
    a->count_angle = (a->count_angle << 1) | (uint32_t)(a->count_fraction >> 15);
    a->count_fraction = (uint16_t)((unsigned)a->count_fraction << 1);
    remainder <<= 1;
    if (remainder >= counts_per_rev) {
      remainder -= counts_per_rev;
      a->count_fraction |= 1u;
    }
  }
}

void anticog_set_homed(anticog* a, bool homed) {
  if (homed == (a->homed != 0u)) return;
  a->tracking = 0; /* The count may jump. */
  a->homed = homed ? 1u : 0u;
}

bool anticog_is_tuning(const anticog* a) { return a->state >= ANTICOG_DRIVING; }

bool anticog_has_map(const anticog* a) { return a->map_state == ANTICOG_IN_SERVICE; }

/* ---- The map ---- */

static bool anticog_plays(const anticog* a) {
  if (a->homed == 0u) return false;
  if (!anticog_is_tuning(a)) return anticog_has_map(a);
  return (a->map_state != ANTICOG_NO_MAP) &&
         ((a->plan[ANTICOG_PLAN_FLAGS] & ANTICOG_WITH_MAP) != 0);
}

/* The table of the sensor's error comes last. Returns its look-up. */
ANTICOG_CALLED static int32_t anticog_error_at(const anticog* a, uint32_t phase) {
  const uint16_t size = anticog_u16(&a->map[ANTICOG_MAP_ERROR_SIZE]);
  return (size == 0u) ? 0 : anticog_look_up(&a->map[a->map_length - size - 1u], size, phase);
}

int32_t anticog_angle_error(const anticog* a, uint32_t count) {
  if (!anticog_plays(a)) return 0;
  const int32_t error =
      anticog_error_at(a, anticog_phase(count, a->count_angle, a->count_fraction));
  const int32_t size = (int32_t)anticog_product(anticog_u32(&a->map[ANTICOG_MAP_ERROR_COUNTS]),
                                                (uint16_t)anticog_abs(error));
  return (error < 0) ? -size : size;
}

/* A table's look-up at `ahead`, plus the lag times its slope from `before`. Less than 2^21. */
static int32_t anticog_with_slope(const volatile uint8_t* table, uint16_t size, uint16_t slope_gain,
                                  uint32_t ahead, uint32_t before) {
  const int32_t value = anticog_look_up(table, size, ahead);
  const int32_t rise = value - anticog_look_up(table, size, before);
  return value + anticog_scale(rise * 16, slope_gain);
}

/* The phase that the shaft covers in this time. */
static uint32_t anticog_covered(int32_t speed, uint16_t micros) {
  return (uint32_t)anticog_scale(4 * speed, micros) << 8;
}

static int32_t anticog_compensation(const volatile uint8_t* map, int32_t speed, uint32_t phase,
                                    int16_t demand) {
  const int32_t headroom = anticog_coarse(&map[ANTICOG_MAP_FADE_END]) - anticog_abs(speed);
  if (headroom <= 0) return 0;
  const uint32_t ahead = phase + anticog_covered(speed, anticog_u16(&map[ANTICOG_MAP_LEAD]));
  const uint32_t before = ahead - anticog_covered(speed, anticog_u16(&map[ANTICOG_MAP_SLOPE_TIME]));
  const volatile uint8_t* table = &map[ANTICOG_MAP_TABLES];
  const uint16_t slope_gain = anticog_u16(&map[ANTICOG_MAP_SLOPE_GAIN]);
  int32_t sum = 0;

  uint16_t size = anticog_u16(&map[ANTICOG_MAP_RIPPLE_SIZE]);
  if (size != 0u) {
    sum = anticog_scale(2 * anticog_with_slope(table, size, slope_gain, ahead, before),
                        anticog_u16(&map[ANTICOG_MAP_RIPPLE_GAIN]));
    table = &table[size + 1u];
  }
  size = anticog_u16(&map[ANTICOG_MAP_PER_INPUT_SIZE]);
  if (size != 0u) {
    const uint32_t gain =
        (uint32_t)(uint16_t)anticog_abs(demand) * anticog_u16(&map[ANTICOG_MAP_PER_INPUT_GAIN]);
    const int32_t part = anticog_scale(anticog_with_slope(table, size, slope_gain, ahead, before),
                                       (uint16_t)((gain << 1) >> 16));
    sum += (demand < 0) ? -part : part;
  }
  const uint32_t weight =
      anticog_product((uint32_t)headroom, anticog_u16(&map[ANTICOG_MAP_FADE_SLOPE]));
  return (weight > UINT16_MAX) ? sum : anticog_scale(sum, (uint16_t)weight);
}

/* A first-order low-pass of moved / elapsed. Its time constant is a power of two, so
 *   speed += (elapsed / time constant) (moved / elapsed - speed)
 * needs no division. */
static void anticog_filter_speed(anticog* a, int32_t moved, uint32_t elapsed, uint8_t filter) {
  if (filter > ANTICOG_FASTEST_FILTER) filter = ANTICOG_FASTEST_FILTER;
  const uint16_t time_constant = (uint16_t)(0x4000u >> filter);
  while (elapsed >= time_constant) { /* A long tick counts as a shorter one at the same speed. */
    elapsed >>= 1;
    moved = anticog_shift(moved, 1);
  }
  const int32_t lost = anticog_scale(a->speed, (uint16_t)((unsigned)elapsed << (2u + filter)));
  const int32_t gained = anticog_signed((uint32_t)moved << filter);
  a->speed = anticog_clamp(a->speed + gained - lost, ANTICOG_TOP_SPEED);
}

/* ---- A tuning ---- */

/* Only a new greeting lets the host drive again. */
static void anticog_end(anticog* a, uint8_t outcome) {
  a->unlocked = 0;
  if (a->state == ANTICOG_DRIVING) a->outcome = outcome;
  if ((outcome == ANTICOG_TOO_FAST) || (outcome == ANTICOG_NOT_HOMED)) {
    a->state = ANTICOG_WATCHING; /* The loop may be the cause, so it does not get to brake. */
  } else if (a->state == ANTICOG_DRIVING) {
    a->state = ANTICOG_BRAKING;
    a->state_since = a->micros;
    a->ticks_left = 0;
  } else if (a->state == ANTICOG_WATCHING) {
    a->state = ANTICOG_IDLE;
  }
}

/* Takes a stop or a plan from the line. Returns whether it was accepted. */
ANTICOG_CALLED static bool anticog_obey(anticog* a) {
  const volatile uint8_t* const plan = &a->message[ANTICOG_AT_BODY];
  if ((a->message[0] & 0x0Fu) == ANTICOG_STOP) {
    anticog_end(a, ANTICOG_STOPPED);
    return true;
  }
  if ((a->unlocked == 0u) || (a->state == ANTICOG_BRAKING)) return false;
  a->state_since = a->micros;
  const uint8_t number = plan[ANTICOG_PLAN_NUMBER];
  if ((a->state != ANTICOG_IDLE) && (number == a->plan[ANTICOG_PLAN_NUMBER])) return true;

  for (uint8_t i = 0; i < (uint8_t)ANTICOG_PLAN_BYTES; i++) a->plan[i] = plan[i];
  if (a->state == ANTICOG_IDLE) {
    a->filled = 0;
    a->report_number++;
  }
  if (a->state != ANTICOG_DRIVING) {
    a->set_speed = 0;
    a->position_error = 0;
    a->ticks_left = 0;
  }
  const uint8_t flags = a->plan[ANTICOG_PLAN_FLAGS];
  a->backwards = (flags & ANTICOG_BACKWARDS) != 0;
  a->rows_left = 0;
  a->halves_left = a->plan[ANTICOG_PLAN_HALVES] & 0xFEu;
  a->random_bits = ANTICOG_RANDOM_SEED;
  a->outcome = ANTICOG_NO_FAULT;
  a->state = ((flags & ANTICOG_DRIVE) != 0) ? ANTICOG_DRIVING : ANTICOG_WATCHING;
  return true;
}

/* Enforces the plan's limits, and turns round before the end of the travel. */
static void anticog_supervise(anticog* a) {
  const uint32_t waited = a->micros - a->state_since;
  if (a->state == ANTICOG_BRAKING) {
    if (waited > ANTICOG_BRAKE_MICROS) a->state = ANTICOG_WATCHING;
  } else if (waited > ANTICOG_SILENCE_MICROS) {
    anticog_end(a, ANTICOG_HOST_SILENT);
  }
  if (!anticog_is_tuning(a)) return;
  if (a->homed == 0u) anticog_end(a, ANTICOG_NOT_HOMED);
  if (anticog_abs(a->speed) > anticog_coarse(&a->plan[ANTICOG_PLAN_MAX_SPEED])) {
    anticog_end(a, ANTICOG_TOO_FAST);
  }
  const uint32_t max_travel = anticog_u24(&a->plan[ANTICOG_PLAN_MAX_TRAVEL]);
  if ((max_travel == 0u) || (a->state != ANTICOG_DRIVING)) return;
  const uint32_t offset = a->position - (anticog_u24(&a->plan[ANTICOG_PLAN_CENTRE]) << 8);
  const bool above = anticog_signed(offset) >= 0;
  const uint32_t distance = (above ? offset : (0u - offset)) >> 8;
  if (distance > anticog_u24(&a->plan[ANTICOG_PLAN_TURN_AT])) a->backwards = above;
  if (distance > max_travel) anticog_end(a, ANTICOG_TOO_FAR);
}

/* Doublets: a push and an equal pull, which leave a free shaft at the speed that it had. */
static void anticog_excite(anticog* a) {
  if (a->rows_left > 1u) {
    a->rows_left--;
    return;
  }
  a->rows_left = a->plan[ANTICOG_PLAN_HALF_ROWS];
  if (a->halves_left == 0u) {
    a->excitation = 0;
  } else if ((a->halves_left & 1u) != 0u) {
    a->excitation = (int16_t)-a->excitation;
    a->halves_left = (a->halves_left == ANTICOG_ENDLESS - 1) ? (uint8_t)ANTICOG_ENDLESS
                                                             : (uint8_t)(a->halves_left - 1u);
  } else {
    const int32_t size =
        anticog_clamp(anticog_i16(&a->plan[ANTICOG_PLAN_EXCITATION]), ANTICOG_FULL);
    const bool bit = (a->random_bits & 1u) != 0u;
    a->random_bits = (uint16_t)((unsigned)(a->random_bits >> 1) ^ (bit ? ANTICOG_RANDOM_TAPS : 0u));
    a->excitation = (int16_t)(bit ? size : -size);
    a->halves_left--;
  }
}

/* The position error is the exact integral of the speed error, so no count is lost in rounding. */
static void anticog_integrate(anticog* a, int32_t moved, uint32_t elapsed) {
  const uint16_t time = (elapsed < 0x4000u) ? (uint16_t)(elapsed << 2) : (uint16_t)UINT16_MAX;
  a->position_error = anticog_clamp(a->position_error + anticog_scale(a->set_speed, time) - moved,
                                    anticog_coarse(&a->plan[ANTICOG_PLAN_MAX_ERROR]));
}

/* The output for one row. */
ANTICOG_CALLED static int16_t anticog_regulate(anticog* a) {
  int32_t output = anticog_i16(&a->plan[ANTICOG_PLAN_BIAS]);
  int32_t error = -a->speed;
  if (a->state == ANTICOG_DRIVING) {
    const int32_t speed = anticog_coarse(&a->plan[ANTICOG_PLAN_SPEED]);
    a->set_speed += anticog_clamp((a->backwards ? -speed : speed) - a->set_speed,
                                  (int32_t)anticog_u24(&a->plan[ANTICOG_PLAN_SLEW]));
    error += a->set_speed + anticog_scale(4 * a->position_error,
                                          anticog_u16(&a->plan[ANTICOG_PLAN_POSITION_GAIN]));
    anticog_excite(a);
    output += a->excitation;
  }
  if ((a->plan[ANTICOG_PLAN_FLAGS] & ANTICOG_COUNT_FALLS) != 0) error = -error;
  output += anticog_scale(error, anticog_u16(&a->plan[ANTICOG_PLAN_GAIN]));
  return (int16_t)anticog_clamp(output, ANTICOG_FULL);
}

/* Two reports take turns: the step fills one while the line sends the other. */
static void anticog_report(anticog* a, int16_t output) {
  volatile uint8_t* const report = a->report[a->filling];
  if (a->report_ready[a->filling] != 0u) { /* The line is behind, so this row is dropped. */
    a->report_number = (uint8_t)(a->report[a->filling ^ 1u][ANTICOG_REPORT_NUMBER] + 2u);
    return;
  }
  if (a->filled == 0u) {
    report[0] = (ANTICOG_VERSION * 16) + ANTICOG_REPORT;
    report[ANTICOG_REPORT_NUMBER] = a->report_number++;
    report[ANTICOG_REPORT_TURNS] = (uint8_t)(a->position >> 24);
    anticog_put(&report[ANTICOG_REPORT_MICROS], a->micros >> 16, 2);
    a->filled = ANTICOG_REPORT_ROWS;
  }
  volatile uint8_t* const row = &report[a->filled];
  anticog_put(&row[ANTICOG_ROW_MICROS], a->micros, 2);
  anticog_put(&row[ANTICOG_ROW_POSITION], a->position, 3);
  anticog_put(&row[ANTICOG_ROW_OUTPUT], (uint16_t)output, 2);
  a->filled = (uint8_t)(a->filled + ANTICOG_ROW_BYTES);
  if (a->filled == ANTICOG_REPORT_BYTES) {
    report[ANTICOG_REPORT_STATE] = a->state;
    a->report_ready[a->filling] = 1;
    a->filling ^= 1u;
    a->filled = 0;
  }
}

ANTICOG_CALLED static int16_t anticog_play(const anticog* a, uint32_t phase, int16_t demand,
                                           int32_t limit) {
  const int32_t added =
      anticog_plays(a) ? anticog_compensation(a->map, a->speed, phase, demand) : 0;
  return (int16_t)anticog_clamp(demand + added, limit);
}

/* Brings the speed and the position error up to date, once in each row: a speed that was filtered
 * in each tick and read in each row would alias the sensor's noise to low frequencies. With the
 * map, both are of the corrected angle, as the firmware's own will be. */
static void anticog_follow(anticog* a, uint32_t phase) {
  const uint8_t angle = anticog_plays(a) ? ANTICOG_CORRECTED : ANTICOG_RAW;
  uint32_t position = a->position;
  if (angle == ANTICOG_CORRECTED) {
    position -= (uint32_t)anticog_scale(32 * anticog_error_at(a, phase),
                                        anticog_u16(&a->map[ANTICOG_MAP_ERROR_ANGLE]));
  }
  if (angle == a->row_angle) { /* Otherwise the angle has jumped, and not the shaft. */
    const int32_t moved = anticog_clamp(anticog_signed(position - a->row_position), ANTICOG_TURN);
    const uint32_t elapsed = a->micros - a->row_micros;
    anticog_filter_speed(a, moved, elapsed, a->plan[ANTICOG_PLAN_FILTER]);
    anticog_integrate(a, moved, elapsed);
  }
  a->row_angle = angle;
  a->row_position = position;
  a->row_micros = a->micros;
}

/* A tick in which the host watches or drives. */
static int16_t anticog_tune(anticog* a, uint32_t phase, int16_t demand) {
  if (a->ticks_left <= 1u) anticog_follow(a, phase);
  anticog_supervise(a);
  const bool row_begins = a->ticks_left <= 1u; /* or braking does */
  a->ticks_left = row_begins ? a->plan[ANTICOG_PLAN_ROW_TICKS] : (uint8_t)(a->ticks_left - 1u);
  int32_t limit = ANTICOG_FULL;
  if (anticog_is_tuning(a)) {
    if (row_begins) a->held = anticog_regulate(a);
    demand = a->held;
    limit = anticog_clamp(anticog_u16(&a->plan[ANTICOG_PLAN_MAX_OUTPUT]), ANTICOG_FULL);
  }
  const int16_t output = anticog_play(a, phase, demand, limit);
  if (row_begins) anticog_report(a, output);
  return output;
}

int16_t anticog_step(anticog* a, uint32_t count, uint32_t micros, int16_t demand) {
  const uint32_t phase = anticog_phase(count, a->count_angle, a->count_fraction);
  const uint32_t elapsed = (a->tracking != 0u) ? (micros - a->micros) : 0u;
  /* The shorter way round, from the low 24 bits of the position. */
  int32_t moved = (int32_t)(((phase >> 8) - a->position + 0x800000u) & 0xFFFFFFu) - 0x800000;
  a->position += (uint32_t)moved;
  a->micros = micros;
  if (a->tracking == 0u) {
    moved = 0;
    a->row_angle = ANTICOG_NO_ROW;
    a->tracking = 1;
  }

  if (a->mailbox == ANTICOG_FOR_STEP) {
    a->message[ANTICOG_REPLY_ACCEPTED] = anticog_obey(a) ? 1u : 0u;
    a->mailbox = ANTICOG_FOR_REPLY;
  }
  if (a->state != ANTICOG_IDLE) return anticog_tune(a, phase, demand);
  a->row_angle = ANTICOG_NO_ROW;
  anticog_filter_speed(
      a, moved, elapsed,
      anticog_has_map(a) ? a->map[ANTICOG_MAP_FILTER] : (uint8_t)ANTICOG_DEFAULT_FILTER);
  return anticog_play(a, phase, demand, ANTICOG_FULL);
}
