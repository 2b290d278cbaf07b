/* Starts to find where the sensor's edges really are, from rest or at speed, and clears a fault.
 * While POSCTL_CALIBRATING is set, give posctl_calibration_speed() as the set point. The shaft runs
 * at POSCTL_LOW_SPEED and POSCTL_HIGH_SPEED, for about 500 periods in all, and its load must be
 * steady. It ends with POSCTL_CALIBRATED, or with POSCTL_FAULT and the earlier result, if any,
 * still in use. posctl_save() keeps the result. */
void posctl_calibrate(posctl_state* s);

/* It moves smoothly, and is never above the valid range. */
posctl_real posctl_calibration_speed(const posctl_state* s);

/* Ends a calibration without a fault. The earlier result stays. */
void posctl_abandon_calibration(posctl_state* s);
