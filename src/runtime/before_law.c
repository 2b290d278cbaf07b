#include "runtime/numbers.c"

#include "runtime/modes.c"

#include "runtime/sampled.c"
