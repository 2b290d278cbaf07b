/* Call at every sample angle, that is every POSCTL_SAMPLE_ANGLE rad, going forwards. Returns the
 * plant input to hold until the next call. A speed or a set point is accepted only if it is within
 * a factor of 1.74 of the one before; the method "hinf" takes larger steps of the set point.
 * Otherwise the speed counts as no error, and the set point stays as it was. After 32 such set
 * points in a row it is taken as zero. */
posctl_real posctl_step(posctl_state* s, posctl_real reference, posctl_real speed);

/* A shaft at rest makes no samples. To start it, and to restart it after a stall, also call this
 * from a timer, always, at most POSCTL_TIMER_PERIOD apart, with the time since the last call, and
 * apply what it returns. It runs a PI of its own when samples stop or the set point is below the
 * valid range, and hands back without a bump. Otherwise it returns the last output. At a set point
 * of zero or less it returns zero. */
posctl_real posctl_timer(posctl_state* s, posctl_real reference, posctl_real seconds);

/* Tells of sample angles that passed without a call of posctl_step(). */
void posctl_skip(posctl_state* s, uint32_t edges);

/* Call at an index pulse that comes once a period, between the same two steps each time. The first
 * one records the angle; later ones put it right. */
void posctl_index(posctl_state* s);
