posctl_real shaped;         /* the set point, smoothed */
posctl_real level;          /* the memory's mean, played while the memory is not */
posctl_real idle;           /* seconds that the timer has seen no sample */
posctl_real start_integral; /* of the start-up PI */
posctl_real start_error;    /* its error, summed over angle */
posctl_real start_periods;  /* the length of that sum */
