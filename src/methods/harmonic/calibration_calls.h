/* The sensor's error at this count, rad; 0 until it is known. Call it before the tick's update, and
 * subtract it from the angle before you estimate the speed and before you commutate. */
posctl_real posctl_angle_error(const posctl_state* s, uint32_t count);

/* Starts to find the sensor's error and the ripple, from rest or at speed, clears a fault, and
 * switches learning and compensation on. While POSCTL_CALIBRATING is set, give
 * posctl_calibration_speed() as the set point. The shaft alternates between POSCTL_SLOW_SPEED and
 * POSCTL_FAST_SPEED for about POSCTL_CALIBRATION_TIME, and its load must be steady. It ends with
 * POSCTL_CALIBRATED, or with POSCTL_FAULT and the earlier result, if any, still in use.
 * posctl_save() keeps the result. */
void posctl_calibrate(posctl_state* s);

/* It moves smoothly, and is never above the valid range. */
posctl_real posctl_calibration_speed(const posctl_state* s);

/* Ends a calibration without a fault. The earlier result stays. */
void posctl_abandon_calibration(posctl_state* s);
