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

std_source() { echo "$(rustc --print sysroot)/lib/rustlib/src/rust/library"; }

# Compiles the standard library for the target into a folder. The other arguments are flags for rustc.
compile_std() (
  set -e
  crate=$(mktemp -d)
  trap 'rm -r "$crate"' EXIT
  mkdir -p "$crate/src" "$1"
  touch "$crate/src/lib.rs"
  printf '[package]\nname = "placeholder"\nedition = "2021"\n[profile.release]\npanic = "abort"\n' >"$crate/Cargo.toml"
  # Debian ships the library's own dependencies with it. Otherwise they come from the registry.
  vendor="$(std_source)/vendor"
  sources=()
  if [ -d "$vendor" ]; then
    sources=(--offline --config 'source.crates-io.replace-with="std"' --config "source.std.directory=\"$vendor\"")
  fi
  CARGO_ENCODED_RUSTFLAGS=$(encoded "${@:2}" -Cembed-bitcode=yes -Zforce-unstable-if-unmarked) RUSTC_BOOTSTRAP=1 \
    cargo build --quiet --release --manifest-path "$crate/Cargo.toml" --target-dir "$crate/target" \
    --target $WASM_TARGET -Zbuild-std=std,panic_abort "${sources[@]}"
  built="$crate/target/$WASM_TARGET/release/deps"
  rm "$built"/*placeholder*
  cp "$built"/*.rlib "$built"/*.rmeta "$1"
)

# Joins flags as CARGO_ENCODED_RUSTFLAGS wants them, which keeps spaces in paths.
encoded() (IFS=$'\x1f' && echo "$*")
