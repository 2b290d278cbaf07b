/* A rotor around the generated controller "ctl", for rig.py. It shares nothing with src/sim.
 *
 *   lag drive' = input(t - delay) + ripple(angle) - drive
 *   speed' = gain (drive - load - pull) - damping speed
 *
 * Every member of Rig is a double, so that rig.py can read the layout from this text. */
#include <math.h>

#include "ctl.h"

#define QUEUE 4096
#define EDGES 128

typedef struct {
  /* The drive. */
  double gain, damping, lag, delay, period, step, low, high;
  double orders[8], amplitudes[8], phases[8];
  /* Its sensor and firmware. */
  double edge_timing, timer_rate, timer_wrap, tick, counts, wrap, filter, kp, ki;
  double edge_errors[EDGES], missing_edges, gap_spacing, calibrating;
  double count_offset, use_total, use_index, index_angle;
  /* What happens to it. The last three are for one sample, and count down to 0. */
  double reference, load, pull, jammed, wild_speed, wild_reference;
  double speed_faults, reference_faults, missed_edges;
  /* Its state. */
  double time, angle, speed, drive, command, input, next_tick;
  double edges, edge_time, count, filtered, integral;
  double due[QUEUE], commands[QUEUE], first, last;
  /* What was seen in the last run. */
  double mean, ripple, slowest, fastest, least_output, most_output, bump, largest_change;
  double status, any_status, status_changes;
} Rig;

const int state_bytes = sizeof(ctl_state);
const int saved_bytes = sizeof(ctl_saved);

static double limit(const Rig* r, double x) { return fmin(fmax(x, r->low), r->high); }

static double spoiled(double* faults, double wild, double value) {
  if (*faults <= 0) return value;
  --*faults;
  return wild;
}

static ctl_real reference(Rig* r, const ctl_state* s) {
#ifdef CALIBRATION
  if (r->calibrating && (ctl_status(s) & CTL_CALIBRATING)) r->reference = ctl_calibration_speed(s);
#endif
  (void)s;
  return (ctl_real)spoiled(&r->reference_faults, r->wild_reference, r->reference);
}

static void command(Rig* r, const ctl_state* s, double output) {
  const unsigned status = ctl_status(s);
  const unsigned before = (unsigned)r->status;
  if (before & ~status & CTL_STARTING)
    r->bump = NAN; /* the next command will tell */
  else if (isnan(r->bump))
    r->bump = fabs(output - r->command);
  r->status_changes += ((status ^ before) & (CTL_LEARNING | CTL_CONVERGED)) != 0;
  r->any_status = (unsigned)r->any_status | status;
  r->status = status;
  r->least_output = output >= r->least_output ? r->least_output : output;
  r->most_output = output <= r->most_output ? r->most_output : output;
  r->largest_change = fmax(r->largest_change, fabs(output - r->command));
  r->command = output;
  r->due[(long)r->last % QUEUE] = r->time + r->delay;
  r->commands[(long)r->last++ % QUEUE] = limit(r, output);
}

static double wrapped(double x, double modulus) { return x - modulus * floor(x / modulus); }

#ifdef CTL_TICK_RATE
static double next_edge(const Rig* r) { return r->period * INFINITY; }
static double edge_behind(const Rig* r) { return -next_edge(r); }
static void on_edge(Rig* r, ctl_state* s, int way) { (void)r, (void)s, (void)way; }

static uint32_t counter(const Rig* r, double count) {
  return (uint32_t)wrapped(count + r->count_offset, r->wrap);
}

static void on_tick(Rig* r, ctl_state* s) {
  const double count = floor(r->angle / r->period * r->counts + 0.3);
  const double index = floor(r->index_angle / r->period * r->counts);
  const double turn = floor((count - index) / r->counts);
  const double turn_before = floor((r->count - index) / r->counts);
  if (r->use_index && turn != turn_before) {
    ctl_index(s, counter(r, index + fmax(turn, turn_before) * r->counts));
  }
  r->filtered += r->filter * ((count - r->count) * r->period / r->counts / r->tick - r->filtered);
  r->count = count;
  /* Only the add-on is given the wild values: the PI is the user's to guard. */
  const double error = r->reference - r->filtered;
  const double wanted = r->kp * error + r->integral;
  if (error > 0 ? wanted < r->high : wanted > r->low) r->integral += r->ki * r->tick * error;
  const double pi = r->kp * error + r->integral;
  const double measured = spoiled(&r->speed_faults, r->wild_speed, r->filtered);
  const double added = ctl_update(s, counter(r, count), reference(r, s), (ctl_real)measured);
  command(r, s, r->use_total ? ctl_total(s, (ctl_real)pi) : pi + added);
}
#else
static double edge_angle(const Rig* r, double edge) {
  return edge * r->period / CTL_MEMORY + r->edge_errors[(long)wrapped(edge, CTL_MEMORY) % EDGES];
}

