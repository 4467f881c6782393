fn main() -> std::process::ExitCode {
    halley::cli::main()
}
