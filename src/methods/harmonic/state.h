posctl_real settled; /* the set point, smoothed */
posctl_real drift;   /* the error, smoothed */
posctl_real jitter;  /* 32 times the mean size of the speed's change in a tick */
uint32_t count;      /* the last count */
uint32_t turn;       /* the angle between counts, in 2^-32 periods */
uint32_t remaining;  /* counts left of this period, in either direction */
int32_t node;        /* the schedule's node below the speed */
