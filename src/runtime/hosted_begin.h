/* Opens a method's hosted.c, which compiles its library into posctl: once as it is, and once with
 * POSCTL_SINGLE. It stands in for what codegen prints before the library.
 *
 * One such build serves every controller of the method. So the configuration is part of the state,
 * an ARRAY is a pointer, and every POSCTL_HAS() holds: code under one has to do nothing if its flag
 * is false. A table or an array that the controller lacks has one element, which is zero.
 *
 * The includer names three files in POSCTL_FIELDS, POSCTL_TYPES and POSCTL_STATE. Before it uses
 * POSCTL_HOSTED_CALLS, it defines the last six functions that are named there. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "runtime/hosted.h"
#include "runtime/status.h"

#ifdef POSCTL_SINGLE
typedef float posctl_real;
#define POSCTL_HOSTED(name) name##_float
#define POSCTL_ABS(x) fabsf(x)
#define POSCTL_LARGEST FLT_MAX
#else
typedef double posctl_real;
#define POSCTL_HOSTED(name) name##_double
#define POSCTL_ABS(x) fabs(x)
#define POSCTL_LARGEST DBL_MAX
#endif

#define POSCTL_HAS(flag) 1
#define POSCTL_API static inline
#define POSCTL_LOCAL static inline
#define POSCTL_COLD
#define POSCTL_UNROLL
#define POSCTL_KEEPS_NAN 1
#define POSCTL_READ(table, i) ((table)[i])
#define POSCTL_READ_BITS(table, i) ((table)[i])
#define POSCTL_MAC(sum, a, b) ((sum) + (a) * (b))
#define POSCTL_REAL(literal) ((posctl_real)(literal))
#define POSCTL_ID 1u
#define POSCTL_EARLIER_ID 1u

#include POSCTL_TYPES

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names */
typedef struct {
#define POSCTL_ON_SCALAR(type, kind, name, comment) type name;
#define POSCTL_ON_TABLE(type, kind, name, columns, comment) const type* name;
#include "runtime/fields.h"
} posctl_config;

typedef struct {
#include POSCTL_STATE
  char end_of_fixed_members;
#define POSCTL_ON_ARRAY(type, name, length, comment) type* name;
#define POSCTL_ON_PART(type, name, condition, comment) type name;
#include "runtime/fields.h"
  posctl_config config;
} posctl_state;
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
#include POSCTL_STATE
} hosted_fixed_members;

static inline const posctl_config* posctl_config_of(const posctl_state* s) { return &s->config; }

#include "runtime/calls.h"

/* Beyond the range of a posctl_real, infinity. */
static inline posctl_real hosted_real(double x) {
  return (posctl_real)(fabs(x) > POSCTL_LARGEST ? x * HUGE_VAL : x);
}
static inline int32_t hosted_integer(double x) { return (int32_t)x; }
static inline uint32_t hosted_bits(double x) { return (uint32_t)x; }
static inline bool hosted_flag(double x) { return x != 0; }

static const posctl_shape hosted_shapes[] = {
#define POSCTL_ON_SCALAR(type, kind, name, comment) {sizeof(type), _Alignof(type)},
#define POSCTL_ON_TABLE(type, kind, name, columns, comment) {sizeof(type), _Alignof(type)},
#define POSCTL_ON_ARRAY(type, name, length, comment) {sizeof(type), _Alignof(type)},
#define POSCTL_ON_PART(type, name, condition, comment) {sizeof(type), _Alignof(type)},
#include "runtime/fields.h"
};

static void hosted_configure(void* state, const posctl_value* values) {
  posctl_state* s = state;
#define POSCTL_ON_SCALAR(type, kind, name, comment) \
  s->config.name = hosted_##kind((values++)->number);
#define POSCTL_ON_TABLE(type, kind, name, columns, comment) s->config.name = (values++)->storage;
#define POSCTL_ON_ARRAY(type, name, length, comment) s->name = (values++)->storage;
#define POSCTL_ON_PART(type, name, condition, comment) ++values;
#include "runtime/fields.h"
}

static void hosted_init(void* s, double speed) { posctl_init(s, hosted_real(speed)); }
static unsigned hosted_status(void* s) { return posctl_status(s); }
static void hosted_set_learning(void* s, int on) { posctl_set_learning(s, on); }
static void hosted_set_compensation(void* s, int on) { posctl_set_compensation(s, on); }

/* Initializes a posctl_hosted. */
#define POSCTL_HOSTED_CALLS                                                                  \
  {                                                                                          \
    sizeof(posctl_state),                                                                    \
        {offsetof(posctl_state, end_of_fixed_members), _Alignof(hosted_fixed_members)},      \
        sizeof hosted_shapes / sizeof *hosted_shapes, hosted_shapes, hosted_configure,       \
        hosted_init, hosted_status, hosted_set_learning, hosted_set_compensation,            \
        hosted_saved_size, hosted_save, hosted_restore, hosted_calibrates, hosted_calibrate, \
        hosted_calibration_speed                                                             \
  }
