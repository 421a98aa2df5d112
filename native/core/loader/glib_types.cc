#include "core/loader/glib_types.h"

#include <glib-object.h>

#include "core/base/shared_record.h"
#include "platform/linker.h"

namespace core {
namespace {

struct ModuleTypes {
  static constexpr const char* kName = "module-types-1";
  gsize registered;
};

// Unlike GLib's other get_type() functions, these two let racing threads both register the type.
void registerModuleTypes() {
  gsize& registered = sharedRecord<ModuleTypes>().registered;
  if (g_once_init_enter(&registered)) {
    g_type_ensure(G_TYPE_TYPE_PLUGIN);
    g_type_ensure(G_TYPE_TYPE_MODULE);
    g_once_init_leave(&registered, 1);
  }
}

}  // namespace

void registerGLibTypes() {
  registerModuleTypes();
  for (const auto getType : {g_array_get_type,
                             g_binding_flags_get_type,
                             g_binding_get_type,
                             g_byte_array_get_type,
                             g_bytes_get_type,
                             g_checksum_get_type,
                             g_closure_get_type,
                             g_date_get_type,
                             g_date_time_get_type,
                             g_error_get_type,
                             g_gstring_get_type,
                             g_gtype_get_type,
                             g_hash_table_get_type,
                             g_initially_unowned_get_type,
                             g_io_channel_get_type,
                             g_io_condition_get_type,
                             g_key_file_get_type,
                             g_main_context_get_type,
                             g_main_loop_get_type,
                             g_mapped_file_get_type,
                             g_markup_parse_context_get_type,
                             g_match_info_get_type,
                             g_normalize_mode_get_type,
                             g_option_group_get_type,
                             g_pattern_spec_get_type,
                             g_pollfd_get_type,
                             g_ptr_array_get_type,
                             g_regex_get_type,
                             g_source_get_type,
                             g_strv_get_type,
                             g_thread_get_type,
                             g_time_zone_get_type,
                             g_tree_get_type,
                             g_unicode_break_type_get_type,
                             g_unicode_script_get_type,
                             g_unicode_type_get_type,
                             g_uri_get_type,
                             g_value_get_type,
                             g_variant_builder_get_type,
                             g_variant_dict_get_type,
                             g_variant_type_get_gtype}) {
    g_type_ensure(getType());
  }
  // These are newer than the oldest GLib that we build for, or deprecated.
  for (const char* name : {"g_binding_group_get_type", "g_bookmark_file_get_type", "g_dir_get_type",
                           "g_hmac_get_type", "g_rand_get_type", "g_signal_group_get_type",
                           "g_strv_builder_get_type", "g_value_array_get_type"}) {
    if (void* getType = platform::glibSymbol(name))
      g_type_ensure(reinterpret_cast<GType (*)()>(getType)());
  }
}

}  // namespace core
