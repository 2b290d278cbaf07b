/* Drives a controller named ctl through random spells of calm, faults and modes, and prints the
 * most instructions that each call took, from its first to its return.
 *
 * Under `-icount shift=10` an instruction is 1024 ns, or 25.6 ticks of the 25 MHz SysTick. */
#include "board.h"
#include "ctl.h"

#define SYSTICK ((volatile uint32_t*)0xE000E010u)

/* Calls `function` with the arguments as they are, and leaves the ticks that it took in `ticks`. */
void (*volatile function)(void);
volatile uint32_t ticks;
__attribute__((naked)) static void timed(void) {
  __asm__(
      "push {r4-r6, lr}\n ldr r4, =0xE000E018\n ldr r6, =function\n ldr r6, [r6]\n"
      "ldr r5, [r4]\n blx r6\n ldr r6, [r4]\n"
      "sub r5, r6\n ldr r4, =ticks\n str r5, [r4]\n pop {r4-r6, pc}\n .ltorg");
}
static void (*volatile const stopwatch)(void) = timed;

static void keep_most(uint32_t* most) {
  const uint32_t instructions = ((ticks & 0xFFFFFFu) * 10u + 128u) / 256u - 2u; /* blx and ldr */
  if (instructions > *most) *most = instructions;
}

#define MEASURE(most, callee, ...)                                                       \
  (function = (void (*)(void))(callee), ((__typeof__(&(callee)))stopwatch)(__VA_ARGS__), \
   keep_most(&(most)))

__attribute__((naked)) static void hundred(__attribute__((unused)) int nothing) {
  __asm__(".rept 99\n nop\n .endr\n bx lr");
}

static uint32_t draw(uint32_t below) {
  static uint32_t seed = 1;
  seed ^= seed << 13;
  seed ^= seed >> 17;
  seed ^= seed << 5;
  return seed % below;
}

static ctl_real between(ctl_real low, ctl_real high) {
  return low + (high - low) * (ctl_real)draw(4097) / 4096;
}

/* One time in `odds`, a wild value in place of this one. */
static ctl_real spoil(ctl_real value, uint32_t odds) {
  static const float factors[] = {
      0, -1, 0.5f, 2, 3, 10, 1e6f, 1e30f, __builtin_inff(), -__builtin_inff(), __builtin_nanf("")};
  return draw(odds) != 0u ? value : value * (ctl_real)factors[draw(11)];
}

static ctl_state state;
static uint32_t most_step, most_other, most_capture;

#ifdef CTL_TICK_RATE
/* The end of a window and its verdicts take many periods to reach, so they are made common. */
static void stir(void) {
  state.progress = between(0, 1.5f);
  state.flags = (uint16_t)(draw(4096) & draw(4096));
  state.seen = (uint_least8_t)draw(5);
  state.suspicion = (uint_least8_t)draw(6);
  state.probe = (uint_least8_t)(draw(4) == 0u ? draw(4) : 0u);
  state.bad_set_points = (uint_least8_t)(32u * draw(2));
  if (draw(64) == 0u) state.velocity[0] = 1e7f;
  state.trial = (uint_least8_t)draw(2);
  state.order[draw(CTL_ORDERS)].doubt = between(0, 0.1f);
#ifdef CTL_FAST_SPEED
  if (draw(8) == 0u) {
    ctl_calibrate(&state);
    state.calibration.speed = CTL_SLOW_SPEED;
    state.calibration.stage = (uint_least8_t)(2u * draw(3));
    state.calibration.windows_left = 1;
  }
#endif
}
#endif

