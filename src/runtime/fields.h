/* Goes through the fields of a method's configuration, which a .def file lists once:
 *
 *   REAL, INT, BITS, FLAG (name, comment)   a posctl_real, int32_t, uint32_t or bool
 *   REALS, WORDS (name, columns, comment)   a table of posctl_real or uint32_t, in flash
 *   ARRAY(type, name, length, comment)      an array in the state; absent if the length is 0
 *   PART(type, name, condition, comment)    a member of the state that may be absent
 *   PUBLIC(name, condition)                 the field is also a macro of the generated header
 *
 * A length or a condition is a C++ expression of the fields. The includer names the list in
 * POSCTL_FIELDS, and defines those of the five macros below that it has a use for. They are
 * undefined afterwards. */
#ifndef POSCTL_ON_SCALAR
#define POSCTL_ON_SCALAR(type, kind, name, comment)
#endif
#ifndef POSCTL_ON_TABLE
#define POSCTL_ON_TABLE(type, kind, name, columns, comment)
#endif
#ifndef POSCTL_ON_ARRAY
#define POSCTL_ON_ARRAY(type, name, length, comment)
#endif
#ifndef POSCTL_ON_PART
#define POSCTL_ON_PART(type, name, condition, comment)
#endif
#ifndef POSCTL_ON_PUBLIC
#define POSCTL_ON_PUBLIC(name, condition)
#endif

#define REAL(name, comment) POSCTL_ON_SCALAR(posctl_real, real, name, comment)
#define INT(name, comment) POSCTL_ON_SCALAR(int32_t, integer, name, comment)
#define BITS(name, comment) POSCTL_ON_SCALAR(uint32_t, bits, name, comment)
#define FLAG(name, comment) POSCTL_ON_SCALAR(bool, flag, name, comment)
#define REALS(name, columns, comment) POSCTL_ON_TABLE(posctl_real, real, name, columns, comment)
#define WORDS(name, columns, comment) POSCTL_ON_TABLE(uint32_t, bits, name, columns, comment)
#define ARRAY POSCTL_ON_ARRAY
#define PART POSCTL_ON_PART
#define PUBLIC POSCTL_ON_PUBLIC

#ifdef POSCTL_FAMILY_FIELDS
#include POSCTL_FAMILY_FIELDS
#endif
#include POSCTL_FIELDS

#undef REAL
#undef INT
#undef BITS
#undef FLAG
#undef REALS
#undef WORDS
#undef ARRAY
#undef PART
#undef PUBLIC
#undef POSCTL_ON_SCALAR
#undef POSCTL_ON_TABLE
#undef POSCTL_ON_ARRAY
#undef POSCTL_ON_PART
#undef POSCTL_ON_PUBLIC
