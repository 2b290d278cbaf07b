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

posctl_real shaped;              /* the set point, smoothed */
posctl_real bias;                /* the part of the load that is kept out of the memory */
posctl_real level;               /* the memory's mean, played while the memory is not */
posctl_real fade;                /* the share of the memory's ripple that is played in a back-off */
posctl_real fade_step;           /* its change in a sample */
posctl_real error_sum;           /* in this period */
posctl_real error_energy;        /* and the sum of its squares */
posctl_real memory_sum;          /* of the memory less its level, in this period */
posctl_real memory_energy;       /* and of its squares */
posctl_real memory_size;         /* its energy about its mean, in the last period */
posctl_real mean_error;          /* in the last period, rad/s */
posctl_real error_change;        /* of that mean, from the period before */
posctl_real trim;                /* the change of the bias that those two call for */
posctl_real ripple;              /* the last period's energy about its mean */
posctl_real ripple_before;       /* the same of the period before */
posctl_real allowed_ripple;      /* the most that is known to be harmless */
posctl_real period_reference;    /* the set point a period ago */
posctl_real idle;                /* seconds that the timer has seen no sample */
posctl_real start_integral;      /* of the start-up PI */
posctl_real start_error;         /* its error, summed over angle */
posctl_real start_periods;       /* the length of that sum */
uint_least8_t strikes;           /* against the compensation */
uint_least8_t large_periods;     /* in which the memory was implausibly large */
uint_least8_t trial_periods;     /* until the ripple without compensation has been measured */
uint_least8_t probation_periods; /* for which that measurement can convict it */
