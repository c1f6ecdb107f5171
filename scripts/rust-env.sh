# Sourced by the other scripts: finds a Rust toolchain that can build for wasm32.

WASM_TARGET=wasm32-unknown-unknown
DEBIAN_LINKER=wasm-ld-22
export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

# Succeeds if the given rustc has a standard library for the target.
has_wasm_std() {
  local folder
  folder=$("$1" --target $WASM_TARGET --print target-libdir 2>/dev/null) &&
    compgen -G "$folder/libstd-*.rlib" >/dev/null
}

# Puts a toolchain with the target first on PATH: the usual one, or else Debian's.
use_wasm_toolchain() {
  if ! has_wasm_std rustc; then
    has_wasm_std /usr/bin/rustc || return 1
    export PATH="/usr/bin:$PATH"
  fi
  # Debian's compiler comes without rust-lld.
  if [ "$(rustc --print sysroot)" = /usr ] && command -v $DEBIAN_LINKER >/dev/null; then
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$DEBIAN_LINKER
  fi
}
