/* The self-test's inputs at step k of n: noise on the design speed and the count, one wild sample,
 * two changes of set point, and a sustained error. Whole numbers and powers of two make them the
 * same on any processor. */
typedef struct {
  posctl_real reference;
  posctl_real speed;
  uint32_t count;
} posctl_stimulus;

POSCTL_LOCAL posctl_stimulus posctl_stimulate(int32_t k, int32_t n) {
  const uint32_t mixed = ((uint32_t)k * 2654435761u >> 7) * 2246822519u;
  const int32_t reference = k < 2 ? 65536 : k < n / 2 ? 64512 : 57344;
  int32_t speed = reference + (int32_t)(mixed >> 25) - 64;
  posctl_stimulus result;
  if (k == n / 3) {
    speed = 16777216;
  }
  if (k > n - n / 8) {
    speed -= 2048;
  }
  result.reference = (posctl_real)reference * POSCTL_TEST_UNIT;
  result.speed = (posctl_real)speed * POSCTL_TEST_UNIT;
  result.count = (uint32_t)k * POSCTL_TEST_COUNTS + (mixed >> 31);
  return result;
}
