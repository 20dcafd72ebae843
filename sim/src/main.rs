//! The `lzwsim` program.

fn main() -> std::process::ExitCode {
    lzwsim::command_line()
}
