//! Hints to the processor and the operating system. They change only speed.

/// Hints that `value` will be read soon, so that fetching it from memory overlaps other work.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch changes nothing that a program can observe and cannot fault, and every x86-64 has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Makes room for `count` more items, and asks for large pages if that is much. Components are visited at random, and
/// with small pages nearly every visit to a large model would miss the cache of address translations.
#[allow(unsafe_code)]
pub(crate) fn reserve_on_large_pages<T>(items: &mut Vec<T>, count: usize) {
    items.reserve_exact(count);
    #[cfg(target_os = "linux")]
    {
        const LARGE_PAGE: usize = 2 << 20;
        let room = items.spare_capacity_mut();
        let skipped = room.as_ptr().addr().next_multiple_of(LARGE_PAGE) - room.as_ptr().addr();
        let length = size_of_val(room).saturating_sub(skipped) / LARGE_PAGE * LARGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies within the vector's own allocation, and this advice changes neither the contents
            // of memory nor its validity. If it is refused, the pages stay small.
            unsafe { libc::madvise(room.as_mut_ptr().wrapping_byte_add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
}
