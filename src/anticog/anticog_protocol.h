/* The bytes on the line and in flash. Private to the library and to `posctl tune`.
 *
 * A frame is a message and its CRC-16/CCITT-FALSE, high byte first, in SLIP (RFC 1055) with an END
 * on either side. Whatever else is on the line fails the CRC and is dropped. The host sends one
 * command at a time, and repeats it until the reply with its tag comes. Repeating does no harm.
 *
 * Each enum below gives the offsets of one layout. Numbers are little-endian, and of one unsigned
 * byte unless their type is given. Angles are in 2^-24 turns, speeds in those per 2^14 us, and
 * outputs in 1/32767 of full scale. */
#ifndef ANTICOG_PROTOCOL_H
#define ANTICOG_PROTOCOL_H

#include <stdint.h>

enum { ANTICOG_VERSION = 1 };
enum { ANTICOG_END = 0xC0, ANTICOG_ESC = 0xDB, ANTICOG_ESC_END = 0xDC, ANTICOG_ESC_ESC = 0xDD };

/* A message's first byte is 16 times the version, plus one of these. In every version, a greeting
 * of any version gets a reply that starts with the board's own. */
enum anticog_kind {
  ANTICOG_GREET,  /* takes the host's key, and unlocks the board */
  ANTICOG_STOP,   /* brakes, gives the output back, and locks the board; needs no key */
  ANTICOG_RUN,    /* a plan */
  ANTICOG_READ,   /* u16 offset: the reply has the map's bytes from there */
  ANTICOG_WRITE,  /* u16 offset, bytes: in order, from 0, which takes the old map out of service */
  ANTICOG_COMMIT, /* puts what was written to a use */
  ANTICOG_REPLY = 8,
  ANTICOG_REPORT
};

enum { ANTICOG_AT_TAG = 1, ANTICOG_AT_KEY = 2 /* u16 */, ANTICOG_AT_BODY = 4 };
enum { ANTICOG_CHUNK_BYTES = 32 }; /* the most of a map in one message */

enum {
  ANTICOG_REPLY_ACCEPTED = 2,
  ANTICOG_REPLY_STATE = 3,
  ANTICOG_REPLY_OUTCOME = 4,
  ANTICOG_REPLY_MAP_STATE = 5,
  ANTICOG_REPLY_FLAGS = 6,
  ANTICOG_REPLY_BODY = 7,
  /* The body of the reply to a greeting. */
  ANTICOG_BOARD_COUNTS = 7,      /* u32 */
  ANTICOG_BOARD_FULL_SCALE = 11, /* u32 */
  ANTICOG_BOARD_MAP_ROOM = 15,   /* u16 */
  ANTICOG_BOARD_MAP_LENGTH = 17, /* u16 */
  ANTICOG_BOARD_END = 19
};
enum { ANTICOG_HOMED = 1, ANTICOG_WANTS_SAVE = 2 };

/* The body of a commit. */
enum {
  ANTICOG_COMMIT_LENGTH = 0, /* u16; 0 takes the map away */
  ANTICOG_COMMIT_CRC = 2,    /* u16, of the whole map */
  ANTICOG_COMMIT_USE = 4,    /* anticog_use */
  ANTICOG_COMMIT_BYTES = 5
};

/* The board reports in all but the first. From ANTICOG_DRIVING on, the output is the tuning's. */
enum anticog_state { ANTICOG_IDLE, ANTICOG_WATCHING, ANTICOG_DRIVING, ANTICOG_BRAKING };

enum anticog_outcome {
  ANTICOG_NO_FAULT,
  ANTICOG_STOPPED,
  ANTICOG_HOST_SILENT,
  ANTICOG_TOO_FAST,
  ANTICOG_TOO_FAR,
  ANTICOG_NOT_HOMED
};

/* A map on trial plays only in a plan that asks for it. */
enum anticog_map_state { ANTICOG_NO_MAP, ANTICOG_ON_TRIAL, ANTICOG_IN_SERVICE };
enum anticog_use { ANTICOG_TRY, ANTICOG_SERVE, ANTICOG_SERVE_AND_SAVE };

/* A plan. The host repeats it as a sign of life. Once in each row, the output becomes
 *
 *   bias + excitation +- gain (set speed - speed + 4 position gain * position error)
 *
 * and is held, so a report has all that the motor was given, however many ticks make a row. */
enum {
  ANTICOG_PLAN_NUMBER = 0, /* a plan with the number of the last one only renews it */
  ANTICOG_PLAN_FLAGS = 1,
  ANTICOG_PLAN_ROW_TICKS = 2,
  ANTICOG_PLAN_FILTER = 3,         /* the speed's time constant is 2^(14 - this) us; 0 to 4 */
  ANTICOG_PLAN_MAX_OUTPUT = 4,     /* u16 */
  ANTICOG_PLAN_MAX_SPEED = 6,      /* u24, in 16 units, like the next two speeds */
  ANTICOG_PLAN_SPEED = 9,          /* u24 */
  ANTICOG_PLAN_MAX_ERROR = 12,     /* u24, in 16 units: limits the position error (anti-windup) */
  ANTICOG_PLAN_SLEW = 15,          /* u24: the most that the set speed changes in a row */
  ANTICOG_PLAN_CENTRE = 18,        /* u24, in 256 units, like the next two angles */
  ANTICOG_PLAN_MAX_TRAVEL = 21,    /* u24, either side of the centre; 0 for no limit */
  ANTICOG_PLAN_TURN_AT = 24,       /* u24: with a limit, the set speed turns round here */
  ANTICOG_PLAN_GAIN = 27,          /* u16, in 2^-16 */
  ANTICOG_PLAN_POSITION_GAIN = 29, /* u16, in 2^-16 */
  ANTICOG_PLAN_BIAS = 31,          /* i16 */
  ANTICOG_PLAN_EXCITATION = 33,    /* i16: doublets, the first of this sign and the rest random */
  ANTICOG_PLAN_HALF_ROWS = 35,     /* the rows in half a doublet */
  ANTICOG_PLAN_HALVES = 36         /* how many; ANTICOG_ENDLESS is until the next plan */
};
enum { ANTICOG_DRIVE = 1, ANTICOG_WITH_MAP = 2, ANTICOG_BACKWARDS = 4, ANTICOG_COUNT_FALLS = 8 };
enum { ANTICOG_ENDLESS = 254 };

