/* What runs outside the tick: the frames on the line, the commands, and the saved bytes. */
#include "anticog.h"
#include "anticog_protocol.h"

#define ANTICOG_MARK (UINT32_C(0x00474341) | ((uint32_t)ANTICOG_VERSION << 24))

enum { ANTICOG_CRC_BYTES = 2 };
enum { ANTICOG_SENDS_NOTHING, ANTICOG_SENDS_REPLY, ANTICOG_SENDS_REPORT };

static uint16_t anticog_crc_of(uint16_t crc, const volatile uint8_t* bytes, uint16_t size) {
  for (uint16_t i = 0; i < size; i++) crc = anticog_crc(crc, bytes[i]);
  return crc;
}

static void anticog_copy(volatile uint8_t* to, const volatile uint8_t* from, uint16_t size) {
  for (uint16_t i = 0; i < size; i++) to[i] = from[i];
}

/* Whether the tables fill exactly this length. No look-up can then leave the map, and no value in
 * its head can overflow a sum. */
static bool anticog_is_whole(const volatile uint8_t* map, uint16_t length) {
  if (length < ANTICOG_MAP_TABLES) return false;
  uint32_t needed = ANTICOG_MAP_TABLES;
  for (uint8_t at = ANTICOG_MAP_RIPPLE_SIZE; at <= (uint8_t)ANTICOG_MAP_ERROR_SIZE;
       at = (uint8_t)(at + 2u)) {
    const uint32_t size = anticog_u16(&map[at]);
    if (size != 0u) needed += size + 1u;
  }
  return (needed == length) && (map[ANTICOG_MAP_ERROR_COUNTS + 3] < 0x80u);
}

static void anticog_clear_map(anticog* a) {
  a->map_state = ANTICOG_NO_MAP;
  a->map_length = 0;
  a->map_crc = ANTICOG_CRC_START;
  a->wants_save = false;
}

static void anticog_extend_map(anticog* a, const volatile uint8_t* bytes, uint16_t size) {
  const uint16_t length = a->map_length;
  anticog_copy(&a->map[length], bytes, size);
  a->map_crc = anticog_crc_of(a->map_crc, bytes, size);
  a->map_length = (uint16_t)(length + size);
}

/* ---- Commands ---- */

static bool anticog_write(anticog* a, const volatile uint8_t* body, uint8_t size) {
  if ((size <= 2u) || (size > 2u + ANTICOG_CHUNK_BYTES)) return false;
  const uint16_t offset = anticog_u16(body);
  const uint16_t bytes = (uint16_t)(size - 2u);
  if (offset > ANTICOG_MAP_BYTES - bytes) return false;
  if (offset == 0u) anticog_clear_map(a);
  if (a->map_state != ANTICOG_NO_MAP) return false;
  if (offset == a->map_length) anticog_extend_map(a, &body[2], bytes);
  return offset + bytes == a->map_length; /* also if this repeats the last */
}

static bool anticog_commit(anticog* a, const volatile uint8_t* body) {
  const uint16_t length = anticog_u16(&body[ANTICOG_COMMIT_LENGTH]);
  const uint8_t use = body[ANTICOG_COMMIT_USE];
  if (use > ANTICOG_SERVE_AND_SAVE) return false;
  if (length == 0u) {
    anticog_clear_map(a);
  } else {
    if ((length != a->map_length) || (anticog_u16(&body[ANTICOG_COMMIT_CRC]) != a->map_crc))
      return false;
    if (!anticog_is_whole(a->map, length)) return false;
    a->map_state = (use == ANTICOG_TRY) ? ANTICOG_ON_TRIAL : ANTICOG_IN_SERVICE;
  }
  a->wants_save = use == ANTICOG_SERVE_AND_SAVE;
  return true;
}

/* These two return the length of their reply. */
static uint8_t anticog_greet(anticog* a) {
  anticog_put(&a->message[ANTICOG_BOARD_COUNTS], a->counts_per_rev, 4);
  anticog_put(&a->message[ANTICOG_BOARD_FULL_SCALE], a->full_scale, 4);
  anticog_put(&a->message[ANTICOG_BOARD_MAP_ROOM], ANTICOG_MAP_BYTES, 2);
  anticog_put(&a->message[ANTICOG_BOARD_MAP_LENGTH], a->map_length, 2);
  return ANTICOG_BOARD_END;
}