static double next_edge(const Rig* r) { return edge_angle(r, r->edges + 1); }

/* A wheel gives edges both ways, with a little hysteresis. */
static double edge_behind(const Rig* r) {
  return r->edge_timing ? edge_angle(r, r->edges) - 1e-6 : -INFINITY;
}

static void on_edge(Rig* r, ctl_state* s, int way) {
  const double index = floor(r->index_angle / r->period * CTL_MEMORY);
  if (r->use_index && wrapped(r->edges - index, CTL_MEMORY) == 0) ctl_index(s);
  const double edge = way > 0 ? ++r->edges : r->edges--;
  const double before_gap = r->gap_spacing - r->missing_edges;
  if (r->missing_edges > 0 && wrapped(edge, r->gap_spacing) >= before_gap) return;
  if (spoiled(&r->missed_edges, 1, 0)) return;
  double speed = r->edge_timing ? r->period / CTL_MEMORY / (r->time - r->edge_time) : r->speed;
  r->edge_time = r->time;
#ifdef CAPTURE
  const double ticks = floor(r->time * r->timer_rate) + r->count_offset;
  speed = ctl_capture(s, (uint32_t)wrapped(ticks, r->timer_wrap));
#endif
  speed = spoiled(&r->speed_faults, r->wild_speed, speed);
  command(r, s, ctl_step(s, reference(r, s), (ctl_real)speed));
}

static void on_tick(Rig* r, ctl_state* s) {
  command(r, s, ctl_timer(s, reference(r, s), (ctl_real)r->tick));
}
#endif

/* Exact for a constant input. The load is friction: it stops the shaft but does not turn it. The
 * pull does. */
static void move(Rig* r, double dt) {
  const double middle = 2 * M_PI * (r->angle + r->speed * dt / 2) / r->period;
  const double before = r->speed;
  double target = r->input;
  for (int i = 0; i < 8 && r->orders[i] > 0; ++i) {
    target += r->amplitudes[i] * sin(r->orders[i] * middle + r->phases[i]);
  }
  const double settled = r->lag > 0 ? -expm1(-dt / r->lag) : 1;
  const double drive = target + (r->drive - target) * settled * r->lag / dt;
  const double way = before != 0 ? copysign(1, before) : copysign(1, drive - r->pull);
  const double span = r->damping != 0 ? -expm1(-r->damping * dt) / r->damping : dt;
  r->drive += settled * (target - r->drive);
  r->speed += span * (r->gain * (drive - r->pull - way * r->load) - r->damping * before);
  if (r->jammed || (r->load > 0 && r->speed * way < 0)) r->speed = 0;
  r->angle += (before + r->speed) / 2 * dt;
  r->time += dt;
}

/* Until the shaft has turned through this many periods, or the time is up. */
void run(Rig* r, ctl_state* s, double periods, double seconds) {
  const double start = r->time, from = r->angle;
  double squares = 0;
  r->slowest = r->least_output = INFINITY;
  r->fastest = r->most_output = -INFINITY;
  r->any_status = r->status_changes = r->largest_change = 0;
  while (fabs(r->angle - from) < periods * r->period && r->time - start < seconds) {
    double dt = r->tick > 0 ? fmin(r->step, r->next_tick - r->time) : r->step;
    if (r->first < r->last) dt = fmin(dt, r->due[(long)r->first % QUEUE] - r->time);
    if (r->speed > 0) dt = fmin(dt, (next_edge(r) - r->angle) / r->speed);
    if (r->speed < 0) dt = fmin(dt, (edge_behind(r) - r->angle) / r->speed);
    if (dt > 0) {
      const double before = r->speed;
      move(r, dt);
      squares += pow((before + r->speed) / 2 - r->reference, 2) * dt;
    }
    if (next_edge(r) - r->angle < 1e-9) on_edge(r, s, 1);
    if (r->angle - edge_behind(r) < 1e-9) on_edge(r, s, -1);
    if (r->tick > 0 && r->next_tick - r->time < 1e-12) {
      r->next_tick += r->tick;
      on_tick(r, s);
    }
    while (r->first < r->last && r->due[(long)r->first % QUEUE] - r->time < 1e-12) {
      r->input = r->commands[(long)r->first++ % QUEUE];
    }
    r->slowest = fmin(r->slowest, r->speed);
    r->fastest = fmax(r->fastest, r->speed);
  }
  r->mean = (r->angle - from) / (r->time - start);
  r->ripple = sqrt(squares / (r->time - start));
}
