// Making objects, sharing them and letting them go.
#include <algorithm>
#include <array>

#include "binding/properties.h"
#include "binding/registers.h"
#include "binding/type_table.h"
#include "binding/wire.h"
#include "core/object/object_exchange.h"
#include "core/object/type_class.h"

namespace binding {
namespace {

GType creatableType(const Call& call) {
  auto& types = call.realm.state<TypeTable>();
  const TypeTable::Entry entry = types.at(call[0]);
  const GType type = entry.type.gtype;
  if (entry.creatable != nullptr) return type;

  const std::string name = g_type_name(type);
  if (!G_TYPE_IS_OBJECT(type)) {
    throw core::invalidState(name + " is not a GObject class, so it has no instances to create.");
  }
  if (G_TYPE_IS_ABSTRACT(type)) {
    throw core::invalidState(name + " is abstract. Create one of its subclasses.");
  }
  // GLib aborts on a bare binding, and a bare module has nothing to load.
  if (type == G_TYPE_BINDING || g_type_is_a(type, G_TYPE_TYPE_MODULE)) {
    throw core::invalidState(name + " cannot be made by create(). Use its own constructor.");
  }
  auto* klass = G_OBJECT_CLASS(core::loadClass(type));
  types.at(call[0]).creatable = klass;
  return type;
}

// The handle for the wrapper that JavaScript has brought along, or another wrapper if the object
// is not what that one was made for or may have one already.
Napi::Value wrapNewObject(const Call& call, GType type, GObject* made) {
  if (made == nullptr) {
    throw core::invalidState(std::string("The constructor of ") + g_type_name(type) +
                             " returned no object.");
  }
  // An initially unowned object that is not floating has given its first reference away, as a
  // GtkWindow does.
  if (g_object_is_floating(made) || g_type_is_a(type, G_TYPE_INITIALLY_UNOWNED)) {
    g_object_ref_sink(made);
  }
  core::OwnedObject object(made);
  auto& wrappers = call.realm.state<Wrappers>();
  if (G_OBJECT_TYPE(made) != type || g_atomic_int_get(&made->ref_count) > 1) {
    return wrappers.wrap(std::move(object));
  }
  const auto handle = static_cast<int32_t>(wrappers.attach(std::move(object), call[1]));
  return toWire(call.realm, {{G_TYPE_INT, core::Kind::Int32}, {handle}, core::Transfer::None});
}

// Room for the values of one construction.
template <class MarshalledList, class Names, class Values>
struct Construction {
  // `pairAt(i)` gives the property's index and the wire value.
  template <class PairAt>
  Napi::Value run(const Call& call, size_t count, const PairAt& pairAt) {
    const GType type = creatableType(call);
    for (size_t i = 0; i < count; i++) {
      const auto [index, wire] = pairAt(i);
      const Property& property = call.realm.state<Properties>().at(index);
      names[i] = property.spec->name;
      if (property.instanceType != type || std::count(&names[0], &names[i], names[i]) > 0) {
        throw core::invalidValue(property.subject() + " is given twice. Keep one spelling.");
      }
      marshalled[i] = fromWire(call.realm, property.type, wire);
      property.accept(marshalled[i].argument, g_value_init(values[i].get(), property.type.gtype));
    }
    return wrapNewObject(call, type,
                         g_object_new_with_properties(type, count, names.data(), values[0].get()));
  }

  MarshalledList marshalled;
  Names names;
  Values values;
};

// create(type, wrapper), createWithOne(type, wrapper, property, wire) and
// createWithMany(type, wrapper, [property, wire, ...]).
template <size_t Count>
Napi::Value createWithFew(const Call& call) {
  Construction<std::array<Marshalled, 1>, std::array<const char*, 1>,
               std::array<core::OwnedValue, 1>>
      room{};
  return room.run(call, Count, [&](size_t) { return std::pair(call[2], call[3]); });
}

Napi::Value createWithMany(const Call& call) {
  const Napi::Array pairs = arrayFromJs(call[2]);
  const size_t count = pairs.Length() / 2;
  Construction<std::vector<Marshalled>, std::vector<const char*>, std::vector<core::OwnedValue>>
      room;
  room.marshalled.resize(count);
  room.names.resize(count);
  room.values.resize(count + 1);
  return room.run(call, count,
                  [&](uint32_t i) { return std::pair(pairs.Get(2 * i), pairs.Get(2 * i + 1)); });
}

// The handle is in register 0.
Napi::Value release(const Call& call) {
  auto& wrappers = call.realm.state<Wrappers>();
  wrappers.release(
      wrappers.pin(call.realm.state<Registers>().index(kHandleRegister), G_TYPE_OBJECT).slot());
  return {};
}

Napi::Value share(const Call& call) {
  return Napi::String::New(call.env,
                           core::depositObject(objectFromJs(call.realm, call[0], G_TYPE_OBJECT)));
}

Napi::Value adopt(const Call& call) {
  core::OwnedObject object = core::redeemObject(stringFromJs(call[0]));
  return object ? call.realm.state<Wrappers>().wrap(std::move(object)) : call.env.Null();
}

const Section section("object", [](Exports& exports) {
  exports.add<createWithFew<0>, 2>("create");
  exports.add<createWithFew<1>, 4>("createWithOne");
  exports.add<createWithMany, 3>("createWithMany");
  exports.add<release, 0>("release");
  exports.add<share>("share");
  exports.add<adopt>("adopt");
});

}  // namespace
}  // namespace binding
