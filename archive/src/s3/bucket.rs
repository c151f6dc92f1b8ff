//! The few requests that an archive needs. Paths are relative to its prefix.

use std::ops::Range;
use std::time::Duration;

use bytes::Bytes;
use devs_history::storage::Entry;
use futures_util::StreamExt;
use object_store::aws::AmazonS3;
use object_store::list::{PaginatedListOptions, PaginatedListResult, PaginatedListStore};
use object_store::multipart::MultipartStore;
use object_store::path::Path;
use object_store::{GetOptions, ObjectMeta, ObjectStore, ObjectStoreExt};

use super::diagnosis::{diagnose, not_s3};
use super::request::{SILENCE, retrying, time_to_send, within};
use crate::{Address, Config, Error, Result};

/// A larger file goes up in parts. S3 wants at least 5 MiB in every part but the last, and some servers want them equal.
pub(crate) const PART_BYTES: u64 = 8 << 20;
/// The most parts that S3 takes.
const MOST_PARTS: u64 = 10_000;
/// A server may take minutes to put the parts together.
const ASSEMBLY: Duration = Duration::from_secs(300);
/// A run waits no longer than this for the server before it starts.
const PROBE: Duration = Duration::from_secs(2);

/// Differs once an object has been replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version(pub String);

impl Version {
    fn of(object: &ObjectMeta) -> Self {
        Self(format!("{} {} {:?}", object.size, object.last_modified.timestamp(), object.e_tag))
    }
}

pub(crate) struct Bucket {
    pub address: Address,
    /// How to name the server to a user.
    pub server: String,
    client: AmazonS3,
}

impl Bucket {
    pub fn new(address: Address, config: &Config) -> Result<Self> {
        let (client, server) = config.client(&address.bucket)?;
        Ok(Self { address, server, client })
    }

