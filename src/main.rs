fn main() -> std::process::ExitCode {
    nappe::main()
}
