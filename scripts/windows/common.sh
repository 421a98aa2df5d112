# Sourced by the scripts of this folder. Goes to the checkout, and names what they share.
# All that is fetched or cross-built stays in .cache/windows, or in GOBJECT_HOST_WINDOWS_CACHE.
source "$(dirname "${BASH_SOURCE[0]}")/../package/common.sh"

cache=${GOBJECT_HOST_WINDOWS_CACHE:-$checkout/.cache/windows}
sysroot=$cache/sysroot
target=x86_64-w64-mingw32
mkdir -p "$cache"

# The -posix compilers have std::thread and std::mutex.
launcher=$(command -v ccache || true)
cross_cc="$launcher $target-gcc-posix"
cross_cxx="$launcher $target-g++-posix"

cross_pkg_config() { PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR=$sysroot/lib/pkgconfig pkg-config "$@"; }

# once STEP [FILE...]: runs the function STEP unless it has succeeded before, as it and the files
# are now. Its output is shown only if it fails.
once() {
  local stamp=$cache/$1.done log=$cache/$1.log text status
  text=$(declare -f "$1" | cat - "${@:2}" | cksum)
  [[ "$(cat "$stamp" 2>/dev/null)" != "$text" ]] || return 0
  echo "Windows set-up: ${1//_/ }"
  set +e
  (set -e && "$1") &>"$log"
  status=$?
  set -e
  ((status == 0)) || fail "$(tail -n 40 "$log")"
  echo "$text" >"$stamp"
}

# enter_source PACKAGE: unpacks Debian's source package afresh, and goes into it. apt gets lists of
# its own, made from the system's entries for its distribution, so the system needs no deb-src line.
enter_source() {
  local state=$cache/apt
  local apt=(apt-get -q -o APT::Sandbox::User="$(id -un)" -o Dir::State::lists="$state/lists"
    -o Dir::Cache="$state" -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$state/parts")
  local codename file version
  codename=$(source /etc/os-release && echo "$VERSION_CODENAME")
  if [[ ! -f "$state/updated" ]]; then
    mkdir -p "$state"/{lists/partial,parts}
    for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
      if grep -qsE "^(deb .*|Suites:.*) $codename( |$)" "$file"; then
        sed -E 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$file" >"$state/parts/${file##*/}"
      fi
    done
    "${apt[@]}" update && touch "$state/updated"
  fi
  rm -rf "$cache/source/$1" && mkdir -p "$cache/source/$1" && cd "$cache/source/$1"
  # The release's own version: a security update's sources vanish with the next update.
  version=$("${apt[@]/#apt-get/apt-cache}" madison "$1" | awk -v suite=" $codename/" 'index($0, suite) { print $3; exit }')
  "${apt[@]}" source "$1=$version"
  cd ./*/
}

# describe_library NAME VERSION CFLAGS LIBS: writes its file for pkg-config.
describe_library() {
  mkdir -p "$sysroot/lib/pkgconfig"
  printf 'Name: %s\nDescription: %s\nVersion: %s\nCflags: %s\nLibs: %s\n' \
    "$1" "$1" "$2" "-I$sysroot/include $3" "-L$sysroot/lib $4" >"$sysroot/lib/pkgconfig/$1.pc"
}

# meson_setup OPTION...: configures the source of the current folder, in _build.
meson_setup() {
  cat >cross.ini <<END
[binaries]
c = [$(printf "'%s', " $cross_cc)]
cpp = [$(printf "'%s', " $cross_cxx)]
ar = '$target-ar'
strip = '$target-strip'
windres = '$target-windres'
pkgconfig = 'pkg-config'
[properties]
needs_exe_wrapper = true
pkg_config_libdir = '$sysroot/lib/pkgconfig'
[built-in options]
# Without GCC's header of vector instructions, <windows.h> takes half the time.
c_args = ['-pipe', '-D_X86INTRIN_H_INCLUDED', '-I$sysroot/include']
cpp_args = ['-pipe', '-I$sysroot/include']
c_link_args = ['-L$sysroot/lib', '-lintl', '-static-libgcc']
[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
END
  meson setup _build --cross-file cross.ini --prefix "$sysroot" --libdir lib --buildtype plain \
    --wrap-mode nodownload --auto-features disabled "$@"
}

# fetch_package NAME@VERSION: prints the folder of an npm package for Windows.
fetch_package() { checkout=$cache fetch_runtime "$1"; }

# link_package NAME: lets Windows' Node require a native package, in package-lock.json's version.
link_package() {
  local version folder
  version=$(node -p "require('./package-lock.json').packages['node_modules/$1'].version")
  folder=$(fetch_package "$1@$version")
  mkdir -p "$cache/node_modules/${1%/*}"
  ln -sfn "$folder" "$cache/node_modules/$1"
}
