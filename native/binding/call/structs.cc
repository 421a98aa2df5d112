// Structs and their fields.
#include "binding/call/signature.h"
#include "binding/call/to_js.h"
#include "binding/call/writer.h"
#include "binding/registers.h"
#include "binding/resource.h"
#include "binding/section.h"
#include "binding/type_table.h"
#include "binding/wire.h"
#include "core/object/type_class.h"
#include "platform/memory.h"

namespace binding {
namespace {

using core::Argument;
using core::CTypeRef;
using core::Kind;
using core::StructMemory;
using core::StructRef;

size_t widthOfField(Kind kind) {
  if (kind == Kind::Void || kind == Kind::Foreign) {
    throw core::invalidValue("Expected the type of a field, got one that has no size in C.");
  }
  return core::widthOf(kind);
}

void checkReadable(const void* address, void* target, size_t size, const std::string& what) {
  if (platform::tryRead(address, target, size)) return;
  throw core::invalidValue("readField: " + what +
                           " is not in readable memory. Check the offset and the type.");
}

// readField(pointer, offset, limit, type)
Napi::Value readField(const Call& call) {
  const BorrowedPointer base = borrowedPointerFromJs(call.realm, call[0]);
  const size_t offset = uint32FromJs(call[1]);
  const size_t limit = uint32FromJs(call[2]);
  const core::ValueType type = call.realm.state<TypeTable>().at(call[3]).type;
  const size_t width = widthOfField(type.kind);
  const std::string field =
      std::string("the ") + g_type_name(type.gtype) + " at offset " + std::to_string(offset);
  if (offset % width != 0) {
    throw core::invalidValue("readField: " + field + " is not aligned to its " +
                             std::to_string(width) + " bytes. Take the offset from offsetof().");
  }
  if (offset + width > limit) {
    throw core::invalidValue("readField: " + field + " lies outside the struct, which has " +
                             std::to_string(limit) + " bytes.");
  }
  core::Cell raw{};
  checkReadable(static_cast<const char*>(base.address) + offset, &raw, width, field);
  if (type.kind > Kind::Pointer && raw.pointer != nullptr) {
    char first = 0;
    checkReadable(raw.pointer, &first, 1, "the target of " + field);
  }
  return toWire(call.realm, {type, core::readCell(type.kind, &raw), core::Transfer::None});
}

// blank(type)
Napi::Value blank(const Call& call) {
  const core::ValueType type = call.realm.state<TypeTable>().at(call[0]).type;
  if (type.kind != Kind::Foreign || !G_TYPE_IS_VALUE(type.gtype)) {
    throw core::invalidValue("Expected a fundamental type of a library's own, got another.");
  }
  core::prepareValueType(type.gtype);
  core::OwnedValue value(type.gtype);
  return toWire(call.realm, core::Argument::peek(type, value.get()));
}

// prepare(type)
Napi::Value prepare(const Call& call) {
  const CTypeRef type = cTypeFromJs(call.realm, call[0]);
  Napi::Object prepared = Napi::Object::New(call.env);
  prepared["type"] = resourceToJs(call.env, std::make_shared<CTypeRef>(type));
  prepared["kind"] = static_cast<uint32_t>(type->type.kind);
  return prepared;
}

// allocate(type)
Napi::Value allocate(const Call& call) {
  return resourceToJs(call.env, StructMemory::allocate(*resourceFromJs<CTypeRef>(call[0])));
}

// addressOf(struct)
Napi::Value addressOf(const Call& call) {
  return addressToJs(call.env, resourceFromJs<Argument>(call[0])->as<void>());
}

// A struct, an object or an address, as a struct that keeps it alive.
StructRef ownerFromJs(Realm& realm, const Napi::Value& wire) {
  if (wire.IsExternal()) {
    StructRef held = resourceFromJs<Argument>(wire);
    if (held->type().kind != Kind::Foreign || !G_TYPE_IS_INSTANTIATABLE(held->type().gtype))
      return held;
    return StructMemory::view({}, held->as<GValue>()->data[0].v_pointer, held);
  }
  const BorrowedPointer base = borrowedPointerFromJs(realm, wire);
  return {new Argument({}, core::pointerCell(base.address), core::Transfer::None),
          [owner = base.keepAlive](Argument* argument) { delete argument; }};
}

// get(owner, offset, type, length, ownsTarget)
Napi::Value get(const Call& call) {
  StructRef owner = ownerFromJs(call.realm, call[0]);
  char* field = StructMemory::addressOf(owner) + uint32FromJs(call[1]);
  if (call[4].ToBoolean()) owner = StructMemory::anchoredAt(field, owner);
  const auto type = resourceFromJs<CTypeRef>(call[2]);
  core::Received::Source source;
  source.length = static_cast<gint64>(numberFromJs(call[3]));
  source.owner = &owner;
  core::Received value(*type, field, source);
  return receivedToWire(call.realm, value);
}

// set(owner, offset, type, oldType, oldLength, wire)
Napi::Value set(const Call& call) {
  const StructRef owner = ownerFromJs(call.realm, call[0]);
  const OldValue old{*resourceFromJs<CTypeRef>(call[3]),
                     static_cast<gint64>(numberFromJs(call[4]))};
  storeField(call.realm, StructMemory::of(owner), *resourceFromJs<CTypeRef>(call[2]), call[5],
             StructMemory::addressOf(owner) + uint32FromJs(call[1]), old);
  return {};
}

// A field that is a number. Its offset and its kind are in the registers.
struct NumberField {
  explicit NumberField(const Call& call)
      : registers(call.realm.state<Registers>()),
        kind(static_cast<Kind>(
            checkIndex(registers.index(kFieldKindRegister), static_cast<size_t>(Kind::Type)))),
        address(StructMemory::addressOf(
                    std::static_pointer_cast<Argument>(knownResource(call[0], typeid(Argument)))) +
                registers.index(kFieldOffsetRegister)) {}

  Registers& registers;
  const Kind kind;
  char* const address;
};

// getNumber(struct)
Napi::Value getNumber(const Call& call) {
  const NumberField field(call);
  field.registers.writeResult(field.kind, core::readCell(field.kind, field.address));
  return {};
}

// setNumber(struct)
Napi::Value setNumber(const Call& call) {
  const NumberField field(call);
  const core::Cell value = field.registers.read(kFieldValueRegister, field.kind);
  std::memcpy(field.address, &value, core::widthOf(field.kind));
  return {};
}

const Section section("struct", [](Exports& exports) {
  exports.add<prepare, 1>("prepare");
  exports.add<allocate, 1>("allocate");
  exports.add<addressOf, 1>("addressOf");
  exports.add<get, 5>("get");
  exports.add<set, 6>("set");
  exports.add<getNumber, 1>("getNumber");
  exports.add<setNumber, 1>("setNumber");
  exports.add<readField, 4>("readField");
  exports.add<blank, 1>("blank");
});

}  // namespace
}  // namespace binding
