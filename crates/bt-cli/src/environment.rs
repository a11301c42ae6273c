//! Keeping the environment from changing a search.

/// Removes the variables from which CaDiCaL would take options, such as `CADICAL_ILB`.
///
/// It is called first thing in the process, before there is a second thread.
#[allow(
    unsafe_code,
    reason = "the solver reads its environment, and has no switch for that"
)]
pub fn remove_solver_options() {
    for (name, _) in std::env::vars_os() {
        let name_bytes = name.as_encoded_bytes();
        if name_bytes.to_ascii_uppercase().starts_with(b"CADICAL") {
            // SAFETY: no other thread can be reading the environment yet.
            unsafe { std::env::remove_var(&name) }
        }
    }
}
