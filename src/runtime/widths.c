/* The interval that ends at edge k is 1 + widths[k] times as wide as it should be, and the speed
 * that is measured over it is that much too low. Returns the true one, if the widths are known. */
POSCTL_LOCAL posctl_real posctl_correct(posctl_state* s, posctl_real speed) {
  const int known =
      posctl_in(s, POSCTL_MODE_CALIBRATED) && !posctl_in(s, POSCTL_MODES_WITHOUT_ANGLE);
  posctl_set_mode(s, POSCTL_MODE_UNTRUSTED, !known && s->reference > POSCTL_TRUSTED_SPEED);
  return known ? POSCTL_MAC(speed, speed, s->widths[s->first_width + s->angle]) : speed;
}