static uint8_t anticog_read(anticog* a, uint16_t offset) {
  if (offset >= a->map_length) return ANTICOG_REPLY_BODY;
  uint16_t size = (uint16_t)(a->map_length - offset);
  if (size > ANTICOG_CHUNK_BYTES) size = ANTICOG_CHUNK_BYTES;
  anticog_copy(&a->message[ANTICOG_REPLY_BODY], &a->map[offset], size);
  return (uint8_t)(ANTICOG_REPLY_BODY + size);
}

/* Acts on a message whose CRC holds, and whose body has this size. The reply takes its place. */
static void anticog_dispatch(anticog* a, uint8_t size) {
  const uint8_t kind = a->message[0] & 0x0Fu;
  const bool same_version = (a->message[0] >> 4) == ANTICOG_VERSION;
  if ((kind >= ANTICOG_REPLY) || (!same_version && (kind != ANTICOG_GREET))) return;
  const volatile uint8_t* const body = &a->message[ANTICOG_AT_BODY];
  const uint16_t key = anticog_u16(&a->message[ANTICOG_AT_KEY]);
  const bool trusted = (a->unlocked != 0u) && (key == a->key);
  /* Writing flash may stall the tick, and a map that changes would jolt the loop. */
  const bool may_change_map = trusted && !anticog_is_tuning(a);
  bool accepted = false;
  a->length = ANTICOG_REPLY_BODY;

  if ((kind == ANTICOG_STOP) ||
      ((kind == ANTICOG_RUN) && trusted && (size == ANTICOG_PLAN_BYTES))) {
    a->mailbox = ANTICOG_FOR_STEP;
    return;
  }
  if ((kind == ANTICOG_GREET) && same_version && (size == 0u)) {
    a->key = key;
    a->unlocked = 1;
    a->length = anticog_greet(a);
    accepted = true;
  } else if ((kind == ANTICOG_READ) && (size == 2u)) {
    a->length = anticog_read(a, anticog_u16(body));
    accepted = true;
  } else if ((kind == ANTICOG_WRITE) && may_change_map) {
    accepted = anticog_write(a, body, size);
  } else if ((kind == ANTICOG_COMMIT) && may_change_map && (size == ANTICOG_COMMIT_BYTES)) {
    accepted = anticog_commit(a, body);
  }
  a->message[ANTICOG_REPLY_ACCEPTED] = accepted ? 1u : 0u;
  a->mailbox = ANTICOG_FOR_REPLY;
}

/* ---- Frames ---- */

void anticog_receive(anticog* a, unsigned char byte) {
  if (a->mailbox != ANTICOG_FOR_RECEIVE) return; /* The host waits for the reply, or repeats. */
  if (byte == ANTICOG_END) {
    const uint8_t length = a->length;
    a->length = 0;
    a->escaped = false;
    if ((length >= ANTICOG_AT_BODY + ANTICOG_CRC_BYTES) && (length <= ANTICOG_MESSAGE_BYTES) &&
        (anticog_crc_of(ANTICOG_CRC_START, a->message, length) == 0u)) {
      anticog_dispatch(a, (uint8_t)(length - ANTICOG_AT_BODY - ANTICOG_CRC_BYTES));
    }
  } else if (byte == ANTICOG_ESC) {
    a->escaped = true;
  } else {
    if (a->escaped) byte = (byte == ANTICOG_ESC_END) ? (uint8_t)ANTICOG_END : (uint8_t)ANTICOG_ESC;
    a->escaped = false;
    if (a->length < ANTICOG_MESSAGE_BYTES) a->message[a->length] = byte;
    if (a->length <= ANTICOG_MESSAGE_BYTES) a->length++; /* One more marks it as too long. */
  }
}

/* Picks the next frame to send, if there is one. A reply goes first. */
static bool anticog_begin_frame(anticog* a) {
  if (a->mailbox == ANTICOG_FOR_REPLY) {
    a->message[0] = (ANTICOG_VERSION * 16) + ANTICOG_REPLY;
    a->message[ANTICOG_REPLY_STATE] = a->state;
    a->message[ANTICOG_REPLY_OUTCOME] = a->outcome;
    a->message[ANTICOG_REPLY_MAP_STATE] = a->map_state;
    a->message[ANTICOG_REPLY_FLAGS] = (uint8_t)(((a->homed != 0u) ? ANTICOG_HOMED : 0) |
                                                (a->wants_save ? ANTICOG_WANTS_SAVE : 0));
    a->sending = ANTICOG_SENDS_REPLY;
  } else if (a->report_ready[a->next_report] != 0u) {
    a->sending = ANTICOG_SENDS_REPORT;
  }
  a->sent = 0;
  a->sent_crc = ANTICOG_CRC_START;
  return a->sending != ANTICOG_SENDS_NOTHING;
}

