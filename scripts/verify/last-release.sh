# Sourced by the scripts that need the last release, in the checkout.
release_commit=9d46404

# unpack_release FOLDER: its files, from the repository's history, with nothing built.
unpack_release() {
  if ! git cat-file -e "$release_commit^{commit}" 2>/dev/null; then
    echo "This needs a git clone with the commit $release_commit. Run: git fetch --unshallow" >&2
    exit 1
  fi
  rm -rf "$1" && mkdir -p "$1"
  git archive $release_commit | tar -x -C "$1"
}
