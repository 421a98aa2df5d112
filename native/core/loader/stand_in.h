// Types that take the place of those that GLib cannot register, so that the C code that asked can
// finish and the caller in JavaScript can get an error.
#pragma once

#include <glib-object.h>

#include <string>

namespace core {

struct Registration {
  // NOLINTNEXTLINE(google-explicit-constructor): most registrations are just GLib's answer
  Registration(GType type, const char* problem = nullptr) : type(type), problem(problem) {}

  GType type;
  const char* problem;  // if `type` is only a stand-in: why, and what to do
};

// A type of which nothing can be made.
GType registerEmptyType(const std::string& name);

// As g_type_register_fundamental(), for a name that is free. If another thread has taken `id`
// meanwhile, it takes the next. If there is none, it gives a derived type that works the same.
Registration registerFundamentalOrStandIn(GType id, const char* name, const GTypeInfo* info,
                                          const GTypeFundamentalInfo* abilities, GTypeFlags flags);

}  // namespace core
