#include "core/datum.h"

#include <cstring>

namespace core {
namespace {

template <class T>
Cell widen(const void* variable) {
  T value;
  std::memcpy(&value, variable, sizeof value);
  return {static_cast<gint64>(value)};
}

// GParamSpec has no is_floating(), but sinking a floating one leaves its count as it was.
bool sinkIfFloating(GParamSpec* spec) {
  const guint before = spec->ref_count;
  g_param_spec_ref_sink(spec);
  if (spec->ref_count == before) return true;
  g_param_spec_unref(spec);
  return false;
}

bool sinkIfFloating(Kind kind, gpointer pointer) {
  if (kind == Kind::Object && G_IS_OBJECT(pointer) && g_object_is_floating(pointer)) {
    g_object_ref_sink(pointer);
    return true;
  }
  if (kind == Kind::Variant && g_variant_is_floating(static_cast<GVariant*>(pointer))) {
    g_variant_ref_sink(static_cast<GVariant*>(pointer));
    return true;
  }
  return kind == Kind::Param && sinkIfFloating(static_cast<GParamSpec*>(pointer));
}

// An interface may be implemented by something that is no GObject, and an object may be passed
// around by its own finalize(). Neither can be referenced.
bool canReference(gpointer object) {
  return G_IS_OBJECT(object) && g_atomic_int_get(&static_cast<GObject*>(object)->ref_count) > 0;
}

}  // namespace

Cell readCell(Kind kind, const void* variable) {
  switch (kind) {
    case Kind::Void:
      return {};
    case Kind::Int8:
      return widen<gint8>(variable);
    case Kind::UInt8:
      return widen<guint8>(variable);
    case Kind::Int16:
      return widen<gint16>(variable);
    case Kind::UInt16:
      return widen<guint16>(variable);
    case Kind::Boolean:
    case Kind::Enum:
    case Kind::Int32:
      return widen<gint32>(variable);
    case Kind::Float:  // its bits, unchanged
    case Kind::Flags:
    case Kind::UInt32:
      return widen<guint32>(variable);
    default:
      return widen<gint64>(variable);
  }
}

// Every value type of GLib's own keeps its contents in data[0]. The code that glib-genmarshal
// writes relies on that too, so it cannot change.
Cell peekCell(Kind kind, const GValue* value) {
  return kind == Kind::Foreign ? pointerCell(value) : readCell(kind, &value->data[0]);
}

Datum Datum::returned(ValueType type, Cell cell, Transfer transfer) {
  const bool sunk =
      type.hasOwner() && cell.pointer != nullptr && sinkIfFloating(type.kind, cell.pointer);
  return {type, cell, sunk ? Transfer::Full : transfer};
}

void Datum::own() {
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

void Datum::free() {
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

void Datum::moveInto(GValue* value) {
  if (!type_.hasOwner()) {
    value->data[0].v_int64 = cell_.integer;
    return;
  }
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
