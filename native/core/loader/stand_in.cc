#include "core/loader/stand_in.h"

#include <mutex>

namespace core {
namespace {

// A fundamental type to derive stand-ins from. GLib never hands out the ids that it once reserved
// for BSE, so these take nothing from anybody.
GType parentOfStandIns(GTypeFundamentalFlags abilities) {
  const guint kind = abilities & (G_TYPE_FLAG_CLASSED | G_TYPE_FLAG_INSTANTIATABLE);
  const std::string name = "GObjectHostStandIn" + std::to_string(kind);
  if (const GType known = g_type_from_name(name.c_str())) return known;
  GTypeInfo info{};
  if ((kind & G_TYPE_FLAG_CLASSED) != 0) info.class_size = sizeof(GTypeClass);
  if ((kind & G_TYPE_FLAG_INSTANTIATABLE) != 0) info.instance_size = sizeof(GTypeInstance);
  const GTypeFundamentalInfo own{static_cast<GTypeFundamentalFlags>(kind | G_TYPE_FLAG_DERIVABLE |
                                                                    G_TYPE_FLAG_DEEP_DERIVABLE)};
  return g_type_register_fundamental(G_TYPE_MAKE_FUNDAMENTAL(G_TYPE_RESERVED_BSE_LAST - kind),
                                     name.c_str(), &info, &own, G_TYPE_FLAG_ABSTRACT);
}

}  // namespace

GType registerEmptyType(const std::string& name) {
  return g_pointer_type_register_static(name.c_str());
}

Registration registerFundamentalOrStandIn(GType id, const char* name, const GTypeInfo* info,
                                          const GTypeFundamentalInfo* abilities, GTypeFlags flags) {
  // GLib runs no other code while it registers a fundamental type.
  static auto* const mutex = new std::mutex;
  const std::lock_guard lock(*mutex);
  // A fundamental type's id is small, and any other type's is an address.
  const bool isTaken = id <= G_TYPE_FUNDAMENTAL_MAX && g_type_name(id) != nullptr;
  if (id == G_TYPE_INVALID || isTaken) id = g_type_fundamental_next();
  if (id != G_TYPE_INVALID || abilities == nullptr) {
    return g_type_register_fundamental(id, name, info, abilities, flags);
  }
  return {
      g_type_register_static(parentOfStandIns(abilities->type_flags), name, info, flags),
      "every id for a fundamental type is taken. GLib has 207, and each reload of a plugin with "
      "such a type takes another. Restart the process, or derive the type from GObject."};
}

}  // namespace core
