# CMakeLists.txt builds the same addon: change both.
{
  "variables": {
    # Our own builds pass --werror=1. A user's newer compiler must not fail an install.
    "werror%": 0
  },
  "targets": [
    {
      "target_name": "gobject_host",
      "sources": ["<!@(sh scripts/sources.sh)"],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_ADDON_API_DISABLE_DEPRECATED",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
        "G_DISABLE_CAST_CHECKS",
        "G_LOG_DOMAIN=\"gobject-host\""
      ],
      "cflags!": ["-O3"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17", "-std=gnu++20"],
      "cflags_cc": [
        "-std=c++17",
        "-O2",
        "-fvisibility=hidden",
        "-fno-plt",
        "-Wall",
        "-Wextra",
        "<!@(sh scripts/system-flags.sh --cflags)"
      ],
      # GLib keeps pointers into the addon, and Node unmaps it when its last worker ends.
      "ldflags": ["-Wl,-z,nodelete", "-Wl,--no-as-needed"],
      "libraries": ["<!@(sh scripts/system-flags.sh --libs)", "-ldl"],
      "conditions": [["werror==1", { "cflags_cc": ["-Werror"] }]]
    }
  ]
}
