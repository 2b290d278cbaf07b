/* An edge does not tell which way the shaft turns. If a load turns it backwards, that reads as
 * overspeed, the controller brakes, and the brake drives it faster backwards.
 *
 * The two differ in how the shaft answers the brake. The effort, steady speed + inertia speed', is
 * the input that would account for the measured motion. Under a constant load,
 *
 *   forwards:  effort = load + input       backwards:  effort = load - input
 *
 * So an overspeed is cut into stretches, each of which gives a mean effort and a mean input. The
 * shaft is running away if it does not slow under the full brake, or if the effort has risen while
 * the input fell by enough to cancel it. A forward load that outgrows the brake looks the same.
 * Inputs here have the sign that makes the plant's gain positive. */

/* A stretch ends after a period, or when the speed has grown by this factor, which is over twice
 * what an edge that is off by 5 % of the pitch can mimic. */
#define POSCTL_STRETCH_GROWTH POSCTL_REAL(1.25)
/* A mean input is the full brake from this share of the limit: the memory may lift it at times. */
#define POSCTL_FULL_BRAKE POSCTL_REAL(0.9)
/* The shaft is slowing if it loses speed this share as fast as it would with no input. */
#define POSCTL_SLOWING POSCTL_REAL(0.1)

/* Ends a stretch at this speed, and returns whether it shows a runaway. */
POSCTL_LOCAL bool posctl_close_stretch(posctl_state* s, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_overspeed* o = &s->overspeed;
  const posctl_real drag = cfg->effort_per_speed * cfg->sample_angle * (posctl_real)o->edges;
  const posctl_real gain = cfg->effort_per_acceleration * (speed - o->first_speed);
  const posctl_real effort = (drag + gain) / o->time;
  const posctl_real input = o->impulse / o->time;
  if (gain <= -POSCTL_SLOWING * drag) {
    o->trip_speed = 0;
    return false;
  }
  if (input <= POSCTL_FULL_BRAKE * cfg->brake_limit) {
    return effort > -input / 2; /* half, to leave room for an error in the plant's gain */
  }
  if (o->trip_speed > 0) {
    return speed > o->trip_speed && input < o->trip_input && effort > o->trip_effort;
  }
  o->trip_speed = POSCTL_STRETCH_GROWTH * speed;
  o->trip_input = input < effort ? input - effort : 0;
  o->trip_effort = effort;
  return false;
}

/* Takes a believed sample, before the law does. */
POSCTL_LOCAL bool posctl_runs_away(posctl_state* s, posctl_real speed) {
  const posctl_config* cfg = posctl_config_of(s);
  posctl_overspeed* o = &s->overspeed;
  const posctl_real input = cfg->forward_sign * s->output;
  const posctl_real target = POSCTL_ABS(posctl_in(s, POSCTL_MODE_START) ? s->shaped : s->reference);
  /* Ripple is no overspeed, unless it takes hard braking. */
  if (speed <= (input > cfg->brake_limit / 2 ? (1 + POSCTL_RANGE_RIPPLE) * target : target)) {
    o->first_speed = 0;
    return false;
  }
  if (o->first_speed <= 0) {
    o->trip_speed = 0;
  } else {
    const posctl_real interval = cfg->sample_angle / speed;
    o->time += interval;
    o->impulse = POSCTL_MAC(o->impulse, input, interval);
    ++o->edges;
    if (o->time < cfg->response_time ||
        (o->edges < cfg->memory && speed < POSCTL_STRETCH_GROWTH * o->first_speed)) {
      return false;
    }
    if (posctl_close_stretch(s, speed)) {
      return true;
    }
  }
  o->first_speed = speed;
  o->time = 0;
  o->impulse = 0;
  o->edges = 0;
  return false;
}

/* Cuts the output until posctl_clear_fault(). The edges that came backwards were counted forwards,
 * so the angle is lost: an index pulse or the gap finds it again, and without those the widths no
 * longer fit. */
POSCTL_COLD POSCTL_LOCAL void posctl_trip(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  s->output = posctl_clamp(0, cfg->min_output, cfg->max_output);
  s->overspeed.first_speed = 0;
  posctl_set_mode(s, POSCTL_MODE_TRIPPED | POSCTL_MODE_FAULT | POSCTL_MODE_START, true);
  posctl_set_mode(s, POSCTL_MODE_CALIBRATING | POSCTL_MODE_MEASURING, false);
  if (s->mark >= 0 && cfg->gap_spacing != cfg->memory) {
    posctl_set_mode(s, POSCTL_MODE_UNALIGNED, true);
  } else if (cfg->has_gap) {
    posctl_set_mode(s, POSCTL_MODE_NO_GAP, true);
  } else {
    posctl_set_mode(s, POSCTL_MODE_CALIBRATED, false);
  }
}
