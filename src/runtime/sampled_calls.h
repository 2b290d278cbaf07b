/* Call at every sample angle, that is every POSCTL_SAMPLE_ANGLE rad, going forwards. Returns the
 * plant input to hold until the next call. A speed or a set point is accepted only if it is within
 * a factor of 1.74 of the one before; the method "hinf" takes larger steps of the set point.
 * Otherwise the speed counts as no error, and the set point stays as it was. After 32 such set
 * points in a row it is taken as zero. */
#if POSCTL_HAS(can_run_away)
/* An edge does not tell the direction. If braking makes the shaft faster, as when a load has turned
 * it backwards, POSCTL_FAULT is set and the output is zero until posctl_clear_fault(). */
#endif
POSCTL_API posctl_real posctl_step(posctl_state* s, posctl_real reference, posctl_real speed);

/* A shaft at rest makes no samples. To start it, and to restart it after a stall, also call this
 * from a timer, always, at most POSCTL_TIMER_PERIOD apart, with the time since the last call, and
 * apply what it returns. It runs a PI of its own when samples stop or the set point is below the
 * valid range, and hands back without a bump. Otherwise it returns the last output. At a set point
 * of zero or less it returns zero. */
POSCTL_API posctl_real posctl_timer(posctl_state* s, posctl_real reference, posctl_real seconds);

/* Tells of sample angles that passed without a call of posctl_step(). */
POSCTL_API void posctl_skip(posctl_state* s, uint32_t edges);

/* Call at an index pulse that comes once a period, between the same two steps each time. The first
 * one records the angle; later ones put it right. */
POSCTL_API void posctl_index(posctl_state* s);
#if POSCTL_HAS(calibrates)

/* Starts to find where the sensor's edges really are, from rest or at speed, and clears a fault.
 * While POSCTL_CALIBRATING is set, give posctl_calibration_speed() as the set point. The shaft runs
 * at POSCTL_LOW_SPEED and POSCTL_HIGH_SPEED, for about 500 periods in all, and its load must be
 * steady. It ends with POSCTL_CALIBRATED, or with POSCTL_FAULT and the earlier result, if any,
 * still in use. posctl_save() keeps the result. */
POSCTL_API void posctl_calibrate(posctl_state* s);

/* It moves smoothly, and is never above the valid range. */
POSCTL_API posctl_real posctl_calibration_speed(const posctl_state* s);

/* Ends a calibration without a fault. The earlier result stays. */
POSCTL_API void posctl_abandon_calibration(posctl_state* s);
#endif
#if POSCTL_HAS(captures)

/* Turns the capture timer's value at a sample angle into the speed for posctl_step(). The timer
 * may wrap. After steady running, up to 3 missed edges in a row are noticed and made up for. */
POSCTL_API posctl_real posctl_capture(posctl_state* s, uint32_t ticks);
#endif
