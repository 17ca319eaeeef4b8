fn main() -> std::process::ExitCode {
    bpel2vpn::main()
}
