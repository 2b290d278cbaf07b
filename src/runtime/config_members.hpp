// The body of a configuration's struct in C++: a member for each field that POSCTL_FIELDS lists,
// and add_to(), which hands them all over. See runtime/fields.h.
using posctl_real = double;

#define POSCTL_ON_SCALAR(type, kind, name, comment) type name = {};
#define POSCTL_ON_TABLE(type, kind, name, columns, comment) Vector name;
#include "runtime/fields.h"

void add_to(RuntimeData& data) const {
#define POSCTL_ON_SCALAR(type, kind, name, comment) \
  data.add_scalar(#name, RuntimeData::Type::kind, name, comment);
#define POSCTL_ON_TABLE(type, kind, name, columns, comment) \
  data.add_table({#name, RuntimeData::Type::kind, name, columns, comment});
#define POSCTL_ON_ARRAY(type, name, length, comment) \
  data.add_member(RuntimeData::Form::array, #type, #name, length, comment);
#define POSCTL_ON_PART(type, name, condition, comment) \
  data.add_member(RuntimeData::Form::part, #type, #name, (condition) ? 1 : 0, comment);
#define POSCTL_ON_PUBLIC(name, condition)              \
  static_assert(std::is_arithmetic_v<decltype(name)>); \
  if (condition) data.publish_field(#name);
#include "runtime/fields.h"
}

#undef POSCTL_FIELDS
