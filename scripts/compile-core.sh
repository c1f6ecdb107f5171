#!/usr/bin/env bash
# Compiles crates/wasm once for each family that is named, and once with all of them as "whole".
# The modules and their bindings go to target/pkg. It also compiles crates/inflate.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/rust-env.sh

if ! use_wasm_toolchain || ! command -v wasm-bindgen >/dev/null; then
  echo "The WebAssembly toolchain is missing. Run: npm run setup:rust" >&2
  exit 1
fi

cargo fetch --locked --quiet

# The hosts unroll loops themselves, so a page need not download them unrolled.
flags=(-Ctarget-feature=+simd128 -Cllvm-args=-unroll-runtime=false)
# Panic locations would otherwise record where the module was built.
flags+=("--remap-path-prefix=$(rustc --print sysroot)=rust" "--remap-path-prefix=$PWD=.")
for registry in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/; do flags+=("--remap-path-prefix=$registry=crates/"); done
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}")
export CARGO_ENCODED_RUSTFLAGS

compile() {
  cargo build --quiet --release --locked --target $WASM_TARGET --package isofront-wasm "${@:2}"
  wasm-bindgen --target web --omit-default-module-path --out-dir "target/pkg/$1" --out-name core \
    "target/$WASM_TARGET/release/isofront_wasm.wasm"
}

compile whole
for family in "$@"; do compile "$family" --no-default-features --features "$family"; done
cargo build --quiet --profile small --locked --target $WASM_TARGET --package isofront-inflate