/* A report: this head, and rows that follow one another. */
enum {
  ANTICOG_REPORT_NUMBER = 1, /* counts the reports, and skips one where rows were dropped */
  ANTICOG_REPORT_STATE = 2,  /* at the last row */
  ANTICOG_REPORT_TURNS = 3,  /* the first row's position, above its low 24 bits */
  ANTICOG_REPORT_MICROS = 4, /* u16: the first row's time, above its low 16 bits */
  ANTICOG_REPORT_ROWS = 6,
  ANTICOG_ROW_MICROS = 0,   /* u16 */
  ANTICOG_ROW_POSITION = 2, /* u24, of the raw count */
  ANTICOG_ROW_OUTPUT = 5,   /* i16 */
  ANTICOG_ROW_BYTES = 7
};

/* A map: this head, then the tables of the ripple, of its part per demand, and of the sensor's
 * error. Each spans one turn of the raw count, as anticog_look_up() reads it. One of size 0 has no
 * bytes. */
enum {
  ANTICOG_MAP_RIPPLE_SIZE = 0,    /* u16 */
  ANTICOG_MAP_PER_INPUT_SIZE = 2, /* u16 */
  ANTICOG_MAP_ERROR_SIZE = 4,     /* u16 */
  ANTICOG_MAP_RIPPLE_GAIN = 6,    /* u16: the output is the look-up times this / 2^15 */
  ANTICOG_MAP_PER_INPUT_GAIN =
      8,                         /* u16: the share of the demand is the look-up times this / 2^31 */
  ANTICOG_MAP_ERROR_COUNTS = 10, /* u31: 1/256 counts are the look-up times this / 2^16 */
  ANTICOG_MAP_ERROR_ANGLE = 14,  /* u16: the same as an angle is the look-up times this / 2^11 */
  ANTICOG_MAP_LEAD = 16,         /* u16, us: how far ahead the tables are read */
  ANTICOG_MAP_SLOPE_TIME = 18,   /* u16, us: their slope is taken over this long before that */
  ANTICOG_MAP_SLOPE_GAIN = 20,   /* u16, in 2^-12: the current's lag over the slope time */
  ANTICOG_MAP_FADE_END = 22,     /* u24, in 16 units: the speed from which nothing is added */
  ANTICOG_MAP_FADE_SLOPE = 25,   /* u16: the weight, in 2^-16, per 2^16 units of speed below it */
  ANTICOG_MAP_FILTER = 27,       /* as in a plan */
  ANTICOG_MAP_TABLES = 28
};

/* What is saved: this head, the map, and the CRC of both, high byte first. */
enum {
  ANTICOG_SAVED_MARK = 0,       /* u32: "ACG" and the version */
  ANTICOG_SAVED_COUNTS = 4,     /* u32 */
  ANTICOG_SAVED_FULL_SCALE = 8, /* u32 */
  ANTICOG_SAVED_LENGTH = 12,    /* u16, of the map; 0 after an erase */
  ANTICOG_SAVED_MAP = 14
};

/* Who has anticog::message. */
enum { ANTICOG_FOR_RECEIVE, ANTICOG_FOR_STEP, ANTICOG_FOR_REPLY };

static inline uint16_t anticog_u16(const volatile uint8_t* at) {
  const unsigned low = at[0];
  return (uint16_t)(low | ((unsigned)at[1] << 8));
}

static inline int16_t anticog_i16(const volatile uint8_t* at) {
  return (int16_t)((int32_t)(anticog_u16(at) ^ 0x8000u) - INT32_C(0x8000));
}

static inline uint32_t anticog_u24(const volatile uint8_t* at) {
  const uint32_t low = anticog_u16(at);
  return low | ((uint32_t)at[2] << 16);
}

static inline uint32_t anticog_u32(const volatile uint8_t* at) {
  const uint32_t low = anticog_u16(at);
  return low | ((uint32_t)anticog_u16(&at[2]) << 16);
}

static inline void anticog_put(volatile uint8_t* at, uint32_t value, uint8_t bytes) {
  for (uint8_t i = 0; i < bytes; i++) {
    at[i] = (uint8_t)value;
    value >>= 8;
  }
}

/* One more byte of a CRC with the polynomial 0x1021, which starts from ANTICOG_CRC_START. Over a
 * message and its CRC it comes to 0. */
#define ANTICOG_CRC_START 0xFFFFu
static inline uint16_t anticog_crc(uint16_t crc, uint8_t byte) {
  unsigned x = (unsigned)(crc >> 8) ^ byte;
  x ^= x >> 4;
  return (uint16_t)(((unsigned)crc << 8) ^ (x << 12) ^ (x << 5) ^ x);
}

#endif
