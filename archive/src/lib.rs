//! Keeps recorded runs in S3 object storage, and opens them from anywhere.
//!
//! An [`Upload`] copies a run in the background while it is recorded, and the archive keeps what the run prunes.
//! [`Archive::store`] opens the archive as a store that fetches only what a jump needs.
//!
//! ```
//! use devs_archive::{Address, Archive, Config, Error};
//!
//! let address: Address = "s3://lab/queues".parse()?;
//! // `Config::from_env()` reads the same variables from the environment.
//! let config = Config::from_vars([("AWS_ENDPOINT_URL", "https://127.0.0.1:9000")]);
//! assert!(matches!(Archive::at(address.clone(), &config), Err(Error::NoCredentials)));
//!
//! let keys = [("AWS_ACCESS_KEY_ID", "key"), ("AWS_SECRET_ACCESS_KEY", "secret")];
//! let server = [("AWS_ENDPOINT_URL", "http://127.0.0.1:9000"), ("AWS_ALLOW_HTTP", "true")];
//! let archive = Archive::at(address, &Config::from_vars(keys.into_iter().chain(server)))?;
//! let upload = archive.upload();
//! let store = devs_history::Store::at("runs").observed_by(upload.observer());
//! // Record into `store`, and then `upload.finish(..)`. No request is made until there is a run to upload.
//! # Ok::<(), Error>(())
//! ```

mod address;
mod error;
mod read;
mod s3;
mod upload;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use address::Address;
use devs_history::Store;
pub use error::{Error, Result};
pub use read::Cache;
pub use s3::Config;
pub use upload::{Archived, Upload, UploadProgress};

/// The runs under one prefix of a bucket.
#[derive(Clone)]
pub struct Archive {
    bucket: Arc<s3::Bucket>,
}

impl Archive {
    /// Checks the settings. No request is made yet.
    pub fn at(address: Address, config: &Config) -> Result<Self> {
        Ok(Self { bucket: Arc::new(s3::Bucket::new(address, config)?) })
    }

    /// Where it lies.
    pub fn address(&self) -> &Address {
        &self.bucket.address
    }

    /// Makes one quick request, so that a wrong bucket or wrong keys are known before any long work.
    pub fn probe(&self) -> Result<()> {
        self.bucket.probe()
    }

    /// Its runs, which can only be read.
    pub fn store(&self, cache: Cache) -> Store {
        Store::on(Arc::new(read::Remote::new(self.bucket.clone(), cache)))
    }

    /// Starts the upload of one run, which its [`observer`](Upload::observer) is told of.
    pub fn upload(&self) -> Upload {
        Upload::start(self.clone())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
