// Registers definitions: each once in the process, and whole or not at all.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/define/content.h"

namespace core::define {

struct Implementation {
  GType interface;
  std::unique_ptr<Content> content;  // null if a plugin is to complete it
};

struct Definition {
  std::string name;
  // Equal for two definitions exactly if they are the same.
  std::string digest;
  GType parent = G_TYPE_INVALID;
  GTypeFlags flags{};
  GTypePlugin* plugin = nullptr;
  std::unique_ptr<Content> content;  // null if the plugin is to complete it
  guint classPrivateSize = 0;
  std::vector<Implementation> interfaces;
  std::vector<GType> prerequisites;
};

struct Fundamental {
  std::string name;
  std::string digest;
  GType id = G_TYPE_INVALID;  // the next free one
  GTypeFundamentalFlags abilities{};
  GTypeFlags flags{};
  StructSizes sizes{};
};

// These may load modules, so call them under no lock.
GType registerType(Definition definition);
GType registerFundamental(const Fundamental& fundamental);
void addInterface(GType type, Implementation implementation, GTypePlugin* plugin,
                  const std::string& digest);

// G_TYPE_INVALID if all are taken that JavaScript may have.
GType nextFundamental();

// The private data that `owner` has in the class of `type`, and its size.
std::pair<void*, guint> classPrivate(GType type, GType owner);

}  // namespace core::define
