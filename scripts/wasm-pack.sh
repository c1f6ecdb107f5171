#!/usr/bin/env bash
# Compiles crates/wasm and generates its bindings into target/pkg, and compiles crates/unpack.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/rust-env.sh

if ! use_wasm_toolchain || ! command -v wasm-pack >/dev/null; then
  echo "The WebAssembly toolchain is missing. Run: npm run setup:rust" >&2
  exit 1
fi

cargo fetch --locked --quiet

# Panic locations would otherwise record where the module was built.
flags=(-Ctarget-feature=+simd128 "--remap-path-prefix=$(rustc --print sysroot)=rust" "--remap-path-prefix=$PWD=.")
for registry in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/; do flags+=("--remap-path-prefix=$registry=crates/"); done
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}")
export CARGO_ENCODED_RUSTFLAGS

wasm-pack --log-level warn build crates/wasm --release --target web --mode no-install --no-opt --no-pack \
  --out-dir ../../target/pkg --out-name core -- --locked
cargo build --quiet --release --locked --target $WASM_TARGET --package isofront-unpack
