// Reading and writing properties.
#include "binding/properties.h"

#include <algorithm>
#include <array>

#include "binding/type_table.h"
#include "binding/wire.h"
#include "core/object/type_class.h"

namespace binding {
namespace {

[[noreturn, gnu::noinline]] void refuseAccess(const Property& property, const char* reason) {
  throw core::invalidState(property.subject() + reason);
}

bool hasOnlyRangeOrMembers(GParamSpec* spec) {
  const std::array plain = {G_TYPE_PARAM_BOOLEAN, G_TYPE_PARAM_CHAR, G_TYPE_PARAM_UCHAR,
                            G_TYPE_PARAM_INT,     G_TYPE_PARAM_UINT, G_TYPE_PARAM_FLOAT,
                            G_TYPE_PARAM_DOUBLE,  G_TYPE_PARAM_ENUM, G_TYPE_PARAM_FLAGS};
  return std::find(plain.begin(), plain.end(), G_PARAM_SPEC_TYPE(spec)) != plain.end();
}

// g_param_value_validate(), less its checks of the arguments' types.
[[gnu::noinline]] void validateValue(const Property& property, GValue* value) {
  const gint64 before = value->data[0].v_int64;
  const gint64 secondBefore = value->data[1].v_int64;
  if (property.validate(property.spec, value) || value->data[0].v_int64 != before ||
      value->data[1].v_int64 != secondBefore) {
    throw core::invalidValue(property.subject() + ": expected a value that its " +
                             G_PARAM_SPEC_TYPE_NAME(property.spec) +
                             " accepts, got one that it would have to change.");
  }
}

}  // namespace

// GLib would clamp a bad value, or warn and go on.
void Property::accept(core::Argument& argument, GValue* value) const {
  if ((spec->flags & G_PARAM_WRITABLE) == 0) refuseAccess(*this, " is read-only.");
  argument.moveInto(value);
  if (validate != nullptr) validateValue(*this, value);
}

namespace {

// prepare(type, name)
Napi::Value prepare(const Call& call) {
  const GType type = typeFromJs(call.realm, call[0]);
  const std::string name = stringFromJs(call[1]);
  auto* klass = G_TYPE_IS_OBJECT(type) ? G_OBJECT_CLASS(core::loadClass(type)) : nullptr;
  GParamSpec* spec = klass == nullptr ? nullptr : g_object_class_find_property(klass, name.c_str());
  if (spec == nullptr) {
    throw core::Failure("ERR_NO_SUCH_MEMBER",
                        std::string(g_type_name(type)) + " has no property '" + name + "'.");
  }
  core::prepareValueType(spec->value_type);
  const bool isPlain = spec->owner_type == type && (spec->flags & G_PARAM_DEPRECATED) == 0 &&
                       g_param_spec_get_redirect_target(spec) == nullptr;
  const Property property{
      spec, type, core::ValueType::of(spec->value_type), isPlain ? klass : nullptr,
      hasOnlyRangeOrMembers(spec) ? nullptr : G_PARAM_SPEC_GET_CLASS(spec)->value_validate};
  return Napi::Number::New(call.env, call.realm.state<Properties>().add(property));
}

// Register 0 is the object and register 1 the property.
struct Target {
  explicit Target(Realm& realm) : Target(realm.state<Properties>()) {}
  explicit Target(Properties& properties)
      : registers(properties.registers),
        property(properties.at(registers.index(kPropertyRegister))),
        pin(properties.wrappers.pin(registers.index(kHandleRegister), property.instanceType)) {}

  void read(GValue* value) const {
    GParamSpec* spec = property.spec;
    if ((spec->flags & G_PARAM_READABLE) == 0) refuseAccess(property, " is write-only.");
    GObject* object = pin.object();
    // All that GLib would do here, less a look-up by name under a process-wide lock.
    if (property.definingClass != nullptr && pin.slot().type == property.instanceType) {
      property.definingClass->get_property(object, spec->param_id, value, spec);
    } else {
      g_object_get_property(object, spec->name, value);
    }
  }

  void write(core::Argument& argument, GValue* value) const {
    if ((property.spec->flags & G_PARAM_CONSTRUCT_ONLY) != 0) {
      refuseAccess(property, " can be set only at construction. Pass it to create().");
    }
    property.accept(argument, value);
    g_object_set_property(pin.object(), property.spec->name, value);
  }

  // A number needs neither g_value_init() nor g_value_unset().
  GValue numberValue() const {
    if (!Registers::fits(property.type.kind)) refuseAccess(property, " is not a number.");
    return {property.type.gtype, {}};
  }

  Registers& registers;
  const Property& property;
  Pin pin;
};

Napi::Value get(const Call& call) {
  const Target target(call.realm);
  core::OwnedValue value(target.property.type.gtype);
  target.read(value.get());
  return toWire(call.realm, core::Argument::peek(target.property.type, value.get()));
}

// set(wire)
Napi::Value set(const Call& call) {
  const Target target(call.realm);
  Marshalled marshalled = fromWire(call.realm, target.property.type, call[0]);
  core::OwnedValue value(target.property.type.gtype);
  target.write(marshalled.argument, value.get());
  return {};
}

// The value comes back in register 0.
[[gnu::flatten]] Napi::Value getNumber(const Call& call) {
  Target target(call.realm);
  GValue value = target.numberValue();
  target.read(&value);
  target.pin = {};
  const core::Kind kind = target.property.type.kind;
  target.registers.writeResult(kind, core::peekCell(kind, &value));
  return {};
}

// The value is in register 2.
[[gnu::flatten]] Napi::Value setNumber(const Call& call) {
  const Target target(call.realm);
  GValue value = target.numberValue();
  const core::ValueType type = target.property.type;
  core::Argument argument(type, target.registers.read(kPropertyValueRegister, type.kind),
                          core::Transfer::None);
  target.write(argument, &value);
  return {};
}

const Section section("property", [](Exports& exports) {
  exports.add<prepare>("prepare");
  exports.add<get, 0>("get");
  exports.add<set, 1>("set");
  exports.add<getNumber, 0>("getNumber");
  exports.add<setNumber, 0>("setNumber");
});

}  // namespace
}  // namespace binding
