/* anticog plays a map of a motor's cogging and of its sensor's error, and lets `posctl tune`
 * measure that map over a serial line. It is the same for every motor: C99, integers only, no heap,
 * no globals and no library calls.
 *
 *   at the start    anticog_init(&a, counts_per_rev, full_scale);
 *                   anticog_restore(&a, flash, sizeof flash);
 *   in every tick   output = anticog_step(&a, count, micros, demand);
 *   when idle       anticog_receive(&a, byte) for each byte that has arrived;
 *                   send anticog_transmit(&a) while it is not -1 and the line has room;
 *                   if (anticog_wants_save(&a)) store what anticog_save() gives.
 *
 * anticog_step() may interrupt the other calls, but for anticog_init(), on the same core. Those
 * must not interrupt it, or each other. anticog_angle_error() may be called wherever it is. */
#ifndef ANTICOG_H
#define ANTICOG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The RAM for the map, 64 to 32000 bytes. `posctl tune` asks the board, and fits the map to it. A
 * cycle of the finest ripple needs 4 bytes, and is better with 12. If you define it, do so for
 * every file that includes this one. */
#ifndef ANTICOG_MAP_BYTES
#ifdef __AVR__
#define ANTICOG_MAP_BYTES 340
#elif defined(ARDUINO_ARCH_ESP32) || defined(ARDUINO_ARCH_RP2040)
#define ANTICOG_MAP_BYTES 4000 /* for 4 KB of EEPROM */
#elif defined(ARDUINO)
#define ANTICOG_MAP_BYTES 1000 /* for 1 KB */
#else
#define ANTICOG_MAP_BYTES 4080
#endif
#endif
#if ANTICOG_MAP_BYTES < 64 || ANTICOG_MAP_BYTES > 32000
#error "ANTICOG_MAP_BYTES must be 64 to 32000"
#endif

/* The most that anticog_save() writes. */
#define ANTICOG_SAVED_BYTES (ANTICOG_MAP_BYTES + 16)

enum { ANTICOG_PLAN_BYTES = 37, ANTICOG_MESSAGE_BYTES = 43, ANTICOG_REPORT_BYTES = 48 };

/* The members are private. Those that cross between the step and the line are volatile. */
typedef struct anticog {
  /* The step's. Angles are in 2^-24 turns, and speeds in those per 2^14 us. */
  uint32_t micros;
  uint32_t position; /* of the raw count; it wraps after 256 turns */
  int32_t speed;
  volatile uint8_t tracking; /* `micros` and `position` are of the last tick */
  volatile uint8_t homed;
  volatile uint8_t state;     /* anticog_state */
  volatile uint8_t map_state; /* anticog_map_state */

  /* Between the step and the line. */
  volatile uint8_t unlocked; /* by a greeting, until a tuning ends by itself */
  volatile uint8_t outcome;  /* anticog_outcome: why it did */
  volatile uint8_t mailbox;  /* who has `message` */
  volatile uint8_t report_ready[2];

  /* A tuning. */
  uint8_t ticks_left; /* of this row */
  uint8_t rows_left;  /* of this half of a doublet */
  uint8_t halves_left;
  uint8_t filling; /* which report */
  uint8_t filled;  /* its bytes so far */
  uint8_t report_number;
  bool backwards;
  uint8_t row_angle; /* which angle `row_position` is */
  int16_t held;      /* the loop's output in this row */
  int16_t excitation;
  uint16_t random_bits;
  uint32_t counts_per_rev;
  uint32_t count_angle;    /* 2^32 / counts_per_rev ... */
  uint16_t count_fraction; /* ... and its next 16 bits */
  int32_t set_speed;
  int32_t position_error;
  uint32_t row_position;
  uint32_t row_micros;
  uint32_t state_since; /* us: the last plan, or the start of braking */
  uint32_t full_scale;

  /* The line's. */
  uint16_t key;
  volatile uint16_t map_length; /* changes only while there is no map */
  uint16_t map_crc;
  uint16_t sent_crc;
  uint8_t length; /* of `message` */
  uint8_t sending;
  uint8_t sent;
  uint8_t next_report;
  uint8_t second_byte; /* of an escape that is being sent, or 0 */
  bool escaped;
  bool wants_save;

  volatile uint8_t plan[ANTICOG_PLAN_BYTES];
  volatile uint8_t message[ANTICOG_MESSAGE_BYTES]; /* a command, and then its reply */
  volatile uint8_t report[2][ANTICOG_REPORT_BYTES];
  volatile uint8_t map[ANTICOG_MAP_BYTES];
} anticog;

/* counts_per_rev is 2 to 2^24. The output is -32767 to 32767, and full_scale is what 32767 stands
 * for, in thousandths of the firmware's own unit: 12000 for 12 V. */
void anticog_init(anticog* a, uint32_t counts_per_rev, uint32_t full_scale);

/* Call it in every tick, in any mode. It returns the demand plus the compensation, limited, or,
 * while a tuning runs, the tuning's own output. `count` is the sensor's raw reading, 0 to
 * counts_per_rev - 1, and may run either way. `micros` is when it was read, and wraps at 2^32. */
int16_t anticog_step(anticog* a, uint32_t count, uint32_t micros, int16_t demand);

/* In 1/256 of a count. Subtract it from the count for commutation and speed. */
int32_t anticog_angle_error(const anticog* a, uint32_t count);

/* For an incremental encoder: pass false after anticog_init(), and true once the count starts from
 * the index. Until then no map plays and no tuning starts. */
void anticog_set_homed(anticog* a, bool homed);

/* Whether the output is a tuning's. Hold your own loop's integrator meanwhile. */
bool anticog_is_tuning(const anticog* a);

/* Whether a map is in service. */
bool anticog_has_map(const anticog* a);

/* The line. anticog_transmit() gives the next byte to send, or -1. */
void anticog_receive(anticog* a, unsigned char byte);
int anticog_transmit(anticog* a);

/* The firmware owns the flash. anticog_save() returns the bytes written, or 0 without room.
 * anticog_restore() may be given more bytes than were saved. It returns whether a map is now in
 * service from them; it refuses those that are damaged, or were saved with other arguments to
 * anticog_init(), and then changes nothing. */
bool anticog_wants_save(const anticog* a);
size_t anticog_save(anticog* a, void* bytes, size_t room);
bool anticog_restore(anticog* a, const void* bytes, size_t size);

#ifdef __cplusplus
}
#endif

#endif
