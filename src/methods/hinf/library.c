#include "runtime/before_law.c"

#if POSCTL_HAS(has_modes)
#include "methods/hinf/window.c"

#endif
#include "methods/hinf/step.c"

#include "runtime/after_law.c"