static void anticog_end_frame(anticog* a) {
  if (a->sending == ANTICOG_SENDS_REPLY) {
    a->length = 0;
    a->mailbox = ANTICOG_FOR_RECEIVE;
  } else {
    a->report_ready[a->next_report] = 0;
    a->next_report ^= 1u;
  }
  a->sending = ANTICOG_SENDS_NOTHING;
}

int anticog_transmit(anticog* a) {
  uint8_t byte = a->second_byte;
  if (byte != 0u) {
    a->second_byte = 0;
    return byte;
  }
  if (a->sending == ANTICOG_SENDS_NOTHING) return anticog_begin_frame(a) ? (int)ANTICOG_END : -1;

  const bool reply = a->sending == ANTICOG_SENDS_REPLY;
  const uint8_t length = reply ? a->length : (uint8_t)ANTICOG_REPORT_BYTES;
  if (a->sent < length) {
    byte = reply ? a->message[a->sent] : a->report[a->next_report][a->sent];
    a->sent_crc = anticog_crc(a->sent_crc, byte);
  } else if (a->sent < length + ANTICOG_CRC_BYTES) {
    byte = (uint8_t)((a->sent == length) ? (a->sent_crc >> 8) : a->sent_crc);
  } else {
    anticog_end_frame(a);
    return ANTICOG_END;
  }
  a->sent++;
  if ((byte != ANTICOG_END) && (byte != ANTICOG_ESC)) return byte;
  a->second_byte = (byte == ANTICOG_END) ? (uint8_t)ANTICOG_ESC_END : (uint8_t)ANTICOG_ESC_ESC;
  return ANTICOG_ESC;
}

/* ---- Saved bytes ---- */

bool anticog_wants_save(const anticog* a) { return a->wants_save; }

size_t anticog_save(anticog* a, void* bytes, size_t room) {
  uint8_t* const saved = (uint8_t*)bytes;
  const uint16_t length = anticog_has_map(a) ? a->map_length : 0u;
  const uint16_t end = (uint16_t)(ANTICOG_SAVED_MAP + length);
  if (room < (size_t)end + ANTICOG_CRC_BYTES) return 0;
  anticog_put(&saved[ANTICOG_SAVED_MARK], ANTICOG_MARK, 4);
  anticog_put(&saved[ANTICOG_SAVED_COUNTS], a->counts_per_rev, 4);
  anticog_put(&saved[ANTICOG_SAVED_FULL_SCALE], a->full_scale, 4);
  anticog_put(&saved[ANTICOG_SAVED_LENGTH], length, 2);
  anticog_copy(&saved[ANTICOG_SAVED_MAP], a->map, length);
  const uint16_t crc = anticog_crc_of(ANTICOG_CRC_START, saved, end);
  saved[end] = (uint8_t)(crc >> 8);
  saved[end + 1u] = (uint8_t)crc;
  a->wants_save = false;
  return (size_t)end + ANTICOG_CRC_BYTES;
}

bool anticog_restore(anticog* a, const void* bytes, size_t size) {
  const uint8_t* const saved = (const uint8_t*)bytes;
  if ((size < ANTICOG_SAVED_MAP) || anticog_is_tuning(a)) return false;
  const uint16_t length = anticog_u16(&saved[ANTICOG_SAVED_LENGTH]);
  const uint16_t total = (uint16_t)(ANTICOG_SAVED_MAP + length + ANTICOG_CRC_BYTES);
  if ((length > ANTICOG_MAP_BYTES) || (size < total) ||
      (anticog_u32(&saved[ANTICOG_SAVED_MARK]) != ANTICOG_MARK) ||
      (anticog_u32(&saved[ANTICOG_SAVED_COUNTS]) != a->counts_per_rev) ||
      (anticog_u32(&saved[ANTICOG_SAVED_FULL_SCALE]) != a->full_scale) ||
      (anticog_crc_of(ANTICOG_CRC_START, saved, total) != 0u) ||
      !anticog_is_whole(&saved[ANTICOG_SAVED_MAP], length)) {
    return false;
  }
  anticog_clear_map(a);
  anticog_extend_map(a, &saved[ANTICOG_SAVED_MAP], length);
  a->map_state = ANTICOG_IN_SERVICE;
  return true;
}
