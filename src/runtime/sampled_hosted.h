/* Nearly all of hosted.c, for a method that is triggered by angle. The includer names the method's
 * files in POSCTL_FIELDS and POSCTL_STATE, and includes its library.c afterwards. */
#define POSCTL_FAMILY_FIELDS "runtime/sampled.def"
#define POSCTL_TYPES "runtime/sampled_types.h"
#include "runtime/hosted_begin.h"
#include "runtime/sampled_host.h"

/* runtime/saved.h, with the arrays after the struct, as their length is not known here. */
typedef struct {
  uint32_t id;
  uint32_t checksum;
  int32_t mark;
  uint32_t reserved;
  posctl_real* memory;
  posctl_real* widths;
} posctl_saved;

POSCTL_API void posctl_save(const posctl_state* s, posctl_saved* saved);
POSCTL_API int posctl_restore(posctl_state* s, const posctl_saved* saved);
#include "runtime/sampled_calls.h"

static size_t hosted_saved_size(void* s) {
  return sizeof(posctl_saved) + 2 * (size_t)posctl_config_of(s)->memory * sizeof(posctl_real);
}

static posctl_saved* hosted_saved(void* s, void* bytes) {
  posctl_saved* saved = bytes;
  saved->memory = (posctl_real*)(saved + 1);
  saved->widths = saved->memory + posctl_config_of(s)->memory;
  return saved;
}

static void hosted_save(void* s, void* bytes) { posctl_save(s, hosted_saved(s, bytes)); }
static int hosted_restore(void* s, void* bytes) {
  return posctl_restore(s, hosted_saved(s, bytes));
}
static bool hosted_calibrates(void* s) { return posctl_config_of(s)->calibrates; }
static void hosted_calibrate(void* s) { posctl_calibrate(s); }
static double hosted_calibration_speed(void* s) { return posctl_calibration_speed(s); }

static double hosted_step(void* s, double reference, double speed) {
  return posctl_step(s, hosted_real(reference), hosted_real(speed));
}

static double hosted_timer(void* s, double reference, double seconds) {
  return posctl_timer(s, hosted_real(reference), hosted_real(seconds));
}

static double hosted_capture(void* s, uint32_t ticks) { return posctl_capture(s, ticks); }
static void hosted_skip(void* s, uint32_t edges) { posctl_skip(s, edges); }

static double hosted_widths(void* state, double* widths) {
  const posctl_state* s = state;
  if ((posctl_status(s) & POSCTL_CALIBRATED) == 0u) return 0;
  for (int32_t i = 0; i < s->config.memory; ++i) widths[i] = s->widths[s->first_width + i];
  return s->config.sample_angle;
}

/* Initializes a posctl_sampled_calls. */
#define POSCTL_SAMPLED_CALLS \
  { POSCTL_HOSTED_CALLS, hosted_step, hosted_timer, hosted_capture, hosted_skip, hosted_widths }
