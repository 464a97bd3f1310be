# shellcheck shell=bash disable=SC2154
# What it takes to build for Windows, and to run the result, on Debian. Source tests/tools.sh first.

windows_target=x86_64-pc-windows-gnu
windows_gcc=x86_64-w64-mingw32-gcc

# A toolchain with the standard library's source, and the two start-up objects that Cargo does not
# build with it.
install_rust_with_source() {
  micromamba create --quiet --yes --prefix "$PWD/rust" --channel conda-forge --no-deps \
    "rust=$1" "rust-src=$1" "rust-std-$(rustc --print host-tuple)=$1" || return 1
  local name libraries=rust/lib/rustlib
  mkdir -p "$libraries/$windows_target/lib"
  for name in rsbegin rsend; do
    RUSTC_BOOTSTRAP=1 rust/bin/rustc --target "$windows_target" --emit obj \
      -o "$libraries/$windows_target/lib/$name.o" \
      "$libraries/src/rust/library/rtstartup/$name.rs" || return 1
  done
}

# Makes `cargo` build for Windows: with rustup's library for it, or else with conda-forge's source.
need_windows_rust() {
  need_debian "$windows_gcc" gcc-mingw-w64-x86-64-win32 || return 1
  export CARGO_BUILD_TARGET=$windows_target
  [[ -d $(rustc --print target-libdir --target "$windows_target") ]] && return 0
  if ! need_command micromamba; then
    echo "Or run: rustup target add $windows_target"
    return 1
  fi
  local version
  version=$(rustc --version | cut -d' ' -f2)
  cached "rust-source-$version" install_rust_with_source "$version" || return 1
  export PATH=$cache/rust-source-$version/rust/bin:$PATH
  export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
}

install_wine_prefix() {
  wine wineboot --init || return 1
  local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  [[ -e $library ]] || "$windows_gcc" -shared -o "$library" "$1" -ladvapi32
}

# Makes `cargo test` and `cargo run` start their programs in Wine.
need_wine() {
  need_debian wine wine wine64 || return 1
  # Wine would otherwise offer to download its .NET and its browser. It reads names by the locale.
  export WINEPREFIX=$cache/wine/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
  export LC_ALL=C.UTF-8 CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
  cached wine install_wine_prefix "$root/tests/windows/random.c"
}
