#include "core/value/field_anchor.h"

#include <map>
#include <mutex>
#include <vector>

namespace core {
namespace {

// Any thread may drop the last view. No anchor may be dropped under the lock.
struct Anchors {
  std::mutex mutex;
  std::map<const char*, std::weak_ptr<FieldAnchor>> byField;
};

Anchors& anchors() {
  static auto* const all = new Anchors();
  return *all;
}

}  // namespace

FieldAnchor::Ref FieldAnchor::of(const char* field, const Ref& parent) {
  const std::lock_guard lock(anchors().mutex);
  std::weak_ptr<FieldAnchor>& known = anchors().byField[field];
  Ref anchor = known.lock();
  if (!anchor) known = anchor = std::make_shared<FieldAnchor>(field, parent);
  return anchor;
}

void FieldAnchor::retire(const char* start, size_t size,
                         const std::shared_ptr<const void>& oldTargets) {
  std::vector<Ref> retired;
  const std::lock_guard lock(anchors().mutex);
  auto& byField = anchors().byField;
  for (auto it = byField.lower_bound(start); it != byField.end() && it->first < start + size;) {
    if (const Ref& anchor = retired.emplace_back(it->second.lock()))
      anchor->oldTargets_ = oldTargets;
    it = byField.erase(it);
  }
}

FieldAnchor::~FieldAnchor() {
  {
    const std::lock_guard lock(anchors().mutex);
    const auto known = anchors().byField.find(field_);
    if (known != anchors().byField.end() && known->second.expired()) anchors().byField.erase(known);
  }
  // A walk along a list leaves a chain of any length, which must not be freed by recursion.
  while (parent_.use_count() == 1) parent_ = Ref(parent_->parent_);
}

}  // namespace core
