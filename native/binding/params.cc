// Describing properties.
#include "binding/type_table.h"
#include "binding/wire.h"
#include "core/object/type_class.h"

namespace binding {
namespace {

Napi::Value list(const Call& call) {
  const GType type = typeFromJs(call.realm, call[0]);
  guint count = 0;
  core::Owned<GParamSpec*> specs;
  if (G_TYPE_IS_OBJECT(type)) {
    specs.reset(g_object_class_list_properties(G_OBJECT_CLASS(core::loadClass(type)), &count));
  } else if (G_TYPE_IS_INTERFACE(type) && type != G_TYPE_INTERFACE) {
    specs.reset(g_object_interface_list_properties(core::loadClass(type), &count));
  }
  Napi::Array indices = Napi::Array::New(call.env);
  for (guint i = 0; i < count; i++) {
    indices[i] = call.realm.state<ParamTable>().indexOf(specs.get()[i]);
  }
  return indices;
}

void addRange(Realm& realm, GParamSpec* spec, const Napi::Object& description) {
  const auto add = [&](const auto* ranged) {
    const core::ValueType type = core::ValueType::of(spec->value_type);
    const auto wire = [&](const void* limit) {
      return toWire(realm, {type, core::readCell(type.kind, limit), core::Transfer::None});
    };
    description.Set("minimum", wire(&ranged->minimum));
    description.Set("maximum", wire(&ranged->maximum));
  };
  if (G_IS_PARAM_SPEC_CHAR(spec)) add(G_PARAM_SPEC_CHAR(spec));
  if (G_IS_PARAM_SPEC_UCHAR(spec)) add(G_PARAM_SPEC_UCHAR(spec));
  if (G_IS_PARAM_SPEC_INT(spec)) add(G_PARAM_SPEC_INT(spec));
  if (G_IS_PARAM_SPEC_UINT(spec)) add(G_PARAM_SPEC_UINT(spec));
  if (G_IS_PARAM_SPEC_LONG(spec)) add(G_PARAM_SPEC_LONG(spec));
  if (G_IS_PARAM_SPEC_ULONG(spec)) add(G_PARAM_SPEC_ULONG(spec));
  if (G_IS_PARAM_SPEC_INT64(spec)) add(G_PARAM_SPEC_INT64(spec));
  if (G_IS_PARAM_SPEC_UINT64(spec)) add(G_PARAM_SPEC_UINT64(spec));
  if (G_IS_PARAM_SPEC_FLOAT(spec)) add(G_PARAM_SPEC_FLOAT(spec));
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) add(G_PARAM_SPEC_DOUBLE(spec));
}

Napi::Value describe(const Call& call) {
  const Marshalled param = fromWire(call.realm, core::ValueType::of(G_TYPE_PARAM), call[0]);
  auto* spec = param.argument.as<GParamSpec>();
  if (spec == nullptr) return call.env.Null();
  Napi::Object description = Napi::Object::New(call.env);
  description["name"] = spec->name;
  description["nick"] = stringToJs(call.env, g_param_spec_get_nick(spec));
  description["blurb"] = stringToJs(call.env, g_param_spec_get_blurb(spec));
  description["flags"] = static_cast<guint>(spec->flags);
  description["type"] = typeToJs(call.realm, spec->value_type);
  description["owner"] = typeToJs(call.realm, spec->owner_type);
  addRange(call.realm, spec, description);
  return description;
}

// Apart from describe(), since it may have to load the class of the value's type.
Napi::Value defaultValue(const Call& call) {
  const Marshalled param = fromWire(call.realm, core::ValueType::of(G_TYPE_PARAM), call[0]);
  auto* spec = param.argument.as<GParamSpec>();
  if (spec == nullptr) return call.env.Null();
  const core::ValueType type = core::ValueType::of(spec->value_type);
  if (type.kind == core::Kind::Object) return call.env.Null();
  core::prepareValueType(type.gtype);
  return toWire(call.realm, core::Argument::peek(type, g_param_spec_get_default_value(spec)));
}

const Section section("param", [](Exports& exports) {
  exports.add<list>("list");
  exports.add<describe>("describe");
  exports.add<defaultValue>("defaultValue");
});

}  // namespace
}  // namespace binding
