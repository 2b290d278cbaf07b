#include "runtime/guard.c"

#include "runtime/review.c"

#if POSCTL_HAS(corrects_widths)
#include "runtime/widths.c"

#endif
#if POSCTL_HAS(calibrates)
#include "runtime/calibration.c"

#endif
#if POSCTL_HAS(can_run_away)
#include "runtime/runaway.c"

#endif
#include "runtime/sample.c"

#if POSCTL_HAS(has_gap)
#include "runtime/gap.c"

#endif
#include "runtime/edges.c"

#if POSCTL_HAS(captures)
#include "runtime/capture.c"

#endif
#include "runtime/start.c"

#include "runtime/snapshot.c"
