/* A shaft with friction, an imperfect encoder and a user's loop around a generated add-on, ctl. It
 * shares no code with posctl's simulator. shaft.py reads the names of Shaft's members from here.
 *
 *   lag current' = input(t - delay) - current
 *   speed' = gain (current + ripple(angle) - load - friction sign(speed)) - damping speed */
#include <math.h>

#include "ctl.h"

enum { SUBSTEPS = 4, HISTORY = 1024 };
enum { ALONE, UPDATE, TOTAL, TIMED }; /* how the add-on is called */

typedef struct {
  double gain, damping, lag, delay, friction, load, low, high;
  double ripple_at_input; /* so before the lag, in place of after it */
  double counts, wrap, count_sign, count_offset, noise, use_index;
  double tick, jitter, pause, pause_interval;
  double kp, ki, kd, position_gain, filter_time, average_time;
  double calls, passes_inner_set_point, obeys_calibration;
  double goal, acceleration; /* the set point moves to the goal; at once if the second is 0 */
  double span, cells;        /* of the two tables, in rad and in entries */

  double time, angle, speed, current, input, ticks, dt, next_pause, seed;
  double reference, wanted_angle, estimate, integral, last_error, added;
  double inputs[HISTORY], angles[HISTORY]; /* of the last ticks */

  /* Of the last run. */
  double squares, seconds, any_status, largest_added, largest_reference, largest_reference_step;
} Shaft;

const int state_bytes = sizeof(ctl_state), saved_bytes = sizeof(ctl_saved);

static double uniform(Shaft* s) {
  s->seed = (double)((uint64_t)s->seed * 48271u % 2147483647u);
  return s->seed / 2147483647;
}

static double normal(Shaft* s) {
  const double radius = sqrt(-2 * log(uniform(s)));
  return radius * cos(2 * M_PI * uniform(s));
}

static double limited(double x, double low, double high) {
  return x < low ? low : x > high ? high : x;
}

static double table_at(const Shaft* s, const double* table, double angle) {
  const double place = (angle / s->span - floor(angle / s->span)) * (s->cells - 1e-6);
  const int cell = (int)place;
  return table[cell] + (place - cell) * (table[cell + 1] - table[cell]);
}

static int slot(double tick) { return (int)((int64_t)tick & (HISTORY - 1)); }

static uint32_t counter(const Shaft* s, double count) {
  const double value = s->count_sign * count + s->count_offset;
  return (uint32_t)(value - s->wrap * floor(value / s->wrap));
}

static void move_set_point(Shaft* s, const ctl_state* state) {
  const double before = s->reference;
  const double most = s->acceleration > 0 ? s->acceleration * s->dt : INFINITY;
  s->reference = before + limited(s->goal - before, -most, most);
#ifdef CTL_FAST_SPEED
  if (s->obeys_calibration && (ctl_status(state) & CTL_CALIBRATING))
    s->goal = s->reference = ctl_calibration_speed(state);
#else
  (void)state;
#endif
  s->largest_reference = fmax(s->largest_reference, fabs(s->reference));
  s->largest_reference_step = fmax(s->largest_reference_step, fabs(s->reference - before));
}

/* Keeps the angle, and moves the speed estimate on. */
static void estimate_speed(Shaft* s, double angle) {
  const double back = fmax(1, round(s->average_time / s->tick));
  if (s->ticks == 0) {
    for (int i = 0; i < HISTORY; ++i) s->angles[slot(-i)] = angle - i * s->tick * s->speed;
    s->wanted_angle = angle - s->reference * s->dt;
  }
  s->angles[slot(s->ticks)] = angle;
  const double raw =
      (angle - s->angles[slot(s->ticks - back)]) / (back > 1 ? back * s->tick : s->dt);
  s->estimate += (s->filter_time > 0 ? -expm1(-s->dt / s->filter_time) : 1) * (raw - s->estimate);
}

