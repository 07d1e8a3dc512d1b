//! Bodies of fluid whose pressures are known up to a constant, and the contacts that settle it.

use std::collections::BTreeMap;

/// The body whose pressures are gauge pressures as they stand.
pub const ATMOSPHERE: usize = 0;

/// What ties one body's pressure to another's, the most telling first. Fluids that are not at rest
/// cannot meet every tie, and a gas could not bear the difference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tie {
    GasAtBoundary,
    WithinLiquid,
    LiquidAtBoundary,
    GasToLiquid,
    OtherFluidAtBoundary,
}

#[derive(Clone, Copy)]
pub struct Contact {
    /// Among ties of one kind, the least counts.
    pub order: (f64, usize),
    pub bodies: [usize; 2],
    /// What the first body's pressures lack to agree with the second's.
    pub difference: f64,
}

pub struct Bodies {
    /// For each body, the one that it has joined, and what that adds to its pressures.
    parents: Vec<(usize, f64)>,
    contacts: BTreeMap<(Tie, [usize; 2]), Contact>,
}

impl Bodies {
    pub fn new() -> Self {
        Self {
            parents: vec![(ATMOSPHERE, 0.0)],
            contacts: BTreeMap::new(),
        }
    }

    pub fn add(&mut self) -> usize {
        self.parents.push((self.parents.len(), 0.0));
        self.parents.len() - 1
    }

    fn root(&self, mut body: usize) -> (usize, f64) {
        let mut offset = 0.0;
        while self.parents[body].0 != body {
            offset += self.parents[body].1;
            body = self.parents[body].0;
        }
        (body, offset)
    }

    /// The older body keeps its pressures. Bodies that are joined already stay as they are.
    pub fn join(&mut self, contact: Contact) {
        let [(first, to_first), (second, to_second)] = contact.bodies.map(|body| self.root(body));
        let difference = contact.difference + to_second - to_first;
        if second < first {
            self.parents[first] = (second, difference);
        } else if first < second {
            self.parents[second] = (first, -difference);
        }
    }

    /// Keeps a contact for `settle`.
    pub fn tie(&mut self, tie: Tie, contact: Contact) {
        let kept = self
            .contacts
            .entry((tie, contact.bodies))
            .or_insert(contact);
        if contact.order < kept.order {
            *kept = contact;
        }
    }

    /// What to add to each body's pressures. Those that nothing ties down count from `datum`.
    pub fn settle(mut self, datum: f64) -> Vec<f64> {
        let mut contacts = Vec::from_iter(std::mem::take(&mut self.contacts));
        contacts.sort_by(|((a, _), first), ((b, _), second)| {
            let [first, second] = [first, second].map(|contact| contact.order);
            (a.cmp(b).then(first.0.total_cmp(&second.0))).then(first.1.cmp(&second.1))
        });
        contacts
            .into_iter()
            .for_each(|(_, contact)| self.join(contact));
        let offset = |body| match self.root(body) {
            (ATMOSPHERE, offset) => offset,
            (_, offset) => offset + datum,
        };
        (0..self.parents.len()).map(offset).collect()
    }
}
