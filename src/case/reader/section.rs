//! A table of the case, whose keys are all declared ones.

use std::path::PathBuf;
use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use toml_edit::{InlineTable, Value};

use super::{Node, vector_example};
use crate::base::diagnostic::Result;
use crate::base::{InputError, Vector};
use crate::case::keys::Key;
use crate::case::source::DataFile;

pub(super) static EMPTY_TABLE: LazyLock<Value> = LazyLock::new(|| InlineTable::new().into());

pub struct Section<'a> {
    pub node: Node<'a>,
    /// The declared keys that suit the case's dimensions and the table's type.
    keys: Vec<&'static Key>,
    /// Whether a rule has the case do without this table.
    pub is_passed_over: bool,
}

impl<'a> Section<'a> {
    /// Refuses unknown keys, and applies the rules on the table and on its keys. Those on a table
    /// within it wait until that is opened.
    pub fn open(node: &Node<'a>) -> Result<Self> {
        Self::open_in(node, 3)
    }

    /// As `open`, for a table that has keys which only a 3D case knows.
    pub fn open_in(node: &Node<'a>, dimensions: usize) -> Result<Self> {
        let mut section = Self::unchecked(node.clone());
        section.keys.retain(|key| dimensions == 3 || !key.only_3d);
        node.members_among(&section.names(|_| true))?;
        section.is_passed_over = !node.check_rules(false)?;
        for child in section.given(|key| !key.is_table()) {
            let words = child.entries().filter(|_| child.key.may_be("choice"));
            for node in [child].into_iter().chain(words.unwrap_or_default()) {
                node.check_rules(section.is_passed_over)?;
            }
        }
        Ok(section)
    }

    fn unchecked(node: Node<'a>) -> Self {
        let tables = node.key.table().into_iter();
        Self {
            keys: tables.flat_map(|table| table.keys()).collect(),
            node,
            is_passed_over: false,
        }
    }

    /// Opens a table within this one. One that is optional and left out reads as empty.
    pub fn table(&self, name: &str) -> Result<Self> {
        let key = self.key(name);
        match self.get(name) {
            None if !key.required => Ok(Self::unchecked(self.node.child(key, &EMPTY_TABLE))),
            _ => Self::open(&self.value(name)?),
        }
    }

    /// Reads a table of settings. One that is passed over is checked, and gives the defaults.
    pub fn settings<T>(&self, name: &str, read: impl Fn(&Self) -> Result<T>) -> Result<T> {
        let section = self.table(name)?;
        let given = read(&section)?;
        match section.is_passed_over {
            true => read(&section.emptied()),
            false => Ok(given),
        }
    }

    /// The same table without its keys, which so gives the defaults.
    pub fn emptied(&self) -> Self {
        let mut node = self.node.clone();
        node.value = &EMPTY_TABLE;
        Self::unchecked(node)
    }

