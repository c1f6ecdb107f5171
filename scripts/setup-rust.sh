#!/usr/bin/env bash
# Installs what `npm run build:core` needs: the wasm32 target and wasm-bindgen.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/rust-env.sh

say() { echo "setup:rust: $*" >&2; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# For machines that reach package registries but not rustup's server.
build_target_from_debian_packages() {
  say "installing Debian's Rust compiler, its source and a linker"
  as_root apt-get update -qq
  as_root apt-get install -y -qq --no-install-recommends rustc-web cargo-web rust-web-src lld-22

  say "compiling the standard library for $WASM_TARGET (a minute or two)"
  local crate vendor libdir
  crate=$(mktemp -d)
  vendor="$(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library/vendor"
  libdir=$(/usr/bin/rustc --target $WASM_TARGET --print target-libdir)
  mkdir "$crate/src"
  touch "$crate/src/lib.rs"
  printf '[package]\nname = "placeholder"\nedition = "2021"\n[profile.release]\npanic = "abort"\n' >"$crate/Cargo.toml"
  (
    cd "$crate"
    export PATH="/usr/bin:$PATH" RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR="$crate/target"
    export RUSTFLAGS="-Ctarget-feature=+simd128 -Cembed-bitcode=yes -Zforce-unstable-if-unmarked"
    cargo build --quiet --release --offline --target $WASM_TARGET -Zbuild-std=std,panic_abort \
      --config 'source.crates-io.replace-with="std"' --config "source.std.directory=\"$vendor\""
  )
  local built="$crate/target/$WASM_TARGET/release/deps"
  rm "$built"/*placeholder*
  as_root mkdir -p "$libdir"
  as_root cp "$built"/*.rlib "$built"/*.rmeta "$libdir"
  rm -r "$crate"
}

if ! (use_wasm_toolchain); then
  say "adding the $WASM_TARGET target"
  if ! rustup target add $WASM_TARGET; then
    if ! command -v apt-get >/dev/null; then
      say "could not add the target. Install Rust with rustup, then run this again."
      exit 1
    fi
    build_target_from_debian_packages
  fi
fi

bindgen=$(grep -A1 '^name = "wasm-bindgen"$' Cargo.lock | sed -n 's/^version = "\(.*\)"/\1/p')
if [ "$(wasm-bindgen --version 2>/dev/null)" != "wasm-bindgen $bindgen" ]; then
  say "installing wasm-bindgen $bindgen"
  # It handles our small modules in a moment even without optimisation, which would take most of the time to install it.
  cargo install --quiet --locked --debug --force wasm-bindgen-cli --bin wasm-bindgen --version "$bindgen"
fi

say "ready"
