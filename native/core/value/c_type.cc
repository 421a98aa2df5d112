#include "core/value/c_type.h"

namespace core {

std::string CType::identity() const {
  const size_t flags = static_cast<size_t>(isOwned()) | isInline << 1 | isView << 2 |
                       hasLength << 3 | zeroTerminated << 4;
  const auto freeAddress = reinterpret_cast<size_t>(free ? free->address : nullptr);
  std::string text = "(" + members;
  for (const size_t fact : {static_cast<size_t>(form), static_cast<size_t>(type.gtype), flags, size,
                            structSize, fixedSize, freeAddress}) {
    text += ' ' + std::to_string(fact);
  }
  for (const Field& field : fields) {
    text += '@' + std::to_string(field.offset) + field.type->identity() +
            std::to_string(field.lengthOffset) + kindName(field.lengthKind);
  }
  if (key) text += key->identity();
  if (item) text += item->identity();
  return text + ')';
}

CTypeRef ownedVersion(const CTypeRef& type) {
  const bool isBareAddress =
      type->type.kind == Kind::Pointer && type->form <= Form::Struct && !type->isInline;
  if (type->isOwned() || type->isScalar() || isBareAddress) return type;
  auto owned = std::make_shared<CType>(*type);
  owned->transfer = Transfer::Full;
  if (type->item) owned->item = ownedVersion(type->item);
  if (type->key) owned->key = ownedVersion(type->key);
  return owned;
}

}  // namespace core
