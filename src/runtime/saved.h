/* What posctl_save() writes: plain bytes, for flash or EEPROM. */
typedef struct {
  uint32_t id;
  uint32_t checksum;
  int32_t mark;
  uint32_t reserved; /* 1 if widths follow */
  posctl_real memory[POSCTL_MEMORY];
#if POSCTL_HAS(calibrates)
  posctl_real widths[POSCTL_MEMORY];
#endif
} posctl_saved;

/* Copies what has been learned, and the calibration. To do so while the motor runs, freeze learning
 * first. */
void posctl_save(const posctl_state* s, posctl_saved* saved);

/* Call after posctl_init(). Returns 1; or 0, changing nothing, if the data are damaged or are from
 * another drive. If an index pulse had been seen before saving, the memory is neither played nor
 * changed until the next one. Otherwise the angle has to have the same zero as it had then. */
int posctl_restore(posctl_state* s, const posctl_saved* saved);
