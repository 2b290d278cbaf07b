/* Whether the widths are known for this angle. If not, the sensor is not trusted at a high speed.
 */
POSCTL_LOCAL bool posctl_widths_known(posctl_state* s) {
  const posctl_config* cfg = posctl_config_of(s);
  const bool known =
      posctl_in(s, POSCTL_MODE_CALIBRATED) && !posctl_in(s, POSCTL_MODES_WITHOUT_ANGLE);
  posctl_set_mode(s, POSCTL_MODE_UNTRUSTED, !known && s->reference > cfg->trusted_speed);
  return known;
}

/* The interval that ends at edge k is 1 + widths[k] times as wide as it should be, and the speed
 * that is measured over it is that much too low. Returns the true one, as far as it is known. */
POSCTL_LOCAL posctl_real posctl_correct(posctl_state* s, posctl_real speed) {
  if (!posctl_widths_known(s)) {
    return speed;
  }
  return POSCTL_MAC(speed, speed, s->widths[s->first_width + s->angle]);
}
