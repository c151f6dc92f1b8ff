//! `devs archive`: copying a recorded run to object storage.

use devs_history::Status;
use devs_kernel::{ByteSize, printable};

use crate::{
    app::App,
    archive::{Upload, WaitArgs},
    error::{Error, Result},
    terminal::{BOLD, GOOD, json, words::counted},
};

/// Copy a run to object storage, or complete an upload that was cut off
#[derive(clap::Args)]
#[command(after_help = "Only what the archive lacks is sent. The server and the keys come from AWS_ENDPOINT_URL, \
AWS_REGION, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.

Examples:
  devs archive s3://lab/queues --run run-3
  devs jump 38 --store s3://lab/queues        from any machine")]
pub(crate) struct Args {
    /// Where the run is to lie
    #[arg(value_name = "s3://BUCKET/PREFIX")]
    address: String,
    #[command(flatten)]
    wait: WaitArgs,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    app.writable_store("`devs archive` copies a run from a folder; name that folder with --store")?;
    let upload = Upload::start(&args.address, args.wait.archive_wait, app)?;
    let run = app.run()?;
    if run.status() == Status::Live {
        return Err(devs_history::Error::Locked { run: run.name().to_owned() }.into());
    }
    if !run.warnings().is_empty() {
        return Err(Error::bad_input("a run with a damaged journal is not archived; `devs resume` repairs it"));
    }
    run.check_reaches(devs_history::Goal::END)?;
    upload.observer().changed(&run);
    let archived = upload.finish(run.name(), app)?;
    if app.json {
        return Ok(json::print(&object! { "run": run.name(), "archived": true, "archive": archived.as_json() })?);
    }
    let (snapshots, sent) = (counted(archived.snapshots, "snapshot"), ByteSize(archived.uploaded_bytes));
    say!(
        "{GOOD}Archived{GOOD:#} {BOLD}{}{BOLD:#}: the archive has {snapshots}, after sending {sent}",
        printable(run.name())
    )?;
    let open = app.command_line("jump end", Some(&archived.run), archived.address.as_ref());
    Ok(say!("Open it from anywhere with {BOLD}{open}{BOLD:#}")?)
}
