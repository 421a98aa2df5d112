// The table, and the questions about types that it lets JavaScript ask.
#include "binding/type_table.h"

#include "binding/resource.h"
#include "binding/section.h"
#include "binding/wire.h"
#include "core/base/shared_record.h"
#include "core/object/type_class.h"
#include "core/object/type_use.h"

namespace binding {

uint32_t TypeTable::indexOf(GType type) {
  const auto [entry, isNew] = indices_.try_emplace(type, entries_.size());
  if (isNew) entries_.push_back({core::ValueType::of(type)});
  return entry->second;
}

TypeTable::Entry& TypeTable::at(const Napi::Value& index) {
  return entries_[checkIndex(indexFromJs(index), entries_.size())];
}

Napi::Value typeToJs(Realm& realm, GType type) {
  if (type == G_TYPE_INVALID) return realm.env.Null();
  return Napi::Number::New(realm.env, realm.state<TypeTable>().indexOf(type));
}

GType typeFromJs(Realm& realm, const Napi::Value& index) {
  return realm.state<TypeTable>().at(index).type.gtype;
}

namespace {

GType typeArgument(const Call& call, size_t index = 0) {
  return typeFromJs(call.realm, call[index]);
}

Napi::Value fromName(const Call& call) {
  return typeToJs(call.realm, g_type_from_name(stringFromJs(call[0]).c_str()));
}

// What never changes about a type.
Napi::Value identify(const Call& call) {
  const core::ValueType type = call.realm.state<TypeTable>().at(call[0]).type;
  uint32_t flags = 0;
  for (uint32_t bit = 1; bit <= G_TYPE_FLAG_FINAL; bit <<= 1) {
    if (g_type_test_flags(type.gtype, bit)) flags |= bit;
  }
  Napi::Object facts = Napi::Object::New(call.env);
  facts["name"] = g_type_name(type.gtype);
  facts["quark"] = g_type_qname(type.gtype);
  facts["id"] = Napi::BigInt::New(call.env, static_cast<uint64_t>(type.gtype));
  facts["kind"] = core::kindName(type.kind);
  facts["flags"] = flags;
  facts["depth"] = g_type_depth(type.gtype);
  facts["parent"] = typeToJs(call.realm, g_type_parent(type.gtype));
  facts["fundamental"] = typeToJs(call.realm, G_TYPE_FUNDAMENTAL(type.gtype));
  return facts;
}

template <GType* (*List)(GType, guint*)>
Napi::Value listTypes(const Call& call) {
  guint count = 0;
  const core::Owned<GType> types(List(typeArgument(call), &count));
  Napi::Array list = Napi::Array::New(call.env);
  for (guint i = 0; i < count; i++) list[i] = typeToJs(call.realm, types.get()[i]);
  return list;
}

GType* prerequisitesOf(GType type, guint* count) {
  return G_TYPE_IS_INTERFACE(type) ? g_type_interface_prerequisites(type, count) : nullptr;
}

Napi::Value fundamentals(const Call& call) {
  Napi::Array list = Napi::Array::New(call.env);
  for (GType type = G_TYPE_NONE; type <= G_TYPE_FUNDAMENTAL_MAX;
       type += G_TYPE_MAKE_FUNDAMENTAL(1)) {
    if (g_type_name(type) != nullptr) list[list.Length()] = typeToJs(call.realm, type);
  }
  return list;
}

Napi::Value isA(const Call& call) {
  return Napi::Boolean::New(call.env, g_type_is_a(typeArgument(call), typeArgument(call, 1)));
}

Napi::Value nextBase(const Call& call) {
  return typeToJs(call.realm, g_type_next_base(typeArgument(call), typeArgument(call, 1)));
}

Napi::Value isValueType(const Call& call) {
  return Napi::Boolean::New(call.env, core::isValueType(typeArgument(call)));
}

Napi::Value structSizes(const Call& call) {
  const auto sizes = core::structSizes(typeArgument(call));
  if (!sizes) return call.env.Null();
  Napi::Object result = Napi::Object::New(call.env);
  result["classSize"] = sizes->classSize;
  result["instanceSize"] = sizes->instanceSize;
  return result;
}

// plugin(type, interface or null)
Napi::Value plugin(const Call& call) {
  const GType type = typeArgument(call);
  if (call[1].IsNull()) return objectToJs(call.realm, g_type_get_plugin(type));
  const GType interface = typeArgument(call, 1);
  if (!G_TYPE_IS_INTERFACE(interface)) return call.env.Null();
  return objectToJs(call.realm, g_type_interface_get_plugin(type, interface));
}

Napi::Value ensure(const Call& call) {
  const core::TypeUse use(typeArgument(call));
  g_type_ensure(typeArgument(call));
  return {};
}

Napi::Value instanceCount(const Call& call) {
  const auto count = core::instanceCount(typeArgument(call));
  return count ? Napi::Number::New(call.env, *count) : call.env.Null();
}

Napi::Value registrationSerial(const Call& call) {
  return Napi::Number::New(call.env, g_type_get_type_registration_serial());
}

Napi::Value referenceClass(const Call& call) {
  return resourceToJs(call.env, std::make_shared<core::ClassReference>(typeArgument(call)));
}

// peekClass(type, interface or null): the class, default vtable or vtable, if it exists by now.
Napi::Value peekClass(const Call& call) {
  const GType type = typeArgument(call);
  gpointer found = nullptr;
  if (G_TYPE_IS_CLASSED(type)) found = g_type_class_peek(type);
  if (!call[1].IsNull()) {
    const bool hasVtables = found != nullptr && G_TYPE_IS_INSTANTIATABLE(type) &&
                            G_TYPE_IS_INTERFACE(typeArgument(call, 1));
    found = hasVtables ? g_type_interface_peek(found, typeArgument(call, 1)) : nullptr;
  } else if (G_TYPE_IS_INTERFACE(type)) {
    found = g_type_default_interface_peek(type);
  }
  return addressToJs(call.env, found);
}

Napi::Value enumValues(const Call& call) {
  const GType type = typeArgument(call);
  Napi::Array list = Napi::Array::New(call.env);
  const auto addAll = [&](const auto* klass) {
    for (guint i = 0; i < klass->n_values; i++) {
      Napi::Object value = Napi::Object::New(call.env);
      value["name"] = stringToJs(call.env, klass->values[i].value_name);
      value["nick"] = stringToJs(call.env, klass->values[i].value_nick);
      value["value"] = klass->values[i].value;
      list[i] = value;
    }
  };
  if (G_TYPE_IS_ABSTRACT(type)) return list;
  if (G_TYPE_IS_ENUM(type)) addAll(static_cast<GEnumClass*>(core::loadClass(type)));
  if (G_TYPE_IS_FLAGS(type)) addAll(static_cast<GFlagsClass*>(core::loadClass(type)));
  return list;
}

Napi::Value getQData(const Call& call) {
  const GQuark key = g_quark_try_string(stringFromJs(call[1]).c_str());
  return addressToJs(call.env, key == 0 ? nullptr : g_type_get_qdata(typeArgument(call), key));
}

Napi::Value setQData(const Call& call) {
  g_type_set_qdata(typeArgument(call), g_quark_from_string(stringFromJs(call[1]).c_str()),
                   borrowedPointerFromJs(call.realm, call[2]).address);
  return {};
}

// Data from JavaScript is a GBytes under a key of our own. GLib has no destructor for it.
struct TypeData {
  static constexpr const char* kName = "type-data-1";
  GMutex lock;
};

using OwnedBytes = core::Owned<GBytes, g_bytes_unref>;

std::string dataKey(const Call& call) { return "gobject-host/data/" + stringFromJs(call[1]); }

Napi::Value getData(const Call& call) {
  const GType type = typeArgument(call);
  const GQuark key = g_quark_try_string(dataKey(call).c_str());
  core::Argument bytes;
  if (key != 0) {
    const core::MutexLock lock(core::sharedRecord<TypeData>().lock);
    bytes = {core::ValueType::of(G_TYPE_BYTES), core::pointerCell(g_type_get_qdata(type, key)),
             core::Transfer::None};
    bytes.own();
  }
  return toWire(call.realm, std::move(bytes));
}

Napi::Value setData(const Call& call) {
  const GType type = typeArgument(call);
  const GQuark key = g_quark_from_string(dataKey(call).c_str());
  Marshalled bytes = fromWire(call.realm, core::ValueType::of(G_TYPE_BYTES), call[2]);
  const core::MutexLock lock(core::sharedRecord<TypeData>().lock);
  const OwnedBytes previous(static_cast<GBytes*>(g_type_get_qdata(type, key)));
  g_type_set_qdata(type, key, bytes.argument.release().pointer);
  return {};
}

const Section section("type", [](Exports& exports) {
  exports.add<fromName>("fromName");
  exports.add<identify>("identify");
  exports.add<listTypes<g_type_children>>("children");
  exports.add<listTypes<g_type_interfaces>>("interfaces");
  exports.add<listTypes<prerequisitesOf>>("prerequisites");
  exports.add<fundamentals>("fundamentals");
  exports.add<isA>("isA");
  exports.add<nextBase>("nextBase");
  exports.add<isValueType>("isValueType");
  exports.add<structSizes>("structSizes");
  exports.add<plugin>("plugin");
  exports.add<ensure>("ensure");
  exports.add<instanceCount>("instanceCount");
  exports.add<registrationSerial>("registrationSerial");
  exports.add<referenceClass>("referenceClass");
  exports.add<peekClass>("peekClass");
  exports.add<enumValues>("enumValues");
  exports.add<getQData>("getQData");
  exports.add<setQData>("setQData");
  exports.add<getData>("getData");
  exports.add<setData>("setData");
});

}  // namespace
}  // namespace binding