static void control(Shaft* s, ctl_state* state, const double* error) {
  const double noise = s->noise > 0 ? s->noise * normal(s) : 0;
  const double count =
      floor((s->angle + table_at(s, error, s->angle)) * s->counts / (2 * M_PI) + noise);
  const uint32_t reading = counter(s, count);
  double angle = count * 2 * M_PI / s->counts;
#ifdef CTL_FAST_SPEED
  if (s->calls != ALONE) angle -= ctl_angle_error(state, reading);
#endif
  estimate_speed(s, angle);
  s->wanted_angle += s->reference * s->dt;
  const double inner = s->reference + s->position_gain * (s->wanted_angle - angle);
  const double miss = inner - s->estimate;
  s->integral = limited(s->integral + s->ki * s->dt * miss, s->low, s->high);
  double output = s->kp * miss + s->integral + s->kd * (miss - s->last_error) / s->dt;
  s->last_error = miss;

  const float told = (float)(s->passes_inner_set_point ? inner : s->reference);
  if (s->calls != ALONE) {
    s->added = s->calls == TIMED
                   ? ctl_update_timed(state, reading, told, (float)s->estimate, (float)s->dt)
                   : ctl_update(state, reading, told, (float)s->estimate);
    output = s->calls == UPDATE ? output + s->added : ctl_total(state, (float)output);
    s->largest_added = fmax(s->largest_added, fabs(s->added));
    if (slot(s->ticks) % 16 == 0) s->any_status = (unsigned)s->any_status | ctl_status(state);
  }
  s->input = s->inputs[slot(s->ticks)] = limited(output, s->low, s->high);
}

/* The dead time is spread over whole ticks: a substep takes the mean of what arrives in it. */
static double arriving(const Shaft* s, double since, double step) {
  const double late = s->delay - since;
  const double back = fmax(0, ceil(late / s->tick));
  const double old = back > 0 ? fmin(1, (late - (back - 1) * s->tick) / step) : 1;
  return old * s->inputs[slot(s->ticks - back)] + (1 - old) * s->inputs[slot(s->ticks - back + 1)];
}

static void turn(Shaft* s, ctl_state* state, const double* ripple, const double* error) {
  const int steps = SUBSTEPS * (int)fmax(1, round(s->dt / s->tick));
  const double step = s->dt / steps;
  const double kept = s->lag > 0 ? exp(-step / s->lag) : 0;
  const double first_turn = floor(s->angle / (2 * M_PI));
  for (int i = 0; i < steps; ++i) {
    const double torque = table_at(s, ripple, s->angle + s->speed * step / 2);
    const double input = arriving(s, i * step, step) + s->ripple_at_input * torque;
    const double gap = s->current - input;
    const double drive =
        input + gap * (1 - kept) * s->lag / step - s->load + (1 - s->ripple_at_input) * torque;
    s->current = input + gap * kept;
    const double free =
        s->speed + step * (s->gain * drive - s->damping * s->speed) / (1 + step * s->damping / 2);
    const double next = copysign(fmax(0, fabs(free) - step * s->gain * s->friction), free);
    s->angle += step * (s->speed + next) / 2;
    s->speed = next;
    s->squares += step * (next - s->reference) * (next - s->reference);
  }
  const double last_turn = floor(s->angle / (2 * M_PI));
  if (s->use_index && last_turn != first_turn) {
    const double at = 2 * M_PI * fmax(first_turn, last_turn);
    ctl_index(state, counter(s, floor((at + error[0]) * s->counts / (2 * M_PI) + 1e-6)));
  }
}

/* Runs for this long, or until the status has one of the bits `until`. */
void run(Shaft* s, ctl_state* state, const double* ripple, const double* error, double seconds,
         unsigned until) {
  s->squares = s->seconds = s->any_status = 0;
  s->largest_added = s->largest_reference = s->largest_reference_step = 0;
  while (s->seconds < seconds && ((unsigned)s->any_status & until) == 0) {
    move_set_point(s, state);
    control(s, state, error);
    s->dt = s->tick * (1 + s->jitter * (2 * uniform(s) - 1));
    if (s->pause > 0 && s->time >= s->next_pause) {
      s->dt += s->pause;
      s->next_pause = s->time + s->pause_interval;
    }
    turn(s, state, ripple, error);
    s->time += s->dt;
    s->seconds += s->dt;
    s->ticks += 1;
  }
}
