//! What ranks do together. Every rank must make the same calls in the same order.

use crate::base::Result;
use crate::device::Plain;

#[derive(Debug, Clone, Copy)]
pub struct Comm {
    pub(super) rank: usize,
    pub(super) size: usize,
    pub(super) place_on_node: usize,
    pub(super) ranks_on_node: usize,
    pub(super) cores: usize,
}

/// A stretch of memory, on the host or on a GPU, that goes to or comes from another rank.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(feature = "mpi"), expect(dead_code))]
pub struct Message {
    pub rank: usize,
    pub address: u64,
    pub bytes: usize,
}

impl Message {
    fn from<T: Plain>(rank: usize, values: &[T]) -> Self {
        Self {
            rank,
            address: values.as_ptr().expose_provenance() as u64,
            bytes: size_of_val(values),
        }
    }

    fn into<T: Plain>(rank: usize, values: &mut [T]) -> Self {
        let address = values.as_mut_ptr().expose_provenance() as u64;
        Self {
            rank,
            address,
            bytes: size_of_val(values),
        }
    }
}

impl Comm {
    pub fn alone() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            rank: 0,
            size: 1,
            place_on_node: 0,
            ranks_on_node: 1,
            cores,
        }
    }

    pub fn rank(self) -> usize {
        self.rank
    }

    pub fn size(self) -> usize {
        self.size
    }

    /// The rank that prints and writes files.
    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    pub fn place_on_node(self) -> usize {
        self.place_on_node
    }

    pub fn ranks_on_node(self) -> usize {
        self.ranks_on_node
    }

    /// This rank's share of the cores that it may run on.
    pub fn cores(self) -> usize {
        self.cores
    }

    /// Each rank's value, in the order of the ranks.
    pub fn all_gather<T: Plain>(self, value: T) -> Vec<T> {
        #[cfg(feature = "mpi")]
        if self.size > 1 {
            return super::world::all_gather(value, self.size);
        }
        vec![value]
    }

    /// Replaces each value by its sum over the ranks.
    #[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
    pub fn sum(self, values: &mut [f64]) {
        #[cfg(feature = "mpi")]
        if self.size > 1 {
            super::world::sum(values);
        }
    }

    /// Sends and receives the parcels, and runs `meanwhile` while they travel.
    ///
    /// # Safety
    /// The parcels' memory must be valid, and `meanwhile` must leave it alone.
    pub(super) unsafe fn exchange<T>(
        self,
        outgoing: &[Message],
        incoming: &[Message],
        meanwhile: impl FnOnce() -> T,
    ) -> T {
        #[cfg(feature = "mpi")]
        if self.size > 1 {
            // SAFETY: the caller's promise.
            return unsafe { super::world::exchange(outgoing, incoming, meanwhile) };
        }
        assert!(
            outgoing.is_empty() && incoming.is_empty(),
            "a rank alone has no one to talk to"
        );
        meanwhile()
    }

    /// Gives each list to its rank, and returns the lists that `sources` gave this one.
    pub fn trade<T: Plain>(self, lists: &[(usize, &[T])], sources: &[usize]) -> Vec<Vec<T>> {
        let lengths: Vec<[u64; 1]> = lists.iter().map(|(_, list)| [list.len() as u64]).collect();
        let announced: Vec<_> = lists
            .iter()
            .zip(&lengths)
            .map(|((to, _), n)| (*to, &n[..]))
            .collect();
        let lengths = self.trade_known(&announced, sources.iter().map(|&rank| (rank, 1)));
        self.trade_known(
            lists,
            sources
                .iter()
                .zip(lengths)
                .map(|(&rank, n)| (rank, n[0] as usize)),
        )
    }

    /// As `trade`, for lists whose lengths the receiver knows.
    pub fn trade_known<T: Plain>(
        self,
        lists: &[(usize, &[T])],
        sources: impl Iterator<Item = (usize, usize)>,
    ) -> Vec<Vec<T>> {
        let mut received: Vec<_> = sources
            .map(|(rank, len)| (rank, vec![T::zeroed(); len]))
            .collect();
        let outgoing: Vec<_> = lists
            .iter()
            .map(|&(rank, list)| Message::from(rank, list))
            .collect();
        let incoming: Vec<_> = received
            .iter_mut()
            .map(|(rank, list)| Message::into(*rank, list))
            .collect();
        // SAFETY: the lists outlive the call, and any bits make a valid `T`.
        unsafe { self.exchange(&outgoing, &incoming, || ()) };
        received.into_iter().map(|(_, list)| list).collect()
    }

    /// Gives `lists[r]` to rank r, and returns what each rank gave this one.
    pub fn all_to_all<T: Plain>(self, lists: &[&[T]]) -> Vec<Vec<T>> {
        let others: Vec<_> = (0..self.size).filter(|&rank| rank != self.rank).collect();
        let outgoing: Vec<_> = others.iter().map(|&rank| (rank, lists[rank])).collect();
        let mut received = self.trade(&outgoing, &others);
        received.insert(self.rank, lists[self.rank].to_vec());
        received
    }

    /// The root's list, on every rank.
    pub fn broadcast<T: Plain>(self, list: Vec<T>) -> Vec<T> {
        if self.is_root() {
            self.trade(
                &(1..self.size)
                    .map(|rank| (rank, &list[..]))
                    .collect::<Vec<_>>(),
                &[],
            );
            return list;
        }
        self.trade(&[], &[0]).remove(0)
    }

    /// Hands each rank's lists to `take` on the root, in the order of the ranks and one at a time,
    /// so that no rank holds them all. If the root fails, it still receives the rest.
    pub fn stream_to_root<T: Plain>(
        self,
        mut lists: impl Iterator<Item = Result<Vec<T>>>,
        mut take: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<()> {
        if !self.is_root() {
            for list in lists {
                let list = list?;
                if !list.is_empty() {
                    self.trade(&[(0, &list)], &[]);
                }
            }
            // An empty list marks the end.
            self.trade::<T>(&[(0, &[])], &[]);
            return Ok(());
        }
        let mut outcome = lists.try_for_each(|list| take(list?));
        for rank in 1..self.size {
            let arriving = std::iter::repeat_with(|| self.trade(&[], &[rank]).remove(0));
            for list in arriving.take_while(|list| !list.is_empty()) {
                outcome = outcome.and_then(|()| take(list));
            }
        }
        outcome
    }
}
