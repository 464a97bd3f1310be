//! The language server.
//!
//! One thread owns the [`workspace::Workspace`] and handles messages in the order they arrive. A
//! handler applies its edit, or takes its snapshot, before its first `await`; the reading itself
//! runs on other threads.

mod backend;
mod capabilities;
mod disk;
mod features;
mod markup;
mod measure;
mod publish;
mod server;
mod settings;
mod snapshot;
mod transport;
mod uri;
mod workspace;

/// Serves one client on standard input and output, and ends the process.
pub fn serve() -> ! {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(8)
        .thread_stack_size(analysis::parallel::STACK_BYTES)
        .build();
    let status = match runtime {
        Ok(runtime) => runtime.block_on(async {
            let (service, socket) = backend::service();
            // Work in progress is abandoned rather than waited for.
            std::process::exit(transport::run(service, socket).await)
        }),
        Err(error) => {
            eprintln!("error: cannot start the server: {error}");
            2
        }
    };
    std::process::exit(status)
}
