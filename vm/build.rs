//! Decides whether the interpreter's handlers may jump to each other. Rust does not promise tail calls, so they are
//! used only with the settings and targets on which the compiler is known to make them; `tests/cases/limits` would
//! overflow the stack if it did not.

/// Compiler flags that add code to each function, or override the profile.
const UNSURE_FLAGS: [&str; 6] =
    ["instrument", "sanitizer", "passes", "profile-generate", "debug-assertions", "opt-level"];

fn main() {
    let setting = |name: &str| std::env::var(name).unwrap_or_default();
    let is_optimised = matches!(setting("OPT_LEVEL").as_str(), "2" | "3")
        && std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
        && !UNSURE_FLAGS.iter().any(|flag| setting("CARGO_ENCODED_RUSTFLAGS").contains(flag));
    let passes_six_registers =
        setting("CARGO_CFG_TARGET_ARCH") == "x86_64" && std::env::var_os("CARGO_CFG_UNIX").is_some();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    if is_optimised && passes_six_registers {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
