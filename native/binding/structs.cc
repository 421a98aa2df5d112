// What it takes to give a C type a JavaScript form.
#include "binding/section.h"
#include "binding/type_table.h"
#include "binding/wire.h"
#include "core/object/type_class.h"
#include "platform/memory.h"

namespace binding {
namespace {

using core::Kind;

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

const Section section("struct", [](Exports& exports) {
  exports.add<readField, 4>("readField");
  exports.add<blank, 1>("blank");
});

}  // namespace
}  // namespace binding
