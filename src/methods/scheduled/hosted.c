#define POSCTL_FIELDS "methods/scheduled/config.def"
#define POSCTL_STATE "methods/scheduled/state.h"
#include "runtime/sampled_hosted.h"

/* NOLINTNEXTLINE(bugprone-suspicious-include) */
#include "methods/scheduled/library.c"

const posctl_sampled_calls POSCTL_HOSTED(posctl_scheduled) = POSCTL_SAMPLED_CALLS;
