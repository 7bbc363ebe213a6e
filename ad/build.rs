//! Sets `cfg(inari)` on the targets where inari compiles, and `cfg(jit)` where machine code is
//! asked for and can be generated.

fn main() {
    let setting = |name| std::env::var(name).unwrap_or_default();
    let (arch, features) = (setting("CARGO_CFG_TARGET_ARCH"), setting("CARGO_CFG_TARGET_FEATURE"));
    let has = |feature| features.split(',').any(|f| f == feature);
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(inari, jit)");
    let is_linux = setting("CARGO_CFG_TARGET_OS") == "linux";
    let has_long_pointers = setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64";
    if arch == "x86_64" && is_linux && has_long_pointers && setting("CARGO_FEATURE_JIT") == "1" {
        println!("cargo::rustc-cfg=jit");
    }
    if arch == "aarch64" || (arch == "x86_64" && has("avx") && has("fma") && !has("avx512f")) {
        println!("cargo::rustc-cfg=inari");
    }
}
