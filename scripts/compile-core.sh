#!/usr/bin/env bash
# Compiles crates/wasm once for each family that is named, once with all of them as "whole", and twice for threads.
# The modules and their bindings go to target/pkg. It also compiles crates/inflate and crates/jpeg.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/rust-env.sh

if ! use_wasm_toolchain || ! command -v wasm-pack >/dev/null || ! command -v wasm-bindgen >/dev/null; then
  echo "The WebAssembly toolchain is missing. Run: npm run setup:rust" >&2
  exit 1
fi

cargo fetch --locked --quiet

# The hosts unroll loops themselves, so a page need not download them unrolled.
flags=(-Ctarget-feature=+simd128 -Cllvm-args=-unroll-runtime=false)
# Strength reduction gives a loop a counter for each array. That is more code, and no faster in V8.
flags+=(-Cllvm-args=-disable-lsr)
# Panic locations would otherwise record where the module was built.
flags+=("--remap-path-prefix=$(rustc --print sysroot)=rust" "--remap-path-prefix=$PWD=.")
for registry in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/; do flags+=("--remap-path-prefix=$registry=crates/"); done
CARGO_ENCODED_RUSTFLAGS=$(encoded "${flags[@]}")
export CARGO_ENCODED_RUSTFLAGS

# It uses the wasm-bindgen that the setup has installed, and downloads nothing.
compile() {
  wasm-pack --log-level error build crates/wasm --release --mode no-install --no-pack --target web \
    --out-dir "$PWD/target/pkg/$1" --out-name core -- --quiet --locked --no-default-features --features "$1" "${@:2}"
}

for module in whole "$@"; do compile "$module"; done
cargo build --quiet --profile small --locked --target $WASM_TARGET --package isofront-inflate
cargo build --quiet --release --locked --target $WASM_TARGET --package isofront-jpeg

# Threads need atomic instructions in the standard library too, and a shared memory that is passed in.
flags+=(-Ctarget-feature=+atomics,+bulk-memory)
sysroot="$PWD/target/threads/sysroot-$(rustc --version | cut -d' ' -f2)"
if ! compgen -G "$sysroot/lib/rustlib/$WASM_TARGET/lib/libstd-*.rlib" >/dev/null; then
  compile_std "$sysroot/lib/rustlib/$WASM_TARGET/lib" "${flags[@]}"
fi
flags+=(--sysroot "$sysroot")
for option in shared-memory import-memory max-memory=4294967296 \
  export={__heap_base,__wasm_init_tls,__tls_size,__tls_align,__tls_base}; do
  flags+=("-Clink-arg=--$option")
done
# Without RUSTC_BOOTSTRAP the compiler hides the atomics from `cfg`, and wasm-bindgen shares what each thread must own.
for module in threads flow-threads; do
  RUSTC_BOOTSTRAP=1 CARGO_ENCODED_RUSTFLAGS=$(encoded "${flags[@]}") CARGO_TARGET_DIR="$PWD/target/threads" compile $module
done
