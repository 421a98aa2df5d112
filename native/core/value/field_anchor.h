// A field that owns its target frees that target when it is overwritten. But a struct that was read
// from the field is a view into the target. So each such view holds the field's anchor, and the
// anchor takes the old target over.
#pragma once

#include <memory>

namespace core {

class FieldAnchor {
 public:
  using Ref = std::shared_ptr<FieldAnchor>;

  // The one anchor of the field's present target. `parent` is that of the struct with the field.
  static Ref of(const char* field, const Ref& parent);
  // The fields in this range have been overwritten. `oldTargets` lives as long as their views.
  static void retire(const char* start, size_t size, const std::shared_ptr<const void>& oldTargets);

  FieldAnchor(const char* field, Ref parent) : field_(field), parent_(std::move(parent)) {}
  FieldAnchor(const FieldAnchor&) = delete;
  FieldAnchor& operator=(const FieldAnchor&) = delete;
  ~FieldAnchor();

 private:
  const char* const field_;
  Ref parent_;
  std::shared_ptr<const void> oldTargets_;
};

}  // namespace core
