fn main() {
    // These folders are built into the program, and cargo would not notice a new or changed file.
    println!("cargo::rerun-if-changed=cases");
    println!("cargo::rerun-if-changed=kernels");
    println!("cargo::rerun-if-changed=validation");
}
