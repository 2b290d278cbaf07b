/* What posctl sees of a method's C, once that is compiled into it. Reals cross as doubles. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Of one field, in the order of the .def file: a number, or the storage of a table or an array. */
typedef struct {
  double number;
  void* storage;
} posctl_value;

/* Of a field's type, or of its elements' type. */
typedef struct {
  size_t size;
  size_t alignment;
} posctl_shape;

/* The calls of every method. The first argument is the state. */
typedef struct {
  size_t state_size;
  posctl_shape fixed_members; /* of the state, without the padding after them */
  size_t fields;
  const posctl_shape* shapes;
  void (*configure)(void*, const posctl_value* values);

  void (*init)(void*, double speed);
  unsigned (*status)(void*);
  void (*set_learning)(void*, int on);
  void (*set_compensation)(void*, int on);
  size_t (*saved_size)(void*);
  void (*save)(void*, void* bytes);
  int (*restore)(void*, void* bytes);
  bool (*calibrates)(void*); /* whether this controller has the next two */
  void (*calibrate)(void*);
  double (*calibration_speed)(void*);
} posctl_hosted;

#ifdef __cplusplus
}
#endif
