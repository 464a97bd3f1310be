//! The language server.
//!
//! One thread owns the [`workspace::Workspace`] and handles messages in the order they arrive. A
//! handler applies its edit, or takes its snapshot, before its first `await`; the reading itself
//! runs on other threads.

mod backend;
mod capabilities;
mod configure;
mod data;
mod disk;
mod editor_process;
mod features;
mod greeting;
mod json;
mod markup;
mod measure;
mod publish;
mod refresh;
mod report;
mod scans;
mod scope;
mod server;
mod settings;
mod snapshot;
mod stamp;
mod survey;
mod transport;
mod uri;
mod workspace;

/// Serves one client on standard input and output, and ends the process.
pub fn serve(editor: Option<u32>) -> ! {
    editor.into_iter().for_each(editor_process::watch);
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
