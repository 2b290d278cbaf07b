typedef struct {
  posctl_real re;
  posctl_real im;
} posctl_complex;

/* What the schedule says of one order at the present speed. A torque is in the ripple's unit. */
typedef struct {
  posctl_complex play;    /* the input that cancels a unit of torque */
  posctl_complex inverse; /* the torque that a unit of residual stands for */
  posctl_real rate;       /* of learning: the error falls by exp(-rate) in a period */
  posctl_real blur;       /* the torque that the count's rounding and noise can mimic */
  posctl_real power;      /* (rad/s)^2 that a unit of torque puts on the shaft */
} posctl_tuning;

typedef struct {
  posctl_tuning tuning;
  posctl_complex gain;   /* twice the inverse, times the rate that is allowed */
  posctl_complex sum;    /* of the residual against this order, over the window */
  posctl_complex left;   /* the torque that was left uncancelled in the last window */
  posctl_real scatter;   /* the variance of that over one period */
  posctl_real doubt;     /* the torque by which what was learned may still be off */
  posctl_real rate;      /* that is allowed now */
  posctl_real safe_rate; /* the highest that the rounding's tones allow */
  posctl_real scan_rate; /* the same, for the tones that this scan has reached */
  posctl_real tone;      /* the next to scan, from 1 */
} posctl_order;

/* Mean squares of the speed's error, (rad/s)^2. */
typedef struct {
  posctl_real orders; /* at the orders that can be learned */
  posctl_real all;
} posctl_level;
