//! The communicator and its collective operations. Every rank must make the same calls in the same
//! order.

use super::message::Message;
use crate::base::Result;
use crate::device::Plain;

#[derive(Debug, Clone, Copy)]
pub struct Comm {
    pub(super) rank: usize,
    pub(super) size: usize,
    pub(super) rank_on_node: usize,
    pub(super) ranks_on_node: usize,
    pub(super) cores: usize,
}

impl Comm {
    pub fn alone() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            rank: 0,
            size: 1,
            rank_on_node: 0,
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

    /// Whether this is the rank that prints and writes files.
    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    pub fn rank_on_node(self) -> usize {
        self.rank_on_node
    }

    pub fn ranks_on_node(self) -> usize {
        self.ranks_on_node
    }

    /// This rank's share of the cores that it may run on.
    pub fn cores(self) -> usize {
        self.cores
    }

    /// Returns each rank's value, in the order of the ranks.
    pub fn all_gather<T: Plain>(self, value: T) -> Vec<T> {
        #[cfg(feature = "mpi")]
        if self.size > 1 {
            return super::mpi_calls::all_gather(value, self.size);
        }
        vec![value]
    }

    /// Replaces each value by its sum over the ranks.
    #[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
    pub fn sum(self, values: &mut [f64]) {
        #[cfg(feature = "mpi")]
        if self.size > 1 {
            super::mpi_calls::sum(values);
        }
    }

    /// Sends and receives the messages, and runs `overlapped` while they are in flight.
    ///
    /// # Safety
    /// The messages' memory must be valid, and `overlapped` must not touch it.
    pub(super) unsafe fn exchange<T>(
        self,
        outgoing: &[Message],
        incoming: &[Message],
        overlapped: impl FnOnce() -> T,
    ) -> T {
        #[cfg(feature = "mpi")]
        if self.size > 1 {
            // SAFETY: the caller's promise.
            return unsafe { super::mpi_calls::exchange(outgoing, incoming, overlapped) };
        }
        assert!(
            outgoing.is_empty() && incoming.is_empty(),
            "a single rank has no messages"
        );
        overlapped()
    }

    /// Sends each list to its rank, and returns the lists received from `sources`.
    pub fn send_receive<T: Plain>(self, lists: &[(usize, &[T])], sources: &[usize]) -> Vec<Vec<T>> {
        let lengths: Vec<[u64; 1]> = lists.iter().map(|(_, list)| [list.len() as u64]).collect();
        let length_messages: Vec<_> = lists
            .iter()
            .zip(&lengths)
            .map(|((to, _), n)| (*to, &n[..]))
            .collect();
        let lengths =
            self.send_receive_sized(&length_messages, sources.iter().map(|&rank| (rank, 1)));
        self.send_receive_sized(
            lists,
            sources
                .iter()
                .zip(lengths)
                .map(|(&rank, n)| (rank, n[0] as usize)),
        )
    }

    /// The same, for lists of known lengths. Each source is a rank and the length of its list.
    pub fn send_receive_sized<T: Plain>(
        self,
        lists: &[(usize, &[T])],
        sources: impl Iterator<Item = (usize, usize)>,
    ) -> Vec<Vec<T>> {
        let mut received: Vec<_> = sources
            .map(|(rank, len)| (rank, vec![T::zeroed(); len]))
            .collect();
        let outgoing: Vec<_> = lists
            .iter()
            .map(|&(rank, list)| Message::outgoing(rank, list))
            .collect();
        let incoming: Vec<_> = received
            .iter_mut()
            .map(|(rank, list)| Message::incoming(*rank, list))
            .collect();
        // SAFETY: the lists outlive the call, and any bits make a valid `T`.
        unsafe { self.exchange(&outgoing, &incoming, || ()) };
        received.into_iter().map(|(_, list)| list).collect()
    }

    /// Sends `lists[r]` to rank r, and returns the list received from each rank.
    pub fn all_to_all<T: Plain>(self, lists: &[&[T]]) -> Vec<Vec<T>> {
        let others: Vec<_> = (0..self.size).filter(|&rank| rank != self.rank).collect();
        let outgoing: Vec<_> = others.iter().map(|&rank| (rank, lists[rank])).collect();
        let mut received = self.send_receive(&outgoing, &others);
        received.insert(self.rank, lists[self.rank].to_vec());
        received
    }

    /// Returns the root's list on every rank.
    pub fn broadcast<T: Plain>(self, list: Vec<T>) -> Vec<T> {
        if self.is_root() {
            self.send_receive(
                &(1..self.size)
                    .map(|rank| (rank, &list[..]))
                    .collect::<Vec<_>>(),
                &[],
            );
            return list;
        }
        self.send_receive(&[], &[0]).remove(0)
    }

    /// Passes each rank's lists to `consume` on the root, in the order of the ranks and one at a
    /// time, so that no rank holds them all. If the root fails, it still receives the rest.
    pub fn stream_to_root<T: Plain>(
        self,
        mut lists: impl Iterator<Item = Result<Vec<T>>>,
        mut consume: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<()> {
        if !self.is_root() {
            for list in lists {
                let list = list?;
                if !list.is_empty() {
                    self.send_receive(&[(0, &list)], &[]);
                }
            }
            // An empty list marks the end.
            self.send_receive::<T>(&[(0, &[])], &[]);
            return Ok(());
        }
        let mut outcome = lists.try_for_each(|list| consume(list?));
        for rank in 1..self.size {
            let arriving = std::iter::repeat_with(|| self.send_receive(&[], &[rank]).remove(0));
            for list in arriving.take_while(|list| !list.is_empty()) {
                outcome = outcome.and_then(|()| consume(list));
            }
        }
        outcome
    }
}
