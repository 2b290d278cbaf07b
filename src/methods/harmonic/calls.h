/* Call every tick of the speed loop, at POSCTL_TICK_RATE, with the free-running count and the same
 * set point and filtered speed as the PI. Returns what to add to the PI's output, within half the
 * actuator's span. The count may start anywhere, and move by less than half its range in a tick,
 * either way. Nothing is learned from a speed or a set point that is wild or not finite. */
posctl_real posctl_update(posctl_state* s, uint32_t count, posctl_real reference,
                          posctl_real speed);

/* Optional, after posctl_update(): returns the PI's output plus the add-on, within the actuator's
 * limits. Only this tells the add-on that the sum saturates, so that it can back off. */
posctl_real posctl_total(posctl_state* s, posctl_real pi_output);

/* Call with the count that was latched at an index pulse that comes once a period. The first one
 * records the angle; later ones put it right. */
void posctl_index(posctl_state* s, uint32_t count);
