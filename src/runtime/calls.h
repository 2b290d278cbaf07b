/* Starts in equilibrium at this speed, with nothing learned but what was preloaded. */
POSCTL_API void posctl_init(posctl_state* s, posctl_real speed);

/* Off (0) freezes what has been learned, and keeps playing it. */
POSCTL_API void posctl_set_learning(posctl_state* s, int on);

/* Off (0) stops playing the learned ripple, and keeps it. Nothing is learned meanwhile. */
POSCTL_API void posctl_set_compensation(posctl_state* s, int on);

/* A set of the bits above. */
POSCTL_API unsigned posctl_status(const posctl_state* s);

/* Ends POSCTL_FAULT. If the controller had backed off, it drops what it had learned and starts to
 * learn again. A calibration is kept. */
POSCTL_API void posctl_clear_fault(posctl_state* s);
