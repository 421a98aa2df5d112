#include "core/loader/type_claims.h"

#include <algorithm>
#include <atomic>
#include <unordered_map>

#include "core/base/thread_state.h"
#include "core/loader/conflict_message.h"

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

// What G_DEFINE_TYPE was told is no use to GLib, but the type needs some name.
std::string validNameFor(const std::string& declared) {
  return isValidTypeName(declared.c_str()) ? declared : "GObjectHostMisnamed";
}

Clash clashOver(const std::string& name, const Claim* first, const Image& second) {
  const bool isOurs = second.holders > 0 || LoadScope::current() != nullptr;
  if (first != nullptr) return {name, first->path, second.path, first->mapping != 0, isOurs};
  // The name of a static type is nearly always a string of the library that registered it.
  const GType type = g_type_from_name(name.c_str());
  const Image* image = imageAt(g_type_name(type));
  if (image != nullptr && image != &second) return {name, image->path, second.path, true, isOurs};
  GTypePlugin* plugin = g_type_get_plugin(type);
  return {name,
          plugin == nullptr ? unknownOwner().path
                            : std::string("a ") + G_OBJECT_TYPE_NAME(plugin) + " of this program",
          second.path, false, isOurs};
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
  static const auto* const none = new std::vector<Claim*>;
  const auto found = claims().byMapping.find(image.serial);
  return image.serial != 0 && found != claims().byMapping.end() ? found->second : *none;
}

Claim* findClaim(const std::string& name) {
  const auto found = claims().byName.find(name);
  return found == claims().byName.end() ? nullptr : &found->second;
}

Claim& claimName(Image& owner, const std::string& declared) {
  const std::string wanted = validNameFor(declared);
  std::string name = wanted;
  for (int copy = 2; isTaken(name); copy++) name = wanted + "+" + std::to_string(copy);

  Claim& claim = claims().byName[name];
  claim.declared = declared;
  claim.name = name;
  claim.setOwner(owner);
  if (wanted != declared) {
    reject(claim,
           "its name is not valid. A type's name has 3 or more characters of A-Z, a-z, 0-9, "
           "'_', '+' and '-', and starts with a letter or '_'.");
  }
  if (name == wanted || claim.rejection) return claim;

  const Claim* first = findClaim(declared);
  const bool isNewVersion = first != nullptr && !owner.lineage.empty() &&
                            first->lineage == owner.lineage && first->mapping != owner.serial;
  if (!isNewVersion) claim.conflict = explainClash(clashOver(declared, first, owner));
  return claim;
}

void reject(Claim& claim, const char* problem) {
  claim.rejection = invalidState(
      claim.path + " cannot register the type '" + claim.declared + "': " +
      (problem != nullptr ? problem
                          : "GLib refused it, and has logged why. If its parent has changed, build "
                            "the library again against the one that is installed."));
}

std::optional<Failure> settleClaim(Claim& claim, GType type) {
  claim.type = type;
  if (type == G_TYPE_INVALID) {
    std::vector<Claim*>& own = claims().byMapping[claim.mapping];
    own.erase(std::remove(own.begin(), own.end(), &claim), own.end());
    claims().byName.erase(std::string(claim.name));
    return std::nullopt;
  }
  if (!claim.conflict && !claim.rejection) return std::nullopt;

  Image& owner = *claim.owner;
  LoadScope* load = LoadScope::current();
  if (load != nullptr && load->acceptsRenames && owner.serial != 0) owner.acceptRenames();
  if (claim.conflict) owner.recordConflict(*claim.conflict);
  if (claim.rejection) owner.recordRejection(*claim.rejection);
  if (owner.acceptsRenames && !claim.rejection) return std::nullopt;
  claims().hasTrouble = true;
  if (load == nullptr || load->path.empty() || owner.serial == 0) {
    return claim.rejection ? claim.rejection : claim.conflict;
  }
  load->atFault.push_back(&owner);
  return std::nullopt;
}

void reportToCaller(const Failure& failure) {
  ThreadState& thread = ThreadState::current();
  // Another addon's call on a JavaScript thread. Our next call there has no part in it.
  if (thread.lastCall != 0 && thread.nativeCall.load() == 0) {
    g_warning("%s", failure.what());
  } else {
    thread.reportFault(failure);
  }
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

void setLineage(Image& image, const std::string& lineage) {
  image.lineage = lineage;
  for (Claim* claim : claimsOf(image)) {
    if (claim->owner == &image) claim->lineage = lineage;
  }
}

Image& unknownOwner() {
  static Image* const unknown = [] {
    auto* image = new Image;
    image->path = "this program or a library that it loaded";
    return image;
  }();
  return *unknown;
}

bool isValidTypeName(const char* name) {
  const std::string_view text = name != nullptr ? name : "";
  const auto isAllowed = [](char it) {
    return g_ascii_isalnum(it) || it == '_' || it == '-' || it == '+';
  };
  return text.size() >= 3 && (g_ascii_isalpha(text[0]) || text[0] == '_') &&
         std::all_of(text.begin(), text.end(), isAllowed);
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
    if (claim->rejection) throw Failure(*claim->rejection);
    const Image& owner = *claim->owner;
    // A dependency's other types may be serving a plugin that has no part in the conflict.
    const std::optional<Failure>& conflict = owner.isPlugin ? owner.conflict : claim->conflict;
    if (conflict && !owner.acceptsRenames) throw Failure(*conflict);
  }
}

}  // namespace core
