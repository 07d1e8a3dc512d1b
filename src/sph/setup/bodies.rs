//! Connected bodies of fluid, whose hydrostatic pressures are known up to a constant, and the
//! contacts between them that fix it.

use std::collections::BTreeMap;

/// The body whose pressures are gauge pressures as they stand.
pub const ATMOSPHERE: usize = 0;

/// The kinds of contact that can fix one body's pressure by another's, in order of precedence.
/// Fluids that are not at rest cannot agree at every contact, and a gas could not bear the
/// difference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ContactKind {
    GasAtBoundary,
    WithinLiquid,
    LiquidAtBoundary,
    GasToLiquid,
    OtherFluidAtBoundary,
}

#[derive(Clone, Copy)]
pub struct Contact {
    /// Among contacts of one kind, that with the least value counts: the highest.
    pub order: (f64, usize),
    pub bodies: [usize; 2],
    /// What must be added to the first body's pressures to agree with the second's.
    pub difference: f64,
}

pub struct Bodies {
    /// For each body, the one that it has joined, and what that adds to its pressures.
    parents: Vec<(usize, f64)>,
    contacts: BTreeMap<(ContactKind, [usize; 2]), Contact>,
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

    /// Keeps a contact for `offsets`.
    pub fn add_contact(&mut self, kind: ContactKind, contact: Contact) {
        let kept = self
            .contacts
            .entry((kind, contact.bodies))
            .or_insert(contact);
        if contact.order < kept.order {
            *kept = contact;
        }
    }

    /// What to add to each body's pressures. Those with no link to the atmosphere count from
    /// `datum`.
    pub fn offsets(mut self, datum: f64) -> Vec<f64> {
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
