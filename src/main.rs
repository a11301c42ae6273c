//! The `bt` command.

#[global_allocator]
static ALLOCATOR: bt_cli::Allocator = bt_cli::Allocator;

fn main() -> std::process::ExitCode {
    bt_cli::run()
}
