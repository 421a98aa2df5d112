// Making objects, using their properties and letting them go.
#include <algorithm>

#include "binding/type_table.h"
#include "binding/wire.h"
#include "core/object_exchange.h"
#include "core/type_class.h"

namespace binding {
namespace {

// One property of one class.
struct Property {
  GParamSpec* spec;
  GType instanceType;
  core::ValueType type;

  std::string subject() const { return std::string(g_type_name(instanceType)) + "." + spec->name; }
};

class Properties {
 public:
  explicit Properties(Realm&) {}

  uint32_t add(Property property) {
    properties_.push_back(property);
    return properties_.size() - 1;
  }
  // By value: a handler may add properties while this one is in use.
  Property at(const Napi::Value& index) const {
    return properties_[indexFromJs(index, properties_.size())];
  }

 private:
  std::vector<Property> properties_;
};

// prepareProperty(type, name)
Napi::Value prepareProperty(const Call& call) {
  const GType type = typeFromJs(call.realm, call[0]);
  const std::string name = stringFromJs(call[1]);
  GParamSpec* spec = nullptr;
  if (G_TYPE_IS_OBJECT(type)) {
    spec = g_object_class_find_property(G_OBJECT_CLASS(core::loadClass(type)), name.c_str());
  }
  if (spec == nullptr) {
    throw core::Failure("ERR_NO_SUCH_MEMBER",
                        std::string(g_type_name(type)) + " has no property '" + name + "'.");
  }
  core::prepareValueType(spec->value_type);
  const Property property{spec, type, core::ValueType::of(spec->value_type)};
  return Napi::Number::New(call.env, call.realm.state<Properties>().add(property));
}

// GLib would clamp a bad value, or warn and go on. The class's own rules decide what is bad.
void lowerChecked(const Property& property, Lowered& lowered, GValue* value) {
  if ((property.spec->flags & G_PARAM_WRITABLE) == 0) {
    throw core::invalidState(property.subject() + " is read-only.");
  }
  lowered.datum.moveInto(value);
  if (g_param_value_validate(property.spec, value)) {
    throw core::invalidValue(property.subject() + ": expected a value that its " +
                             G_PARAM_SPEC_TYPE_NAME(property.spec) +
                             " accepts, got one that it would have to change.");
  }
}

// get(handle, property)
Napi::Value get(const Call& call) {
  const Property property = call.realm.state<Properties>().at(call[1]);
  const Pin pin = call.realm.state<Wrappers>().pin(call[0], property.instanceType);
  if ((property.spec->flags & G_PARAM_READABLE) == 0) {
    throw core::invalidState(property.subject() + " is write-only.");
  }
  core::OwnedValue value(property.type.gtype);
  g_object_get_property(pin.object(), property.spec->name, value.get());
  return toWire(call.realm, core::Datum::peek(property.type, value.get()));
}

// set(handle, property, wire)
Napi::Value set(const Call& call) {
  const Property property = call.realm.state<Properties>().at(call[1]);
  const Pin pin = call.realm.state<Wrappers>().pin(call[0], property.instanceType);
  if ((property.spec->flags & G_PARAM_CONSTRUCT_ONLY) != 0) {
    throw core::invalidState(property.subject() +
                             " can be set only at construction. Pass it to create().");
  }
  Lowered lowered = fromWire(call.realm, property.type, call[2]);
  core::OwnedValue value(property.type.gtype);
  lowerChecked(property, lowered, value.get());
  g_object_set_property(pin.object(), property.spec->name, value.get());
  return {};
}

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

core::OwnedObject ownNewObject(GObject* object) {
  // An initially unowned object that is not floating has given its first reference away, as a
  // GtkWindow does.
  if (G_IS_INITIALLY_UNOWNED(object) || g_object_is_floating(object)) g_object_ref_sink(object);
  return core::OwnedObject(object);
}

// create(type, wrapper, [property, wire, ...]): the handle for `wrapper`, or another wrapper if the
// object has one already.
Napi::Value create(const Call& call) {
  const GType type = creatableType(call);
  const Napi::Array pairs = arrayFromJs(call[2]);
  const uint32_t count = pairs.Length() / 2;

  std::vector<Lowered> lowered;
  std::vector<const char*> names;
  std::vector<core::OwnedValue> values;
  for (uint32_t i = 0; i < count; i++) {
    const Property property = call.realm.state<Properties>().at(pairs[2 * i]);
    if (property.instanceType != type ||
        std::find(names.begin(), names.end(), property.spec->name) != names.end()) {
      throw core::invalidValue(property.subject() + " is given twice. Keep one spelling.");
    }
    names.push_back(property.spec->name);
    lowered.push_back(fromWire(call.realm, property.type, pairs[2 * i + 1]));
    lowerChecked(property, lowered.back(), values.emplace_back(property.type.gtype).get());
  }

  GObject* made = g_object_new_with_properties(type, count, names.data(),
                                               count == 0 ? nullptr : values.front().get());
  if (made == nullptr) {
    throw core::invalidState(std::string("The constructor of ") + g_type_name(type) +
                             " returned no object.");
  }
  core::OwnedObject object = ownNewObject(made);
  auto& wrappers = call.realm.state<Wrappers>();
  if (G_OBJECT_TYPE(made) != type || g_atomic_int_get(&made->ref_count) > 1) {
    return wrappers.wrap(std::move(object));
  }
  return Napi::Number::New(call.env, wrappers.attach(std::move(object), call[1]));
}

Napi::Value release(const Call& call) {
  auto& wrappers = call.realm.state<Wrappers>();
  wrappers.release(wrappers.pin(call[0], G_TYPE_OBJECT).slot());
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
  exports.add<prepareProperty>("prepareProperty");
  exports.add<get, 2>("get");
  exports.add<set, 3>("set");
  exports.add<create, 3>("create");
  exports.add<release, 1>("release");
  exports.add<share>("share");
  exports.add<adopt>("adopt");
});

}  // namespace
}  // namespace binding
