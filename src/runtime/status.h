/* The bits of posctl_status(). */
enum {
  POSCTL_LEARNING = 1,        /* the error is still changing from period to period */
  POSCTL_CONVERGED = 2,       /* it has been steady for 7 periods, and shows no sign of harm */
  POSCTL_OUT_OF_RANGE = 4,    /* the set point or the speed is outside the valid range */
  POSCTL_SATURATED = 8,       /* the last output was at a limit */
  POSCTL_BAD_SAMPLE = 16,     /* the last speed was rejected */
  POSCTL_STARTING = 32,       /* the start-up loop is in charge */
  POSCTL_UNALIGNED = 64,      /* waiting for the index pulse, or for the gap in the wheel */
  POSCTL_FAULT = 128,         /* it was doing harm and has backed off, or a calibration failed */
  POSCTL_CALIBRATING = 256,   /* a calibration is under way */
  POSCTL_CALIBRATED = 512,    /* the sensor's error is known */
  POSCTL_BAD_SET_POINT = 1024 /* the last set point was rejected */
};
