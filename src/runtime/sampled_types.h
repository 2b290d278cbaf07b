#if POSCTL_HAS(can_run_away)
/* An overspeed under way: the present stretch of it, and limits from the first stretch in which
 * the shaft did not slow. */
typedef struct {
  posctl_real first_speed; /* of this stretch, rad/s; 0 if there is no overspeed */
  posctl_real time;        /* s */
  posctl_real impulse;     /* the input's integral over that time */
  posctl_real trip_speed;  /* well above that at its end; 0 until there is one */
  posctl_real trip_input;  /* that would cancel its effort, and is a brake */
  posctl_real trip_effort; /* its effort */
  int32_t edges;           /* in this stretch */
} posctl_overspeed;

#endif
#if POSCTL_HAS(calibrates)
/* A calibration under way. */
typedef struct {
  posctl_real speed;      /* the set point that it asks for, rad/s */
  posctl_real waited;     /* periods that have been lost at this speed */
  posctl_real period_sum; /* of the lateness in this period */
  posctl_real first_sum;  /* the same in the first period that was measured */
  posctl_real mean[2];    /* the lateness at the low and at the high speed */
  posctl_real drift[2];   /* its growth from edge to edge, as the speed drifted */
  posctl_real ripple;     /* the sum so far, for the edge that is being solved */
  posctl_real offset;     /* of the edges solved so far, in pitches */
  int32_t done;           /* periods or edges, in this stage */
  int32_t terms;          /* in that sum */
  uint_least8_t stage;
  uint_least8_t high;      /* 0 at the low speed, 1 at the high one */
  uint_least8_t following; /* whether the shaft kept to the set point in the last period */
} posctl_calibration;

#endif
