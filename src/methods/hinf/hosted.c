#define POSCTL_FIELDS "methods/hinf/config.def"
#define POSCTL_STATE "methods/hinf/state.h"
#include "runtime/sampled_hosted.h"

/* NOLINTNEXTLINE(bugprone-suspicious-include) */
#include "methods/hinf/library.c"

const posctl_sampled_calls POSCTL_HOSTED(posctl_hinf) = POSCTL_SAMPLED_CALLS;
