#include "runtime/sampled_calls.h"

#include "runtime/saved.h"
