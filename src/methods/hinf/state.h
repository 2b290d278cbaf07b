#include "runtime/sampled_state.h"
