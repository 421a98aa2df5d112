#include "core/loader/type_claims.h"

#include <algorithm>
#include <unordered_map>

#include "core/base/thread_state.h"

namespace core {
namespace {

struct Claims {
  std::unordered_map<std::string, Claim> byName;
  std::unordered_map<guint64, std::vector<Claim*>> byMapping;
  std::unordered_map<GTypeModule*, ModuleClaims> byModule;
  std::unordered_map<GType, Failure> spoilt;
  std::atomic<bool> hasTrouble{false};
};

Claims& claims() {
  static auto* const all = new Claims;
  return *all;
}

bool isTaken(const std::string& name) {
  return findClaim(name) != nullptr || g_type_from_name(name.c_str()) != G_TYPE_INVALID;
}

// The name of a static type is nearly always a string of the library that registered it.
std::string describeUnguardedOwner(const std::string& name) {
  const GType type = g_type_from_name(name.c_str());
  if (const Image* image = imageAt(g_type_name(type))) return image->path;
  GTypePlugin* plugin = g_type_get_plugin(type);
  if (plugin == nullptr) return "this program or a library that it loaded";
  return std::string("a ") + G_OBJECT_TYPE_NAME(plugin) + " of this program";
}

Failure conflictOver(const std::string& name, const std::string& first, const std::string& second) {
  return {"ERR_TYPE_CONFLICT",
          second + " registers the type '" + name + "', but " + first +
              " has already registered that name, and GLib allows each name once in a process. "
              "Move the type to a shared library that both link to; or export its get_type "
              "function and load the first with { global: true }; or load the second with "
              "{ onConflict: 'rename' } to keep both as separate types."};
}

}  // namespace

void Claim::setOwner(Image& image) {
  shareClaim(*this, image);
  // A plugin may be unloaded and loaded without end.
  if (mapping != 0 && mapping != image.serial && owner->serial != mapping) {
    claims().byMapping.erase(mapping);
  }
  owner = &image;
  mapping = image.serial;
  path = image.path;
  lineage = image.lineage;
}

ModuleClaims& claimsOf(GTypeModule* module) { return claims().byModule[module]; }

const std::vector<Claim*>& claimsOf(const Image& image) {
  const auto found = claims().byMapping.find(image.serial);
  return found != claims().byMapping.end() ? found->second : claims().byMapping[0];
}

Claim* findClaim(const std::string& name) {
  const auto found = claims().byName.find(name);
  return found == claims().byName.end() ? nullptr : &found->second;
}

Claim& claimName(Image& owner, const std::string& declared) {
  std::string name = declared;
  for (int copy = 2; isTaken(name); copy++) name = declared + "+" + std::to_string(copy);

  Claim& claim = claims().byName[name];
  claim.declared = declared;
  claim.name = name;
  claim.setOwner(owner);
  if (name == declared) return claim;

  const Claim* first = findClaim(declared);
  if (first != nullptr && first->lineage == owner.lineage && first->mapping != owner.serial) {
    return claim;
  }
  claim.conflict = conflictOver(
      declared, first != nullptr ? first->path : describeUnguardedOwner(declared), owner.path);
  return claim;
}

void settleClaim(Claim& claim, GType type) {
  claim.type = type;
  if (type != G_TYPE_INVALID) return announceConflict(claim);
  std::vector<Claim*>& own = claims().byMapping[claim.mapping];
  own.erase(std::remove(own.begin(), own.end(), &claim), own.end());
  claims().byName.erase(std::string(claim.name));
}

void shareClaim(Claim& claim, const Image& user) {
  std::vector<Claim*>& list = claims().byMapping[user.serial];
  if (std::find(list.begin(), list.end(), &claim) == list.end()) list.push_back(&claim);
}

void adoptType(Image& owner, GType type) {
  const std::string name = g_type_name(type);
  if (findClaim(name) != nullptr) return;
  Claim& claim = claims().byName[name];
  claim.declared = claim.name = name;
  claim.type = type;
  claim.setOwner(owner);
  owner.makeResident("it registered the type '" + name + "' outside its entry point");
}

void announceConflict(const Claim& claim) {
  if (!claim.conflict) return;
  Image& owner = *claim.owner;
  owner.recordConflict(*claim.conflict);
  if (owner.acceptsRenames) return;
  claims().hasTrouble = true;
  if (owner.loads == 0) ThreadState::current().reportFault(*claim.conflict);
}

void spoilType(GType type, const Failure& failure) {
  claims().spoilt.emplace(type, failure);
  claims().hasTrouble = true;
}

void checkTypeIsSound(GType type) {
  if (G_LIKELY(!claims().hasTrouble)) return;
  const StateLock lock = lockState();
  for (; type != G_TYPE_INVALID; type = g_type_parent(type)) {
    const auto spoilt = claims().spoilt.find(type);
    if (spoilt != claims().spoilt.end()) throw Failure(spoilt->second);
    const Claim* claim = findClaim(g_type_name(type));
    if (claim == nullptr || claim->mapping != claim->owner->serial) continue;
    const Image& owner = *claim->owner;
    // A dependency's other types may be serving a plugin that has no part in the conflict.
    const std::optional<Failure>& conflict = owner.isPlugin ? owner.conflict : claim->conflict;
    if (conflict && !owner.acceptsRenames) throw Failure(*conflict);
  }
}

}  // namespace core
