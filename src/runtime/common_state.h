posctl_real reference; /* the set point that is being followed, rad/s */
posctl_real asked;     /* the last one given, accepted or not */
posctl_real speed;     /* the last measured speed, rad/s */
posctl_real output;    /* the last value returned */
posctl_real energy[8]; /* the sum of squared errors in each of the last periods */
int32_t angle;         /* the place in the period */
int32_t mark;          /* the angle at the index pulse; -1 until one is seen */
uint16_t mode;
uint_least8_t events;
uint_least8_t slot;           /* of this period in energy */
uint_least8_t bad_set_points; /* in a row */
