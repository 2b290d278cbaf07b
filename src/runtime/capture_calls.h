/* Turns the capture timer's value at a sample angle into the speed for posctl_step(). The timer
 * may wrap. After steady running, up to 3 missed edges in a row are noticed and made up for. */
posctl_real posctl_capture(posctl_state* s, uint32_t ticks);