static void sample(ctl_real reference, ctl_real speed, int rough) {
#ifdef CTL_TICK_RATE
  static uint32_t count;
  count += draw(rough ? 2 : 64) == 0u ? draw(0xFFFFFFFFu) : draw(8) - (speed < 0 ? 7u : 0u);
  if (rough && draw(16) == 0u) state.memory[draw(CTL_MEMORY)] = between(-4, 4) * CTL_MAX_OUTPUT;
  if (draw(16) == 0u) stir();
  if (rough) {
    MEASURE(most_step, ctl_update_timed, &state, count, reference, speed,
            spoil(1 / CTL_TICK_RATE, 8));
  } else {
    MEASURE(most_step, ctl_update, &state, count, reference, speed);
  }
  if (draw(4) == 0u) return;
  MEASURE(most_other, ctl_total, &state, draw(2) ? CTL_MAX_OUTPUT : 0);
#else
#ifdef CAPTURE
  static uint32_t timer;
  timer += 50u * (rough && draw(4) == 0u ? draw(6) : 1u);
  MEASURE(most_capture, ctl_capture, &state, timer);
#endif
  MEASURE(most_step, ctl_step, &state, reference, speed);
  if (draw(16) == 0u) MEASURE(most_other, ctl_timer, &state, reference, CTL_TIMER_PERIOD);
  (void)rough;
#endif
}

/* Each spell has its own set point, error, noise, share of wild values and modes. */
static void spell(ctl_real* reference) {
  static const float sizes[] = {0, 0, 0.001f, 0.01f, 0.1f, 0.3f, 0.9f, 2};
  const uint32_t odds = draw(3) == 0u ? 3u : 0xFFFFFFFFu;
  const uint32_t set_point_odds = draw(16) == 0u ? 1u : odds;
  const ctl_real offset = (ctl_real)sizes[draw(8)] * between(-1, 1);
  const ctl_real noise = (ctl_real)sizes[draw(8)];
  if (draw(4) == 0u) *reference = between(0, 1) * between(0, 1.2f) * CTL_MAX_SPEED;
  if (draw(4) == 0u) *reference += CTL_MIN_SPEED;
#ifdef CTL_TICK_RATE
  if (draw(8) == 0u) *reference = -*reference;
#endif
  if (draw(3) == 0u) ctl_init(&state, *reference);
  ctl_set_learning(&state, draw(8) != 0u);
  ctl_set_compensation(&state, draw(8) != 0u);
  for (uint32_t left = draw(draw(8) == 0u ? 1000 : 60); left > 0u; --left) {
    const ctl_real speed = *reference * (1 + offset + noise * between(-1, 1));
#ifndef CTL_TICK_RATE
    /* The steps around the end of a period are the longest, so they are made as common for any L.
     * So are the guard's verdicts. */
    if (draw(4) == 0u) state.angle = (int32_t)((CTL_MEMORY - 1 + draw(13)) % CTL_MEMORY);
    if (draw(64) == 0u) state.large_periods = (uint_least8_t)draw(9);
    if (draw(64) == 0u) state.memory_size = 1e20f;
    if (draw(64) == 0u) state.strikes = (uint_least8_t)draw(8);
#endif
#ifdef RUNAWAY
    /* And the end of a stretch of overspeed, with any verdict. */
    if (draw(8) == 0u) {
      state.output = between(-1.2f, 0.2f) * CTL_MAX_OUTPUT;
      state.overspeed.first_speed = between(0.5f, 1) * speed;
      state.overspeed.time = between(0, 0.02f);
      state.overspeed.impulse = state.output * state.overspeed.time;
      state.overspeed.edges = (int32_t)draw(2 * CTL_MEMORY);
      state.overspeed.trip_speed = between(-0.5f, 1) * speed;
      state.overspeed.trip_effort = between(0, 0.5f) * CTL_MAX_OUTPUT;
      state.overspeed.trip_input = between(-1, 0) * CTL_MAX_OUTPUT;
      state.mark = (int32_t)draw(2) - 1;
    }
#endif
#ifdef CTL_TAPS
    if (draw(4) == 0u) state.hold = 0; /* likewise a step that learns */
#endif
    sample(spoil(*reference, set_point_odds), spoil(speed, odds), odds == 3u);
  }
}

int main(void) {
  ctl_real reference = CTL_MIN_SPEED;
  uint32_t check = 0;
  SYSTICK[1] = 0xFFFFFFu;
  SYSTICK[0] = 5; /* count the processor's clock, without interrupts */
  ctl_init(&state, reference);
  for (int i = 0; i < SPELLS; ++i) spell(&reference);
  MEASURE(check, hundred, 0);
  board_print("step", most_step);
  board_print("other", most_other);
  board_print("capture", most_capture);
  board_print("ram", sizeof state);
  return check != 100u;
}
