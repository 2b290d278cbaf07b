/* Call every tick of the speed loop, at POSCTL_TICK_RATE, with the free-running count, the set
 * point and the speed that the loop uses. In a position loop, the set point is the trajectory's
 * speed. Returns what to add to the loop's output, within half the actuator's span. The count may
 * start anywhere, and move by less than half its range in a tick, either way. Nothing is learned
 * while the speed is wild or not finite. If the set point stays so, the add-on fades out. */
posctl_real posctl_update(posctl_state* s, uint32_t count, posctl_real reference,
                          posctl_real speed);

/* The same for an uneven tick, or one with pauses. dt is the seconds since the last call. */
posctl_real posctl_update_timed(posctl_state* s, uint32_t count, posctl_real reference,
                                posctl_real speed, posctl_real dt);

/* After each update: returns the loop's output plus the add-on, within the actuator's limits. It
 * tells the add-on what was applied. Without it the add-on takes your loop to be exactly the one in
 * the plant file, and never to saturate. */
posctl_real posctl_total(posctl_state* s, posctl_real pi_output);

/* Call with the count that was latched at an index pulse that comes once a period. The first one
 * records the angle; later ones put it right. */
void posctl_index(posctl_state* s, uint32_t count);
