/* The motor of plant.json, its wheel and two timers, in simulated time. They raise real
 * interrupts. */
#include "board.h"
#include "startup.h"

enum { EDGES = 64, INDEX_EDGE = 10, TICKS_PER_STEP = 500, STORE_BYTES = 1024 };
static const float kStep = TICKS_PER_STEP / 25e6f;
static const float kEdgeAngle = 6.2831853f / EDGES;

static float volts;
static float speed;
static int32_t edge;   /* the last one passed, 0 to EDGES - 1 */
static float fraction; /* of the way to the next */
static uint32_t ticks;
static uint32_t captured;
static uint32_t steps_since_timer;
static volatile uint8_t store[STORE_BYTES];

uint32_t board_captured_ticks(void) { return captured; }

void board_set_volts(float new_volts) { volts = new_volts; }

void board_store(const void* record, uint32_t size) {
  for (uint32_t i = 0; i < size && i < STORE_BYTES; ++i) store[i] = ((const uint8_t*)record)[i];
}

void board_load(void* record, uint32_t size) {
  for (uint32_t i = 0; i < size; ++i) ((uint8_t*)record)[i] = i < STORE_BYTES ? store[i] : 0u;
}

/* sin(2 pi turns) within 2e-4, for turns >= 0. */
static float sine(float turns) {
  float x = turns - (float)(int32_t)(turns + 0.5f);
  if (x > 0.25f) x = 0.5f - x;
  if (x < -0.25f) x = -0.5f - x;
  x *= 6.2831853f;
  return x * (1 - x * x / 6 * (1 - x * x / 20 * (1 - x * x / 42)));
}

/* How far past its place an edge comes, in pitches: the wheel is off centre, and each tooth is a
 * little off too. Together they stay within the 0.1 degrees of plant.json. */
static float misplacement(int32_t number) {
  const int32_t tooth = number % EDGES;
  return 0.008f * sine((float)tooth / EDGES + 0.3f) + 0.001f * (float)(tooth * tooth * 7 % 19 - 9);
}

static void step(void) {
  const float turns = ((float)(edge + EDGES) + fraction) / EDGES;
  const float ripple = 0.1f * sine(turns) + 0.2f * sine(4 * turns);
  speed += kStep / 0.02f * (25 * (volts + ripple) - speed);
  if (speed < 0) speed = 0; /* friction holds it */

  const float before = fraction;
  fraction += speed * kStep / kEdgeAngle;
  const float next = 1 + misplacement(edge + 1);
  if (fraction >= next) {
    captured = ticks + (uint32_t)(TICKS_PER_STEP * (next - before) / (fraction - before));
    fraction -= 1;
    edge = (edge + 1) % EDGES;
    raise_interrupt(CAPTURE_IRQ);
  } else if (edge == INDEX_EDGE && before < 0.5f && fraction >= 0.5f) {
    raise_interrupt(INDEX_IRQ);
  }
  ticks += TICKS_PER_STEP;
  if (++steps_since_timer == (uint32_t)(BOARD_TIMER_PERIOD / kStep + 0.5f)) {
    steps_since_timer = 0;
    raise_interrupt(TIMER_IRQ);
  }
}

float board_run(float seconds) {
  float least = speed;
  float most = speed;
  for (int32_t left = (int32_t)(seconds / kStep); left > 0; --left) {
    step();
    if (speed < least) least = speed;
    if (speed > most) most = speed;
  }
  return most - least;
}

void board_cycle_power(void) {
  volts = speed = 0;
  edge = (edge + 23) % EDGES;
  ticks = 0;
}
