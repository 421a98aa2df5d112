// What MinGW's and Microsoft's runtimes import for a DLL's start, its end and its exceptions.
#include <algorithm>

#include "platform/imports.h"

namespace platform {
namespace {

constexpr std::string_view kHarmless[] = {
    // Start and end. The tables of exit handlers are the DLL's own, and are run when it is
    // unmapped.
    "_amsg_exit", "_cexit", "_configure_narrow_argv", "_crt_at_quick_exit", "_execute_onexit_table",
    "_initialize_narrow_environment", "_initialize_onexit_table", "_initterm", "_initterm_e",
    "_register_onexit_function", "_seh_filter_dll", "__std_type_info_destroy_list",
    "DisableThreadLibraryCalls", "InitializeSListHead",
    // The parts of standard C that are macros or inline functions here.
    "__acrt_iob_func", "__iob_func", "__stdio_common_vfprintf", "__stdio_common_vfwprintf",
    "__stdio_common_vsprintf", "__stdio_common_vsscanf", "___lc_codepage_func",
    "___mb_cur_max_func", "_assert", "_errno", "_lock", "_lock_file", "_strdup", "_stricmp",
    "_strnicmp", "_unlock", "_unlock_file", "_vsnprintf", "_wassert", "IsDBCSLeadByteEx",
    "MultiByteToWideChar", "WideCharToMultiByte",
    // Exceptions and stack checks.
    "__C_specific_handler", "__CxxFrameHandler3", "__CxxFrameHandler4", "__gxx_personality_seh0",
    "__stack_chk_fail", "__stack_chk_guard", "RtlCaptureContext", "RtlLookupFunctionEntry",
    "RtlUnwindEx", "RtlVirtualUnwind",
    // Operators new and delete, in GCC's spelling with a 64-bit size.
    "_Znwy", "_Znay", "_ZdlPvy", "_ZdaPvy",
    // Locks, which the runtime deletes at the end, and questions.
    "DeleteCriticalSection", "EnterCriticalSection", "InitializeCriticalSection",
    "LeaveCriticalSection", "GetCurrentProcess", "GetCurrentProcessId", "GetCurrentThreadId",
    "GetLastError", "GetModuleFileNameA", "GetModuleFileNameW", "GetSystemTimeAsFileTime",
    "GetTickCount", "IsDebuggerPresent", "IsProcessorFeaturePresent", "QueryPerformanceCounter",
    "SetLastError", "Sleep", "TlsGetValue", "VirtualProtect", "VirtualQuery"};

}  // namespace

bool isHarmlessRuntimeImport(std::string_view name) {
  return std::find(std::begin(kHarmless), std::end(kHarmless), name) != std::end(kHarmless);
}

}  // namespace platform
