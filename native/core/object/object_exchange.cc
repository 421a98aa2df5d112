#include "core/object/object_exchange.h"

#include "core/base/shared_record.h"

namespace core {
namespace {

struct Exchange {
  static constexpr const char* kName = "object-exchange-1";
  GMutex lock;
  GHashTable* objects;
};

GHashTable* objectsOf(Exchange& exchange) {
  if (exchange.objects == nullptr) {
    exchange.objects = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, nullptr);
  }
  return exchange.objects;
}

}  // namespace

std::string depositObject(OwnedObject object) {
  // Random, so that a token from another process means nothing here.
  std::string token = std::string("gobject:") + OwnedString(g_uuid_string_random()).get();
  auto& exchange = sharedRecord<Exchange>();
  const MutexLock lock(exchange.lock);
  g_hash_table_insert(objectsOf(exchange), g_strdup(token.c_str()), object.release());
  return token;
}

OwnedObject redeemObject(const std::string& token) {
  auto& exchange = sharedRecord<Exchange>();
  const MutexLock lock(exchange.lock);
  auto* object = static_cast<GObject*>(g_hash_table_lookup(objectsOf(exchange), token.c_str()));
  g_hash_table_remove(exchange.objects, token.c_str());
  return OwnedObject(object);
}

}  // namespace core
