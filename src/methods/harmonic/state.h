posctl_real confirmed;       /* the set point without its glitches, rad/s */
posctl_real settled;         /* and smoothed */
posctl_real mean_speed;      /* the given speed, smoothed; rad/s */
posctl_real speed_jitter;    /* its usual change in a tick, rad/s */
posctl_real within;          /* how far the shaft is past the count's edge, rad */
posctl_real share;           /* of the add-on that is played, 0 to 1 */
posctl_real nudge;           /* a constant part of the add-on: 0 or POSCTL_NUDGE */
posctl_real periods_per_rad; /* negative when going backwards */
posctl_real direction;       /* 1 or -1 */
posctl_real past_node;       /* how far the speed is from `node` to the next, 0 to 1 */

posctl_real bandwidth;   /* of the residual's two filter stages, rad/s */
posctl_real stage_lag;   /* of each, s */
posctl_real velocity[2]; /* the count's speed after each stage, rad/s */
posctl_real feedback;    /* the input of the last tick, less the add-on */
posctl_real effort[3];   /* that after the actuator's lag, and after each stage */
posctl_real load;        /* the residual's mean */
posctl_real other_load;  /* and what it was in the other direction */
posctl_real catch_up;    /* the share by which it follows in each tick of a transient */
posctl_real settling;    /* time constants of the stages until the residual can be accepted */
posctl_real recovery;    /* s until the last change of set point has passed */
posctl_real deferred;    /* a tick's residual that has yet to be learned from */
posctl_real integral;    /* of the model of the user's loop */
posctl_real behind;      /* its position error, rad */
posctl_real loop_error;  /* its last speed error, rad/s */

posctl_real elapsed; /* s since the last review */
posctl_real turned;  /* rad since then */
posctl_real against; /* rad that the count has run against the given speed */

posctl_real window_share;   /* of the window that a period is */
posctl_real progress;       /* through the window by the count, 0 to 1 */
posctl_real asked_for;      /* the same by the set point */
posctl_real ticks;          /* of this window */
posctl_real squares;        /* the sum of the squared error over it */
posctl_real excess;         /* the part of level.orders that the sensor cannot have mimicked */
posctl_real without;        /* what the model expects level.orders to be without the add-on */
posctl_level level;         /* of the window that has ended */
posctl_level before;        /* of the one before that */
posctl_level baseline;      /* without the add-on */
posctl_real baseline_speed; /* at which that holds, rad/s */

uint32_t count;       /* the last one given */
uint32_t position[2]; /* counts from the zero, modulo 2^64; the low word first */
int32_t node;         /* the schedule's node below the speed */
uint16_t flags;
uint_least8_t chore;       /* the next one */
uint_least8_t chore_order; /* that it is for */
uint_least8_t closing;     /* the next step of closing a window, from 1; 0 while it is open */
uint_least8_t seen;        /* calm windows at this speed, up to POSCTL_SCATTER_WINDOWS */
uint_least8_t suspicion;   /* grows with each window that is worse than the baseline */
uint_least8_t nudged;      /* windows with the nudge, at this speed */
uint_least8_t probe;       /* windows left without the add-on */
uint_least8_t trial;       /* windows left in which suspicion means a fault */
