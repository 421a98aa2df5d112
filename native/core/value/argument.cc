#include "core/value/argument.h"

namespace core {
namespace {

// GParamSpec has no is_floating(), but sinking a floating one leaves its count as it was.
bool sinkParamIfFloating(GParamSpec* spec) {
  const guint before = spec->ref_count;
  g_param_spec_ref_sink(spec);
  if (spec->ref_count == before) return true;
  g_param_spec_unref(spec);
  return false;
}

// An interface may be implemented by something that is no GObject, and an object may be passed
// around by its own finalize(). Neither can be referenced.
bool canReference(gpointer object) {
  return G_IS_OBJECT(object) && g_atomic_int_get(&static_cast<GObject*>(object)->ref_count) > 0;
}

}  // namespace

bool Argument::sinkIfFloating(Kind kind, gpointer pointer) {
  if (pointer == nullptr) return false;
  if (kind == Kind::Object && G_IS_OBJECT(pointer) && g_object_is_floating(pointer)) {
    g_object_ref_sink(pointer);
    return true;
  }
  if (kind == Kind::Variant && g_variant_is_floating(static_cast<GVariant*>(pointer))) {
    g_variant_ref_sink(static_cast<GVariant*>(pointer));
    return true;
  }
  return kind == Kind::Param && sinkParamIfFloating(static_cast<GParamSpec*>(pointer));
}

void Argument::own() {
  if (owned_ || !type_.hasOwner() || cell_.pointer == nullptr) return;
  gpointer& pointer = cell_.pointer;
  switch (type_.kind) {
    case Kind::String:
      pointer = g_strdup(as<gchar>());
      break;
    case Kind::Object:
      pointer = canReference(pointer) ? g_object_ref(pointer) : nullptr;
      break;
    case Kind::Param:
      g_param_spec_ref(as<GParamSpec>());
      break;
    case Kind::Variant:
      g_variant_ref(as<GVariant>());
      break;
    case Kind::Foreign:
      pointer = g_boxed_copy(G_TYPE_VALUE, pointer);
      break;
    case Kind::ByteArray:  // its boxed copy is only a reference, and the contents can change
      pointer =
          g_byte_array_append(g_byte_array_new(), as<GByteArray>()->data, as<GByteArray>()->len);
      break;
    default:
      pointer = g_boxed_copy(type_.gtype, pointer);
  }
  owned_ = true;
}

void Argument::free() {
  if (cell_.pointer == nullptr) return;
  switch (type_.kind) {
    case Kind::String:
      return g_free(cell_.pointer);
    case Kind::Object:
      if (G_IS_OBJECT(cell_.pointer)) g_object_unref(cell_.pointer);
      return;
    case Kind::Param:
      return g_param_spec_unref(as<GParamSpec>());
    case Kind::Variant:
      return g_variant_unref(as<GVariant>());
    case Kind::Foreign:
      return g_boxed_free(G_TYPE_VALUE, cell_.pointer);
    default:
      return g_boxed_free(type_.gtype, cell_.pointer);
  }
}

void Argument::movePointerInto(GValue* value) {
  switch (type_.kind) {
    case Kind::String:
      return g_value_take_string(value, static_cast<gchar*>(release().pointer));
    case Kind::Object:
      return g_value_take_object(value, release().pointer);
    case Kind::Param:
      return g_value_take_param(value, static_cast<GParamSpec*>(release().pointer));
    case Kind::Variant:
      return g_value_take_variant(value, static_cast<GVariant*>(release().pointer));
    case Kind::Foreign:
      if (cell_.pointer != nullptr) g_value_copy(as<GValue>(), value);
      return;
    default:
      return g_value_take_boxed(value, release().pointer);
  }
}

}  // namespace core
