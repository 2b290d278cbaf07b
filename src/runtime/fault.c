POSCTL_COLD void posctl_clear_fault(posctl_state* s) {
  if (posctl_in(s, POSCTL_MODE_FAULT)) {
    posctl_forget(s);
  }
  posctl_set_mode(s, POSCTL_MODES_OF_FAULT, false);
}
