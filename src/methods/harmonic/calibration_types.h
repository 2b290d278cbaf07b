/* One order of the sensor's error, rad. */
typedef struct {
  posctl_complex now;  /* as it is corrected */
  posctl_complex goal; /* what a calibration is moving that to */
  posctl_complex kept; /* the last good result */
} posctl_error;

typedef struct {
  posctl_real here;       /* the sensor's error at the last count, rad */
  posctl_real found;      /* the square of what the last fast window found to correct, rad^2 */
  posctl_real speed;      /* the set point, rad/s */
  uint16_t windows_left;  /* of this stage */
  uint_least8_t stage;    /* even ones are slow, and odd ones fast */
  uint_least8_t patience; /* windows of it that may still be lost */
} posctl_calibration;
