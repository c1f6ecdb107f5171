#!/usr/bin/env bash
# Installs what `npm run build:core` needs: the wasm32 target, the source of its standard library, wasm-pack and wasm-bindgen.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/rust-env.sh

WASM_PACK_VERSION=0.15.1

say() { echo "setup:rust: $*" >&2; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# For machines that reach package registries but not rustup's server.
build_target_from_debian_packages() {
  say "installing Debian's Rust compiler, its source and a linker"
  as_root apt-get update -qq
  as_root apt-get install -y -qq --no-install-recommends rustc-web cargo-web rust-web-src lld-22

  say "compiling the standard library for $WASM_TARGET (a minute or two)"
  local built libdir
  built=$(mktemp -d)
  libdir=$(/usr/bin/rustc --target $WASM_TARGET --print target-libdir)
  (PATH="/usr/bin:$PATH" && compile_std "$built" -Ctarget-feature=+simd128)
  as_root mkdir -p "$libdir"
  as_root cp "$built"/* "$libdir"
  rm -r "$built"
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

# The module for threads needs a standard library with atomics, which is compiled from its source.
if ! (use_wasm_toolchain && [ -d "$(std_source)" ]); then
  say "adding the source of the standard library"
  rustup component add rust-src
fi

# Both tools handle our small modules in a moment even without optimisation, which would take most of the time to install them.
if ! command -v wasm-pack >/dev/null; then
  say "installing wasm-pack $WASM_PACK_VERSION"
  cargo install --quiet --locked --debug wasm-pack --version "$WASM_PACK_VERSION"
fi

bindgen=$(grep -A1 '^name = "wasm-bindgen"$' Cargo.lock | sed -n 's/^version = "\(.*\)"/\1/p')
if [ "$(wasm-bindgen --version 2>/dev/null)" != "wasm-bindgen $bindgen" ]; then
  say "installing wasm-bindgen $bindgen"
  cargo install --quiet --locked --debug --force wasm-bindgen-cli --bin wasm-bindgen --version "$bindgen"
fi

say "ready"
