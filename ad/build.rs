//! Sets `cfg(inari)` on the targets where inari compiles.

fn main() {
    let setting = |name| std::env::var(name).unwrap_or_default();
    let (arch, features) = (setting("CARGO_CFG_TARGET_ARCH"), setting("CARGO_CFG_TARGET_FEATURE"));
    let has = |feature| features.split(',').any(|f| f == feature);
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(inari)");
    if arch == "aarch64" || (arch == "x86_64" && has("avx") && has("fma") && !has("avx512f")) {
        println!("cargo::rustc-cfg=inari");
    }
}
