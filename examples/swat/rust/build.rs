fn main() {
    filestore::typed::build("../swat.forest", "swat.rs");
}
