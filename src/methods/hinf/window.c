enum { POSCTL_SLIDE_TERMS = 8 }; /* of the fresh sum, in each step */

/* Each mode is a sum over the window, weighted by powers of a zero of the plant. The recursion that
 * slides it is unstable, so a fresh sum is built beside it, a few terms a step, and replaces it
 * before rounding has grown 100 times.
 *
 * Row:   weight, zero - 1, 1 / zero - 1, zero^(window - 1), each complex; then the terms to sum.
 * State: the sum, the fresh sum, the power of zero, each complex; then the terms done. */
POSCTL_LOCAL posctl_real posctl_slide(posctl_state* s, posctl_real x) {
  const posctl_config* cfg = posctl_config_of(s);
  const posctl_real leaving = s->window[s->oldest];
  posctl_real total = 0;
  s->window[s->oldest] = x;
  s->oldest = s->oldest + 1 < cfg->window ? s->oldest + 1 : 0;
  for (int32_t i = 0; i < cfg->modes; ++i) {
    const posctl_real* row = &cfg->mode_rows[9 * i];
    posctl_real* z = &s->modes[7 * i];
    const int32_t terms = (int32_t)POSCTL_READ(row, 8);
    int32_t done = (int32_t)z[6];
    /* The fresh sum is for the window as it will be when the sum is complete. */
    const int32_t first = s->oldest + (terms - done - 1) / 8;
    const posctl_real kept = z[0] - leaving;
    z[0] =
        kept + (POSCTL_READ(row, 4) * kept - POSCTL_READ(row, 5) * z[1] + POSCTL_READ(row, 6) * x);
    z[1] += POSCTL_READ(row, 4) * z[1] + POSCTL_READ(row, 5) * kept + POSCTL_READ(row, 7) * x;
    if (done == 0) {
      z[2] = 0;
      z[3] = 0;
      z[5] = 0;
      z[4] = 1;
    }
    const int32_t last = done + POSCTL_SLIDE_TERMS;
    while (done < last && done < terms) {
      const posctl_real value = s->window[(first + done) % cfg->window];
      const posctl_real real = z[4];
      z[2] += real * value;
      z[3] += z[5] * value;
      z[4] += POSCTL_READ(row, 2) * real - POSCTL_READ(row, 3) * z[5];
      z[5] += POSCTL_READ(row, 2) * z[5] + POSCTL_READ(row, 3) * real;
      ++done;
    }
    if (done == terms) {
      z[0] = z[2];
      z[1] = z[3];
      done = 0;
    }
    z[6] = (posctl_real)done;
    total += POSCTL_READ(row, 0) * z[0] - POSCTL_READ(row, 1) * z[1];
  }
  return total;
}
