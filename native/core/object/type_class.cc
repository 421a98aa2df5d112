#include "core/object/type_class.h"

#include <string>

#include "core/base/failure.h"
#include "core/object/type_use.h"

namespace core {
namespace {

bool isConcreteInterface(GType type) {
  return G_TYPE_IS_INTERFACE(type) && type != G_TYPE_INTERFACE;
}

}  // namespace

gpointer loadClass(GType type) {
  if (!G_TYPE_IS_CLASSED(type) && !isConcreteInterface(type)) {
    throw invalidState(std::string(g_type_name(type)) + " has no class and no default vtable.");
  }
  const TypeUse use(type);
  if (G_TYPE_IS_CLASSED(type)) return g_type_class_ref(type);
  // Before 2.76 the pool in which an interface installs properties comes with GObject's class.
  g_type_class_unref(g_type_class_ref(G_TYPE_OBJECT));
  return g_type_default_interface_ref(type);
}

ClassReference::ClassReference(GType type) : type_(type), class_(loadClass(type)) {}

ClassReference::~ClassReference() {
  if (G_TYPE_IS_CLASSED(type_)) {
    g_type_class_unref(class_);
  } else {
    g_type_default_interface_unref(class_);
  }
}

void prepareValueType(GType type) {
  // GLib declares this function const, so the compiler would reuse the answer from before the load.
  static gboolean (*volatile const fitsValue)(GType) = g_type_check_is_value_type;
  if (fitsValue(type)) return;
  if (isValueType(type) && (G_TYPE_IS_CLASSED(type) || G_TYPE_IS_INTERFACE(type))) {
    loadClass(type);
    if (G_TYPE_IS_INTERFACE(type)) loadClass(g_type_interface_instantiatable_prerequisite(type));
  }
  if (!fitsValue(type)) {
    throw invalidValue(std::string("A GValue cannot hold a ") + g_type_name(type) +
                       ". Name a concrete value type.");
  }
}

bool isValueType(GType type) {
  if (g_type_test_flags(type, G_TYPE_FLAG_VALUE_ABSTRACT)) return false;
  GType holder =
      isConcreteInterface(type) ? g_type_interface_instantiatable_prerequisite(type) : type;
  if (holder == G_TYPE_INVALID || holder == G_TYPE_NONE || holder == G_TYPE_INTERFACE) return false;
  while (g_type_get_plugin(holder) != nullptr) holder = g_type_parent(holder);
  return g_type_value_table_peek(holder) != nullptr;
}

std::optional<StructSizes> structSizes(GType type) {
  if (!G_TYPE_IS_CLASSED(type)) return std::nullopt;
  GTypePlugin* plugin = g_type_get_plugin(type);
  if (plugin == nullptr) {
    GTypeQuery query{};
    g_type_query(type, &query);
    return StructSizes{query.class_size, query.instance_size};
  }
  // g_type_query() has nothing on a dynamic type before 2.78, nor later without its class.
  const TypeUse use(type);
  GTypeInfo info{};
  GTypeValueTable valueTable{};
  g_type_plugin_complete_type_info(plugin, type, &info, &valueTable);
  return StructSizes{info.class_size, info.instance_size};
}

std::optional<int> instanceCount(GType type) {
  static const bool counting = [] {
    const OwnedObject probe(G_OBJECT(g_object_new(G_TYPE_OBJECT, nullptr)));
    return g_type_get_instance_count(G_TYPE_OBJECT) > 0;
  }();
  return counting ? std::optional(g_type_get_instance_count(type)) : std::nullopt;
}

}  // namespace core
