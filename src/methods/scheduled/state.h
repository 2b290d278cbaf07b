posctl_real gap[2];    /* the set point less each of its two lags */
posctl_real trail;     /* how far the sensor is expected to be behind `shaped` */
posctl_real integral;  /* of the PI; the memory takes it over */
posctl_real bias;      /* what the integral gathered while learning was on hold */
posctl_real peak;      /* the largest squared error in this period */
posctl_real last_peak; /* and in the one before */
int32_t hold;          /* samples until learning resumes */
int32_t lead;          /* of the learning filter in the last step */
