#include "runtime/before_law.c"

#include "methods/scheduled/schedule.c"

#include "methods/scheduled/step.c"

#include "runtime/after_law.c"
