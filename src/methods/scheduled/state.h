#include "runtime/sampled_state.h"

posctl_real path_gap[2]; /* the set point less each of its two lags, rad/s */
posctl_real sensor_gap;  /* how far the sensor is expected to be behind `shaped`, rad/s */
posctl_real integral;    /* of the PI; the memory takes it over */
posctl_real peak;        /* the largest squared error in this period */
posctl_real last_peak;   /* and in the one before */
int32_t hold;            /* samples until learning resumes */
int32_t node;            /* of the schedule in the last step */
int32_t lead;            /* of the learning filter in the last step */