    fn wait<T: Send + 'static>(
        &self,
        limit: Duration,
        request: impl Future<Output = object_store::Result<T>> + Send + 'static,
    ) -> Result<T> {
        match within(limit, request)? {
            Some(answer) => answer.map_err(|error| diagnose(&error, &self.server, &self.address.bucket)),
            None => Err(Error::Unreachable {
                server: self.server.clone(),
                reason: format!("it gave no answer in {} s", limit.as_secs()),
            }),
        }
    }

    /// Makes one try of a request about one object.
    fn ask<T: Send + 'static, F: Future<Output = object_store::Result<T>> + Send + 'static>(
        &self,
        path: &str,
        limit: Duration,
        request: impl FnOnce(AmazonS3, Path) -> F,
    ) -> Result<T> {
        let key = Path::parse(self.address.key(path));
        let key = key.map_err(|_| Error::Unusable(format!("{path:?} cannot be the name of an object")))?;
        self.wait(limit, request(self.client.clone(), key))
    }

    fn page(&self, folder: &str, limit: Duration, options: PaginatedListOptions) -> Result<PaginatedListResult> {
        let (client, key) = (self.client.clone(), self.address.key(folder));
        let prefix = (!key.is_empty()).then(|| key + "/");
        match self.wait(limit, async move { client.list_paginated(prefix.as_deref(), options).await }) {
            // S3 lists a prefix that holds nothing as empty.
            Err(Error::Missing) => Err(not_s3(self.server.clone(), "HTTP status 404")),
            page => page,
        }
    }

    pub fn probe(&self) -> Result<()> {
        self.page("", PROBE, PaginatedListOptions { max_keys: Some(1), ..Default::default() }).map(drop)
    }

    /// The files and folders directly in `folder`.
    pub fn list(&self, folder: &str) -> Result<Vec<Entry>> {
        let own_key = self.address.key(folder);
        // A tool that shows folders may leave an empty object with the folder's own name.
        let name = |key: &Path| key.filename().filter(|_| key.as_ref() != own_key).map(str::to_owned);
        let mut options = PaginatedListOptions { delimiter: Some("/".into()), ..Default::default() };
        let mut entries = Vec::new();
        loop {
            let PaginatedListResult { result, page_token } = retrying(|| self.page(folder, SILENCE, options.clone()))?;
            let folders = result.common_prefixes.iter().filter_map(name);
            entries.extend(folders.map(|name| Entry::new(name, None)));
            entries.extend(result.objects.iter().filter_map(|object| {
                let mut entry = Entry::new(name(&object.location)?, Some(object.size));
                entry.modified = Some(object.last_modified.into());
                Some(entry)
            }));
            match page_token {
                None => return Ok(entries),
                same if same == options.page_token => return Err(not_s3(self.server.clone(), "an endless listing")),
                next => options.page_token = next,
            }
        }
    }

    pub fn version(&self, path: &str) -> Result<Version> {
        retrying(|| {
            self.ask(path, SILENCE, |client, key| async move { client.head(&key).await.map(|it| Version::of(&it)) })
        })
    }

    /// The whole of an object.
    pub fn get(&self, path: &str) -> Result<Vec<u8>> {
        retrying(|| {
            let mut bytes = Vec::new();
            self.stream(path, None, &mut |chunk| {
                bytes.extend_from_slice(chunk);
                Ok(())
            })?;
            Ok(bytes)
        })
    }

    /// Hands `sink` a range of an object that never changes. A download that breaks goes on from where it got to.
    pub fn get_range(
        &self,
        path: &str,
        range: Range<u64>,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Version> {
        let mut next = range.start;
        retrying(|| {
            if next >= range.end {
                return self.version(path);
            }
            let version = self.stream(path, Some(next..range.end), &mut |chunk| {
                next += chunk.len() as u64;
                sink(chunk)
            })?;
            if next == range.end { Ok(version) } else { Err(Error::CutShort) }
        })
    }

    fn stream(
        &self,
        path: &str,
        range: Option<Range<u64>>,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Version> {
        let options = GetOptions { range: range.map(Into::into), ..Default::default() };
        let answer = self.ask(path, SILENCE, |client, key| async move { client.get_opts(&key, options).await })?;
        let version = Version::of(&answer.meta);
        let mut chunks = answer.into_stream();
        loop {
            let chunk;
            (chunk, chunks) = self.wait(SILENCE, async move { Ok((chunks.next().await.transpose()?, chunks)) })?;
            match chunk {
                Some(chunk) => sink(&chunk)?,
                None => return Ok(version),
            }
        }
    }

    /// Writes an object, which appears whole or not at all.
    pub fn put(&self, path: &str, bytes: Bytes) -> Result<()> {
        retrying(|| {
            let payload = bytes.clone().into();
            self.ask(
                path,
                time_to_send(bytes.len()),
                |client, key| async move { client.put(&key, payload).await.map(drop) },
            )
        })
    }

    /// The same for an object of any size. `read` is asked for each part once the one before has arrived.
    pub fn put_from(&self, path: &str, len: u64, read: &mut dyn FnMut(Range<u64>) -> Result<Bytes>) -> Result<()> {
        if len <= PART_BYTES {
            return self.put(path, read(0..len)?);
        }
        let id =
            retrying(|| self.ask(path, SILENCE, |client, key| async move { client.create_multipart(&key).await }))?;
        self.put_parts(path, &id, len, read).inspect_err(|_| {
            // The parts would be charged for. If this fails too, only a rule of the bucket's can clear them away.
            let _ = self.ask(path, PROBE, |client, key| {
                let id = id.clone();
                async move { client.abort_multipart(&key, &id).await }
            });
        })
    }

    fn put_parts(
        &self,
        path: &str,
        id: &str,
        len: u64,
        read: &mut dyn FnMut(Range<u64>) -> Result<Bytes>,
    ) -> Result<()> {
        let size = PART_BYTES.max(len.div_ceil(MOST_PARTS));
        let mut parts = Vec::new();
        for (number, start) in (0..len).step_by(size as usize).enumerate() {
            let bytes = read(start..len.min(start + size))?;
            parts.push(retrying(|| {
                let (id, payload) = (id.to_owned(), bytes.clone().into());
                let limit = time_to_send(bytes.len());
                self.ask(path, limit, |client, key| async move { client.put_part(&key, &id, number, payload).await })
            })?);
        }
        retrying(|| {
            let (id, parts) = (id.to_owned(), parts.clone());
            self.ask(path, ASSEMBLY, |client, key| async move {
                client.complete_multipart(&key, &id, parts).await.map(drop)
            })
        })
    }

    pub fn delete(&self, path: &str) -> Result<()> {
        retrying(|| self.ask(path, SILENCE, |client, key| async move { client.delete(&key).await }))
    }
}
