#include "runtime/sampled_types.h"
