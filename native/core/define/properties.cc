// The properties of defined types. Values are data on the object and not a part of its struct, so
// C derives from a defined class with the struct of its parent.
#include <algorithm>

#include "core/define/content.h"

namespace core::define {
namespace {

// A property's id is the quark under which its value is kept. With this bit, the quark leads to
// its Property instead, as data on the GParamSpec.
constexpr guint kComputed = 1U << 31;

guint idFor(GObjectClass* klass, const char* name) {
  const std::string key =
      std::string("gobject-host/property/") + G_OBJECT_CLASS_NAME(klass) + "/" + name;
  return g_quark_from_string(key.c_str());
}

// A stored value never changes and is counted, so a reader copies it under no lock: copying an
// object may run other people's code.
void releaseValue(gpointer value) {
  g_atomic_rc_box_release_full(value, [](gpointer it) { g_value_unset(static_cast<GValue*>(it)); });
}

const Property& computedProperty(guint id, GParamSpec* spec) {
  return *static_cast<const Property*>(g_param_spec_get_qdata(spec, id & ~kComputed));
}

Owned<GValue, releaseValue> storedValue(GObject* object, guint id) {
  const GDuplicateFunc acquire = [](gpointer value, gpointer) {
    return value != nullptr ? g_atomic_rc_box_acquire(value) : nullptr;
  };
  return Owned<GValue, releaseValue>(
      static_cast<GValue*>(g_object_dup_qdata(object, id, acquire, nullptr)));
}

void getProperty(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  if ((id & kComputed) != 0) {
    Cell answer{};
    void* args[] = {&object};
    if (computedProperty(id, spec).getter->call(&answer, args)) {
      return Argument(ValueType::of(spec->value_type), answer, Transfer::Full).moveInto(value);
    }
  } else if (const auto stored = storedValue(object, id)) {
    return g_value_copy(stored.get(), value);
  }
  g_param_value_set_default(spec, value);
}

// g_param_values_cmp() allows numbers an epsilon, and compares boxed values by their address.
bool isSameValue(GParamSpec* spec, const GValue* first, const GValue* second) {
  if (G_VALUE_HOLDS_FLOAT(first)) return g_value_get_float(first) == g_value_get_float(second);
  if (G_VALUE_HOLDS_DOUBLE(first)) return g_value_get_double(first) == g_value_get_double(second);
  if (g_param_values_cmp(spec, first, second) == 0) return true;
  if (!G_VALUE_HOLDS_BOXED(first)) return false;
  gpointer one = g_value_get_boxed(first);
  gpointer other = g_value_get_boxed(second);
  if (one == nullptr || other == nullptr) return false;
  if (G_VALUE_HOLDS(first, G_TYPE_STRV)) {
    return g_strv_equal(static_cast<GStrv>(one), static_cast<GStrv>(other));
  }
  if (G_VALUE_HOLDS(first, G_TYPE_BYTE_ARRAY)) {
    const GByteArray& left = *static_cast<GByteArray*>(one);
    const GByteArray& right = *static_cast<GByteArray*>(other);
    return std::equal(left.data, left.data + left.len, right.data, right.data + right.len);
  }
  return G_VALUE_HOLDS(first, G_TYPE_BYTES) && g_bytes_equal(one, other);
}

void setProperty(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  if ((id & kComputed) != 0) {
    Cell unused{};
    void* args[] = {&object, const_cast<GValue*>(value)->data};
    computedProperty(id, spec).setter->call(&unused, args);
    return;
  }
  bool mustNotify = false;
  if ((spec->flags & G_PARAM_EXPLICIT_NOTIFY) != 0) {
    const auto stored = storedValue(object, id);
    const GValue* before = stored ? stored.get() : g_param_spec_get_default_value(spec);
    mustNotify = !isSameValue(spec, before, value);
  }
  auto* copy = static_cast<GValue*>(g_atomic_rc_box_alloc0(sizeof(GValue)));
  g_value_copy(value, g_value_init(copy, spec->value_type));
  g_object_set_qdata_full(object, id, copy, releaseValue);
  if (mustNotify) g_object_notify_by_pspec(object, spec);
}

template <class Number>
Number numberIn(Cell cell) {
  if constexpr (std::is_same_v<Number, gfloat>) return cell.single;
  if constexpr (std::is_same_v<Number, gdouble>) return cell.real;
  return static_cast<Number>(cell.integer);
}

template <class Number>
using RangedMaker = GParamSpec* (*)(const gchar*, const gchar*, const gchar*, Number, Number,
                                    Number, GParamFlags);

template <class Number>
GParamSpec* makeRanged(RangedMaker<Number> make, const Property& property, const char* nick,
                       const char* blurb) {
  return make(property.name.c_str(), nick, blurb, numberIn<Number>(property.minimum),
              numberIn<Number>(property.maximum), numberIn<Number>(property.defaultValue.cell()),
              property.flags);
}

GParamSpec* makeSpecOfFundamental(const Property& property, GType type) {
  const char* name = property.name.c_str();
  const char* nick = property.nick.empty() ? nullptr : property.nick.c_str();
  const char* blurb = property.blurb.empty() ? nullptr : property.blurb.c_str();
  const GParamFlags flags = property.flags;
  const Cell initial = property.defaultValue.cell();
  if (type == G_TYPE_GTYPE) return g_param_spec_gtype(name, nick, blurb, G_TYPE_NONE, flags);
  switch (G_TYPE_FUNDAMENTAL(type)) {
    case G_TYPE_CHAR:
      return makeRanged(g_param_spec_char, property, nick, blurb);
    case G_TYPE_UCHAR:
      return makeRanged(g_param_spec_uchar, property, nick, blurb);
    case G_TYPE_INT:
      return makeRanged(g_param_spec_int, property, nick, blurb);
    case G_TYPE_UINT:
      return makeRanged(g_param_spec_uint, property, nick, blurb);
    case G_TYPE_LONG:
      return makeRanged(g_param_spec_long, property, nick, blurb);
    case G_TYPE_ULONG:
      return makeRanged(g_param_spec_ulong, property, nick, blurb);
    case G_TYPE_INT64:
      return makeRanged(g_param_spec_int64, property, nick, blurb);
    case G_TYPE_UINT64:
      return makeRanged(g_param_spec_uint64, property, nick, blurb);
    case G_TYPE_FLOAT:
      return makeRanged(g_param_spec_float, property, nick, blurb);
    case G_TYPE_DOUBLE:
      return makeRanged(g_param_spec_double, property, nick, blurb);
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean(name, nick, blurb, initial.integer != 0, flags);
    case G_TYPE_ENUM:
      return g_param_spec_enum(name, nick, blurb, type, numberIn<gint>(initial), flags);
    case G_TYPE_FLAGS:
      return g_param_spec_flags(name, nick, blurb, type, numberIn<guint>(initial), flags);
    case G_TYPE_STRING:
      return g_param_spec_string(name, nick, blurb, property.defaultValue.as<gchar>(), flags);
    case G_TYPE_POINTER:
      return g_param_spec_pointer(name, nick, blurb, flags);
    case G_TYPE_BOXED:
      return g_param_spec_boxed(name, nick, blurb, type, flags);
    case G_TYPE_PARAM:
      return g_param_spec_param(name, nick, blurb, type, flags);
    case G_TYPE_VARIANT:
      return g_param_spec_variant(name, nick, blurb, G_VARIANT_TYPE_ANY, nullptr, flags);
    default:
      return g_param_spec_object(name, nick, blurb, type, flags);
  }
}

GParamSpec* makeSpec(const Property& property, GType owner) {
  const GType type = usableType(property.type, owner);
  GParamSpec* spec = makeSpecOfFundamental(property, type);
  if (spec != nullptr) spec->value_type = type;
  return spec;
}

}  // namespace

void installProperties(GObjectClass* klass, const std::vector<Property>& properties) {
  klass->get_property = getProperty;
  klass->set_property = setProperty;
  for (const Property& property : properties) {
    GParamSpec* spec = makeSpec(property, G_OBJECT_CLASS_TYPE(klass));
    if (spec == nullptr) continue;
    guint id = idFor(klass, spec->name);
    if (property.getter != nullptr || property.setter != nullptr) {
      g_param_spec_set_qdata(spec, id, const_cast<Property*>(&property));
      id |= kComputed;
    }
    g_object_class_install_property(klass, id, spec);
  }
}

void installInterfaceProperties(GTypeInterface* vtable, const std::vector<Property>& properties) {
  for (const Property& property : properties) {
    GParamSpec* spec = makeSpec(property, vtable->g_type);
    if (spec != nullptr) g_object_interface_install_property(vtable, spec);
  }
}

void provideInterfaceProperties(GTypeInterface* vtable) {
  if (!G_TYPE_IS_OBJECT(vtable->g_instance_type)) return;
  // The class is still being set up, so it cannot be peeked at.
  const Owned<GObjectClass, g_type_class_unref> klass(
      static_cast<GObjectClass*>(g_type_class_ref(vtable->g_instance_type)));
  if (klass->set_property != setProperty) return;
  guint count = 0;
  const Owned<GParamSpec*> specs(g_object_interface_list_properties(vtable, &count));
  for (guint index = 0; index < count; index++) {
    GParamSpec* spec = specs.get()[index];
    if (g_object_class_find_property(klass.get(), spec->name) != nullptr) continue;
    g_object_class_install_property(klass.get(), idFor(klass.get(), spec->name),
                                    g_param_spec_override(spec->name, spec));
  }
}

}  // namespace core::define
