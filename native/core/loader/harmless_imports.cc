#include "core/loader/harmless_imports.h"

#include <algorithm>
#include <unordered_set>

#include "platform/imports.h"

namespace core {
namespace {

// To be listed, a function must copy or forget every pointer that it is given, whatever the
// arguments. Nor may it give a class struct, into which its caller could write a function. What
// puts an item into a container is not listed, since the container may outlive the library.
constexpr const char* kNames =
    // Standard C.
    "abort abs atof atoi atol bsearch calloc ceil cos exit exp fabs fclose fflush fgets floor fmod "
    "fopen fprintf fputc fputs fread free fwrite getenv labs log malloc memchr memcmp memcpy "
    "memmove memset pow printf putchar puts qsort rand realloc round sin snprintf sprintf sqrt "
    "sscanf strcat strchr strcmp strcpy strdup strerror strlen strncmp strncpy strrchr strstr "
    "strtod strtol strtoul tan time tolower toupper vfprintf vsnprintf "
    // Memory, text, time and the environment.
    "g_free g_malloc g_malloc0 g_malloc_n g_malloc0_n g_realloc g_realloc_n g_memdup g_memdup2 "
    "g_slice_alloc g_slice_alloc0 g_slice_free1 g_snprintf g_strchomp g_strchug g_strcmp0 "
    "g_strconcat g_strdup g_strdup_printf g_strdup_vprintf g_strdupv g_strerror g_strfreev "
    "g_strjoin g_strjoinv g_strlcat g_strlcpy g_strndup g_strsplit g_strv_length g_strreverse "
    "g_build_filename g_path_get_basename g_path_get_dirname g_file_test g_file_get_contents "
    "g_file_set_contents g_getenv g_setenv g_unsetenv g_get_monotonic_time g_get_real_time "
    "g_usleep "
    "g_dgettext g_dpgettext g_direct_equal g_direct_hash g_int_equal g_int_hash "
    "glib_check_version glib_major_version glib_minor_version glib_micro_version "
    // Messages, errors and quarks.
    "g_log g_logv g_log_structured_standard g_print g_printerr g_return_if_fail_warning "
    "g_warn_message g_clear_error g_error_copy g_error_free g_error_matches g_error_new "
    "g_error_new_literal g_propagate_error g_set_error g_set_error_literal g_intern_string "
    "g_quark_from_string g_quark_to_string g_quark_try_string "
    // Locks, and letting go of things.
    "g_once_init_enter g_once_init_leave g_once_init_enter_pointer g_once_init_leave_pointer "
    "g_thread_self g_source_remove g_bytes_new g_bytes_get_data g_bytes_get_size g_bytes_unref "
    "g_hash_table_contains g_hash_table_destroy g_hash_table_lookup g_hash_table_size "
    "g_hash_table_unref g_list_free g_list_length g_slist_free g_ptr_array_free g_ptr_array_new "
    "g_ptr_array_unref g_variant_unref g_signal_handler_disconnect "
    // Types and objects.
    "g_type_ensure g_type_from_name g_type_fundamental g_type_fundamental_next g_type_init "
    "g_type_is_a g_type_name g_type_name_from_instance g_type_parent g_type_test_flags "
    "g_type_module_set_name g_type_module_unuse g_type_module_use g_param_spec_types g_module_name "
    "g_object_get g_object_get_data g_object_get_property g_object_notify g_object_ref "
    "g_object_ref_sink g_object_unref g_signal_emit g_signal_emit_by_name g_value_init "
    "g_value_set_boolean g_value_set_double g_value_set_enum g_value_set_int g_value_set_string "
    "g_value_set_uint g_value_unset g_thread_init "
    "g_io_extension_point_implement g_io_extension_point_lookup g_io_extension_point_register "
    "g_io_extension_point_set_required_type "
    // The guard sees these, and decides for each call.
    "g_type_register_static g_type_register_static_simple g_type_register_fundamental "
    "g_type_register_dynamic g_enum_register_static g_flags_register_static "
    "g_boxed_type_register_static g_pointer_type_register_static g_param_type_register_static "
    "g_type_module_register_type g_type_module_register_enum g_type_module_register_flags "
    "g_type_module_add_interface";

constexpr std::string_view kPrefixes[] = {
    "g_ascii_",      "g_assertion_message", "g_atomic_int_", "g_cond_",     "g_mutex_",
    "g_random_",     "g_rec_mutex_",        "g_rw_lock_",    "g_str_",      "g_string_",
    "g_type_check_", "g_unichar_",          "g_utf8_",       "g_value_get_"};

std::unordered_set<std::string_view>* splitNames() {
  auto* names = new std::unordered_set<std::string_view>;
  for (std::string_view rest = kNames; !rest.empty();) {
    const size_t length = std::min(rest.find(' '), rest.size());
    names->insert(rest.substr(0, length));
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  return names;
}

}  // namespace

bool isHarmlessImport(std::string_view name) {
  static const auto* const names = splitNames();
  const auto isPrefix = [&](std::string_view it) { return name.substr(0, it.size()) == it; };
  // By GObject's convention, such a function takes no argument.
  constexpr std::string_view kGetType = "_get_type";
  const bool isGetType =
      name.size() > kGetType.size() && name.substr(name.size() - kGetType.size()) == kGetType;
  return isGetType || names->count(name) != 0 ||
         std::any_of(std::begin(kPrefixes), std::end(kPrefixes), isPrefix) ||
         platform::isHarmlessRuntimeImport(name);
}

}  // namespace core