    /// The entries written as `[[name]]`; there may be none.
    pub fn entries(&self, name: &str) -> Result<Vec<Node<'a>>> {
        let example = format!("[[{name}]] in the file, with double brackets, once per entry");
        let entries = self.optional(name, |node| node.list(&example))?;
        Ok(entries.unwrap_or_default())
    }

    /// A key that the file gives.
    pub fn get(&self, name: &str) -> Option<Node<'a>> {
        self.node.peek(&self.key(name).name)
    }

    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// The value that the file gives, or else the declared default, or else an error.
    pub fn value(&self, name: &str) -> Result<Node<'a>> {
        let key = self.key(name);
        self.node.given_or_default(key).ok_or_else(|| {
            let choices = || format!("\"{}\"", key.choices(3).join("\" or \""));
            let example = key.example.clone().unwrap_or_else(choices);
            match key.is_table() {
                true => self.missing(name, format!("add {example}")),
                false => self.missing(name, format!("add it, as in {name} = {example}")),
            }
        })
    }

    /// A key whose `example` for the message depends on the case.
    pub fn require(&self, name: &str, example: &str) -> Result<Node<'a>> {
        self.get(name)
            .ok_or_else(|| self.missing(name, format!("add it, as in {name} = {example}")))
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.value(name)?.number()
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.value(name)?.flag()
    }

    pub fn word(&self, name: &str) -> Result<&'static str> {
        self.value(name)?.word()
    }

    pub fn choice<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.value(name)?.choice()
    }

    /// A required vector, and its node for later errors.
    pub fn vector(&self, name: &str, dimensions: usize) -> Result<(Node<'a>, Vector)> {
        let node = self.require(name, &vector_example(dimensions))?;
        let vector = node.vector(dimensions)?;
        Ok((node, vector))
    }

    /// As `optional`, but a key that is passed over is only checked.
    pub fn if_used<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        let (given, is_used) = (self.optional(name, read)?, self.uses(name)?);
        Ok(given.filter(|_| is_used))
    }

    /// Whether the rules let this key take effect, be it given or not.
    pub fn uses(&self, name: &str) -> Result<bool> {
        self.node.child(self.key(name), &EMPTY_TABLE).takes_effect()
    }

    /// The names of a group's keys.
    pub fn alternatives(&self, group: &str) -> Vec<&'static str> {
        self.names(|key| key.group == group)
    }

    /// Whichever key of a group is given.
    pub fn at_most_one(&self, group: &str) -> Result<Option<Node<'a>>> {
        let mut given = self.given(|key| key.group == group).into_iter();
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => Err(second.error(
                format!("cannot be given together with `{}`", first.name()),
                format!("keep only one of: {}", self.alternatives(group).join(", ")),
            )),
            (first, _) => Ok(first),
        }
    }

    /// `help` says how to supply one of the group's keys.
    pub fn exactly_one(&self, group: &str, help: &str) -> Result<Node<'a>> {
        self.at_most_one(group)?
            .ok_or_else(|| self.missing(&self.alternatives(group).join("` or `"), help.into()))
    }

    /// Reads `type`, and refuses the keys that belong to other types.
    pub fn read_type(&mut self) -> Result<&'static str> {
        let word = self.word("type")?;
        let suits = |key: &Key| key.types.is_empty() || key.types.iter().any(|own| own == word);
        if let Some(node) = self.given(|key| !suits(key)).first() {
            let names = self.names(suits).join(", ");
            return Err(node.error(
                format!("does not belong to a {word} {}", self.node.key.name),
                format!("remove it or change `type`; this type takes: {names}"),
            ));
        }
        self.keys.retain(|key| suits(key));
        Ok(word)
    }

    /// Notes the data that this table's `file` has given. It must also declare `checksum`.
    pub fn note_data(&self, files: Vec<PathBuf>, checksum: u32) -> Result<()> {
        let data = DataFile {
            key: self.node.path.clone(),
            files,
            checksum: format!("{checksum:08x}"),
            recorded: self.optional("checksum", Node::text)?.map(Into::into),
        };
        self.node.context.data_files.borrow_mut().push(data);
        Ok(())
    }

    fn key(&self, name: &str) -> &'static Key {
        let declared = self.node.key.table().and_then(|table| table.key(name));
        declared.unwrap_or_else(|| panic!("keys.toml does not declare {name} here"))
    }

    fn names(&self, wanted: impl Fn(&Key) -> bool) -> Vec<&'static str> {
        let keys = self.keys.iter().filter(|key| wanted(key));
        keys.map(|key| key.name.as_str()).collect()
    }

    /// In the order of the file.
    fn given(&self, wanted: impl Fn(&Key) -> bool) -> Vec<Node<'a>> {
        let entries = self.node.value.as_inline_table().into_iter().flatten();
        let nodes = entries.filter_map(|(name, _)| self.node.peek(name));
        nodes.filter(|node| wanted(node.key)).collect()
    }

    fn missing(&self, name: &str, help: String) -> InputError {
        self.node.error(format!("needs `{name}`"), help)
    }
}
